"""A river's flow through time."""

import calendar
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_numeric_dtype

from headrace.errors import InputError
from headrace.hydrology.duration import DurationCurve
from headrace.hydrology.periods import each_day
from headrace.sampling import DAY_S, series_held_s, with_held_s

YEAR_DAYS = 365.25
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
WHOLE_YEAR_COVERAGE = 0.9


def calendar_day(times: pd.DatetimeIndex) -> np.ndarray:
    """0 to 365, the same for one date in every year. 29 February is 59."""
    skips_leap_day = ~times.is_leap_year & (times.month > 2)
    return times.day_of_year.to_numpy() - 1 + skips_leap_day


@dataclass(eq=False, init=False)
class FlowRecord:
    """Flows on local time, NaN where unknown. Each starts at its time and holds for `held_s`.

    A gap has no row. `taken` says how the record's file was read, if it has one.
    """

    flow_m3s: pd.Series
    held_s: np.ndarray
    taken: list[str]

    def __init__(
        self,
        flow_m3s: pd.Series,
        held_s: ArrayLike | None = None,
        step_s: float | None = None,
        samples: int | None = None,
        missing: int | None = None,
        taken: Sequence[str] = (),
        *,
        interval_s: ArrayLike | None = None,
    ) -> None:
        """`interval_s` is another name for `held_s`. Without either, the times give it.

        `step_s`, `samples` and `missing` are accepted for programs written for 0.1.0. They
        follow from the flows.
        """
        given = held_s if interval_s is None else interval_s
        seconds = series_held_s(flow_m3s) if given is None else np.asarray(given, dtype=float)
        self._elapsed_s = seconds = np.broadcast_to(seconds, len(flow_m3s))
        # On the local clock, the day on which it changes is a day like any other.
        whole_days_s = np.maximum(np.round(seconds / DAY_S), 1) * DAY_S
        self.held_s = np.where(abs(seconds - whole_days_s) == 3600, whole_days_s, seconds)
        self.flow_m3s = flow_m3s
        self.taken = list(taken)

    @classmethod
    def of(cls, flow_m3s: "Flows", held_s: ArrayLike | None = None) -> "FlowRecord":
        """Without `held_s`, a flow holds until the next, but a gap adds only one usual step."""
        if isinstance(flow_m3s, FlowRecord):
            return flow_m3s if held_s is None else cls(flow_m3s.flow_m3s, held_s)
        if not isinstance(flow_m3s, pd.Series) or is_numeric_dtype(flow_m3s.index):
            raise InputError(
                "A FlowRecord needs a pandas Series with dates as its index. "
                "For flows with no dates, use DurationCurve(flows)."
            )
        if isinstance(flow_m3s.index, pd.PeriodIndex):
            flow_m3s = flow_m3s.to_timestamp()
        times = pd.DatetimeIndex(flow_m3s.index)
        flows = pd.Series(flow_m3s.to_numpy(dtype=float), times.tz_localize(None))
        return cls(flows, series_held_s(flow_m3s) if held_s is None else held_s)

    def to_series(self) -> pd.Series:
        """The flows, from which `FlowRecord.of` gives this record again."""
        return with_held_s(self.flow_m3s, self._elapsed_s)

    @property
    def interval_s(self) -> pd.Series:
        """As `held_s`, but a day with a clock change has its 23 or 25 hours."""
        return pd.Series(self._elapsed_s, self.flow_m3s.index, name="interval_s", copy=True)

    @property
    def samples(self) -> int:
        return int(self.flow_m3s.count())

    @property
    def missing(self) -> int:
        return len(self.flow_m3s) - self.samples

    @property
    def step_s(self) -> float:
        return float(np.median(self.held_s))

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.flow_m3s.index)

    @property
    def known_s(self) -> np.ndarray:
        """The time that each sample holds; none for an unknown flow."""
        return np.where(self.flow_m3s.notna(), self.held_s, 0.0)

    @property
    def step_days(self) -> float:
        return self.step_s / DAY_S

    @property
    def years(self) -> float:
        """The length of the record, less its gaps."""
        return float(self.known_s.sum()) / DAY_S / YEAR_DAYS

    @property
    def known_months(self) -> set[int]:
        return set(self.times.month[self.known_s > 0].unique())

    def scaled(self, factor: float) -> "FlowRecord":
        return FlowRecord(self.flow_m3s * factor, self.held_s)

    def where(self, keep: np.ndarray) -> "FlowRecord":
        return FlowRecord(self.flow_m3s[keep], self.held_s[keep])

    def curve(self, months: Collection[int] | None = None) -> DurationCurve:
        part = self if months is None else self.where(self.times.month.isin(months))
        return DurationCurve(part.flow_m3s.to_numpy(), part.held_s)

    def daily(self, values: np.ndarray | None = None) -> pd.Series:
        """Each day's mean flow, or mean of `values`, which has one for each sample.

        A sample of several days is repeated on each. A day with no sample is NaN.
        """
        known = self.flow_m3s.to_numpy() if values is None else values
        days_held = np.maximum(np.round(self.held_s / DAY_S), 1).astype(int)
        sample, days_on = each_day(days_held)
        first = self.times.min().normalize()
        day = (self.times - first).days.to_numpy()[sample] + days_on
        weights = (self.known_s / days_held)[sample]
        means = weighted_means(day, known[sample], weights, day.max() + 1)
        return pd.Series(means, pd.date_range(first, periods=len(means)))

    def year_shares(self) -> np.ndarray:
        """Each sample's share of a mean year. They sum to 1.

        Every calendar month gets its due, so that gaps in the wet season, or an extra dry season,
        bias no mean. A record that lacks a month altogether is weighted by time alone.
        """
        known_s = self.known_s
        if len(self.known_months) < 12:
            return known_s / known_s.sum()
        month = self.times.month.to_numpy() - 1
        februaries = np.unique(self.times.year[(month == 1) & (known_s > 0)])
        days = MONTH_DAYS.astype(float)
        days[1] += np.mean([calendar.isleap(year) for year in februaries])
        return known_s / np.bincount(month, known_s)[month] * days[month] / days.sum()

    def whole_years(self) -> dict[int, "FlowRecord"]:
        """The calendar years that are at least 90 % known."""
        year = self.times.year.to_numpy()
        years = {int(each): self.where(year == each) for each in np.unique(year)}
        return {each: part for each, part in years.items() if part.years >= WHOLE_YEAR_COVERAGE}


# What the public functions take: a record, or a Series of m³/s with dates as its index.
Flows = FlowRecord | pd.Series


def weighted_means(
    group: np.ndarray, values: np.ndarray, weights: np.ndarray, groups: int
) -> np.ndarray:
    """The mean in each numbered group; NaN for a group with no weight."""
    totals = np.bincount(group, np.where(weights > 0, values, 0.0) * weights, groups)
    weight = np.bincount(group, weights, groups)
    return np.divide(totals, weight, out=np.full(groups, np.nan), where=weight > 0)
