"""The annual energy to expect, now that the river and the plant have been measured."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from headrace.analysis.design.years import DesignYears
from headrace.analysis.findings import LOWER_BOUND_ONLY, Estimate, Forecast, Verdict, quotient
from headrace.analysis.verdict.decision import LEAST_DAYS
from headrace.analysis.verdict.flow_comparison import HIGH_RANKS, LOW_RANKS
from headrace.analysis.verdict.river_days import river_days
from headrace.hydrology import FlowRecord
from headrace.hydrology.record import DAY_S, YEAR_DAYS
from headrace_core.physics import HOURS_PER_YEAR


def revised_forecast(days: pd.DataFrame, design: DesignYears, verdict: Verdict) -> Forecast | None:
    """The design record, scaled as the verdict found, through the plant as it performed.

    None where neither the river nor the plant was measured for long enough.
    """
    powered_days = int(round(days["sound_s"].sum() / DAY_S))
    performance = None
    if powered_days >= LEAST_DAYS:
        performance = quotient(days["sound_kwh"].sum(), _potential_kwh(days, design, verdict))
    decided = verdict.design_flow != "undecided"
    factor = None
    if design.record and decided and verdict.design_years and design.record_scale:
        factor = _river_factor(verdict, design.record_scale)
        annual_kwh = _from_record(design, design.record, factor, verdict)
    elif decided and verdict.design_share is not None and verdict.assumed_scatter:
        annual_kwh = _from_measured_year(days, design, verdict.assumed_scatter)
    elif performance is not None and design.record:
        annual_kwh = Estimate(design.annual_energy_kwh)
    else:
        return None
    if annual_kwh.value is None:
        return None
    share = 1.0 if performance is None else performance
    most_kwh = _most_kw(days, design) * HOURS_PER_YEAR
    limits = (annual_kwh.value, annual_kwh.low, annual_kwh.high)
    return Forecast(
        annual_energy_kwh=Estimate(
            *(None if each is None else min(each * share, most_kwh) for each in limits)
        ),
        design_annual_energy_kwh=design.annual_energy_kwh,
        river_factor=factor,
        performance=performance,
        days=max(powered_days, verdict.days),
    )


def _potential_kwh(days: pd.DataFrame, design: DesignYears, verdict: Verdict) -> float:
    """A shortfall that can't be laid on the river must count against the plant, or it vanishes."""
    if verdict.reason not in LOWER_BOUND_ONLY:
        return float(days["potential_kwh"].sum())
    design_kw = design.mean_power_kw[days["calendar_day"].to_numpy(dtype=int)]
    return float((days["sound_s"] / 3600 * design_kw).sum())


def _most_kw(days: pd.DataFrame, design: DesignYears) -> float:
    """The rating, or the best day's power. A flow that reads low must not lift a year past it."""
    hours = days["sound_s"].where(days["sound_s"] > 0) / 3600
    return float(np.fmax(design.rated_power_kw or np.inf, (days["sound_kwh"] / hours).max()))


def _river_factor(verdict: Verdict, record_scale: float) -> Estimate:
    # With only a bound, the design's own river stands unless the bound excludes it.
    low, high = verdict.ratio_low, verdict.ratio_high
    value = verdict.ratio
    if value is None:
        value = float(np.clip(1, low or 0, np.inf if high is None else high))
    return Estimate(*(None if each is None else each * record_scale for each in (value, low, high)))


def _from_record(
    design: DesignYears, record: FlowRecord, factor: Estimate, verdict: Verdict
) -> Estimate:
    if design.plant is None:
        return Estimate()
    flows_m3s = record.flow_m3s.to_numpy()
    if verdict.reason == "low_flows" and verdict.low_flow_ratio.value:
        # Tilt the curve as it was measured, and leave its mean log flow as it is.
        position = record.flow_m3s.rank(pct=True).to_numpy()
        knees = (LOW_RANKS[1], HIGH_RANKS[0])
        tilt = np.interp(position, knees, (np.log(verdict.low_flow_ratio.value), 0))
        flows_m3s = flows_m3s * np.exp(tilt - np.nanmean(tilt))
    shares = record.year_shares()

    def energy_kwh(scale: float | None) -> float | None:
        assert design.plant
        if scale is None:
            return None
        return float(design.plant.annual_energy_kwh(flows_m3s * scale, shares))

    return Estimate(energy_kwh(factor.value), energy_kwh(factor.low), energy_kwh(factor.high))


def _from_measured_year(days: pd.DataFrame, design: DesignYears, scatter: float) -> Estimate:
    """With no design record, the measured river is the only one that there is."""
    plant = design.plant
    if plant is None:
        return Estimate()
    river = river_days(days, design)
    flows_m3s = pd.Series(np.where(river.at_most, 0, river.flow_m3s), river.dates)
    shares = FlowRecord.of(flows_m3s, DAY_S).year_shares()
    factor = np.exp(ndtri(0.95) * scatter / np.sqrt(max(len(shares) / YEAR_DAYS, 1)))
    scales = np.array([1, 1 / factor, factor])[:, None]
    return Estimate(*plant.annual_energy_kwh(flows_m3s.to_numpy() * scales, shares).tolist())
