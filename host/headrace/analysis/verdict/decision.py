"""Decide whether the design flow was right."""

from dataclasses import replace

import numpy as np
import pandas as pd

from headrace.analysis.days import COARSE_S
from headrace.analysis.design.years import CALENDAR_DAYS, DesignYears, Years
from headrace.analysis.findings import CURVE_EXCEEDANCES, Estimate, Reason, Verdict
from headrace.analysis.verdict.flow_comparison import FlowComparison
from headrace.analysis.verdict.flow_ratio import LEAST_YEARS_FOR_SCATTER, USUAL_SCATTER
from headrace.analysis.verdict.river_days import RiverDays, averaged, river_days
from headrace.analysis.verdict.stated_exceedance import (
    against_claim,
    dependable_flow,
    flows_at,
    share_reached,
)
from headrace.hydrology import calendar_day
from headrace.sampling import DAY_S

LEAST_DAYS = 28
LOW_SEASON_DAYS = 91
LEAST_LOW_SEASON_DAYS = 60
# Outside the low season, a shortfall must be beyond doubt before it counts against the design.
OUT_OF_SEASON_CONFIDENCE = 0.99
# The low flows are a second look at the same river, so they get a smaller share of false alarms.
LOW_FLOW_CONFIDENCE = 0.95

_CALENDAR = pd.date_range("2000-01-01", periods=CALENDAR_DAYS)


def decide_verdict(days: pd.DataFrame, design: DesignYears) -> Verdict:
    """`days` is `PeriodTotals.days`."""
    river = river_days(days, design)
    hides_stops = river.step_days > COARSE_S / DAY_S
    river = averaged(river, max(river.step_days, design.record.step_days if design.record else 1))
    low_season = _low_season(design.river_m3s)
    verdict = Verdict(
        "undecided",
        "no_flow",
        needed_flow_m3s=design.needed_m3s,
        exceedance=design.exceedance,
        record_scale=design.record_scale,
        low_flow_months=_months_of(low_season),
    )
    read = pd.DatetimeIndex(days.index[days["read_s"] > 0])
    if not len(river.dates):
        if design.plant is None:
            plant_was_read = days["flow_m3s_s"].any() or days["power_w_s"].any()
            return replace(verdict, reason="no_plant" if plant_was_read else "no_flow")
        return replace(verdict, reason=_why_so_few(read) if len(read) else "no_flow")
    curve = [each.value for each in flows_at(river, CURVE_EXCEEDANCES)]
    verdict = replace(
        verdict,
        source=river.source,
        estimated=river.source in ("nozzle", "power"),
        days=len(river.dates),
        averaged_over_days=round(river.step_days),
        river_flow_m3s=dict(zip(CURVE_EXCEEDANCES, curve, strict=True)),
        at_least_share=float(river.at_least.mean()),
        at_most_share=float(river.at_most.mean()),
        share=share_reached(river, design),
        dependable_flow_m3s=dependable_flow(river, design.exceedance),
    )
    if design.needed_m3s is None or design.exceedance is None:
        return replace(verdict, reason="no_claim")
    if len(river.dates) < LEAST_DAYS:
        return replace(verdict, reason=_why_so_few(read))
    comparison = FlowComparison.of(river, design) if low_season is not None else None
    if comparison is None or low_season is None:
        verdict = against_claim(verdict, river, design.needed_m3s, design.exceedance)
    else:
        verdict = _against_record(verdict, comparison, river, read, low_season)
    if verdict.design_flow == "overestimated" and river.source != "river_gauge":
        if comparison and comparison.is_too_steady():
            return _only_a_lower_bound(verdict, "too_steady")
        if hides_stops:
            return _only_a_lower_bound(verdict, "stops_hidden")
    return verdict


