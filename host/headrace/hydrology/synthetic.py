"""Synthetic years of flow, by Thomas and Fiering's model."""

import numpy as np
import pandas as pd

from headrace.errors import InputError
from headrace.hydrology.record import MONTH_DAYS, FlowRecord, Flows
from headrace.hydrology.seasons import log_offset_m3s

LEAST_YEARS = 3


def thomas_fiering_step(
    previous_score: float, mean: float, deviation: float, correlation: float, noise: float
) -> float:
    """X = μ + σ (r z + ε √(1 − r²)), where z is last month's (X − μ) / σ."""
    return mean + deviation * (correlation * previous_score + noise * (1 - correlation**2) ** 0.5)


def synthetic_years(record: Flows, years: int, seed: int = 0) -> np.ndarray:
    """Daily flows in m³/s, one row of 365 for each year.

    The model gives monthly means, in logs, with 1 % of the mean added where the river runs dry.
    Each takes its days' shape from the recorded month of that name whose mean is nearest, so
    that low days survive. Droughts of several years come out too rare.
    """
    record = FlowRecord.of(record)
    recorded = _whole_months(record)
    offset_m3s = log_offset_m3s(record)
    means = pd.Series({month: days.mean() for month, days in recorded.items()}).sort_index()
    month_of = pd.PeriodIndex(means.index).month
    if np.bincount(month_of, minlength=13)[1:].min() < LEAST_YEARS:
        raise _too_short()
    logs = _generate(pd.Series(np.log(means + offset_m3s)), years, np.random.default_rng(seed))
    generated_m3s = np.maximum(np.exp(logs) - offset_m3s, 0)

    months = []
    for month, length in enumerate(MONTH_DAYS):
        days = np.array([recorded[each][:length] for each in means.index[month_of == month + 1]])
        mean_m3s = days.mean(axis=1, keepdims=True)
        shapes = np.divide(days, mean_m3s, out=np.ones_like(days), where=mean_m3s > 0)
        nearest = np.abs(mean_m3s - generated_m3s[:, month]).argmin(axis=0)
        months.append(shapes[nearest] * generated_m3s[:, [month]])
    return np.hstack(months)


def _too_short() -> InputError:
    return InputError(
        f"Synthetic years need each calendar month recorded in at least {LEAST_YEARS} years."
    )


def _whole_months(record: FlowRecord) -> dict[pd.Period, np.ndarray]:
    """The days of each month that has few missing, with those filled by its mean."""
    daily = record.daily()
    months = {}
    for month in (periods := pd.DatetimeIndex(daily.index).to_period("M")).unique():
        days = daily[periods == month]
        if len(days) == month.days_in_month and days.count() >= 0.8 * len(days):
            months[month] = days.fillna(days.mean()).to_numpy()
    if not months:
        raise _too_short()
    return months


def _generate(logs: pd.Series, years: int, random: np.random.Generator) -> np.ndarray:
    periods = pd.PeriodIndex(logs.index)
    before = logs.reindex(periods - 1).to_numpy()
    moments = []
    for month in range(1, 13):
        now, last = logs.to_numpy()[periods.month == month], before[periods.month == month]
        moments.append((now.mean(), now.std(ddof=1), _correlation(now, last)))

    # The first year only forgets the starting value.
    values = np.empty((years + 1, 12))
    score = 0.0
    for (year, month), noise in np.ndenumerate(random.standard_normal(values.shape)):
        mean, deviation, correlation = moments[month]
        values[year, month] = thomas_fiering_step(score, mean, deviation, correlation, noise)
        score = (values[year, month] - mean) / deviation if deviation > 1e-12 else 0.0
    return values[1:]


def _correlation(now: np.ndarray, last: np.ndarray) -> float:
    now, last = now[np.isfinite(last)], last[np.isfinite(last)]
    if len(now) < LEAST_YEARS or np.ptp(now) == 0 or np.ptp(last) == 0:
        return 0.0
    return float(np.corrcoef(now, last)[0, 1])
