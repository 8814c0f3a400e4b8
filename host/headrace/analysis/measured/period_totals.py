"""Reduce up to a year of summaries to a report's totals."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pandas as pd

from headrace.analysis.days import Days
from headrace.analysis.design.plant_limits import stop_limits
from headrace.analysis.design.years import DesignYears
from headrace.analysis.findings import LOSSES, Curve, Outage
from headrace.analysis.measured.delivered_energy import sum_by_hour
from headrace.analysis.measured.efficiency import sum_by_band
from headrace.analysis.measured.losses import split_losses
from headrace.analysis.measured.operation import Operation, interpret, running_share
from headrace.analysis.measured.outages import find_outages
from headrace.analysis.measured.quarter_hours import QUANTITIES, QUARTER_S, QuarterHours
from headrace.analysis.measured.sensor_checks import Flags, flag_days, suspect_days
from headrace.hydrology import DurationCurve, calendar_day
from headrace.sampling import DAY_S
from headrace.site import Site

FLOWS = ("flow_m3s", "river_flow_m3s")
MONTH_EXCEEDANCES = (50.0, 80.0, 90.0, 95.0)
THINNED_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Samples:
    flow_m3s: np.ndarray
    held_s: np.ndarray

    def curve(self, exceedances: tuple[float, ...]) -> Curve:
        if not len(self.flow_m3s):
            return dict.fromkeys(exceedances)
        flows_m3s = DurationCurve(self.flow_m3s, self.held_s).flow_m3s(exceedances)
        return dict(zip(exceedances, flows_m3s.tolist(), strict=True))

    def thinned(self) -> "Samples":
        """The same curve in fewer points, each true to a 4,000th of the time."""
        if len(self.flow_m3s) <= THINNED_SAMPLES:
            return self
        percents = 100 * (np.arange(THINNED_SAMPLES) + 0.5) / THINNED_SAMPLES
        flows_m3s = DurationCurve(self.flow_m3s, self.held_s).flow_m3s(percents)
        return Samples(flows_m3s, np.full(THINNED_SAMPLES, self.held_s.sum() / THINNED_SAMPLES))


@dataclass(frozen=True, eq=False)
class PeriodTotals:
    """`days` has a row for each local day. Its `*_s` and `*_kwh` are sums, and the rest means."""

    days: pd.DataFrame
    flags: Flags
    samples: dict[str, Samples]  # by flow
    month_curves: dict[tuple[date, str], Curve]
    bands: pd.DataFrame
    by_hour: np.ndarray
    outages: list[Outage]


def period_totals(
    summaries: pd.DataFrame, start: datetime, end: datetime, site: Site, design: DesignYears
) -> PeriodTotals:
    rows, plant = QuarterHours.of(summaries), design.plant
    zone, limits = site.zone, stop_limits(site, plant)
    days = Days.between(start, end, zone, rows.time_s)
    flags = flag_days(rows, days, plant)
    running = running_share(rows, limits)
    columns = _totals(rows, days, suspect_days(flags, "power_w", "flow_m3s", "head_m"))
    design_kw = design.mean_power_kw[columns["calendar_day"]][days.of_row]

    hours = rows.covered_s["power_w"] / 3600
    dry = np.zeros(len(hours), dtype=bool)
    expected_kw = design_kw / design.availability
    losses_kwh = {"downtime": (design_kw - expected_kw * running) * hours}
    if plant:
        operation = interpret(rows, days, plant, flags, running)
        dry = operation.dry
        expected_kw, losses_kwh = split_losses(rows, operation, design, plant, design_kw)
        columns |= _implied_river(rows, days, operation, plant.min_flow_m3s)
    hides_stops = rows.coarse & (running > 0)
    losses_kwh["downtime"] = np.where(hides_stops, np.nan, losses_kwh["downtime"])
    sound = ~suspect_days(flags, "power_w")
    columns["running_s"] = days.sum(running * rows.covered_s["power_w"])
    columns["sound_s"] = columns["power_w_s"] * sound
    columns["sound_kwh"] = columns["energy_kwh"] * sound
    columns["potential_kwh"] = days.sum(expected_kw * design.availability * hours) * sound
    for cause in LOSSES[:-1]:
        loss_kwh = losses_kwh.get(cause, np.full(len(hours), np.nan))
        columns[f"{cause}_kwh"] = days.sum(loss_kwh)
        columns[f"{cause}_measured_s"] = days.sum(~np.isnan(loss_kwh) * rows.covered_s["power_w"])

    def trusted(*quantities: str) -> np.ndarray:
        return ~suspect_days(flags, *quantities)[days.of_row]

    return PeriodTotals(
        days=pd.DataFrame(columns, days.dates),
        flags=flags,
        samples={name: _samples(rows, name, slice(None)) for name in FLOWS},
        month_curves=_month_curves(rows, days),
        bands=sum_by_band(rows, days, (running == 1) & trusted("power_w", "flow_m3s", "head_m")),
        by_hour=sum_by_hour(rows, days, trusted("power_w", "delivered_power_w")),
        outages=find_outages(rows, running, dry, expected_kw, zone),
    )


def _totals(rows: QuarterHours, days: Days, doubtful: np.ndarray) -> dict[str, np.ndarray]:
    read_s = rows.read_s
    return {f"{name}_s": days.sum(rows.covered_s[name]) for name in QUANTITIES} | {
        "year": days.dates.year.to_numpy(),
        "calendar_day": calendar_day(days.dates),
        "length_s": days.length_s,
        "read_s": days.sum(read_s),
        "energy_kwh": days.sum(rows.energy_kwh),
        "paired_kwh": days.sum(rows.paired_kwh) * ~doubtful,
        "hydraulic_kwh": days.sum(rows.hydraulic_kwh) * ~doubtful,
        "suspect_kwh": days.sum(rows.paired_kwh) * doubtful,
        "gauged_m3s": days.mean(rows.mean["river_flow_m3s"], rows.covered_s["river_flow_m3s"]),
        "resolution": days.mean(rows.resolution_s, read_s),
    }


def _implied_river(
    rows: QuarterHours, days: Days, operation: Operation, min_flow_m3s: float
) -> dict[str, np.ndarray]:
    """What the plant shows of the water that it could have: a value, or a bound on one."""
    telling = operation.limited | operation.topped | operation.dry
    seconds = telling * rows.read_s * np.where(operation.dry, 1, np.nan_to_num(operation.running))
    return {
        "implied_m3s": days.mean(
            np.where(operation.dry, min_flow_m3s, operation.flow_m3s), seconds
        ),
        "implied_s": days.sum(seconds),
        "topped_m3s": days.mean(operation.flow_m3s, seconds * operation.topped),
        "topped_s": days.sum(seconds * operation.topped),
        "dry_s": days.sum(seconds * operation.dry),
        "metered_s": days.sum(seconds * operation.metered),
        "from_power_s": days.sum(seconds * (operation.from_power & ~operation.dry)),
    }


def _samples(rows: QuarterHours, name: str, part: slice) -> Samples:
    known = rows.covered_s[name][part] > 0
    flow_m3s, held_s = rows.mean[name][part][known], rows.covered_s[name][part][known]
    # A reading of an hour or a day fills many rows. It is still one sample of the curve.
    size = int(rows.resolution_s[part][known].min(initial=DAY_S) // QUARTER_S)
    if 1 < size <= len(flow_m3s):
        changes = np.count_nonzero((np.diff(flow_m3s) != 0) | (np.diff(held_s) != 0))
        if changes <= len(flow_m3s) / size:
            return Samples(flow_m3s[size // 2 :: size], held_s[size // 2 :: size] * size)
    return Samples(flow_m3s, held_s)


def _month_curves(rows: QuarterHours, days: Days) -> dict[tuple[date, str], Curve]:
    months, first_days = np.unique(days.dates.to_numpy().astype("datetime64[M]"), True)
    edges = np.searchsorted(days.of_row, [*first_days, len(days.dates)])
    return {
        (month, name): _samples(rows, name, slice(first, beyond)).curve(MONTH_EXCEEDANCES)
        for month, first, beyond in zip(months.tolist(), edges, edges[1:], strict=False)
        for name in FLOWS
    }