def _only_a_lower_bound(verdict: Verdict, reason: Reason) -> Verdict:
    """The plant took less than the design's river, but may have left the rest."""
    share, dependable = verdict.share, verdict.dependable_flow_m3s
    return replace(
        verdict,
        design_flow="undecided",
        reason=reason,
        ratio=None,
        ratio_high=None,
        low_flow_ratio=Estimate(),
        share=Estimate(low=share.value or share.low or None),
        dependable_flow_m3s=Estimate(low=dependable.value or dependable.low),
    )


def _against_record(
    verdict: Verdict,
    comparison: FlowComparison,
    river: RiverDays,
    read: pd.DatetimeIndex,
    low_season: np.ndarray,
) -> Verdict:
    ratio = comparison.ratio()
    assert verdict.needed_flow_m3s is not None and verdict.exceedance is not None
    design_share, share = comparison.share(verdict.share, verdict.needed_flow_m3s)
    design_m3s, dependable_m3s = comparison.dependable(
        verdict.dependable_flow_m3s, verdict.exceedance
    )
    verdict = replace(
        verdict,
        ratio=ratio.value,
        ratio_low=ratio.low,
        ratio_high=ratio.high,
        low_flow_ratio=comparison.low_flow_ratio(),
        share=share,
        design_share=design_share,
        dependable_flow_m3s=dependable_m3s,
        design_dependable_flow_m3s=design_m3s,
        design_years=comparison.design_years,
        assumed_scatter=None
        if comparison.design_years >= LEAST_YEARS_FOR_SCATTER
        else USUAL_SCATTER,
        used_rain=comparison.rain is not None,
    )
    if not _covers(river.dates, low_season):
        if _under_one(comparison.ratio(OUT_OF_SEASON_CONFIDENCE)):
            return replace(verdict, design_flow="overestimated", reason="at_large")
        return replace(
            verdict, reason="held_back" if _covers(read, low_season) else "no_low_season"
        )
    if _under_one(ratio):
        return replace(verdict, design_flow="overestimated", reason="at_large")
    if (
        _under_one(comparison.low_flow_ratio(LOW_FLOW_CONFIDENCE))
        and comparison.low_flows_fall_short()
    ):
        return replace(verdict, design_flow="overestimated", reason="low_flows")
    if (ratio.low or 0) > 1:
        return replace(verdict, design_flow="underestimated", reason="at_large")
    if ratio.value is None and share.value is None:
        return replace(verdict, reason="held_back")
    return replace(verdict, design_flow="consistent", reason="within")


def _why_so_few(read: pd.DatetimeIndex) -> Reason:
    return "too_short" if len(read) < LEAST_DAYS else "held_back"


def _under_one(ratio: Estimate) -> bool:
    return ratio.high is not None and ratio.high < 1


def _low_season(record: Years | None) -> np.ndarray | None:
    """Which calendar days are the driest quarter. None for a record that lacks a season."""
    if record is None:
        return None
    # Ranks, so that neither floods nor dry days sway it.
    flows = pd.Series(record.values.ravel()).rank().to_numpy().reshape(record.values.shape)
    usual = pd.DataFrame(flows).mean()
    if usual.count() < 0.9 * CALENDAR_DAYS:
        return None
    smooth = pd.concat([usual] * 3).rolling(31, 1, center=True).mean().to_numpy()
    driest = np.argsort(smooth[CALENDAR_DAYS:-CALENDAR_DAYS], kind="stable")[:LOW_SEASON_DAYS]
    return np.isin(np.arange(CALENDAR_DAYS), driest)


def _covers(dates: pd.DatetimeIndex, season: np.ndarray) -> bool:
    return season[np.unique(calendar_day(dates))].sum() >= LEAST_LOW_SEASON_DAYS


def _months_of(season: np.ndarray | None) -> list[int]:
    """The months with over a third of their days in the season, from the one that begins it."""
    if season is None:
        return []
    months = np.flatnonzero(np.bincount(_CALENDAR.month[season]) > 10).tolist()
    first = next(month for month in months if (month - 2) % 12 + 1 not in months)
    return sorted(months, key=lambda month: (month - first) % 12)
