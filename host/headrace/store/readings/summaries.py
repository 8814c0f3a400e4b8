"""Fifteen-minute summaries, which keep what a report cannot work out from means alone."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd

from headrace.store.readings.overlap import covered_name, cut, known_s
from headrace.store.readings.rows import NO_ROWS, QUANTITIES, Rows
from headrace_core.physics import hydraulic_power_w
from headrace_core.quantities import BY_NAME, ENERGY_OF, MEAN
from headrace_core.running import is_running

STEP_MS = 900_000
# Every plant has stopped under this power, and the stored summaries count stops by it. A site's
# own limit is applied when they are read, so that a change to site.toml needs no rewrite.
LEAST_STOP_LIMIT_W = 1.0

# A site's limit at each of some Unix times, for power as it is stored.
StopLimit = Callable[[np.ndarray], np.ndarray]

_MEANS = [name for name in QUANTITIES if BY_NAME[name].kind == MEAN]
_WHILE_RUNNING = ("flow_m3s", "head_m")


def summarise(readings: pd.DataFrame, limit: StopLimit | None = None) -> pd.DataFrame:
    """The summaries of a readings frame, as the store would give them."""
    return summarise_rows(Rows.from_frame(readings), limit).to_frame()


def odd_values(rows: Rows) -> dict[str, np.ndarray]:
    """For each quantity that has any, which values lie outside its plausible range."""
    low, high = _plausible_ranges(rows.names)
    odd = (rows.values < low) | (rows.values > high)
    return {rows.names[place]: odd[place] for place in np.flatnonzero(odd.any(axis=1))}


@lru_cache(maxsize=256)
def _plausible_ranges(names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    quantities = [BY_NAME.get(name) for name in names]
    ranges = np.array([(q.low, q.high) if q else (-np.inf, np.inf) for q in quantities])
    return ranges[:, :1], ranges[:, 1:]


def odd_s(rows: Rows, odd: dict[str, np.ndarray]) -> np.ndarray:
    return np.any(list(odd.values()), axis=0) * rows["interval_ms"] / 1000


def summarise_rows(rows: Rows, limit: StopLimit | None = None) -> Rows:
    """`rows` are in time order with no overlap."""
    if not len(rows):
        return NO_ROWS
    rows = _on_grid(_with_counted_power(_without_odd_values(rows)))
    step = rows["time_ms"] // STEP_MS
    starts = np.flatnonzero(np.concatenate([[True], step[1:] != step[:-1]]))
    power_w = _deciding_power_w(rows, starts)
    running = _runs(power_w, step * STEP_MS, limit)
    terms = _terms(rows, running)
    sums = np.array(list(terms.values())).reshape(len(terms), len(rows))
    sums[np.isnan(sums)] = 0
    total = dict(zip(terms, np.add.reduceat(sums, starts, axis=1), strict=True))

    # Each seconds column turns its weighted sum into a mean, or into unknown where it is zero.
    seconds = {
        name: np.where(total[name] > 0, total[name], np.nan)
        for name in total
        if name.endswith("_s")
    }
    columns = {"time_ms": step[starts] * STEP_MS, "interval_ms": STEP_MS} | total
    for name in _MEANS:
        if name in rows:
            covered = seconds[covered_name(name)]
            columns[name] = total[name] / covered
            columns[covered_name(name)] = np.where(covered < 899.9995, covered, np.nan)
    for power, energy in ENERGY_OF.items():
        if power in rows:
            columns[energy] = np.where(np.isnan(columns[power]), np.nan, total[power] / 3600)
    for name in _WHILE_RUNNING:
        if (column := f"running_{name}") in total:
            mean = total[column] / seconds[f"{column}_s"]
            columns[column] = np.where(total["stopped_s"] > 0, mean, np.nan)
            del columns[f"{column}_s"]
    running_w = np.where(running, power_w, np.nan)
    columns["lowest_power_w"] = np.fmin.reduceat(running_w, starts)
    columns["highest_power_w"] = np.fmax.reduceat(running_w, starts)
    columns["resolution_s"] = np.maximum.reduceat(rows["resolution_ms"], starts) / 1000
    return Rows.of(columns).without_unknown_columns()


def hides_a_stop(summaries: Rows, limit: StopLimit) -> np.ndarray:
    """The quarter hours in which some of the time that counts as running is under the limit."""
    lowest, highest = (
        _runs(summaries[f"{end}_power_w"], summaries["time_ms"], limit)
        for end in ("lowest", "highest")
    )
    return highest & ~lowest


def _runs(power_w: np.ndarray, time_ms: np.ndarray, limit: StopLimit | None) -> np.ndarray:
    limit_w = np.maximum(limit(time_ms / 1000) if limit else 0, LEAST_STOP_LIMIT_W)
    return is_running({"power_w": power_w}, {"stopped_power_w": limit_w})


def _without_odd_values(rows: Rows) -> Rows:
    odd = odd_values(rows)
    if not odd:
        return rows
    rows = rows.having(odd_s=odd_s(rows, odd))
    for name in QUANTITIES:
        for odd_name, where in odd.items():
            if covered_name(name) == covered_name(odd_name):
                rows[name][where] = np.nan
    return rows


def _with_counted_power(rows: Rows) -> Rows:
    """Power becomes the mean that a counted energy implies. `_shown_w` keeps what was read."""
    changes = {} if "resolution_ms" in rows else {"resolution_ms": rows["interval_ms"]}
    for power, energy in ENERGY_OF.items():
        if energy in rows:
            seconds = known_s(rows, energy)
            changes[power] = np.divide(
                rows[energy] * 3600, seconds, out=rows[power].copy(), where=seconds > 0
            )
    return rows.having(**changes, _shown_w=rows["power_w"])


def _deciding_power_w(rows: Rows, starts: np.ndarray) -> np.ndarray:
    """The power by which a row runs or not: the higher of the one shown and the one counted.

    A coarse meter counts nothing in many a running minute. It also adds up a stopped plant's few
    watts to one large step, so beside such a reading its count is spread over the quarter hour.
    """
    shown_w, counted_w, seconds = rows["_shown_w"], rows["power_w"], known_s(rows, "power_w")
    work, time_s = np.add.reduceat([np.nan_to_num(counted_w) * seconds, seconds], starts, axis=1)
    mean_w = np.repeat(work / np.maximum(time_s, 1e-9), np.diff(starts, append=len(rows)))
    spread_w = np.where(shown_w >= LEAST_STOP_LIMIT_W, np.minimum(counted_w, mean_w), counted_w)
    return np.fmax(shown_w, spread_w)


def _on_grid(rows: Rows) -> Rows:
    """Split each row that crosses a quarter hour."""
    start, end = rows["time_ms"], rows.end_ms
    first = start // STEP_MS
    pieces = (np.ceil(end / STEP_MS) - first).astype(int)
    if (pieces == 1).all():
        return rows
    row = np.repeat(np.arange(len(rows)), pieces)
    step = first[row] + np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]
    return cut(
        rows,
        row,
        np.maximum(start[row], step * STEP_MS),
        np.minimum(end[row], (step + 1) * STEP_MS),
    )


def _terms(rows: Rows, running: np.ndarray) -> dict[str, np.ndarray]:
    """What each row adds to each sum. A mean is summed as its value times its seconds."""
    terms = {name: rows[name] for name in ("planned_stop_s", "odd_s") if name in rows}
    seconds = {name: known_s(rows, name) for name in _MEANS if name in rows}
    for name, covered in seconds.items():
        terms[name] = rows[name] * covered
        terms[covered_name(name)] = covered
    if "power_w" not in rows:
        return terms
    power, flow, head = rows["power_w"], rows["flow_m3s"], rows["head_m"]
    terms["stopped_s"] = seconds["power_w"] * ~running
    for name in _WHILE_RUNNING:
        if name in rows:
            running_s = seconds[name] * running
            terms[f"running_{name}"] = rows[name] * running_s
            terms[f"running_{name}_s"] = running_s
    if "flow_m3s" in rows and "head_m" in rows:
        all_s = np.minimum.reduce([seconds[name] for name in ("power_w", "flow_m3s", "head_m")])
        terms["paired_s"] = all_s
        terms["paired_energy_wh"] = power * all_s / 3600
        terms["paired_hydraulic_wh"] = hydraulic_power_w(flow, head) * all_s / 3600
    return terms
