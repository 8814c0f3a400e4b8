"""Measured and design figures for the same calendar days and the same covered time."""

import numpy as np

from headrace.analysis.design.years import DesignYears, Years, nearly_whole, ranked
from headrace.analysis.findings import Curve, Designed, Measured, known, quotient
from headrace.hydrology import DurationCurve
from headrace_core.physics import hydraulic_power_w

# When this much of the energy came with contradictory readings, the rest gives no efficiency.
SUSPECT_SHARE = 0.25

# The columns of `PeriodTotals.days`. Slicing a frame would take longer than adding up a month.
Columns = dict[str, np.ndarray]


def coverage(days: Columns, covered: str) -> float:
    """`covered` names a column of seconds."""
    return min(float(days[covered].sum() / days["length_s"].sum()), 1.0)


def measured(days: Columns, design: DesignYears, flow: Curve, river: Curve) -> Measured:
    hours = days["power_w_s"].sum() / 3600
    energy_kwh = days["energy_kwh"].sum() if hours else np.nan
    paired_kwh, suspect_kwh = days["paired_kwh"].sum(), days["suspect_kwh"].sum()
    suspect = suspect_kwh > SUSPECT_SHARE * (suspect_kwh + paired_kwh)
    efficiency = quotient(paired_kwh, days["hydraulic_kwh"].sum())
    return Measured(
        energy_kwh=known(energy_kwh),
        mean_power_kw=quotient(energy_kwh, hours),
        capacity_factor=quotient(energy_kwh, hours * (design.rated_power_kw or 0)),
        efficiency=None if suspect or (efficiency or 0) > 1 else efficiency,
        flow_m3s=flow,
        river_flow_m3s=river,
    )


def designed(
    days: Columns, covered: str, design: DesignYears, exceedances: tuple[float, ...]
) -> Designed:
    def like(years: Years | None, seconds: str) -> tuple[np.ndarray, np.ndarray]:
        """The design years on the days that a quantity was read, and the hours that it was."""
        seconds = seconds if days[seconds].any() else covered
        read = days[seconds] > 0
        hours = days[seconds][read] / 3600
        if years is None or not read.any():
            return np.empty((0, len(hours))), hours
        return years.at(days["year"][read], days["calendar_day"][read]), hours

    def curve(flows_m3s: np.ndarray | None) -> Curve:
        if flows_m3s is None:
            return dict.fromkeys(exceedances)
        return dict(zip(exceedances, flows_m3s.tolist(), strict=True))

    def pooled(flows_m3s: np.ndarray, hours: np.ndarray) -> Curve:
        if not np.isfinite(flows_m3s).any():
            return curve(None)
        weights = np.broadcast_to(hours, flows_m3s.shape)
        return curve(DurationCurve(flows_m3s, weights).flow_m3s(exceedances))

    power_kw, hours = like(design.power_kw, covered)
    mean_kw = design.mean_power_kw[days["calendar_day"][days[covered] > 0]]
    energy_kwh = mean_kw @ hours if len(hours) else np.nan
    yearly_kwh = _sums(_whole_years(power_kw), hours)
    river_m3s, river_hours = like(design.river_m3s, "river_flow_m3s_s")
    whole_m3s = _whole_years(river_m3s)
    yearly_m3s = ranked(whole_m3s, 1 - np.array(exceedances) / 100) if whole_m3s.size else None
    return Designed(
        energy_kwh=known(energy_kwh),
        mean_power_kw=quotient(energy_kwh, hours.sum()),
        capacity_factor=quotient(energy_kwh, hours.sum() * (design.rated_power_kw or 0)),
        efficiency=_efficiency(design, power_kw, like(design.turbine_m3s, covered)[0], hours),
        flow_m3s=pooled(*like(design.turbine_m3s, "flow_m3s_s")),
        river_flow_m3s=pooled(river_m3s, river_hours),
        energy_low_kwh=known(yearly_kwh.min(initial=np.inf)),
        energy_high_kwh=known(yearly_kwh.max(initial=-np.inf)),
        river_low_m3s=curve(None if yearly_m3s is None else yearly_m3s.min(axis=0)),
        river_high_m3s=curve(None if yearly_m3s is None else yearly_m3s.max(axis=0)),
    )


def _whole_years(years: np.ndarray) -> np.ndarray:
    return years[nearly_whole(years)] if years.size else years


def _sums(per_hour: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Each year's total. A day that it lacks counts as its mean."""
    return np.nan_to_num(per_hour) @ hours / (np.isfinite(per_hour) @ hours) * hours.sum()


def _efficiency(
    design: DesignYears, power_kw: np.ndarray, turbine_m3s: np.ndarray, hours: np.ndarray
) -> float | None:
    plant = design.plant
    if plant is None:
        return None
    if not power_kw.size:
        # The rating caps the power here too, as it does over a flow record.
        full_kw = hydraulic_power_w(plant.design_flow_m3s, plant.rated_net_head_m) / 1000
        most = plant.rated_power_kw / full_kw
        return float(min(plant.efficiency_at(plant.design_flow_m3s), most))
    water_kw = hydraulic_power_w(turbine_m3s, plant.net_head_m(turbine_m3s)) / 1000
    return quotient(np.nansum(power_kw * hours) / plant.availability, np.nansum(water_kw * hours))
