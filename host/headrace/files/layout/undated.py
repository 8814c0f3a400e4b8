"""Values with no dates beside them: give each row its time, so that it reads as a long table."""

import math
from datetime import datetime, time, timedelta

from headrace.files.decode.grid import Grid
from headrace.files.source import NoMatchingTable, Source, at_lines
from headrace.files.spelling.cells import Kind, Row, kind_of, text_of
from headrace.files.spelling.units import unit_named
from headrace.files.spelling.words import month_of
from headrace.locales.language import Text

_MOST_ROWS = 1_000_000


def dated(grid: Grid, source: Source) -> Grid:
    """The grid itself, unless the hints give its start or it is one row under twelve months."""
    return _counted_from_start(grid, source) if source.file.start else _months_as_rows(grid)


def _counted_from_start(grid: Grid, source: Source) -> Grid:
    """An empty line keeps its place in time."""
    assert source.file.start
    rows = []
    for row in grid.all_rows(source):
        if Kind.DATE in map(kind_of, row.cells) and Kind.NUMBER in map(kind_of, row.cells):
            cause = f"line {row.line} has a date of its own. Remove"
            raise source.error(f"{cause} {source.file.hint('start', str(source.file.start))}.")
        rejoin = source.file.decimal == "comma" and grid.delimiter == "," and len(row.cells) == 2
        rows.append(Row(row.line, [",".join(row.cells)]) if rejoin else row)
        if len(rows) > _MOST_ROWS:
            raise source.error(f"it is over the limit of {_MOST_ROWS:,} rows with no dates.")
    values = [row for row in rows if _holds_a_value(row)]
    if not values:
        raise source.error("it holds no column of numbers.", kind=NoMatchingTable)
    first, last = values[0].line, values[-1].line
    above = [row for row in rows if row.line < first and row.text]
    body = [row for row in rows if first <= row.line <= last and row.text]
    lines_a_row = math.gcd(*(row.line - first for row in body)) or 1
    step = timedelta(seconds=source.file.step_s or 86400) / lines_a_row
    if (last - first) * step.total_seconds() > 200 * 365 * 86400:
        raise source.error("its rows would run for over 200 years.", "step", "TIME")
    if empty := sorted({*range(first, last, lines_a_row)} - {row.line for row in body}):
        source.warn(Text("file.warning.empty_rows", lines=at_lines(empty)))
    source.note(Text("file.note.counted_from", start=source.file.start))
    start = datetime.combine(source.file.start, time())
    timed = [Row(row.line, [str(start + (row.line - first) * step), *row.cells]) for row in body]
    return Grid(_with_time_named(above) + timed, grid.sheet, grid.delimiter)


def _with_time_named(above: list[Row]) -> list[Row]:
    """The rows over the values: titles, the names, and perhaps the units."""
    has_units = len(above) > 1 and any(unit_named(text_of(cell)) for cell in above[-1].cells)
    labels = ["time", ""] if has_units else ["time"]
    header = zip(labels, above[-len(labels) :], strict=False)
    return above[: -len(labels)] + [Row(row.line, [label, *row.cells]) for label, row in header]


def _holds_a_value(row: Row) -> bool:
    """A total starts with its name, and a row of units may start with a dash."""
    kinds = [kind_of(cell) for cell in row.cells if cell != ""]
    return kinds[:1] == [Kind.NUMBER] or (Kind.MISSING in kinds[:1] and Kind.TEXT not in kinds)


def _months_as_rows(grid: Grid) -> Grid:
    rows = [row for row in grid.rows[:50] if row.text]
    if len(grid.rows) > 50 or len(rows) < 2:
        return grid
    *titles, names, values = rows
    months = {place: month_of(text_of(cell)) for place, cell in enumerate(names.cells)}
    places = [place for place, month in months.items() if month]
    if [months[place] for place in places] != list(range(1, 13)):
        return grid
    labels = [values.at(place) for place in range(places[0]) if values.at(place) != ""]
    if any(kind_of(label) is not Kind.TEXT for label in labels):
        return grid  # a year: this is a wide table
    header = Row(names.line, ["month", " ".join(labels) or "value"])
    upright = [Row(values.line, [names.at(place), values.at(place)]) for place in places]
    return Grid([*titles, header, *upright], grid.sheet, grid.delimiter)
