"""Find where a long table starts in a grid, and what its columns are called."""

import re
from dataclasses import dataclass

from headrace.files.spelling.cells import Kind, Row, is_data, kind_of, text_of
from headrace.files.spelling.units import unit_named
from headrace.files.spelling.words import names_time

_SEARCHED_ROWS = 2000
_MOST_HEADER_ROWS = 4
_SURE_RUN = 4


@dataclass
class Header:
    """`start` and `end` are places in the grid's rows, and are equal where there is no header.

    `key` is the column that tells a row of data from a note: it holds a date, or else a number.
    """

    start: int
    end: int
    key: int
    key_kind: Kind
    labels: list[list[str]]

    def holds_data(self, row: Row) -> bool:
        return kind_of(row.at(self.key)) is self.key_kind or is_data(row.cells)


def find_header(rows: list[Row]) -> Header | None:
    rows = rows[:_SEARCHED_ROWS]
    anchor = _likeliest_data_row(rows)
    if anchor is None:
        return None
    kinds = [kind_of(cell) for cell in rows[anchor].cells]
    key_kind = next(kind for kind in (Kind.DATE, Kind.NUMBER, Kind.CLOCK) if kind in kinds)
    key = kinds.index(key_kind)
    keyed = [kind_of(row.at(key)) is key_kind for row in rows[: anchor + 1]]
    start = _timed_header(rows, keyed, key) if key_kind is Kind.DATE else None
    if start is None:
        start, is_header = _nearest_header(rows, keyed, anchor, key)
        if not is_header:
            return Header(start, start, key, key_kind, [])
    if start and _is_units(rows[start], key) and is_heading(rows[start - 1]):
        start -= 1
    end = start + 1
    while end < min(start + _MOST_HEADER_ROWS + 1, anchor + 1) and _extends_header(rows[end], key):
        end += 1
    return Header(start, end, key, key_kind, _labels(rows[start:end]))


def _likeliest_data_row(rows: list[Row]) -> int | None:
    """A row of the first long run of data, else of the longest run. One with a date is best."""
    runs: list[list[int]] = [[]]
    for place, row in enumerate(rows):
        if is_data(row.cells) and not _is_numbering(row):
            runs[-1].append(place)
            if len(runs[-1]) >= 3 * _SURE_RUN:
                break
        elif runs[-1] and any(row.cells):
            runs.append([])
    run = max(reversed(runs), key=len)
    dated = (place for place in run if Kind.DATE in map(kind_of, rows[place].cells))
    return next(dated, run[0] if run else None)


def _timed_header(rows: list[Row], keyed: list[bool], key: int) -> int | None:
    """The first row that names a time over a date."""
    for place, row in enumerate(rows[: len(keyed)]):
        name = row.at(key)
        is_name = kind_of(name) is Kind.TEXT and len(name) < 60 and names_time(name)
        is_dated = Kind.DATE in map(kind_of, row.cells)
        if is_name and not is_dated and sum(cell != "" for cell in row.cells) >= 2:
            below = rows[place + 1 : len(keyed)]
            for next_row, is_keyed in zip(below[:12], keyed[place + 1 :], strict=False):
                if is_keyed:
                    return place
                if kind_of(next_row.at(key)) is Kind.TEXT and not _is_under_name(next_row, key):
                    break
    return None


def _is_under_name(row: Row, key: int) -> bool:
    """Whether a row's text under the time's name is a format or a remark, not another name."""
    text = text_of(row.at(key))
    return not names_time(text) or bool(re.match(r"(?i)\W*(ts|utc|yyyy|dd|mm|\(|\[|#)", text))


def _nearest_header(rows: list[Row], keyed: list[bool], anchor: int, key: int) -> tuple[int, bool]:
    """The row of names above the data, else the first row of data."""
    first = anchor
    width = max(len(row.cells) for row in rows[anchor : anchor + 50])
    for place in range(anchor - 1, -1, -1):
        row = rows[place]
        if is_heading(row):
            if len(row.cells) > width and any(map(unit_named, map(text_of, row.cells[width:]))):
                break  # "name, units, m3/s" over rows of two cells describes them
            return _top_of_header(rows, place, key), True
        if keyed[place] and len(row.cells) > 1 and not _is_numbering(row):
            first = place
        elif Kind.DATE in map(kind_of, row.cells):
            break
    return first, False


def _top_of_header(rows: list[Row], place: int, key: int) -> int:
    """The row of names, which may be above a row of units or formats."""
    for above in range(place, max(place - _MOST_HEADER_ROWS, -1), -1):
        if not is_heading(rows[above]):
            break
        if not _is_units(rows[above], key):
            return above
    return place


def is_heading(row: Row) -> bool:
    kinds = [kind_of(cell) for cell in row.cells]
    filled = len(kinds) - kinds.count(Kind.EMPTY)
    is_wide = filled >= 2 or (filled == 1 and len(kinds) == 2 and kinds[0] is Kind.EMPTY)
    is_timed = kinds.count(Kind.TEXT) > 0 and names_time(text_of(row.cells[0]))
    return is_wide and Kind.DATE not in kinds and (Kind.NUMBER not in kinds or is_timed)


def _is_units(row: Row, key: int) -> bool:
    cells = [text_of(cell) for place, cell in enumerate(row.cells) if place != key and cell != ""]
    units = sum(unit_named(cell) is not None for cell in cells)
    return units > 0 and units >= len(cells) / 2 and not any(map(names_time, cells))


def _is_formats(row: Row) -> bool:
    """The row of widths and types in a USGS file, or one that rules the header off."""
    return all(re.fullmatch(r"\d*[sdn]|[-=_ ]*", text_of(cell)) for cell in row.cells)


def _is_numbering(row: Row) -> bool:
    cells = [text_of(cell).strip("()") for cell in row.cells if cell != ""]
    return len(cells) > 3 and cells == [str(number + 1) for number in range(len(cells))]


def _extends_header(row: Row, key: int) -> bool:
    if _is_formats(row) or _is_numbering(row):
        return True
    kinds = {kind_of(cell) for cell in row.cells}
    is_remark = row.text == text_of(row.at(0)) or (row.text[0] == "#" and not _is_units(row, key))
    return not is_remark and not kinds & {Kind.DATE, Kind.NUMBER, Kind.CLOCK}


def _labels(rows: list[Row]) -> list[list[str]]:
    """Each column's header cells from the top. A merged cell heads all the columns under it."""
    rows = [rows[0], *(row for row in rows[1:] if not (_is_formats(row) or _is_numbering(row)))]
    labels, group = [], ""
    for column in range(max(len(row.cells) for row in rows)):
        top, *below = (" ".join(text_of(row.at(column)).split()) for row in rows)
        below = [cell for cell in below if cell]
        if column == 0:
            top = top.lstrip("#% ") or top
        if top:
            group = top if below else ""
        labels.append([cell for cell in (top or (group if below else ""), *below) if cell])
    while labels and not labels[-1]:
        labels.pop()
    return labels
