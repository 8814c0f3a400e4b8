"""Merge imported rows, or those of other loggers, with stored rows of the same time."""

from dataclasses import dataclass

import numpy as np

from headrace.store.readings.rows import Rows, join
from headrace.store.readings.site_readings import SiteReadings, Source, runs


@dataclass(frozen=True)
class Added:
    """How many rows were new, changed a stored row, or were stored already."""

    new: int = 0
    changed: int = 0
    repeated: int = 0

    def __add__(self, other: "Added") -> "Added":
        return Added(
            self.new + other.new, self.changed + other.changed, self.repeated + other.repeated
        )


def merge(old: Rows, new: Rows) -> tuple[Rows, Added]:
    """One row for each identity, in time order, with the last known value of each column."""
    rows = join([old, new.as_stored()])
    stated_ms = np.where(rows["_step_inferred"] == 1, 0, rows["interval_ms"])
    order = np.lexsort((stated_ms, rows["time_ms"]))
    rows, stated_ms = rows.take(order), stated_ms[order]
    time = rows["time_ms"]
    again = np.concatenate([[False], (time[1:] == time[:-1]) & (stated_ms[1:] == stated_ms[:-1])])
    if not again.any():
        return rows, Added(new=len(new))

    place = np.arange(len(rows))
    group_start = np.maximum.accumulate(np.where(again, 0, place))
    changed = np.zeros(len(rows), bool)
    for name, column in zip(rows.names, rows.values, strict=True):
        if name == "interval_ms":
            column[:] = column[group_start]
            continue
        known = ~np.isnan(column)
        column[:] = column[np.maximum.accumulate(np.where(known, place, group_start))]
        changed[1:] |= (again & known)[1:] & (column[1:] != column[:-1])
    last = ~np.append(again[1:], False)
    repeats = int(again.sum())
    return rows.take(last), Added(
        len(new) - repeats, int(changed.sum()), repeats - int(changed.sum())
    )


def add_rows(stored: SiteReadings, source: Source, rows: Rows) -> Added:
    total = Added()
    for run in runs(rows):
        merged, added = merge(stored.load(source, run["time_ms"][0], run["time_ms"][-1]), run)
        if added.new or added.changed:
            stored.save(source, merged, added.new)
            if source in stored.dated_sources:
                stored.summarise(run["time_ms"][0], run.end_ms.max())
        total += added
    return total
