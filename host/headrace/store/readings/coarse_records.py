"""Count a node's hourly record only for the time that no finer record covers."""

import numpy as np

from headrace.store.readings.overlap import covered_name, cut, is_sum, known_s
from headrace.store.readings.rows import NO_ROWS, QUANTITIES, Rows, join
from headrace_core.quantities import BY_NAME, RUNNING_TOTAL


def less_finer(log: Rows) -> Rows:
    """One log's records, with each coarse one reduced to what its held parts leave.

    It is the exact total of the records `_number` to `_last_number`. Taking away those that are
    held too, rather than sharing it out by time, keeps the energy exact.
    """
    if "_last_number" not in log:
        return log
    fine = log.take(np.isnan(log["_last_number"]))
    fine = fine.take(np.argsort(fine["_number"]))
    first = np.searchsorted(fine["_number"], log["_number"])
    last = np.searchsorted(fine["_number"], np.fmax(log["_last_number"], -1), side="right")
    rests = [
        _rest(log.take(slice(row, row + 1)), fine.take(slice(first[row], last[row])))
        for row in np.flatnonzero(first < last)
    ]
    return join([log.take(first >= last), *rests])


def _rest(coarse: Rows, parts: Rows) -> Rows:
    """A row for each stretch of the coarse record that lies between its parts."""
    parts = parts.in_time_order()
    start, end = coarse["time_ms"][0], coarse.end_ms[0]
    starts = np.maximum.accumulate(np.append(start, parts.end_ms))
    ends = np.minimum(np.append(parts["time_ms"], end), end)
    starts, ends = starts[starts < ends], ends[starts < ends]
    if not len(starts):
        return NO_ROWS
    left_ms = (ends - starts).sum()
    rest = {
        "interval_ms": left_ms,
        "resolution_ms": end - start,
        "planned_stop_s": coarse["planned_stop_s"] * left_ms / (end - start),
    }
    for name in QUANTITIES:
        if np.isnan(value := coarse[name][0]) or BY_NAME[name].kind == RUNNING_TOTAL:
            continue
        seconds, part_seconds = known_s(coarse, name)[0], known_s(parts, name)
        left_s = min(seconds - part_seconds.sum(), left_ms / 1000)
        if left_s <= 0:
            rest[name] = np.nan
            continue
        if is_sum(name):
            left = value - np.nansum(parts[name])
        else:
            left = (value * seconds - np.nansum(parts[name] * part_seconds)) / left_s
        # Rounding must not turn a true zero negative.
        rest[name] = max(left, min(value, 0))
        rest[covered_name(name)] = left_s
    return cut(coarse.having(**rest), np.zeros(len(starts), int), starts, ends)
