"""Write a text file whole, or not at all."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from headrace.errors import InputError
from headrace.locales.language import Text
from headrace.site import Site

log = logging.getLogger(__name__)

_PROGRESS_LINES = 500_000


def inputs_of(site: Site, *others: Path | str | None) -> list[Path | str | None]:
    """A site's own files, and those others that a command reads."""
    named = (file.path for file in (site.design.flows, site.design.rain) if file)
    return [site.path, *named, *others]


def write_csv(path: Path, pieces: Iterable[str], never: Iterable[Path | str | None]) -> int:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path}: the output is CSV. Name it {path.stem}.csv.")
    return write_whole(path, pieces, never)


def write_whole(path: Path, pieces: Iterable[str], never: Iterable[Path | str | None]) -> int:
    """Returns the count of lines. `never` are the files that it must not replace."""
    if any(kept and os.path.realpath(path) == os.path.realpath(kept) for kept in never):
        raise InputError(f"{path}: writing here would destroy an input. Name another file.")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: name a file in a folder that exists.")
    if path.is_symlink() or (path.exists() and not path.is_file()):
        with path.open("w", encoding="utf-8", newline="") as file:
            return _write(file, pieces, path)
    partial = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            lines = _write(file, pieces, path)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return lines


def _write(file: TextIO, pieces: Iterable[str], path: Path) -> int:
    lines = 0
    for piece in pieces:
        file.write(piece)
        before, lines = lines, lines + piece.count("\n")
        if lines // _PROGRESS_LINES > before // _PROGRESS_LINES:
            log.info(Text("file.progress.wrote", path=path, count=lines))
    return lines
