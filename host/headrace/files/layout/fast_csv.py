"""Parse the regular blocks of a large text file with pandas, for speed."""

import io
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any, cast

import numpy as np
import pandas as pd

from headrace.files.decode.text import SPACES, count_of
from headrace.files.layout.header import Header
from headrace.files.spelling.cells import Kind, kind_of
from headrace.files.spelling.dates import LONGEST_DATE
from headrace.files.spelling.numbers import proven_marks
from headrace.files.spelling.words import names_time

Piece = tuple[np.ndarray, list[np.ndarray]]  # line numbers, and the cells of each column


class FastCsv:
    """Learns from the first rows which columns are plain numbers, and which are times.

    Times are kept as bytes: making a string of each would take longer than all else.
    """

    def __init__(
        self, first: list[np.ndarray], header: Header, delimiter: str, fields: int, key_name: str
    ) -> None:
        self.delimiter, self.width, self.fields = delimiter, len(first), max(len(first), fields)
        self.key_name = (key_name or "#").encode()
        marks = [proven_marks(cells[:300]) for cells in first]
        self.decimal = "," if {","} in marks and delimiter != "," else "."
        self.plain = re.compile(rf"(-?(0|[1-9]\d*)({re.escape(self.decimal)}\d+)?)?")
        self.numbers: list[int] = []
        self.times: dict[int, int] = {}
        for place, cells in enumerate(first):
            is_time = place < len(header.labels) and names_time(" ".join(header.labels[place]))
            # Otherwise a later 1.250 might mean thousands, which only its text can show.
            is_sure = (
                marks[place] == {self.decimal} or delimiter == "," or (is_time and not marks[place])
            )
            if len(cells) and {kind_of(cell) for cell in cells[:20]} <= {Kind.DATE, Kind.CLOCK}:
                self.times[place] = min(max(map(len, cells)) + 5, LONGEST_DATE)
            elif is_sure and any(cells) and all(map(self.plain.fullmatch, cells)):
                self.numbers.append(place)

    def packed(self, piece: Piece) -> Piece:
        """Rows that were split one by one, in the types that `parse` gives."""
        lines, columns = piece
        for place in self.times:
            texts = [cell.encode()[:LONGEST_DATE] for cell in columns[place]]
            columns[place] = np.array(texts, dtype=f"S{max([self.times[place], *map(len, texts)])}")
        for place in self.numbers:
            if all(map(self.plain.fullmatch, columns[place])):
                pointed = (cell.replace(",", ".") or "nan" for cell in columns[place])
                columns[place] = np.array(list(map(float, pointed)))
        return lines, columns

    def parse(self, block: bytes, line: int, count: int) -> Piece | None:
        """None for a block whose rows must be split one by one."""
        if not self._is_clean(block, count):
            return None
        types: dict[Any, Any] = {n: object for n in range(self.fields) if n not in self.numbers}
        try:
            frame = pd.read_csv(
                io.BytesIO(block),
                sep=self.delimiter,
                header=None,
                decimal=self.decimal,
                dtype=types | {place: f"S{size}" for place, size in self.times.items()},
                na_values=cast(Any, dict.fromkeys(self.numbers, [""])),
                keep_default_na=False,
                skipinitialspace=b'"' in block,
                low_memory=False,
            )
        except pd.errors.ParserError:
            return None
        columns = [frame[place].to_numpy() for place in frame]
        if frame.shape != (count, self.fields) or any(map(any, columns[self.width :])):
            return None
        for place, size in self.times.items():
            columns[place] = cells = np.ascontiguousarray(columns[place], dtype=f"S{size}")
            if cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any():
                return None  # a cell may have been cut short
        return np.arange(line, line + count), columns

    def _is_clean(self, block: bytes, count: int) -> bool:
        """With these counts, a short line means a long one, which pandas refuses."""
        separator, each = self.delimiter.encode(), self.fields - 1
        if self.delimiter == SPACES or count_of(separator, block) != count * each:
            return False
        repeats_header = self.key_name[:1] in block and self.key_name in block
        return block.count(separator, 0, block.index(b"\n")) == each and not (
            b"#" in block or repeats_header
        )


def joined(first: Piece, rest: Iterable[Piece], most_rows: int) -> Piece:
    """Each piece is copied into place as it comes, so that the table is never held twice."""
    whole, filled = [np.empty(most_rows, cells.dtype) for cells in (first[0], *first[1])], 0
    for lines, columns in chain([first], rest):
        for place, cells in zip(range(len(whole)), (lines, *columns), strict=False):
            if (kind := np.result_type(whole[place], cells)) != whole[place].dtype:
                so_far, whole[place] = whole[place][:filled], np.empty(most_rows, kind)
                whole[place][:filled] = so_far
            whole[place][filled : filled + len(lines)] = cells
        filled += len(lines)
    return whole[0][:filled], [cells[:filled] for cells in whole[1:]]
