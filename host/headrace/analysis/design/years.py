"""The design's flows and power as tables: a row for each year, a column for each day."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from headrace import files
from headrace.analysis.days import runs
from headrace.analysis.design.recent_rain import weighted_past_rain
from headrace.analysis.design.site_plant import (
    USUAL_EXCEEDANCE,
    DesignCacheKey,
    design_record,
    optional_plant,
)
from headrace.hydrology import FlowRecord, calendar_day
from headrace.plant import Plant
from headrace.plant.energy import LEAP_DAY, calendar_power_kw, mean_annual_energy_kwh
from headrace.site import Site
from headrace_core.physics import HOURS_PER_YEAR

CALENDAR_DAYS = 366
# A year with fewer of the measured days than this can't stand beside them.
LEAST_SHARE_OF_DAYS = 0.9
LONGEST_FILLED_DAYS = 31


@dataclass(frozen=True, eq=False)
class Years:
    """Daily values, NaN where unknown. A common year repeats 28 February as its 29th."""

    first_year: int
    values: np.ndarray

    @classmethod
    def of(cls, daily: pd.Series) -> "Years":
        days = pd.DatetimeIndex(daily.index)
        first_year = days.year.min()
        values = np.full((days.year.max() - first_year + 1, CALENDAR_DAYS), np.nan)
        values[days.year - first_year, calendar_day(days)] = daily.to_numpy()
        lacks_leap_day = np.isnan(values[:, LEAP_DAY])
        values[lacks_leap_day, LEAP_DAY] = values[lacks_leap_day, LEAP_DAY - 1]
        return cls(int(first_year), values)

    @property
    def dates(self) -> pd.DatetimeIndex:
        last_year = self.first_year + len(self.values) - 1
        return pd.date_range(f"{self.first_year}-01-01", f"{last_year}-12-31")

    def like(self, days: pd.DatetimeIndex) -> np.ndarray:
        """The values on these dates, a row for each year. After the last year comes the first."""
        return self.at(days.year.to_numpy(), calendar_day(days))

    def at(self, year: np.ndarray, date: np.ndarray) -> np.ndarray:
        """The same, for days given as years and calendar days."""
        count = len(self.values)
        return self.values[(np.arange(count)[:, None] + year - year[0]) % count, date]


def ranked(years: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Each row's values at positions from 0, its lowest, to 1, its highest. NaN is skipped."""
    ordered = np.sort(years, axis=1)
    count = np.isfinite(years).sum(axis=1, keepdims=True)
    place = np.clip(positions * count - 0.5, 0, count - 1)
    below = place.astype(int)
    lower = np.take_along_axis(ordered, below, axis=1)
    upper = np.take_along_axis(ordered, np.minimum(below + 1, count - 1), axis=1)
    return lower + (place - below) * (upper - lower)


def nearly_whole(years: np.ndarray) -> np.ndarray:
    """Which rows of `Years.like` have enough of their days."""
    return np.isfinite(years).mean(axis=1) >= LEAST_SHARE_OF_DAYS


@dataclass(frozen=True, eq=False)
class DesignYears:
    plant: Plant | None
    record: FlowRecord | None
    river_m3s: Years | None
    turbine_m3s: Years | None
    power_kw: Years | None  # after availability
    mean_power_kw: np.ndarray  # by calendar day; NaN where the design does not tell
    annual_energy_kwh: float | None
    rated_power_kw: float | None
    availability: float
    environmental_flow_m3s: float
    needed_m3s: float | None  # the river that gives the design flow
    exceedance: float | None  # the claim, in percent
    record_scale: float | None  # what the claim takes the river to be, over the record
    rain: pd.DataFrame | None  # see `weighted_past_rain`


def design_years(site: Site) -> DesignYears:
    return _read(DesignCacheKey.of(site))


@lru_cache(maxsize=32)
def _read(version: DesignCacheKey) -> DesignYears:
    site = version.site
    record = design_record(site)
    rain = files.read_climate(site.design.rain, site).frame if site.design.rain else None
    if rain is not None and "rain_mm" not in rain:
        raise site.lacks("design.rain.columns.rain", "to find the rain in that file")
    return from_record(site, record, rain)


def from_record(site: Site, record: FlowRecord | None, rain: pd.DataFrame | None) -> DesignYears:
    """`rain` has `rain_mm`, and the `days` over which it fell."""
    plant = optional_plant(site, record)
    needed_m3s, exceedance, record_scale = _claim(site, plant, record)
    annual_kwh = site.design.annual_energy_kwh
    mean_power_kw = np.full(CALENDAR_DAYS, (annual_kwh or np.nan) / HOURS_PER_YEAR)
    turbine_m3s = power_kw = None
    if plant and record:
        run = plant.operate(record.flow_m3s.to_numpy())
        turbine_m3s = Years.of(record.daily(run.flow_m3s))
        power_kw = Years.of(record.daily(run.power_kw * plant.availability))
        mean_power_kw = _with_short_gaps_filled(calendar_power_kw(plant, record))
        if len(record.known_months) == 12:
            annual_kwh = mean_annual_energy_kwh(plant, record)
    return DesignYears(
        plant=plant,
        record=record,
        river_m3s=Years.of(record.daily()) if record else None,
        turbine_m3s=turbine_m3s,
        power_kw=power_kw,
        mean_power_kw=mean_power_kw,
        annual_energy_kwh=annual_kwh,
        rated_power_kw=rated.rated_power_kw if (rated := plant or site.plant) else None,
        availability=site.design.availability,
        environmental_flow_m3s=site.design.environmental_flow_m3s,
        needed_m3s=needed_m3s,
        exceedance=exceedance,
        record_scale=record_scale,
        rain=None if rain is None else weighted_past_rain(rain),
    )


def _with_short_gaps_filled(by_calendar_day: np.ndarray) -> np.ndarray:
    """Interpolated over short runs of days that no design year has. A missing season stays NaN."""
    thrice = np.tile(by_calendar_day, 3)  # the year is a ring
    for start, end in zip(*runs(np.isnan(thrice)), strict=True):
        if end - start <= LONGEST_FILLED_DAYS and start > 0 and end < len(thrice):
            thrice[start - 1 : end + 1] = np.linspace(
                thrice[start - 1], thrice[end], end - start + 2
            )
    return thrice[CALENDAR_DAYS:-CALENDAR_DAYS]


def _claim(
    site: Site, plant: Plant | None, record: FlowRecord | None
) -> tuple[float | None, float | None, float | None]:
    """The river flow that the design needs, for how much of the time, and the record's scale."""
    stated = site.design.exceedance
    design_flow_m3s = plant.design_flow_m3s if plant else site.plant and site.plant.design_flow_m3s
    needed_m3s = design_flow_m3s + site.design.environmental_flow_m3s if design_flow_m3s else None
    if record is None:
        return needed_m3s, stated, None
    curve = record.curve()
    if needed_m3s is None:
        exceedance = stated or USUAL_EXCEEDANCE
        return float(curve.flow_m3s(exceedance)), exceedance, 1.0
    if stated is None:
        return needed_m3s, float(curve.exceedance(needed_m3s)), 1.0
    recorded_m3s = float(curve.flow_m3s(stated))
    # No multiple of a record that runs dry can bear the claim out.
    return needed_m3s, stated, needed_m3s / recorded_m3s if recorded_m3s > 0 else None
