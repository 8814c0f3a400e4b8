"""Tables and paragraphs for a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

SCREEN_COLUMNS = 80

Rows = list[list[str]]


def table(rows: Sequence[Sequence[str]], align: str = "l") -> str:
    """Columns padded to fit. `align` has an l or r for each; those beyond it go to the right."""
    widths = [max(map(_width, cells)) for cells in zip(*rows, strict=True)]

    def padded(cell: str, column: int) -> str:
        space = " " * (widths[column] - _width(cell))
        return cell + space if align[column : column + 1] == "l" else space + cell

    return "\n".join("  ".join(map(padded, row, range(len(row)))).rstrip() for row in rows)


def _width(text: str) -> int:
    """In a terminal, a combining mark takes no column and an East Asian letter takes two."""
    spacing = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in spacing)


def wrap(text: str) -> str:
    return textwrap.fill(text, SCREEN_COLUMNS, break_on_hyphens=False)


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(line, SCREEN_COLUMNS, initial_indent="- ", subsequent_indent="  ")
        for line in lines
    )
