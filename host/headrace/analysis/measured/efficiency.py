"""Measured efficiency by flow, and how it changes with time at like flow."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from headrace.analysis.days import Days
from headrace.analysis.findings import Efficiency, EfficiencyPoint, Estimate
from headrace.analysis.measured.quarter_hours import QuarterHours

BAND_WIDTH = 0.06  # of the logarithm of flow
LEAST_TREND_DAYS = 28
LEAST_POINT_HOURS = 1.0
_SUMS = ["hours", "flow_m3h", "out_kwh", "in_kwh"]


def sum_by_band(rows: QuarterHours, days: Days, usable: np.ndarray) -> pd.DataFrame:
    """Energy out and in for each day and band of flow, from the rows that ran throughout."""
    flow_m3s = rows.mean["flow_m3s"]
    usable = usable & (rows.hydraulic_kwh > 0) & (rows.paired_kwh > 0) & (flow_m3s > 0)
    hours = rows.paired_s[usable] / 3600
    band = np.round(np.log(flow_m3s[usable]) / BAND_WIDTH).astype(int)
    group, _ = pd.factorize(band * len(days.dates) + days.of_row[usable])
    member = np.empty(group.max(initial=-1) + 1, dtype=int)
    member[group] = np.arange(len(group))
    terms = (hours, flow_m3s[usable] * hours, rows.paired_kwh[usable], rows.hydraulic_kwh[usable])
    sums = {name: np.bincount(group, term) for name, term in zip(_SUMS, terms, strict=True)}
    return pd.DataFrame(
        {"day": days.dates[days.of_row[usable][member]], "band": band[member]} | sums
    )


def efficiency_of(sums: pd.DataFrame) -> Efficiency:
    if sums.empty:
        return Efficiency([], {}, None)
    bands = sums.groupby("band")[_SUMS].sum()
    points = [
        EfficiencyPoint(flow_m3h / hours, out_kwh / in_kwh, hours)
        for hours, flow_m3h, out_kwh, in_kwh in bands.to_numpy().tolist()
        if hours >= LEAST_POINT_HOURS and out_kwh <= in_kwh
    ]
    overall = bands["out_kwh"].sum() / bands["in_kwh"].sum()
    return Efficiency(points, _by_month(sums, overall), _change(sums))


def _less_band_mean(values: np.ndarray, sums: pd.DataFrame) -> np.ndarray:
    band, weights = pd.factorize(sums["band"])[0], sums["in_kwh"].to_numpy()
    return values - (np.bincount(band, weights * values) / np.bincount(band, weights))[band]


def _by_month(sums: pd.DataFrame, overall: float) -> dict[str, float]:
    """Least squares for log efficiency = the band's level + the month's level."""
    month, months = pd.factorize(sums["day"].to_numpy().astype("datetime64[M]"))
    band, weights = pd.factorize(sums["band"])[0], sums["in_kwh"].to_numpy()
    shared = np.zeros((len(months), band.max() + 1))
    np.add.at(shared, (month, band), weights)
    normal = np.diag(shared.sum(axis=1)) - shared / shared.sum(axis=0) @ shared.T
    logs = _less_band_mean(np.log(sums["out_kwh"].to_numpy() / weights), sums)
    # The ridge leaves at the overall level a month that shares no flow with any other.
    ridge = 1e-6 * np.diag(shared.sum(axis=1))
    levels = np.linalg.solve(normal + ridge, np.bincount(month, weights * logs))
    return dict(zip(np.datetime_as_string(months, "M"), overall * np.exp(levels), strict=True))


def _change(sums: pd.DataFrame) -> Estimate | None:
    """A straight line through log efficiency, within the bands of flow."""
    day = (sums["day"] - sums["day"].min()).dt.days.to_numpy()
    if len(np.unique(day)) < LEAST_TREND_DAYS:
        return None
    weights = sums["in_kwh"].to_numpy()
    when = _less_band_mean(day / day.max(), sums)
    logs = _less_band_mean(np.log(sums["out_kwh"].to_numpy() / weights), sums)
    spread = weights @ when**2
    if spread < 0.005 * weights.sum():
        return None  # early and late days share too few flows
    slope = weights @ (when * logs) / spread
    # One day's error is much like the next, so the interval rests on twelve stretches at most.
    stretch = day // max(7, day.max() // 12 + 1)
    scores = np.bincount(stretch, weights * when * (logs - slope * when))
    count = len(np.unique(stretch))
    reach = stdtrit(count - 2, 0.95) * np.sqrt(scores @ scores * count / (count - 2)) / spread
    return Estimate(*np.expm1([slope, slope - reach, slope + reach]).tolist())
