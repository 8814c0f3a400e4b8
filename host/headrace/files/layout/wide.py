"""Convert a table whose columns are months, days or years to one row for each time."""

import calendar
from collections.abc import Iterable
from typing import Any

import numpy as np

from headrace.files.decode.grid import Grid
from headrace.files.layout.date_columns import DateColumns, find_axis, period_of, year_of
from headrace.files.layout.table import Column, Table
from headrace.files.layout.titles import title_year
from headrace.files.source import Source
from headrace.files.spelling.cells import Kind, Row, kind_of, text_of
from headrace.files.spelling.words import month_of

_SEARCHED_ROWS = 200
_MOST_ROWS = 100_000


def wide_table(grid: Grid, source: Source) -> Table | None:
    """None where the grid has no such header."""
    if not any(
        find_axis(grid.rows, place, source) for place in range(len(grid.rows[:_SEARCHED_ROWS]))
    ):
        return None
    rows = []
    for row in grid.all_rows(source):
        rows.append(row)
        if len(rows) > _MOST_ROWS:
            raise source.error(f"it is over the limit of {_MOST_ROWS:,} rows for a wide table.")
    converter = _WideToLong(grid, source)
    axis = None
    for place, row in enumerate(rows):
        if found := find_axis(rows, place, source):
            axis, converter.last_day = found, None
        elif not (axis and place >= axis.end and converter.take(row, axis)) and row.text:
            converter.notes.append(row.text)
    return converter.table()


class _WideToLong:
    def __init__(self, grid: Grid, source: Source) -> None:
        self.grid, self.source = grid, source
        self.notes: list[str] = []
        self.titles: list[str] | None = None
        self.title_start = 0
        self.records: list[dict[str, Any]] = []
        self.lines: list[int] = []
        self.value_name = ""
        self.year: str | None = None
        self.month: int | None = None
        self.last_day: int | None = None

    def take(self, row: Row, axis: DateColumns) -> bool:
        """Convert a row, if it is one of data and not a total or a note."""
        parts = self._row_parts(row, axis)
        if parts is None:
            return False
        if self.titles is None:
            self.titles, self.value_name = list(self.notes), axis.value_name
        self.title_start = len(self.notes)
        labels = {name: row.at(place) for place, name in axis.labels.items()}
        cells = self._cells(row, axis, parts)
        for column_parts, cell in zip(axis.columns.values(), cells, strict=True):
            record = labels | parts | column_parts
            if record.pop("is_next_year", False):
                record["year"] += 1
            self.records.append(record | {"": cell})
            self.lines.append(row.line)
        return True

    def _row_parts(self, row: Row, axis: DateColumns) -> dict[str, Any] | None:
        """The parts of a date that a row gives. A merged year or month holds until the next."""
        keys = {part: text_of(row.at(place)) for part, place in axis.keys.items()}
        parts: dict[str, Any] = {}
        if "date" in keys:
            return {"date": keys["date"]} if kind_of(keys["date"]) is Kind.DATE else None
        if "period" in keys:
            parts["period"] = period_of(keys["period"])
        if "month" in keys:
            month = keys["month"]
            if month or not parts.get("period"):
                self.month = int(month) if month.isdecimal() else month_of(month)
            parts["month"] = self.month
        if "day" in keys:
            day = keys["day"].rstrip(".")
            parts["day"] = int(day) if day.isdecimal() and int(day) <= 31 else None
        if not all(parts.values()):
            return None
        if axis.kind == "years":
            return parts
        year = self._year(row, axis, keys.get("year", ""), parts)
        return None if year is None else parts | {"year": year}

    def _year(self, row: Row, axis: DateColumns, cell: str, parts: dict[str, Any]) -> int | None:
        if "year" in axis.keys:
            if cell or not parts:
                self.year = cell
        else:
            position = parts.get("day") or parts["month"]
            if self.last_day is None or position < self.last_day:
                year = title_year(self.notes[self.title_start :], self.source, self.titles is None)
                if year is None and self.last_day is not None:
                    return None  # a numbered row of totals
                if year is None:
                    cause = f"it does not say the year of the table at line {row.line}."
                    raise self.source.error(cause, "year", "YEAR")
                self.year = year
            self.last_day = position
        year_number = year_of(self.year or "")
        if year_number and axis.spans_new_year and (self.year or "").isdecimal():
            raise self.source.error(
                f"line {row.line} runs over New Year, so {self.year} could be its first year or "
                f"its second. Write both, as in {year_number}/{year_number + 1}."
            )
        return year_number

    def _cells(self, row: Row, axis: DateColumns, parts: dict[str, Any]) -> list[Any]:
        """The row's cell for each column of the axis."""
        places = list(axis.columns)
        given = row.cells[places[0] :]
        if self.grid.delimiter and "day" in parts and len(given) < len(places):
            # Printed tables leave no cell for a day that a month lacks.
            months = (column["month"] for column in axis.columns.values())
            exists = [parts["day"] <= calendar.monthrange(parts["year"], m)[1] for m in months]
            if len(given) == sum(exists) and "" not in given:
                return [given.pop(0) if is_day else "" for is_day in exists]
        is_long = any(cell != "" for cell in row.cells[axis.width :])
        least = 28 if axis.kind == "days" else len(places)
        is_short = 0 < len(given) < least
        if self.grid.delimiter and (is_long or is_short):
            raise self.source.error(
                f"line {row.line} has {len(row.cells)} fields, {axis.width} expected. Mend it."
            )
        return [row.at(place) for place in places]

    def table(self) -> Table | None:
        if self.titles is None:
            return None
        names = dict.fromkeys(name for record in self.records[::12] for name in record)
        columns = [
            Column(name or self.value_name, _array(record.get(name, "") for record in self.records))
            for name in names
        ]
        footnotes = self.notes[len(self.titles) :]
        return Table(
            columns, np.array(self.lines), self.titles, footnotes, self.grid.delimiter, True
        )


def _array(cells: Iterable[Any]) -> np.ndarray:
    return np.array(
        [float(cell) if isinstance(cell, int) else cell for cell in cells], dtype=object
    )
