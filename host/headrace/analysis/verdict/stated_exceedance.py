"""Test the design's stated exceedance, where there is no flow record to compare with."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from headrace.analysis.design.years import CALENDAR_DAYS, DesignYears
from headrace.analysis.findings import Estimate, Verdict
from headrace.analysis.verdict.flow_ratio import USUAL_SCATTER
from headrace.analysis.verdict.measured_years import in_rank_order
from headrace.analysis.verdict.river_days import WIDE_OPEN_SHARE, RiverDays
from headrace.hydrology import DurationCurve, calendar_day

WHOLE_YEAR_SHARE = 0.9
# A rule of thumb: years differ about half as much as the days within one, in log flow.
YEARS_OVER_DAYS = 0.5
SCATTER_RANGE = (0.25, 1.0)
LEAST_DAYS_FOR_SLOPE = 30


def share_reached(river: RiverDays, design: DesignYears) -> Estimate:
    """The share of the days that had the needed flow; its bounds, where some days don't tell."""
    if design.needed_m3s is None:
        return Estimate()
    reserved_m3s = design.environmental_flow_m3s
    wide_open_m3s = reserved_m3s + WIDE_OPEN_SHARE * (design.needed_m3s - reserved_m3s)
    reached = river.flow_m3s >= np.where(river.at_least, wide_open_m3s, design.needed_m3s - 1e-12)
    uncertain = river.at_least & ~reached
    if uncertain.mean() > 0.05:
        return Estimate(None, float(reached.mean()), float((reached | uncertain).mean()))
    return Estimate(float(reached.mean()))


def dependable_flow(
    river: RiverDays, exceedance: float | None, weights: np.ndarray | None = None
) -> Estimate:
    """The flow at an exceedance in percent, or its bound where it falls among censored days."""
    return Estimate() if exceedance is None else flows_at(river, [exceedance], weights)[0]


def flows_at(
    river: RiverDays, exceedances: Sequence[float], weights: np.ndarray | None = None
) -> list[Estimate]:
    order, first_known, beyond_known = in_rank_order(river)
    ranks = DurationCurve(np.argsort(order), weights).flow_m3s(exceedances)
    flows_m3s = np.interp(ranks, np.arange(len(order)), river.flow_m3s[order])

    def estimate(rank: float, flow_m3s: float) -> Estimate:
        if rank > beyond_known - 1:
            return Estimate(low=flow_m3s)
        return Estimate(high=flow_m3s) if rank < first_known else Estimate(flow_m3s)

    return list(map(estimate, ranks, flows_m3s.tolist()))


def against_claim(
    verdict: Verdict, river: RiverDays, needed_m3s: float, exceedance: float
) -> Verdict:
    """The verdict where no record tells the seasons, or how much one year differs from the next."""
    date = calendar_day(river.dates)
    weights = 1 / np.bincount(date)[date]
    share_of_year = weights.sum() / CALENDAR_DAYS
    scatter = _likely_scatter(river)
    factor = float(np.exp(ndtri(0.95) * scatter * np.sqrt(weights.mean())))
    verdict = replace(verdict, assumed_scatter=scatter)
    if share_of_year < WHOLE_YEAR_SHARE:
        # At best, every day not measured had the design flow.
        at_best = 100 - (100 - exceedance) / share_of_year
        best = dependable_flow(river, at_best, weights) if at_best > 0 else Estimate()
        high = _scaled(best, factor, needed_m3s).high
        if high is not None and high < 1:
            return replace(verdict, design_flow="overestimated", reason="at_large", ratio_high=high)
        return replace(verdict, reason="part_year", ratio_high=high)

    dependable_m3s = dependable_flow(river, exceedance, weights)
    ratio = _scaled(dependable_m3s, factor, needed_m3s)
    verdict = replace(
        verdict,
        ratio=ratio.value,
        ratio_low=ratio.low,
        ratio_high=ratio.high,
        share=_share_interval(verdict.share, river, needed_m3s, factor),
        design_share=exceedance / 100,
        dependable_flow_m3s=_scaled(dependable_m3s, factor),
        design_dependable_flow_m3s=needed_m3s,
    )
    if ratio.high is not None and ratio.high < 1:
        return replace(verdict, design_flow="overestimated", reason="at_large")
    if (ratio.low or 0) > 1:
        return replace(verdict, design_flow="underestimated", reason="at_large")
    if ratio.value is None and verdict.share.value is None:
        return replace(verdict, reason="held_back")
    return replace(verdict, design_flow="consistent", reason="within")


def _likely_scatter(river: RiverDays) -> float:
    """From the slope of the duration curve, which a censored record shows too."""
    order, first_known, beyond_known = in_rank_order(river)
    if beyond_known - first_known < LEAST_DAYS_FOR_SLOPE:
        return USUAL_SCATTER
    flows_m3s = river.flow_m3s[order][first_known:beyond_known]
    scores = ndtri((np.arange(first_known, beyond_known) + 0.5) / len(order))
    logs = np.log(flows_m3s + 0.01 * np.median(flows_m3s) + 1e-9)
    return float(np.clip(YEARS_OVER_DAYS * np.polyfit(scores, logs, 1)[0], *SCATTER_RANGE))


def _scaled(flow_m3s: Estimate, factor: float, unit_m3s: float = 1.0) -> Estimate:
    """With an interval of `factor` each way, in units of `unit_m3s`."""
    value = flow_m3s.value
    low, high = (flow_m3s.low, flow_m3s.high) if value is None else (value, value)
    return Estimate(
        None if value is None else value / unit_m3s,
        None if low is None else low / factor / unit_m3s,
        None if high is None else high * factor / unit_m3s,
    )


def _share_interval(
    share: Estimate, river: RiverDays, needed_m3s: float, factor: float
) -> Estimate:
    """The share if the measured years were as wet, or as dry, as years can be."""
    if share.value is None:
        return share
    low = None if river.at_least.any() else float((river.flow_m3s >= needed_m3s * factor).mean())
    high = float(((river.flow_m3s >= needed_m3s / factor) & ~river.at_most).mean())
    return Estimate(share.value, low, max(high, share.value))
