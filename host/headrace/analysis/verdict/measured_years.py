"""The measured days in stretches of up to a year, each beside the same days of the design years."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from headrace.analysis.design.years import Years, nearly_whole, ranked
from headrace.analysis.verdict.flow_ratio import Band
from headrace.analysis.verdict.river_days import COARSE_DAYS, RiverDays, step_means, steps_of
from headrace.hydrology.record import YEAR_DAYS

# Fewer days than this at the end of a censored record say less than its bound does.
EDGE_DAYS = 5
# The lowest days count even where the plant may have been wide open: they can't be far off.
LOWEST_SHARE = 0.1
WHOLE_SHARE = 0.99
AMPLE_YEARS = 10


@dataclass(frozen=True, eq=False)
class Stretch:
    dates: pd.DatetimeIndex
    ordered_m3s: np.ndarray  # lowest first
    first_known: int  # ranks below this are only upper bounds
    beyond_known: int  # and those from this on only lower bounds
    design_m3s: np.ndarray  # a row for each design year

    @property
    def known(self) -> slice:
        enough = self.beyond_known - self.first_known >= min(EDGE_DAYS, len(self.dates))
        return slice(self.first_known, self.beyond_known) if enough else slice(0)

    @property
    def lower_bound(self) -> slice:
        """The lowest ranks whose flows are known to be no less than shown."""
        return slice(self.first_known, self.first_known + EDGE_DAYS)

    @property
    def upper_bound(self) -> slice:
        return slice(max(self.beyond_known - EDGE_DAYS, 0), self.beyond_known)

    def between(self, low: float, high: float) -> slice:
        """The known ranks between two positions, if they are most of the ranks there."""
        first, beyond = round(low * len(self.dates)), round(high * len(self.dates))
        known = slice(max(first, self.first_known), min(beyond, self.beyond_known))
        return known if known.stop - known.start >= 0.4 * (beyond - first) else slice(0)


def in_rank_order(river: RiverDays) -> tuple[np.ndarray, int, int]:
    """The order from lowest to highest, and the first and one past the last rank that is known."""
    order = np.argsort(np.where(river.at_most, -1, river.flow_m3s), kind="stable")
    bounds = np.flatnonzero(river.at_least[order])
    return order, int(river.at_most.sum()), int(bounds[0]) if len(bounds) else len(order)


def stretches(river: RiverDays, record: Years, scale: float) -> tuple[list[Stretch], np.ndarray]:
    """The stretches, and which years of the record have enough of every stretch's days."""
    year = (river.dates - river.dates[0]).days.to_numpy() // (YEAR_DAYS + 0.5)
    parts = [river.where(year == each) for each in np.unique(year)]
    designs = [record.like(part.dates) * scale for part in parts]
    usable = np.all([nearly_whole(design) for design in designs], axis=0)
    # Gauges fail in floods, so a gap is no fair sample. Where whole years abound, they alone count.
    whole = np.isfinite(np.hstack(designs)).mean(axis=1) >= WHOLE_SHARE
    if whole.sum() >= AMPLE_YEARS:
        usable &= whole
    found = []
    for part, design_m3s in zip(parts, designs, strict=True):
        if river.step_days >= COARSE_DAYS:
            design_m3s = step_means(design_m3s, steps_of(part.dates, river.step_days)[0])
        order, first, beyond = in_rank_order(part)
        sure = int((part.flow_m3s < river.sure_below_m3s).sum())
        beyond = min(beyond, max(sure, first + round(LOWEST_SHARE * len(order))))
        found.append(Stretch(part.dates, part.flow_m3s[order], first, beyond, design_m3s[usable]))
    return found, usable


def bands(parts: list[Stretch], ranks: Callable[[Stretch], slice]) -> list[Band]:
    """A band for each stretch that has those ranks, weighted by its days."""
    chosen = [part for part in parts if len(part.ordered_m3s[ranks(part)])]
    days = sum(len(part.dates) for part in chosen)
    found = []
    for part in chosen:
        count = len(part.dates)
        positions = (np.arange(count)[ranks(part)] + 0.5) / count
        design_m3s = ranked(part.design_m3s, positions)
        found.append(Band(part.ordered_m3s[ranks(part)], design_m3s, count / days))
    return found
