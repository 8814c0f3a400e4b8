"""Choose which row counts where several cover the same quantity and time."""

import numpy as np

from headrace.store.readings.rows import QUANTITIES, Rows
from headrace_core.quantities import BY_NAME, ENERGY_OF, INTERVAL_TOTAL

_POWER_OF = {energy: power for power, energy in ENERGY_OF.items()}
_FEW_PIECES = 4


def covered_name(name: str) -> str:
    """The column that says for how long a quantity is known. An energy shares its power's."""
    return f"{_POWER_OF.get(name, name)}_covered_s"


def is_sum(name: str) -> bool:
    """A total over the row's interval, as an energy or a number of seconds is."""
    return BY_NAME[name].kind == INTERVAL_TOTAL if name in BY_NAME else name.endswith("_s")


def known_s(rows: Rows, name: str) -> np.ndarray:
    """The seconds of each row for which its value of a quantity holds."""
    seconds = rows["interval_ms"] / 1000
    if covered_name(name) in rows:
        seconds = np.fmin(seconds, rows[covered_name(name)])
    return np.where(np.isnan(rows[name]), 0.0, seconds)


def cut(rows: Rows, which: np.ndarray, start_ms: np.ndarray, end_ms: np.ndarray) -> Rows:
    """A part of each chosen row: means stay, and sums shrink with the time."""
    parts = rows.take(which)
    sums = [place for place, name in enumerate(rows.names) if is_sum(name)]
    parts.values[sums] *= (end_ms - start_ms) / parts["interval_ms"]
    parts["time_ms"][:] = start_ms
    parts["interval_ms"][:] = end_ms - start_ms
    return parts


def clip(rows: Rows, start_ms: float, end_ms: float) -> Rows:
    start, end = np.maximum(rows["time_ms"], start_ms), np.minimum(rows.end_ms, end_ms)
    if np.array_equal(end - start, rows["interval_ms"]):
        return rows
    inside = np.flatnonzero(start < end)
    return cut(rows, inside, start[inside], end[inside])


def resolve(rows: Rows) -> Rows:
    """Rows in time order with no overlap.

    For each quantity the lowest `_rank` counts, then the shortest row, then the one given first.
    `resolution_ms` keeps the length of the row that gave the power, or else of the best row.
    """
    rows = rows.having(resolution_ms=np.fmax(rows["resolution_ms"], rows["interval_ms"]))
    ordered = rows.in_time_order()
    if (ordered["time_ms"][1:] >= ordered.end_ms[:-1]).all():
        return ordered
    rows = rows.take(np.lexsort((rows["interval_ms"], rows["_rank"])))
    edges = np.unique(np.concatenate([rows["time_ms"], rows.end_ms]))
    first, last = np.searchsorted(edges, rows["time_ms"]), np.searchsorted(edges, rows.end_ms)
    best = _best_rows(np.ones(len(rows), bool), first, last, len(edges) - 1)
    used = np.flatnonzero(best < len(rows))
    start, end = edges[used], edges[used + 1]
    result = cut(rows, best[used], start, end)
    for names in _groups(rows):
        known = ~np.isnan(rows.only(set(names) & set(QUANTITIES)).values).all(axis=0)
        winner = _best_rows(known, first, last, len(edges) - 1)[used]
        other = np.flatnonzero((winner != best[used]) & (winner < len(rows)))
        parts = cut(
            rows.only(["time_ms", "interval_ms", *names]), winner[other], start[other], end[other]
        )
        for name in names:
            result[name][other] = parts[name]
    return result


def _groups(rows: Rows) -> list[list[str]]:
    """The columns that must come from one row: a quantity, its energy and its covered time."""
    groups: dict[str, list[str]] = {}
    for name in QUANTITIES:
        if name in rows:
            groups.setdefault(covered_name(name), [covered_name(name)]).append(name)
    if "power_w_covered_s" in groups:
        groups["power_w_covered_s"].append("resolution_ms")
    return list(groups.values())


def _best_rows(known: np.ndarray, first: np.ndarray, last: np.ndarray, pieces: int) -> np.ndarray:
    """For each piece of time, the first known row that spans it; `len(known)` where none does."""
    best = np.full(pieces, len(known))
    for offset in range(_FEW_PIECES):
        reaching = np.flatnonzero(known & (first + offset < last))
        np.minimum.at(best, first[reaching] + offset, reaching)
    for row in np.flatnonzero(known & (last - first > _FEW_PIECES)):
        spanned = best[first[row] : last[row]]
        np.minimum(spanned, row, out=spanned)
    return best
