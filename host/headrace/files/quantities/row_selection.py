"""Select the dated rows of one station, and split stacked variables into columns."""

from dataclasses import replace

import numpy as np

from headrace.files.layout.table import Column, Table, column_named
from headrace.files.layout.titles import legend
from headrace.files.source import Source, at_lines, listed, quoted
from headrace.files.spelling import vocabulary
from headrace.files.spelling.cells import Kind, kind_of, text_of
from headrace.files.spelling.words import words
from headrace.files.timing.times import Times
from headrace.locales.language import Text

_MOST_NOTES = 300
_MOST_VARIABLES = 200


def rows_where(table: Table, source: Source) -> Table:
    for name, value in source.file.where.items():
        column = column_named(name, table.columns, source, "where", "COLUMN=VALUE")
        codes, labels = column.labels()
        wanted = value.lower().lstrip("0")
        matching = np.array([label.lower().lstrip("0") == wanted for label in labels])[codes]
        if not matching.any():
            cause = f"{quoted(column.name)} is never {quoted(value)}, only {listed(labels)}."
            raise source.error(cause, "where", f"{name}=VALUE")
        table = table.take(matching)
        source.note(Text("file.note.rows_where", column=quoted(column.name), value=quoted(value)))
    return table


def timed_rows(table: Table, times: Times, source: Source) -> tuple[Table, Times, list[Column]]:
    """The rows that have a time, and the columns that are not part of it.

    Other rows become footnotes. One that seems to hold a reading is named.
    """
    timed = np.isfinite(times.clock_s)
    is_value = [column not in times.columns for column in table.columns]
    if not timed.all():
        _report_untimed_rows(np.flatnonzero(~timed), table, times, source)
        table = table.take(timed)
        times = replace(times, clock_s=times.clock_s[timed], offset_s=times.offset_s[timed])
    return table, times, [c for c, keep in zip(table.columns, is_value, strict=True) if keep]


def _report_untimed_rows(rows: np.ndarray, table: Table, times: Times, source: Source) -> None:
    last_timed = np.flatnonzero(np.isfinite(times.clock_s)).max(initial=-1)
    values = [column for column in table.columns if column not in times.columns]
    if table.is_yearbook:
        # Of 30 February, only a value is worth a word.
        cells = values[-1].cells[rows]
        valued = [
            kind_of(cell) is Kind.NUMBER and text_of(cell).strip("-0.,9") != "" for cell in cells
        ]
        if any(valued):
            lines = at_lines(table.lines[rows[valued]])
            source.warn(Text("file.warning.no_such_day", lines=lines))
        return
    lost, notes = [], 0
    for row in rows[:100_000]:
        stamp = " ".join(text_of(column.cells[row]) for column in times.columns).strip()
        has_value = any(kind_of(column.cells[row]) is Kind.NUMBER for column in values)
        if has_value and (
            stamp[:1].isdigit()
            or (row < last_timed and not vocabulary.SUMMARY.search(words(stamp)))
        ):
            lost.append((table.lines[row], stamp))
        elif text := " ".join(filter(None, (text_of(c.cells[row]) for c in table.columns))):
            notes += 1
            table.footnotes += [text] * (len(table.footnotes) < _MOST_NOTES)
    if notes:
        source.note(Text("file.note.total_rows", count=notes))
    if lost or last_timed < 0:
        line, stamp = lost[0] if lost else (table.lines[0], "")
        cause = Text("file.warning.not_a_time", line=line, cell=quoted(stamp))
        if len(lost) > 1:
            lines = at_lines([line for line, _ in lost[1:]])
            cause = Text("file.warning.more_unreadable", cause=cause, lines=lines)
        if last_timed < 0 or len(lost) > max(1, min(len(table.lines), 1_000_000) / 20):
            raise source.error(f"{cause}. Write all times in one form, such as 2026-03-01 10:00.")
        source.warn(Text("file.warning.skipped", cause=cause, count=len(lost)))


def check_one_station(columns: list[Column], source: Source) -> None:
    for column in columns:
        if vocabulary.STATION.fullmatch(words(column.name)):
            stations = [label for label in column.labels()[1] if label]
            if len(stations) > 1:
                raise _several_in_one_error(column, stations, "stations", source)


def duplicate_times_error(
    lines: tuple[int, int], table: Table, taken: list[Column], source: Source
) -> Exception:
    """Name the column that tells apart two rows of the same time, if there is one."""
    first, second = (int(np.argmax(table.lines == line)) for line in lines)
    for column in table.columns:
        labels = column.labels()[1]
        is_taken = any(column.cells is other.cells for other in taken)
        if (
            not is_taken
            and column.cells[first] != column.cells[second]
            and 1 < len(labels) <= max(2, len(table.lines) / 5)
        ):
            return _several_in_one_error(column, labels, "series", source)
    return source.error(
        f"line {lines[0]} and line {lines[1]} have the same time but other values, as do more "
        "rows. If it holds several stations, give each a file; if its clock went back, name its "
        "zone.",
        "timezone",
        "ZONE",
    )


def _several_in_one_error(
    column: Column, labels: list[str], what: str, source: Source
) -> Exception:
    cause = f"it holds several {what}: {quoted(column.name)} is {listed(labels, 6)}."
    return source.error(cause, "where", f"{column.name}={quoted(labels[0])[1:-1]}")


def variables(table: Table, columns: list[Column], source: Source) -> list[Column]:
    """A column for each variable, where one column names it and another holds all the values."""
    label = next((c for c in columns if vocabulary.VARIABLE.fullmatch(words(c.name))), None)
    values = [c for c in columns if vocabulary.GENERIC.fullmatch(words(c.name.split("(")[0]))]
    unit = next((c for c in columns if vocabulary.UNIT.fullmatch(words(c.name))), None)
    if label and len(values) == 1 and label.sample():
        codes, names = label.labels()
        if len(names) > _MOST_VARIABLES:
            raise _several_in_one_error(label, names, "variables", source)
        columns = [
            Column(name, values[0].cells, values[0].name.partition("(")[2], rows=codes == code)
            for code, name in enumerate(names)
        ]
        values = columns
    elif table.is_yearbook:
        values = columns = columns[-1:]  # the others are labels, and statistics of each row
    elif len(values) != 1:
        values = [column for column in columns if column.share(Kind.NUMBER) > 0.5]
    if unit and (label or len(values) == 1):
        codes, names = unit.labels()
        for column in values:
            own = {
                names[code]
                for code in np.unique(codes if column.rows is None else codes[column.rows])
            } - {""}
            if len(own) > 1:
                raise _several_in_one_error(unit, sorted(own), "units", source)
            column.detail = " | ".join(filter(None, [column.detail, *own]))
    for column in columns:
        column.legend = legend(column.name, table.notes)
    return columns
