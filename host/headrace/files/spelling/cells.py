"""Classify a cell as a number, a date or text."""

import enum
import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

from headrace.files.spelling.dates import is_clock, is_date
from headrace.files.spelling.numbers import MISSING_WORDS, is_number
from headrace.files.spelling.words import month_of


class Row(NamedTuple):
    """`cells` are text, or a workbook's numbers."""

    line: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(text_of(cell) for cell in self.cells if cell != "")


class Kind(enum.Enum):
    EMPTY = enum.auto()
    MISSING = enum.auto()
    NUMBER = enum.auto()
    DATE = enum.auto()
    CLOCK = enum.auto()
    TEXT = enum.auto()


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bytes):  # the times of a long file
        return cell.decode(errors="replace").strip()
    return f"{cell:.15g}" if cell == cell else ""


@functools.lru_cache(maxsize=65536)
def kind_of(cell: Any) -> Kind:
    text = text_of(cell)
    if not text:
        return Kind.EMPTY
    if text.lower() in MISSING_WORDS:
        return Kind.MISSING
    if is_date(text):
        return Kind.DATE
    if is_number(text):
        return Kind.NUMBER
    return Kind.CLOCK if is_clock(text) else Kind.TEXT


def is_data(cells: Sequence[Any]) -> bool:
    """Whether a row looks like a time with a value, or like several values."""
    if len(cells) < 2 or str(cells[0]).startswith("#"):
        return False
    kinds = [kind_of(cell) for cell in cells[:50]]
    numbers = kinds.count(Kind.NUMBER)
    if Kind.DATE in kinds:
        is_unfilled = Kind.EMPTY in kinds and Kind.TEXT not in kinds
        return bool(numbers) or Kind.MISSING in kinds or is_unfilled
    is_timed = Kind.CLOCK in kinds or month_of(text_of(cells[0])) is not None
    return numbers + is_timed >= 2
