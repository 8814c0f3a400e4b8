"""Store other loggers' readings, and work out the interval that each stands for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.meter import step_energies
from headrace.sampling import NEIGHBOURS, held, is_gap, usual_of_neighbours
from headrace.store.readings.merging import Added, add_rows, merge
from headrace.store.readings.rows import QUANTITIES, Rows, join
from headrace.store.readings.site_readings import (
    DAY_MS,
    HOUR_MS,
    LOGGER,
    UNDATED,
    SiteReadings,
    Source,
    runs,
)
from headrace.store.readings.timestamps import is_valid_time

DAYS_AHEAD = 31
_FIRST_STEP_MS = 60_000
_REACH = 3 * NEIGHBOURS  # rows on each side that a new reading may change


@dataclass(frozen=True, slots=True)
class Reading:
    """`values` has the known quantities, in their units."""

    time_s: float
    interval_s: float | None
    values: dict[str, float]


def add_readings(stored: SiteReadings, node: str, readings: Sequence[Reading]) -> Added:
    names = dict.fromkeys(name for reading in readings for name in reading.values)
    stated_ms = np.array([reading.interval_s for reading in readings], float) * 1000
    rows = Rows.of(
        {
            "time_ms": np.rint([reading.time_s * 1000 for reading in readings]),
            "interval_ms": np.where(np.isnan(stated_ms), _FIRST_STEP_MS, np.maximum(stated_ms, 1)),
            "_step_inferred": np.where(np.isnan(stated_ms), 1, np.nan),
            **{name: [reading.values.get(name, np.nan) for reading in readings] for name in names},
        }
    )
    dated = is_valid_time(rows["time_ms"] / 1000, DAYS_AHEAD)
    total = Added()
    if not dated.all():
        total += add_rows(stored, stored.source(UNDATED, node), rows.take(~dated))
    for run in runs(rows.take(dated)):
        total += _add_run(stored, stored.source(LOGGER, node), run)
    return total


def _add_run(stored: SiteReadings, source: Source, run: Rows) -> Added:
    """Store the rows, and revise what was inferred for those around them."""
    first_ms, last_ms = run["time_ms"][0], run["time_ms"][-1]
    middle, added = merge(stored.load(source, first_ms, last_ms), run)
    if not (added.new or added.changed):
        return added
    before = stored.neighbours(source, first_ms, later=False, count=2 * _REACH)
    after = stored.neighbours(source, last_ms, later=True, count=2 * _REACH)
    old = join([before, middle, after])
    old = old.having(energy_wh=old["energy_wh"], _energy_metered=old["_energy_metered"])
    time = old["time_ms"]
    is_new = (time >= first_ms) & (time <= last_ms)
    place = np.flatnonzero(is_new)
    near = slice(max(0, place[0] - _REACH), place[-1] + _REACH + 1)
    rows = old.having()
    rows.values[:, near] = _with_metered_energy(_with_inferred_steps(old)).values[:, near]

    same = (rows.values == old.values) | (np.isnan(rows.values) & np.isnan(old.values))
    changed = is_new | ~same.all(axis=0)
    hours = time // HOUR_MS
    touched = (hours >= hours[changed][0]) & (hours <= hours[changed][-1])
    stored.save(source, rows.take(touched), added.new)
    for part in runs(
        rows.having(interval_ms=np.fmax(rows["interval_ms"], old["interval_ms"])).take(changed)
    ):
        stored.summarise(part["time_ms"][0], part.end_ms.max())
    return added


def _with_inferred_steps(rows: Rows) -> Rows:
    inferred = rows["_step_inferred"] == 1
    if not inferred.any():
        return rows
    gap = _to_next_ms(rows)
    usual, count = usual_of_neighbours(gap)
    # One long wait does not show the usual step.
    usual[(count < 2) & (usual > HOUR_MS)] = _FIRST_STEP_MS
    step = held(gap, np.minimum(usual, DAY_MS))
    return rows.having(interval_ms=np.where(inferred, step, rows["interval_ms"]))


def _to_next_ms(rows: Rows) -> np.ndarray:
    """The time to the next row with a quantity in common: some loggers send each on its own."""
    known = ~np.isnan(rows.only(QUANTITIES).values)
    known[:, ~known.any(axis=0)] = True  # A row of failed sensors keeps the pace of them all.
    time = rows["time_ms"]
    from_here = np.minimum.accumulate(np.where(known, time, np.inf)[:, ::-1], axis=1)[:, ::-1]
    gap = np.full(len(rows), np.inf)
    gap[:-1] = np.where(known[:, :-1], from_here[:, 1:], np.inf).min(axis=0) - time[:-1]
    return np.maximum(gap, 1)


def _with_metered_energy(rows: Rows) -> Rows:
    """Where a row has only a meter's total, its energy is the rise to the row that follows it."""
    own = ~np.isnan(rows["power_w"]) | ~np.isnan(rows["energy_wh"]) & (rows["_energy_metered"] != 1)
    metered = np.flatnonzero(~np.isnan(rows["energy_total_wh"]))
    if len(metered) < 2 or own[metered].all():
        return rows
    time = rows["time_ms"][metered]
    rises = step_energies(rows["energy_total_wh"][metered], time / 1000)
    # The rise across a gap belongs to no row.
    adjoining = ~is_gap(np.diff(time), rows["interval_ms"][metered[:-1]])
    energy = np.full(len(rows), np.nan)
    energy[metered[:-1]] = np.where(adjoining, rises, np.nan)
    return rows.having(
        energy_wh=np.where(own, rows["energy_wh"], energy),
        _energy_metered=np.where(own | np.isnan(energy), np.nan, 1),
    ).as_stored()
