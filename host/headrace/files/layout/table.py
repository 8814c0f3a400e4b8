"""A table with named columns, as found in a grid of cells."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from headrace.files.source import NoMatchingTable, Source, listed, quoted
from headrace.files.spelling.cells import Kind, kind_of, text_of
from headrace.files.spelling.words import words


@dataclass(eq=False)
class Column:
    """`detail` is the rest of the header, such as a units row; `legend` is from the notes.

    Where one column holds several variables, each gets a Column whose `rows` marks its own.
    """

    name: str
    cells: np.ndarray
    detail: str = ""
    legend: str = ""
    rows: np.ndarray | None = None

    @property
    def label(self) -> str:
        return f"{self.name} {self.detail} {self.legend}"

    @property
    def is_unnamed(self) -> bool:
        return bool(re.fullmatch(r"column \d+", self.name))

    def sample(self) -> list:
        """Filled cells from all over the column."""
        cells = self.cells if self.rows is None else self.cells[self.rows]
        spread = np.r_[cells[:100], cells[100 :: len(cells) // 100 + 1]]
        return [cell for cell in spread if kind_of(cell) not in (Kind.EMPTY, Kind.MISSING)]

    def share(self, kind: Kind) -> float:
        sample = self.sample()
        return sum(kind_of(cell) is kind for cell in sample) / max(len(sample), 1)

    def labels(self) -> tuple[np.ndarray, list[str]]:
        """The distinct cells as text, and each row's place among them."""
        codes, distinct = pd.factorize(self.cells, use_na_sentinel=False)
        merged, labels = pd.factorize(np.array([text_of(cell) for cell in distinct], dtype=object))
        return merged[codes], list(labels)


@dataclass
class Table:
    """`titles` are the lines above it and `footnotes` the others that are not its rows."""

    columns: list[Column]
    lines: np.ndarray
    titles: list[str]
    footnotes: list[str] = field(default_factory=list)
    delimiter: str = ""
    is_yearbook: bool = False

    @property
    def notes(self) -> list[str]:
        return self.titles + self.footnotes

    @property
    def is_export(self) -> bool:
        """Whether Headrace wrote it, so that nothing in it is a code or needs working out."""
        return [column.name for column in self.columns[:2]] == ["time", "interval_s"]

    def take(self, rows: np.ndarray) -> "Table":
        columns = [replace(column, cells=column.cells[rows]) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])


def column_named(name: str, columns: list[Column], source: Source, flag: str, key: str) -> Column:
    """The column that a hint names: in full, by its number from 1, or by its first words."""
    wanted = words(name)
    for matches in (
        lambda _, column: name in (column.name, f"{column.name} {column.detail}"),
        lambda _, column: wanted and words(column.name) == wanted,
        lambda number, _: name == str(number),
        lambda _, column: (
            wanted and f" {wanted} " in f" {words(f'{column.name} {column.detail}')} "
        ),
    ):
        found = [column for number, column in enumerate(columns, 1) if matches(number, column)]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " and ".join(str(columns.index(column) + 1) for column in found)
            raise source.error(f"{quoted(name)} fits columns {numbers}.", flag, key)
    raise source.error(
        f"it has no column {quoted(name)}, only {listed(column.name for column in columns)}.",
        flag,
        key,
        kind=NoMatchingTable,
    )
