"""Store a node's numbered log entries once each, in any order of arrival."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from headrace.store.alerts import alarms
from headrace.store.readings.merging import Added
from headrace.store.readings.record_numbers import HeldNumbers
from headrace.store.readings.rows import Rows, join
from headrace.store.readings.site_readings import LOG, UNDATED, SiteReadings, Source, runs
from headrace.store.readings.timestamps import is_valid_time
from headrace_core.entries import AlarmEvent, ClockFix, Record
from headrace_core.quantities import BY_NAME
from headrace_core.wire import Batch

# A node checks its own clock for sense, and the host's may be the one that is behind.
_DAYS_AHEAD = 366


@dataclass(frozen=True)
class Receipt:
    """`held_to` is the number to confirm. `events` are those that were not stored before."""

    added: Added
    held_to: int
    events: list[AlarmEvent]


def add_batch(stored: SiteReadings, node: str, batch: Batch) -> Receipt:
    source = stored.source(LOG, node, batch.log)
    numbers_held = HeldNumbers(stored.db, stored.site, source.source)
    new = numbers_held.take(batch.entries)
    numbers_held.save()
    records = [entry for entry in new if type(entry) is Record]
    others = [entry for entry in new if type(entry) is not Record]
    for fix in (entry for entry in others if isinstance(entry, ClockFix)):
        _apply_fix(stored, source, fix)

    events = [entry for entry in batch.entries if type(entry) is AlarmEvent]
    eras = {record.era for record in records}
    shifts = _shifts_s(stored, source) if any(eras) or events else {0: 0}
    for era in eras:
        rows = _rows([record for record in records if record.era == era])
        if era in shifts:
            _date_and_append(stored, source, rows, shifts[era])
        else:
            _append(stored, stored.source(UNDATED, node, batch.log, era), rows)

    if events := [_dated(event, shifts) for event in events]:
        # Those held already too: a shard may have committed this batch, and the main server not.
        alarms.add_events(stored.db, stored.site, node, batch.log, events)
        new_numbers = {entry.number for entry in others}
        events = list({e.number: e for e in events if e.number in new_numbers}.values())
    repeated = list(map(type, batch.entries)).count(Record) - len(records)
    return Receipt(Added(len(records), 0, repeated), numbers_held.held_to, events)


def _shifts_s(stored: SiteReadings, source: Source) -> dict[int, int]:
    fixes = stored.db.query(
        "SELECT era, shift_s FROM clock_fixes WHERE site = ? AND source = ?",
        [stored.site, source.source],
    )
    return dict([*fixes, (0, 0)])


def _apply_fix(stored: SiteReadings, source: Source, fix: ClockFix) -> None:
    is_first = stored.db.execute(
        "INSERT INTO clock_fixes VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
        [stored.site, source.source, fix.era, fix.shift_s],
    )
    waiting = stored.find(UNDATED, source.node, source.log, fix.era)
    if is_first and fix.era and waiting:
        _date_and_append(stored, source, stored.remove(waiting), fix.shift_s)


def _dated(event: AlarmEvent, shifts_s: dict[int, int]) -> AlarmEvent:
    if event.era not in shifts_s:
        return event
    time = event.time + shifts_s[event.era]
    return AlarmEvent(event.number, time, event.alarm, event.change, event.detail)


def _date_and_append(stored: SiteReadings, source: Source, rows: Rows, shift_s: int) -> None:
    rows["time_ms"][:] += shift_s * 1000
    dated = is_valid_time(rows["time_ms"] / 1000, _DAYS_AHEAD)
    if not dated.all():
        _append(stored, stored.source(UNDATED, source.node, source.log), rows.take(~dated))
    _append(stored, source, rows.take(dated))


def _append(stored: SiteReadings, source: Source, rows: Rows) -> None:
    for run in runs(rows):
        first_ms = run["time_ms"][0]
        old = stored.load(source, first_ms, run["time_ms"][-1])
        stored.save(source, join([old, run]).in_time_order(), len(run))
        if source.kind == LOG:
            # A fine record changes what a coarse one around it stands for.
            stored.summarise(first_ms - source.longest_ms, run.end_ms.max() + source.longest_ms)


def _rows(records: Sequence[Record]) -> Rows:
    shapes: dict[tuple[str, ...], list[Record]] = {}
    for record in records:
        shapes.setdefault(tuple(record.steps), []).append(record)
    return join([_rows_of_one_shape(names, alike) for names, alike in shapes.items()])


def _rows_of_one_shape(names: tuple[str, ...], records: list[Record]) -> Rows:
    fields = chain.from_iterable(
        (r.time, r.interval_s, r.first, *r.steps.values()) for r in records
    )
    table = np.fromiter(fields, np.int64).reshape(len(records), -1).T
    time_s, interval_s, numbers, *steps = table
    columns: dict[str, Any] = {"time_ms": time_s * 1000, "interval_ms": interval_s * 1000}
    columns["_number"] = numbers
    for name, column in zip(names, steps, strict=True):
        columns[name] = column / BY_NAME[name].scale
    marked = [r for r in records if r.coarse or r.planned_stop or r.covered_s]
    if any(r.coarse for r in marked):
        columns["_last_number"] = [r.number if r.coarse else np.nan for r in records]
    if any(r.planned_stop for r in marked):
        columns["planned_stop_s"] = [r.interval_s if r.planned_stop else np.nan for r in records]
    for name in {name for r in marked for name in r.covered_s}:
        columns[f"{name}_covered_s"] = [r.covered_s.get(name, np.nan) for r in records]
    return Rows.of(columns)
