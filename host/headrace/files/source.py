"""The file being read, its hints, and the summary of how it was read."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from headrace.errors import InputError
from headrace.locales.language import Text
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
        path = str(self.file.path)
        return Text("file.sheet", path=path, sheet=quoted(self.sheet)) if self.sheet else path

    def note(self, fact: Text) -> None:
        """Add to the line that says how the file was read."""
        if fact not in self.facts:
            self.facts.append(fact)

    def warn(self, text: Text, flag: str = "", value: str = "") -> None:
        if flag:
            text = Text("file.warning.with_hint", warning=text, hint=self.file.hint(flag, value))
        warning = Text("command.about", name=self.name, message=text)
        if warning not in self.warnings:
            self.warnings.append(warning)

    def error(
        self, cause: str, flag: str = "", value: str = "", kind: type[InputError] = InputError
    ) -> InputError:
        """The error for a cause, with the hint that settles it."""
        mend = f" Settle it with {self.file.hint(flag, value)}." if flag else ""
        return kind(f"{self.name}: {cause}{mend}")

    def progress(self, text: Text) -> None:
        log.info(Text("command.about", name=self.name, message=text))

    def log_summary(self, extent: Text) -> list[str]:
        """Log how the file was read, and return the same lines."""
        summary = Text("file.summary", name=self.name, facts=[extent, *self.facts])
        log.info(summary)
        for warning in self.warnings:
            log.warning(warning)
        return [summary, *self.warnings]


def quoted(cell: object) -> str:
    """A user's text, short and with no control characters, for a message."""
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell)
    text = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(cells: Iterable[object], most: int = 12) -> str:
    names = [quoted(cell) for cell in cells]
    shown = ", ".join(names[:most])
    return Text("file.and_more", names=shown, count=len(names) - most) if names[most:] else shown


def at_lines(lines: np.ndarray | list[int]) -> Text:
    distinct = np.unique(lines)
    shown = [Text("file.line", line=line) for line in distinct[:5].tolist()]
    return Text("file.many_lines" if len(distinct) > 5 else "file.lines", lines=shown)


def quantity_name(key: str) -> Text:
    return Text(f"file.quantity.{key}")
