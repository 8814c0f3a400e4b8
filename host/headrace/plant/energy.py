"""A plant's energy and firm power on a flow record."""

import numpy as np
import pandas as pd

from headrace.hydrology.duration import DurationCurve
from headrace.hydrology.record import MONTH_DAYS, FlowRecord, Flows, calendar_day, weighted_means
from headrace.plant.model import Plant

FIRM_EXCEEDANCE = 95.0
LEAP_DAY = 59
# With fewer years, the driest of them says little about one year in ten.
LEAST_YEARS_FOR_P90 = 3


def firm_power_kw(plant: Plant, curve: DurationCurve | Flows) -> float:
    """The power that the river allows for 95 % of the time."""
    if not isinstance(curve, DurationCurve):
        curve = FlowRecord.of(curve).curve()
    return float(plant.power_kw(curve.flow_m3s(FIRM_EXCEEDANCE)))


def mean_annual_energy_kwh(plant: Plant, record: Flows) -> float:
    record = FlowRecord.of(record)
    return float(plant.annual_energy_kwh(record.flow_m3s.to_numpy(), record.year_shares()))


def monthly_energy_kwh(plant: Plant, record: Flows) -> np.ndarray:
    """January to December of a mean year, which sum to its energy. NaN for a month not recorded."""
    record = FlowRecord.of(record)
    month, shares = record.times.month.to_numpy() - 1, record.year_shares()
    power_kw = plant.power_kw(record.flow_m3s.to_numpy()) * plant.availability
    whole = len(record.known_months) == 12
    days = 365 * np.bincount(month, shares, 12) if whole else MONTH_DAYS
    return weighted_means(month, power_kw, shares, 12) * days * 24


def yearly_energy_kwh(plant: Plant, record: Flows) -> pd.Series:
    """The energy of each whole year of the record, as 8,760 hours."""
    record = FlowRecord.of(record)
    years = record.whole_years()
    energies = [mean_annual_energy_kwh(plant, year) for year in years.values()]
    return pd.Series(energies, list(years), dtype=float)


def dry_year_energy_kwh(yearly_kwh: pd.Series) -> float | None:
    """P90: the energy that nine years in ten reach. With under nine years, that of the driest."""
    if len(yearly_kwh) < LEAST_YEARS_FOR_P90:
        return None
    return float(np.quantile(yearly_kwh, 0.1, method="weibull"))


def calendar_power_kw(plant: Plant, record: Flows) -> np.ndarray:
    """The mean power on each of the 366 calendar days, after availability.

    NaN for a day that the record never has. 29 February then takes its neighbours' mean.
    """
    record = FlowRecord.of(record)
    daily_kw = record.daily(plant.power_kw(record.flow_m3s.to_numpy()) * plant.availability)
    days = calendar_day(pd.DatetimeIndex(daily_kw.index))
    power_kw = weighted_means(days, daily_kw.to_numpy(), daily_kw.notna().to_numpy(float), 366)
    if np.isnan(power_kw[LEAP_DAY]):
        power_kw[LEAP_DAY] = (power_kw[LEAP_DAY - 1] + power_kw[LEAP_DAY + 1]) / 2
    return power_kw
