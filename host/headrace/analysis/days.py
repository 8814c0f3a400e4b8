"""A site's local days, and the summaries that fall on each."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from headrace.errors import InputError, option
from headrace.hydrology.record import weighted_means

ONE_DAY = timedelta(days=1)
# A reading longer than this is a mean of several days, and hides a plant's stops.
COARSE_S = 2 * 86400
_YEARS = range(1700, 2201)


def midnight(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone)


def check_days(first: date | None, last: date | None) -> None:
    """Refuse a period that a user cannot have meant."""
    start, end = option("--from", "start"), option("--to", "end")
    for name, day in ((start, first), (end, last)):
        if day and day.year not in _YEARS:
            raise InputError(f"{name} is {day}. Give a year from {_YEARS[0]} to {_YEARS[-1]}.")
    if first and last and last < first:
        raise InputError(f"{end} is {last}, which is before {start}, {first}. Swap them.")


@dataclass(frozen=True, eq=False)
class Days:
    dates: pd.DatetimeIndex
    midnight_s: np.ndarray
    length_s: np.ndarray  # within the period: less on its first and last day
    of_row: np.ndarray

    @classmethod
    def between(cls, start: datetime, end: datetime, zone: ZoneInfo, times_s: np.ndarray) -> "Days":
        """`start` and `end` are local. `times_s` are the rows' Unix times."""
        dates = pd.date_range(start.date(), (end - timedelta(milliseconds=1)).date())
        starts_s = np.array([midnight(day, zone).timestamp() for day in dates.date])
        edges_s = np.concatenate([[start.timestamp()], starts_s[1:], [end.timestamp()]])
        return cls(
            dates, starts_s, np.diff(edges_s), np.searchsorted(starts_s[1:], times_s, side="right")
        )

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Unknown values add nothing."""
        return np.bincount(self.of_row, np.where(np.isnan(values), 0, values), len(self.dates))

    def mean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        weights = np.where(np.isnan(values), 0, weights)
        return weighted_means(self.of_row, values, weights, len(self.dates))


def runs(flags: np.ndarray, breaks: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The first index, and one past the last, of each run of True.

    `breaks` is one shorter than `flags`, and parts an element from the next.
    """
    joined = flags[1:] & flags[:-1] & (True if breaks is None else ~breaks)
    starts = flags & ~np.append(False, joined)
    ends = flags & ~np.append(joined, False)
    return np.flatnonzero(starts), np.flatnonzero(ends) + 1
