"""Read a chosen column's numbers, and leave out the codes that mean no value."""

import re

import numpy as np
import pandas as pd

from headrace.files.layout.table import Column, Table
from headrace.files.source import Source, at_lines, quoted
from headrace.files.spelling.cells import text_of
from headrace.files.spelling.numbers import EITHER, MISSING_WORDS, Numeral, numeral, proven_marks
from headrace.files.spelling.units import Unit, unit_named
from headrace.locales.language import Text

_CODES = [-9.999, -99, -99.9, -99.99, -999, -999.9, -999.99, -6999, -7999, -8888, -9998, -9999]
_CODES += [-9999.9, -9999.99, -99999, -999999, -32768]
# These could be true values too.
_HIGH_CODES = (999, 999.9, 999.99, 8888, 9999, 9999.9, 9999.99, 99999, 999999)
_ABSURD = 1e30
# Marks that yearbooks put after a value: estimated, doubtful, approved.
_FLAGS = re.compile(r"[*?#]+\)?|[eEPrRK]|\(\w\)")


def column_values(
    column: Column, table: Table, others: list[Column], source: Source
) -> tuple[np.ndarray, Unit | None]:
    """The numbers, and any unit that the cells themselves carry."""
    if column.cells.dtype.kind in "fiu":
        return column.cells.astype(float, copy=False), None
    if column.cells.dtype.kind != "O":
        raise source.error(f"{quoted(column.name)} holds no numbers. Name another column.")
    cells = column.cells if column.rows is None else np.where(column.rows, column.cells, "")
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    values = np.array([np.nan if isinstance(cell, str) else cell for cell in distinct], dtype=float)
    texts = {place: cell.strip() for place, cell in enumerate(distinct) if isinstance(cell, str)}
    texts = {
        place: text for place, text in texts.items() if text.lower() not in MISSING_WORDS and text
    }
    numerals = {place: found for place, text in texts.items() if (found := numeral(text))}
    units = {found.suffix: _suffix_unit(found.suffix) for found in numerals.values()}
    numerals = {
        place: found
        for place, found in numerals.items()
        if not found.suffix or units[found.suffix] or _FLAGS.fullmatch(found.suffix)
    }
    mark = _decimal_mark(numerals, table, others, source)
    if mark is None:
        place = next(place for place, found in numerals.items() if found.mark == EITHER)
        raise source.error(
            f"line {table.lines[np.argmax(codes == place)]} has {quoted(texts[place])}, which "
            "could be a fraction or thousands. Name the decimal mark, point or comma.",
            "decimal",
            "point" if "," in texts[place] else "comma",
        )
    values[list(numerals)] = [found.value(mark) for found in numerals.values()]
    if unreadable := list(texts.keys() - numerals.keys()):
        _report_text(np.isin(codes, unreadable), values[codes], column, table, source)
    carried = set(units.values()) - {None}
    if len(carried) > 1:
        raise source.error(f"the cells of {quoted(column.name)} have several units. Use one.")
    return values[codes], next(iter(carried), None)


def _suffix_unit(suffix: str) -> Unit | None:
    return None if _FLAGS.fullmatch(suffix) else unit_named(suffix)


def _decimal_mark(
    numerals: dict[int, Numeral], table: Table, others: list[Column], source: Source
) -> str | None:
    """How to read 1.234 and 1,234. None where nothing in the file tells."""
    doubtful = [found.digits for found in numerals.values() if found.mark == EITHER]
    proven = {found.mark for found in numerals.values()} & {".", ","}
    if source.file.decimal:
        proven = {"." if source.file.decimal == "point" else ","}
    elif doubtful and not proven:
        proven = proven_marks(cell for other in others for cell in other.sample())
        proven = proven or _usual_mark(doubtful, numerals, table)
    if doubtful and len(proven) != 1:
        return None
    if "," in proven:
        source.note(Text("file.note.decimal_commas"))
    return min(proven, default=".")


def _usual_mark(doubtful: list[str], numerals: dict[int, Numeral], table: Table) -> set[str]:
    # Beside 980, 1.250 is likelier a thousand and more.
    whole = (found.digits for found in numerals.values() if not found.mark and not found.sign)
    if any(len(digits) == 3 and digits != "999" for digits in whole):
        return set()
    marks = {digits[-4] for digits in doubtful}
    if table.delimiter != ";":
        return marks & {"."} if len(marks) == 1 else set()
    # Semicolons go with decimal commas, unless the notes show otherwise.
    return (
        marks
        if marks == {","} or re.search(r"\d\.\d{4}|-999\.0", " ".join(table.titles))
        else set()
    )


def _report_text(
    unreadable: np.ndarray, values: np.ndarray, column: Column, table: Table, source: Source
) -> None:
    first = quoted(text_of(column.cells[np.argmax(unreadable)]))
    lines = at_lines(table.lines[unreadable])
    cause = Text("file.warning.not_a_number", column=quoted(column.name), cell=first, lines=lines)
    if unreadable.sum() > np.isfinite(values).sum():
        raise source.error(f"{cause} Mend those cells, or name another column.")
    source.warn(Text("file.warning.cells_missing", cause=cause, count=int(unreadable.sum())))


def without_codes(values: np.ndarray, notes: list[str], source: Source) -> np.ndarray:
    """A code such as 9999 counts where a note explains it, or it stands far above the rest."""
    least, largest = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    codes = [code for code in _CODES if code >= least and (values == code).any()]
    high = [code for code in _HIGH_CODES if code <= largest and (values == code).any()]
    if high:
        top = np.max(values, where=np.isfinite(values) & ~np.isin(values, high), initial=0)
        explained = " ".join(re.findall(r"(?<![\d.-])[89]{4}(?=\s*[:=])", " ".join(notes))).split()
        codes += [
            code
            for code in high
            if code > top * (1 if (values == code).sum() > 2 else 2) or str(code) in explained
        ]
    codes += [code for code in source.file.missing if (values == code).any()]
    for code in codes:
        source.note(Text("file.note.missing_code", code=code))
    if not codes and max(largest, -least) <= _ABSURD:
        return values
    return np.where(np.isin(values, codes) | (np.abs(values) > _ABSURD), np.nan, values)
