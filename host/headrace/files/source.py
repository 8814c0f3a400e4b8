"""The file being read, its hints, and the summary of how it was read."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from headrace.errors import InputError
from headrace.site import Site
from headrace.site.datafile import DataFile

log = logging.getLogger(__name__)

FileLike = DataFile | Path | str


class NoMatchingTable(InputError):
    """A sheet lacks what is wanted, which another sheet of the workbook may hold."""


class Source:
    def __init__(self, file: FileLike, site: Site | None = None, sheet: str = "") -> None:
        self.file = file if isinstance(file, DataFile) else DataFile(path=Path(file))
        self.site = site
        self.sheet = sheet
        self.facts: list[str] = []
        self.warnings: list[str] = []

    @property
    def name(self) -> str:
        path = self.file.path
        return f"{path}, sheet {quoted(self.sheet)}" if self.sheet else str(path)

    def say(self, fact: str) -> None:
        if fact not in self.facts:
            self.facts.append(fact)

    def warn(self, text: str, flag: str = "", value: str = "") -> None:
        mend = f" If that is wrong, give {self.file.hint(flag, value)}." if flag else ""
        warning = f"{self.name}: {text}{mend}"
        if warning not in self.warnings:
            self.warnings.append(warning)

    def error(
        self, cause: str, flag: str = "", value: str = "", kind: type[InputError] = InputError
    ) -> InputError:
        """The error for a cause, with the hint that settles it."""
        mend = f" Settle it with {self.file.hint(flag, value)}." if flag else ""
        return kind(f"{self.name}: {cause}{mend}")

    def progress(self, text: str) -> None:
        log.info("%s: %s", self.name, text)

    def log_summary(self, extent: str) -> list[str]:
        """Log what was taken, and return the same lines."""
        summary = f"{self.name}: {'; '.join([extent, *self.facts])}."
        log.info("%s", summary)
        for warning in self.warnings:
            log.warning("%s", warning)
        return [summary, *self.warnings]


def quoted(cell: object) -> str:
    """A user's text, short and with no control characters, for a message."""
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell)
    text = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(cells: Iterable[object], most: int = 12) -> str:
    names = [quoted(cell) for cell in cells]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def at_lines(lines: np.ndarray | list[int]) -> str:
    distinct = np.unique(lines)
    shown = ", ".join(f"line {line}" for line in distinct[:5])
    return shown + (" and more" if len(distinct) > 5 else "")
