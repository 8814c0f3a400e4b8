"""Recognise a header whose columns are months, parts of months, days or years."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from headrace.files.source import Source
from headrace.files.spelling.cells import Kind, Row, kind_of, text_of
from headrace.files.spelling.words import month_of, names_time, time_part, words

Columns = dict[int, dict[str, int]]

_PERIODS = ("i|0?1|0?1 1[05]", "ii|0?2|11 20|16 (2[89]|3[01])", "iii|0?3|21 (2[89]|3[01])")


@dataclass
class DateColumns:
    """`columns` gives the parts of a date that each column of values stands for.

    Left of them, `keys` are the columns that give the other parts, and `labels` the rest.
    """

    kind: str
    columns: Columns
    keys: dict[str, int]
    labels: dict[int, str]
    value_name: str
    width: int
    end: int

    @property
    def spans_new_year(self) -> bool:
        return any(parts.get("is_next_year") for parts in self.columns.values())


def year_of(text: str) -> int | None:
    """1990, or the first of 1990/91."""
    found = re.fullmatch(r"((?:18|19|20)\d\d)(?: ?[-/] ?(\d\d|\d{4}))?\*?", text)
    if not found or (found[2] and int(found[2]) % 100 != (int(found[1]) + 1) % 100):
        return None
    return int(found[1])


def period_of(text: str) -> int | None:
    label = re.sub(r"^(periode?|dekade?|dasarian) ", "", words(text))
    return next((n for n, names in enumerate(_PERIODS, 1) if re.fullmatch(names, label)), None)


def find_axis(rows: list[Row], place: int, source: Source) -> DateColumns | None:
    cells = [text_of(cell) for cell in rows[place].cells[:200]]
    if len(cells) < 3 or kind_of(cells[0]) in (Kind.NUMBER, Kind.DATE):
        return None
    if (
        month_of(cells[0])
        and rows[place + 1 : place + 2]
        and len(rows[place + 1].cells) > len(cells)
    ):
        cells.insert(0, "")  # between spaces, an empty corner leaves no cell
    below = [text_of(cell) for row in rows[place + 1 : place + 2] for cell in row.cells]
    end, value_name = place + 1, "value"
    kind, columns = "months", _named_months(cells)
    if columns and (periods := _periods_below(columns, below, rows[place].line, source)):
        columns, end = periods, end + 1
    if not columns:
        kind, columns, value_name = _numbered(cells)
    if not columns or min(columns) == 0:
        return None
    above = rows[place - 1] if place else Row(0, [])
    names = [cells[left] or text_of(above.at(left)) for left in range(min(columns))]
    keys = _keys(kind, names, rows[end : end + 40])
    if keys is None or (kind == "numbered months" and "day" in keys and len(columns) > 12):
        return None
    labels = {
        left: name or f"column {left + 1}"
        for left, name in enumerate(names)
        if left not in keys.values() and (not names_time(name) or time_part(name) == "hour")
    }
    width = max(len(cells), len(rows[end - 1].cells), len(above.cells))
    return DateColumns(kind, columns, keys, labels, value_name, width, end)


def _named_months(cells: list[str]) -> Columns:
    """Jan, Feb, …, or Jan I, Jan II, …: at least three months in their order."""
    columns: Columns = {}
    for place, cell in enumerate(cells):
        found = re.fullmatch(r"([a-z]+?)(?: ?(\d[\d ]*)| (i+))?", words(cell))
        if found and (month := month_of(found[1])):
            period = period_of(found[2] or found[3] or "")
            if period or not (found[2] or found[3]):
                columns[place] = {"month": month} | ({"period": period} if period else {})
    months = [parts["month"] for parts in columns.values()]
    if len(set(months)) < 3 or any((b - a) % 12 > 1 for a, b in pairwise(months)):
        return {}
    for parts in columns.values():
        if parts["month"] < months[0]:
            parts["is_next_year"] = True
    return columns


def _periods_below(months: Columns, below: list[str], line: int, source: Source) -> Columns:
    """The columns of a header with I, II and perhaps III under each month."""
    distinct = list({parts["month"]: parts for parts in months.values()}.values())
    periods = {place: period_of(cell) for place, cell in enumerate(below) if period_of(cell)}
    for count in (3, 2):
        places = [place for place in periods if place > min(months) - count]
        pattern = list(range(1, count + 1)) * len(distinct)
        if [periods[place] for place in places][: len(pattern)] == pattern:
            return {
                place: distinct[number // count] | {"period": pattern[number]}
                for number, place in enumerate(places[: len(pattern)])
            }
    between = [place for place in range(min(months), max(months)) if place not in months]
    has_more = any(place < len(below) and len(below[place]) > 1 for place in between[5:])
    if has_more or len({tuple(parts.values()) for parts in months.values()}) < len(months):
        raise source.error(
            f"line {line} has several columns to a month. Keep one, or head them I, II and III; "
            "put each year's table under the last, not beside it."
        )
    return {}


def _numbered(cells: list[str]) -> tuple[str, Columns, str]:
    """A run such as 1 … 31, Flow01 … Flow31 or 1991 … 2000, with the name that it shares."""
    split = [re.fullmatch(r"(\D*?)[ _]?(\d{1,4})", cell) for cell in cells]
    for start, first in enumerate(split):
        if not first or (int(first[2]) != 1 and not year_of(first[0])):
            continue
        count = 0
        for found in split[start:]:
            if not found or found[1] != first[1] or int(found[2]) != int(first[2]) + count:
                break
            count += 1
        name = first[1] if len(first[1]) > 1 and not time_part(first[1]) else "value"
        if year_of(first[0]) and count >= 2:
            return "years", {start + n: {"year": int(first[0]) + n} for n in range(count)}, name
        if 28 <= count <= 31:
            return "days", {start + n: {"day": n + 1} for n in range(count)}, name
        if count in (12, 24, 36):
            each = count // 12
            columns = {start + n: {"month": n // each + 1} for n in range(count)}
            for number, parts in enumerate(columns.values() if each > 1 else []):
                parts["period"] = number % each + 1
            return "numbered months", columns, name
    return "", {}, ""


def _keys(kind: str, names: list[str], rows: list[Row]) -> dict[str, int] | None:
    """Which of the columns left of the values complete the date. None if they do not."""
    keys: dict[str, int] = {}
    for place, name in enumerate(names):
        cells = [text_of(row.at(place)) for row in rows if row.at(place) != ""][:12]
        part = _key_part(kind, time_part(name), cells)
        if part and (part not in keys or time_part(name) == part):
            keys[part] = place
    if kind == "days":
        if "date" in keys:
            return {"date": keys["date"]}
        keys = {part: keys[part] for part in ("year", "month") if part in keys}
        return keys if "month" in keys else None
    if kind == "years":
        keys = {part: keys[part] for part in ("month", "period", "day") if part in keys}
        if "day" in keys and time_part(names[keys["day"]]) != "day":
            del keys["day"]
        return keys if "month" in keys else None
    if "date" in keys or "month" in keys:
        return None
    if "year" in keys and "day" in keys and time_part(names[keys["day"]]) != "day":
        del keys["day"]  # the rows' serial numbers
    return {part: keys[part] for part in ("year", "day") if part in keys} or None


def _key_part(kind: str, named: str | None, cells: list[str]) -> str | None:
    def most(test: Callable[[str], object]) -> bool:
        return (
            bool(cells)
            and bool(test(cells[0]) or test(cells[len(cells) > 1]))
            and (sum(bool(test(cell)) for cell in cells) >= min(3, len(cells) / 4))
        )

    if most(year_of):
        return "year"
    if most(lambda cell: kind_of(cell) is Kind.DATE):
        return "date"
    if most(month_of) or (named == "month" and "months" not in kind and most(str.isdecimal)):
        return "month"
    if kind == "years" and cells and all(map(period_of, cells)):
        return "period"
    counts_days = [cell.rstrip(".").lstrip("0") for cell in cells[:2]] == ["1", "2"]
    return "day" if counts_days or (named == "day" and most(str.isdecimal)) else None
