"""Read a file in stages: open it, find the table, find the times, find the quantities."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from headrace.files.decode.grid import Grid, open_grids
from headrace.files.layout.long import long_table
from headrace.files.layout.table import Table
from headrace.files.layout.undated import dated
from headrace.files.layout.wide import wide_table
from headrace.files.quantities import row_selection
from headrace.files.quantities.column_choice import Choice, WantedColumns, choose
from headrace.files.quantities.default_units import choose_unit, read_choice
from headrace.files.quantities.values import column_values
from headrace.files.source import NoMatchingTable, Source, listed, quoted
from headrace.files.spelling.units import Unit
from headrace.files.spelling.zones import has_hours
from headrace.files.timing.timeline import (
    DuplicateTimes,
    TimedRows,
    Timeline,
    file_zone,
    in_order,
    step_text,
    timeline,
)
from headrace.files.timing.times import find_times
from headrace.locales.language import Text

# Columns of Headrace's own export that are no quantity.
_BOOKKEEPING = re.compile(r"interval_s|planned_stop_s|\w+_covered_s")


@dataclass
class FileColumns:
    """A file's quantities by their keys, in the file's own units, which `choices` give.

    There is one timeline, or one for each variable that has times of its own.
    """

    parts: list[Timeline]
    choices: dict[str, Choice]
    notes: list[str]
    is_export: bool

    def unit(self, key: str) -> Unit:
        unit = self.choices[key].unit
        assert unit is not None
        return unit


@dataclass
class _Sheet:
    table: Table
    choices: dict[str, Choice]
    parts: dict[str, TimedRows]
    zone: tzinfo | None
    source: Source


def read_series(
    source: Source, wants: WantedColumns, default_zone: tzinfo | None = None
) -> FileColumns:
    sheets = _read_sheets(source, wants)
    first = sheets[0]
    zone = file_zone(first.zone, source) or default_zone
    parts = []
    for variable in first.parts:
        rows = _joined([sheet.parts[variable] for sheet in sheets])
        try:
            rows = in_order(rows, zone, source)
        except DuplicateTimes as clash:
            if len(sheets) > 1:
                raise _several_sheets(sheets, source) from None
            taken = [column for choice in first.choices.values() for column in choice.columns]
            raise row_selection.duplicate_times_error(
                clash.lines, first.table, taken, source
            ) from None
        parts.append(timeline(rows, source, drop_events=not variable))
    return FileColumns(parts, first.choices, first.table.notes, first.table.is_export)


def _read_sheets(source: Source, wants: WantedColumns) -> list[_Sheet]:
    """A workbook's sheets make one series where they hold the same columns at different times."""
    grids = [grid for grid in open_grids(source) if any(row.text for row in grid.rows)]
    sheets, lacks = [], []
    for grid in grids:
        own = Source(source.file, source.site, grid.sheet)
        try:
            sheets.append(_read_sheet(grid, wants, own))
        except NoMatchingTable as lack:
            lacks.append((len(grid.rows), lack, grid.sheet))
    if not sheets:
        raise max(lacks, key=lambda lack: lack[0])[1] if lacks else source.error("it is empty.")
    if len(sheets) > 1:
        columns = {
            tuple((k, c.columns[0].name, c.unit) for k, c in s.choices.items()) for s in sheets
        }
        spans = sorted(
            (part.clock_s.min(), part.clock_s.max())
            for s in sheets
            for part in list(s.parts.values())[:1]
        )
        if len(columns) > 1 or any(a[1] > b[0] for a, b in zip(spans, spans[1:], strict=False)):
            raise _several_sheets(sheets, source)
    if len(grids) > 1:
        names = listed(sheet.source.sheet for sheet in sheets)
        source.note(Text("file.note.sheets", count=len(sheets), sheets=names))
    if lacks:
        names = listed(name for _, _, name in lacks)
        source.note(Text("file.note.other_sheets", wanted=wants.what, sheets=names))
    for sheet in sheets:
        source.facts += [fact for fact in sheet.source.facts if fact not in source.facts]
        source.warnings += sheet.source.warnings
    return sheets


def _several_sheets(sheets: list[_Sheet], source: Source) -> Exception:
    names = listed(sheet.source.sheet for sheet in sheets)
    return source.error(f"the sheets {names} each hold a table of their own.", "sheet", "NAME")


def _joined(parts: list[TimedRows]) -> TimedRows:
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=lambda part: part.clock_s.min())
    names = [name for name in parts[0].values if all(name in part.values for part in parts)]
    return TimedRows(
        np.concatenate([part.clock_s for part in parts]),
        np.concatenate([part.offset_s for part in parts]),
        np.concatenate([part.lines for part in parts]),
        {name: np.concatenate([part.values[name] for part in parts]) for name in names},
    )


def _read_sheet(grid: Grid, wants: WantedColumns, source: Source) -> _Sheet:
    grid = dated(grid, source)
    table = row_selection.rows_where(wide_table(grid, source) or long_table(grid, source), source)
    table, times, columns = row_selection.timed_rows(table, find_times(table, source), source)
    row_selection.check_one_station(columns, source)
    bookkeeping = [column for column in columns if _BOOKKEEPING.fullmatch(column.name)]
    columns = row_selection.variables(table, [c for c in columns if c not in bookkeeping], source)
    choices = choose(table, columns, wants, source)
    is_daily = not has_hours(times.clock_s - times.clock_s[0])
    parts: dict[str, TimedRows] = {}
    for key, choice in list(choices.items()):
        values = read_choice(key, choice, table, columns, source)
        if not choose_unit(key, choice, wants, source, is_daily):
            del choices[key]
            continue
        column = choice.columns[0]
        whole = TimedRows(times.clock_s, times.offset_s, table.lines, {key: values})
        if column.rows is None:
            parts.setdefault("", whole).values[key] = values
        else:
            parts[key] = whole.take(column.rows)
    if not choices:
        cause = f"{quoted(choice.columns[0].name)} has no unit, and it has no {wants.what}."
        raise source.error(cause, "unit", f"{key}=UNIT")
    for column in bookkeeping if "" in parts else []:
        parts[""].values[column.name] = column_values(column, table, columns, source)[0]
    return _Sheet(table, choices, parts, times.zone, source)


def extent(rows: Timeline) -> Text:
    """The start of a file's summary: how many rows, from when to when, and at what step."""
    intervals_s = rows.interval_s[:: len(rows.interval_s) // 10_000 + 1]
    step_s = float(np.median(intervals_s))
    unit = "m" if has_hours(rows.clock_s) else "D"
    first, last = (
        str(np.datetime64(int(s), "s").astype(f"M8[{unit}]")).replace("T", " ")
        for s in rows.clock_s[[0, -1]]
    )
    is_even = np.mean(np.abs(intervals_s - step_s) <= 0.15 * step_s) > 0.9
    text = Text(
        "file.even_steps" if is_even else "file.uneven_steps",
        rows=Text("file.rows", count=len(rows.start_s)),
        first=first,
        last=last,
        step=step_text(step_s),
    )
    gaps = int((np.diff(rows.start_s) > rows.interval_s[:-1]).sum())
    return Text("file.with_gaps", extent=text, count=gaps) if gaps else text
