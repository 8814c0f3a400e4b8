"""A table with a row for each time: gather its rows into columns."""

import re
from collections import Counter

import numpy as np

from headrace.files.decode.grid import Grid
from headrace.files.decode.text import SPACES, split_rows
from headrace.files.layout.fast_csv import FastCsv, Piece, joined
from headrace.files.layout.header import Header, find_header, is_heading
from headrace.files.layout.table import Column, Table
from headrace.files.source import NoMatchingTable, Source, at_lines
from headrace.files.spelling.cells import Kind, Row, kind_of, text_of
from headrace.files.spelling.words import time_part, words
from headrace.locales.language import Text

MOST_COLUMNS = 1000
MOST_CELLS = 400_000_000
_MOST_NOTES = 300


def long_table(grid: Grid, source: Source) -> Table:
    header = find_header(grid.rows)
    if header is None:
        numbers = sum(Kind.NUMBER in map(kind_of, row.cells) for row in grid.rows)
        if numbers >= 12:
            raise source.error("its numbers have no dates.", "start", "YYYY-MM-DD", NoMatchingTable)
        raise source.error("it holds no table of times and numbers.", kind=NoMatchingTable)
    body = _Body(grid, header, source)
    lines, cells = body.gather(grid.rows[header.end :])
    if body.width * grid.line_count > MOST_CELLS:
        raise source.error(f"it is over the limit of {MOST_CELLS:,} cells. Split it.")
    if grid.rest_start < len(grid.rest):
        key_name = text_of(grid.rows[header.start].at(header.key)) if header.labels else ""
        bulk = FastCsv(cells, header, grid.delimiter, body.usual_fields, key_name)
        rest = (
            bulk.parse(block, line, count)
            or bulk.packed(body.gather(split_rows(block.decode(), grid.delimiter, line, source)))
            for line, count, block in grid.blocks(source)
        )
        lines, cells = joined(bulk.packed((lines, cells)), rest, grid.line_count)
    body.report_ragged(len(lines))
    columns = []
    for place in range(body.width):
        label = header.labels[place] if place < len(header.labels) else []
        name, *detail = label or [f"column {place + 1}"]
        columns.append(Column(name, cells[place], " | ".join(detail)))
    titles = [row.text for row in grid.rows[: header.start] if row.text]
    return Table(columns, lines, titles, body.footnotes, grid.delimiter)


class _Body:
    """Sorts the rows under a header into data, notes and ragged rows."""

    def __init__(self, grid: Grid, header: Header, source: Source) -> None:
        self.header, self.source, self.delimiter = header, source, grid.delimiter
        self.names = _names(grid.rows[header.start]) if header.labels else []
        self.footnotes: list[str] = []
        self.other_table = 0
        self.ragged: list[Row] = []
        sample = [row for row in grid.rows[header.end :][:300] if header.holds_data(row)]
        widths = Counter(len(row.cells) for row in sample)
        usual = self.usual_fields = max(
            widths, key=lambda width: (widths[width], -width), default=0
        )
        self.width = len(header.labels) if header.labels and self.delimiter else usual
        if self.delimiter and header.labels:
            # Columns with no name count, where the header has a cell for them.
            self.width = max(self.width, min(usual, len(grid.rows[header.start].cells)))
        if self.width > MOST_COLUMNS:
            raise source.error(f"it has more than the limit of {MOST_COLUMNS:,} columns.")
        if self.delimiter == SPACES and usual < self.width:
            raise source.error(
                f"line {grid.rows[header.start].line} has {self.width} names for {usual} columns. "
                "Put two spaces between names, or save it as CSV."
            )
        # Remarks at the end of a row may be left off, but no number may.
        numbers = Counter(
            place
            for row in sample
            for place, cell in enumerate(row.cells[: self.width])
            if kind_of(cell) is Kind.NUMBER
        )
        self.needed = max(
            (place + 1 for place in numbers if numbers[place] > len(sample) / 2), default=0
        )

    def gather(self, rows: list[Row]) -> Piece:
        kept = []
        for row in rows:
            if self._is_a_header(row) or not any(cell != "" for cell in row.cells):
                continue
            if len(row.cells) == self.width and not str(row.cells[0]).startswith("#"):
                kept.append(row)
            elif not self.header.holds_data(row):
                self.footnotes += [row.text] * (len(self.footnotes) < _MOST_NOTES)
            elif self._is_ragged(row):
                self.ragged.append(row)
            else:
                kept.append(Row(row.line, [row.at(place) for place in range(self.width)]))
        cells = np.empty((len(kept), self.width), dtype=object)
        if kept:
            cells[:] = [row.cells for row in kept]
        return np.array([row.line for row in kept], dtype=np.int64), list(cells.T)

    def _is_a_header(self, row: Row) -> bool:
        """Whether a row heads more rows, which must then be of the same table."""
        key, cell = self.header.key, row.at(self.header.key)
        if self.other_table and kind_of(cell) is self.header.key_kind:
            raise self.source.error(
                f"line {self.other_table} starts another table, with other columns. "
                "Give each table a file of its own."
            )
        if key >= len(self.names) or not isinstance(cell, str) or not cell[:1].isalpha():
            return False
        if not (words(cell) == self.names[key] or time_part(cell)) or not is_heading(row):
            return False
        self.other_table = 0 if _names(row) == self.names else row.line
        return not self.other_table

    def _is_ragged(self, row: Row) -> bool:
        extra = [kind_of(cell) for cell in row.cells[self.width :]]
        if not extra:
            has_values = any(cell != "" for cell in row.cells[self.header.key + 1 :])
            return len(row.cells) < self.needed and has_values
        if not self.header.labels:
            return Kind.NUMBER in extra  # with no header to say otherwise, text is a flag
        # A decimal comma pushes a number into the remarks, and only an empty cell off the end.
        pushed = len(row.cells) != self.usual_fields and self.delimiter == ","
        pushed &= Kind.NUMBER in map(kind_of, row.cells[self.needed : self.width])
        return pushed or set(extra) != {Kind.EMPTY}

    def report_ragged(self, kept: int) -> None:
        if not self.ragged:
            return
        first = self.ragged[0]
        cause = Text(
            "file.warning.ragged", line=first.line, found=len(first.cells), wanted=self.width
        )
        if len(self.ragged) > 1:
            lines = at_lines([row.line for row in self.ragged[1:]])
            cause = Text("file.warning.more_ragged", cause=cause, lines=lines)
        if len(self.ragged) > max(1, kept / 20) or not kept:
            raise self.source.error(
                f"{cause}. Put quotes round any text or number that holds the separator, "
                "and keep a separator for each empty cell."
            )
        self.source.warn(Text("file.warning.skipped", cause=cause, count=len(self.ragged)))


def _names(row: Row) -> list[str]:
    """A header's names, less the serial number that the USGS puts before each."""
    names = [re.sub(r"^\d+ (?=\d)", "", words(text_of(cell))) for cell in row.cells]
    while names and not names[-1]:
        names.pop()
    return names
