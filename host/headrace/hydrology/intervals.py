"""Confidence intervals of a duration curve, from resampling the record's years."""

from collections.abc import Sequence

import numpy as np

from headrace.hydrology.record import YEAR_DAYS, FlowRecord, Flows

LEAST_YEARS = 1.9  # two years, less a few gaps
RELIABLE_YEARS = 5
RESAMPLES = 1000
LEVELS = 1000


def flow_intervals_m3s(
    record: Flows, exceedances: Sequence[float], seed: int = 0
) -> dict[float, tuple[float, float]] | None:
    """A 90 % interval for each dependable flow. None for a record of under two years.

    Whole years are resampled, because dry days come in runs: resampling days would give an
    interval several times too narrow.
    """
    record = FlowRecord.of(record)
    if record.years < LEAST_YEARS:
        return None
    known = record.where(record.known_s > 0)
    days = (known.times - known.times.min()).days.to_numpy()
    _, year = np.unique((days + 0.5) // YEAR_DAYS, return_inverse=True)
    flows_m3s = known.flow_m3s.to_numpy()

    # Each year's time at or above each level. A resample is then a sum of rows.
    levels_m3s = np.unique(np.quantile(flows_m3s, np.linspace(0, 1, LEVELS), method="lower"))
    level = np.searchsorted(levels_m3s, flows_m3s, side="right") - 1
    years = year.max() + 1
    held_s = np.zeros((years, len(levels_m3s)))
    np.add.at(held_s, (year, level), known.held_s)
    above_s = held_s[:, ::-1].cumsum(axis=1)[:, ::-1]

    picks = np.random.default_rng(seed).multinomial(years, np.full(years, 1 / years), RESAMPLES)
    resampled_s = picks @ above_s
    percent = 100 * resampled_s / resampled_s[:, :1]
    intervals = {}
    for exceedance in exceedances:
        reached_m3s = levels_m3s[(percent >= exceedance - 1e-9).sum(axis=1) - 1]
        low, high = np.quantile(reached_m3s, [0.05, 0.95])
        intervals[exceedance] = (float(low), float(high))
    return intervals
