"""How long a sample holds, and which messages are one reading.

A sample holds until the next one. Before a gap, it holds for one usual step only. Files, Series,
the store and the alarms all use this rule. A whole series gives its usual step with `held_s`; a
stream, whose later samples have not come yet, with `usual_of_neighbours`.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

DAY_S = 86400
NEIGHBOURS = 4  # on each side
# A step may be this much longer than usual through jitter, or a clock change.
_JITTER = 1.5
# In a series with no steady step, a wait this many times the usual long one is a gap.
_UNEVEN_GAP = 3
_SAME_READING_S = 5
# The key in `Series.attrs` under which a Series from a file keeps what its times do not show.
HELD_ATTRIBUTE = "headrace_held_s"


def is_gap(to_next: ArrayLike, usual: ArrayLike) -> np.ndarray:
    """Both are in the same unit of time."""
    return np.greater(to_next, np.multiply(_JITTER, usual))


def held(to_next: ArrayLike, usual: ArrayLike) -> np.ndarray:
    return np.where(is_gap(to_next, usual), usual, to_next)


def usual_of_neighbours(to_next: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower median of the waits around each sample, and how many of those are known."""
    padded = np.pad(to_next, NEIGHBOURS, constant_values=np.inf)
    around = np.sort(sliding_window_view(padded, 2 * NEIGHBOURS + 1), axis=1)
    count = np.isfinite(around).sum(axis=1)
    return around[np.arange(len(to_next)), np.maximum(count - 1, 0) // 2], count


def held_s(start_s: np.ndarray, longest_s: float | None = None) -> np.ndarray:
    """For two or more samples in order of time. `longest_s` replaces the usual step."""
    to_next = np.full(len(start_s), np.inf)
    np.subtract(start_s[1:], start_s[:-1], out=to_next[:-1])
    if longest_s:
        return np.minimum(to_next, longest_s)
    waits = to_next[:-1]
    if waits.min() == waits.max():
        return np.full(len(start_s), waits[0])
    usual = np.quantile(waits, 0.5, method="lower")
    steady = _steady_waits(waits, usual)
    step = pd.Series(np.append(steady, np.nan)).ffill().bfill().fillna(usual).to_numpy()
    multiples = waits / step[:-1]
    on_grid = (np.abs(multiples - np.round(multiples)) < 0.1) & (multiples > 0.5)
    if on_grid.mean() >= 0.8:
        return held(to_next, step)
    limit = _UNEVEN_GAP * min(np.quantile(waits, 0.75, method="lower"), 10 * usual)
    holds = (to_next <= limit) | np.append(np.isfinite(steady), False)
    return np.where(holds, to_next, usual)


def _steady_waits(waits: np.ndarray, usual: float) -> np.ndarray:
    """The waits that are part of a run of like ones, as where a logger was set to another pace."""
    run = np.cumsum(np.r_[True, np.abs(np.diff(waits)) > 0.1 * waits[1:]])
    # Every other sample may well be lost a few times in a row.
    needed = np.where((waits > _JITTER * usual) & (waits < 2.5 * usual), 8, 3)
    return np.where(np.bincount(run)[run] >= needed, waits, np.nan)


def period_starts(clock_s: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The starts and lengths of months, half months or ten-day periods. None for other steps."""
    if len(clock_s) < 2 or len(clock_s) > 40 * 500 or np.diff(clock_s).min() < 7 * DAY_S:
        return None
    times = pd.DatetimeIndex(clock_s.astype("M8[s]"))
    day, month_days = times.day.to_numpy(), times.days_in_month.to_numpy()
    month_s = clock_s.astype("M8[s]").astype("M8[M]").astype("M8[s]").astype(float)
    is_same_day = np.ptp(day) <= 2 or (day == month_days).all()
    if is_same_day and np.diff(clock_s).min() <= 62 * DAY_S and np.diff(month_s).all():
        return month_s, month_days * float(DAY_S)
    for firsts, length in (((1, 16), 15), ((1, 11, 21), 10)):
        if np.isin(day, firsts).all() and np.diff(clock_s).min() <= 31 * DAY_S:
            days = np.where(day == firsts[-1], month_days - day + 1, length)
            return month_s + (day - 1) * DAY_S, days * float(DAY_S)
    return None


def index_held_s(times: pd.DatetimeIndex) -> np.ndarray:
    """For a pandas index, in any order. Rows with the same time share it. One alone holds a day."""
    ticks = times.as_unit("ms").astype("int64").to_numpy()
    distinct, place, rows = np.unique(ticks, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return DAY_S / rows[place]
    clock_s = times.tz_localize(None).as_unit("s").astype("int64").to_numpy()
    is_monthly_or_finer = np.median(np.diff(distinct)) < 32_000 * DAY_S
    periods = period_starts(np.unique(clock_s)) if is_monthly_or_finer else None
    return ((periods[1] if periods else held_s(distinct / 1000)) / rows)[place]


def series_held_s(series: pd.Series) -> np.ndarray:
    """As the Series' file had them, while its rows are still those of the file."""
    seconds = index_held_s(pd.DatetimeIndex(series.index))
    kept = series.attrs.get(HELD_ATTRIBUTE)
    if kept and kept["index"] == _index_summary(series):
        seconds[kept["rows"]] = kept["seconds"]
    return seconds


def with_held_s(series: pd.Series, seconds: np.ndarray) -> pd.Series:
    """A copy for which `series_held_s` gives these seconds."""
    rows = np.flatnonzero(seconds != index_held_s(pd.DatetimeIndex(series.index)))
    copy = series.copy()
    # Plain lists, so that pandas can compare them, and write them to a file.
    copy.attrs[HELD_ATTRIBUTE] = {
        "index": _index_summary(series),
        "rows": rows.tolist(),
        "seconds": seconds[rows].tolist(),
    }
    return copy


def _index_summary(series: pd.Series) -> list[str]:
    return [str(len(series)), *map(str, series.index[:1]), *map(str, series.index[-1:])]


def is_same_reading(later_s: float, so_far: Mapping[str, float], names: Iterable[str]) -> bool:
    """Whether a message, `later_s` after a reading's first one, is more of that reading.

    Some loggers send each quantity in a message of its own.
    """
    return later_s == 0 or (0 < later_s < _SAME_READING_S and so_far.keys().isdisjoint(names))
