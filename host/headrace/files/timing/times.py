"""Find the columns that give each row's time, and read them."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from headrace.errors import InputError
from headrace.files.layout.date_columns import period_of
from headrace.files.layout.table import Column, Table, column_named
from headrace.files.layout.titles import title_month, title_year
from headrace.files.source import NoMatchingTable, Source, listed, quoted
from headrace.files.spelling.cells import Kind
from headrace.files.spelling.dates import clock_fields, midnight_s
from headrace.files.spelling.numbers import plain_numbers
from headrace.files.spelling.words import month_of, names_time, time_part, words
from headrace.files.spelling.zones import has_hours, offset_s, zone_named, zone_within
from headrace.files.timing.days import numeric_times, text_dates, whole_years
from headrace.sampling import DAY_S

_EXCEEDANCE = re.compile(r"exceed|probab|terlampaui|(percent (of )?|^of )(the )?time|persen waktu")


@dataclass
class Times:
    """`clock_s` is each row's time as written, in seconds from 1970, or NaN.

    `offset_s` is the offset from UTC of rows that give one, and `zone` is from the header.
    """

    clock_s: np.ndarray
    offset_s: np.ndarray
    columns: list[Column]
    zone: tzinfo | None = None


def find_times(table: Table, source: Source) -> Times:
    named = _named_columns(table, source)
    columns = named or table.columns
    parts = _parts(columns, bool(named))
    date = _date_column(columns, source)
    times: Times | None
    if date:
        times = _from_dates(date, parts, table, source)
    else:
        times = _from_parts(parts, table, source) or _from_numbers(columns, bool(named), source)
    if times is None:
        raise _no_dates(columns, source)
    if not has_hours(times.clock_s):
        _add_clock(times, columns, parts, table.is_yearbook)
    _add_zone(times, table, source)
    return times


def _no_dates(columns: list[Column], source: Source) -> InputError:
    names, hint = [column.name for column in columns], source.file.hint
    kind = InputError if any(map(names_time, names)) else NoMatchingTable
    if any(_EXCEEDANCE.search(words(name.replace("%", " percent "))) for name in names):
        return source.error(
            "it is a duration curve, but dated flows are needed. For a study that gives only its "
            "curve, set plant.design_flow_m3s and design.exceedance in site.toml.",
            kind=kind,
        )
    mend = f"If it has a row a day, give the first as {hint('start', 'YYYY-MM-DD')}."
    if "time" not in source.file.columns:
        mend = f"Name their column with {hint('column', 'time=NAME')}. {mend}"
    return source.error(f"no dates were found in {listed(names)}. {mend}", kind=kind)


def _named_columns(table: Table, source: Source) -> list[Column]:
    hint = source.file.columns.get("time")
    if not hint:
        return []
    is_whole = any(hint == column.name for column in table.columns)
    names = [hint] if is_whole else [name.strip() for name in re.split("[+,]", hint)]
    named = [column_named(name, table.columns, source, "column", "time=NUMBER") for name in names]
    if len(named) == 1:
        beside = table.columns[table.columns.index(named[0]) + 1 :][:1]
        named += [column for column in beside if time_part(column.name) == "hour"]
    return named


def _parts(columns: list[Column], is_named: bool) -> dict[str, Column]:
    """The columns that each hold one part of a time."""
    parts: dict[str, Column] = {}
    for before, column in zip([None, *columns], columns, strict=False):
        part = time_part(column.name)
        follows_hour = before is not None and before is parts.get("hour")
        if part == "month" and follows_hour:
            part = "minute"
        if part is None or (part == "minute" and not follows_hour):
            continue
        if part == "second" and before is not parts.get("minute"):
            continue
        # A weekday's name, or a whole date, is no day of the month.
        if part in ("month", "period", "hour") or column.share(Kind.NUMBER) > 0.5:
            parts.setdefault(part, column)
    if "year" not in parts and (is_named or all(column.is_unnamed for column in columns)):
        return _unnamed_parts(columns) or parts
    return parts


def _unnamed_parts(columns: list[Column]) -> dict[str, Column]:
    """Year, month and day side by side in either order, or a year and a day of the year."""

    def within(place: int, low: int, high: int) -> bool:
        if not 0 <= place < len(columns):
            return False
        numbers = plain_numbers(np.array(columns[place].sample(), dtype=object))
        fits = (numbers >= low) & (numbers <= high) & (numbers % 1 == 0)
        return len(numbers) > 0 and fits.mean() > 0.95

    for year in (place for place in range(min(len(columns), 4)) if within(place, 1800, 2100)):
        if within(year - 1, 1, 12) and within(year - 2, 1, 31):
            return dict(zip(("day", "month", "year"), columns[year - 2 :], strict=False))
        names = ["year", "month"] if within(year + 1, 1, 12) else ["year", "day_of_year"]
        if "month" in names and within(year + 2, 1, 31):
            names.append("day")
        if within(year + 1, 1, 366):
            return dict(zip(names, columns[year:], strict=False))
    return {}


def _date_column(columns: list[Column], source: Source) -> Column | None:
    dated = [column for column in columns if column.share(Kind.DATE) >= 0.3]
    dated.sort(key=lambda column: not names_time(column.name))
    if len(dated) > 1 and dated[0].name == dated[1].name:
        cause = f"several tables stand side by side, each with its {quoted(dated[0].name)}."
        raise source.error(cause, "column", "time=NUMBER")
    return dated[0] if dated else None


def _from_dates(date: Column, parts: dict[str, Column], table: Table, source: Source) -> Times:
    by_month = table.is_yearbook and "day" in parts
    fields = text_dates(date, table.lines, source, by_month)
    if by_month:
        months = pd.DatetimeIndex(fields["day_s"].astype("M8[s]"))
        day = plain_numbers(parts["day"].cells)
        clock_s = midnight_s(months.year.to_numpy(), months.month.to_numpy(), day)
        return Times(clock_s, fields["offset_s"], [date, parts["day"]])
    clock_s = fields["day_s"] + np.fmax(fields["clock_s"], 0)
    clock_s[np.isinf(clock_s)] = np.nan
    return Times(clock_s, fields["offset_s"], [date])


def _from_parts(parts: dict[str, Column], table: Table, source: Source) -> Times | None:
    if not parts.keys() & {"month", "day", "day_of_year"}:
        return None
    read = {part: _part_numbers(part, parts[part]) for part in parts if part != "hour"}
    if "day" in read and np.nanmedian(np.r_[read["day"], 0]) > 366:
        return None
    past_a_month = "day" in read and (read["day"] > 31).sum() > 2 and not (read["day"] > 366).any()
    if "day" in read and "month" not in read and ("year" in read or past_a_month):
        read["day_of_year"] = read.pop("day")
    if "month" not in read and "day_of_year" not in read:
        if (month := title_month(table.titles, source)) is None:
            return None
        read["month"] = np.full(len(table.lines), month)
    if "year" not in read:
        if "month" in read and not np.any(read["month"] <= 12):
            return None  # such as 202401
        year = title_year(table.titles, source)
        if year is None:
            raise source.error(
                "its dates have no year. For a typical year, any will do.", "year", "YEAR"
            )
        read["year"] = np.full(len(table.lines), int(year[:4]))
    clock_s = _days_s(read)
    used = [column for part, column in parts.items() if part not in ("hour", "minute", "second")]
    no_offsets = np.full(len(clock_s), np.nan)
    return Times(clock_s, no_offsets, used) if np.isfinite(clock_s).any() else None


def _days_s(read: dict[str, np.ndarray]) -> np.ndarray:
    year, ones = whole_years(read["year"]), np.ones(len(read["year"]))
    if "month" not in read or ("day" not in read and "day_of_year" in read):
        days_s = midnight_s(year, ones, ones) + np.round((read["day_of_year"] - 1) * DAY_S)
        in_year = (read["day_of_year"] >= 1) & (days_s < midnight_s(year + 1, ones, ones))
        return np.where(in_year, days_s, np.nan)
    if "day" not in read and np.isfinite(read.get("period", np.nan)).any():
        length = 10 if np.nanmax(read["period"]) == 3 else 15
        return midnight_s(year, read["month"], 1 + (read["period"] - 1) * length)
    day = read.get("day", ones)
    return midnight_s(year, read["month"], np.where(day % 1 == 0, day, np.nan))


def _part_numbers(part: str, column: Column) -> np.ndarray:
    codes, labels = column.labels()
    numbers = plain_numbers(np.array([label.rstrip(".") for label in labels], dtype=object))
    if part in ("month", "period"):
        names = np.array([(month_of if part == "month" else period_of)(x) for x in labels], float)
        numbers = np.where(np.isnan(names) & (part == "month"), numbers, names)
    is_held = part in ("year", "month")
    return _held_over_blanks(numbers[codes], column) if is_held else numbers[codes]


def _blanks(column: Column) -> np.ndarray:
    empty = b"" if column.cells.dtype.kind == "S" else ""
    return (column.cells == empty) | pd.isna(column.cells)


def _held_over_blanks(values: np.ndarray, column: Column) -> np.ndarray:
    """A merged cell, or one written only when it changes, holds for the rows below it."""
    return values[np.maximum.accumulate(np.where(_blanks(column), 0, np.arange(len(values))))]


def _from_numbers(columns: list[Column], is_named: bool, source: Source) -> Times | None:
    for place, column in enumerate(columns):
        is_first = place == 0 and (column.is_unnamed or words(column.name) == "t")
        if (is_named or is_first or names_time(column.name)) and column.share(Kind.NUMBER) > 0.5:
            found = numeric_times(column, source)
            if found and (not is_first or _is_ordered(found[0])):
                return Times(found[0], np.full(len(found[0]), 0 if found[1] else np.nan), [column])
    return None


def _is_ordered(times: np.ndarray) -> bool:
    steps = np.diff(times[np.isfinite(times)])
    return len(steps) > 0 and max((steps > 0).mean(), (steps < 0).mean()) > 0.9


def _add_clock(
    times: Times, columns: list[Column], parts: dict[str, Column], is_yearbook: bool
) -> None:
    """Add the time of day from columns of its own."""
    days_s = _held_over_blanks(times.clock_s, times.columns[-1])
    known = days_s[np.isfinite(days_s)]
    has_a_row_a_day = len(known) > 1 and bool(np.all(np.diff(known) != 0)) and not is_yearbook
    clocks = [c for c in columns if c not in times.columns and c.share(Kind.CLOCK) > 0.5]
    named = [column for column in clocks if column.is_unnamed or time_part(column.name) == "hour"]
    clock = next(iter(named), None) or parts.get("hour")
    if clock is None and not has_a_row_a_day:
        clock = next(iter(clocks), None)
    if clock is None or clock in times.columns:
        return
    times.columns.append(clock)
    if not clock.sample():
        return
    if clock.share(Kind.NUMBER) <= 0.5:
        fields = clock_fields(clock.cells)
        seconds = np.where(np.isinf(fields["clock_s"]), np.nan, fields["clock_s"]).astype(float)
        times.offset_s = np.where(np.isnan(times.offset_s), fields["offset_s"], times.offset_s)
    elif has_a_row_a_day and not re.fullmatch(r"0\d\.\d\d", str(clock.sample()[0])):
        return  # beside a date that has one row, a number of hours is how long the plant ran
    else:
        smaller = [parts[part] for part in ("minute", "second") if part in parts]
        seconds = _numeric_clock_s(plain_numbers(clock.cells))
        seconds += sum(
            plain_numbers(c.cells) * size for c, size in zip(smaller, (60, 1), strict=False)
        )
        times.columns += smaller
    if is_yearbook:
        seconds = np.nan_to_num(seconds)
    # Under a date written once, the hours may run on past midnight.
    undated = np.isnan(times.clock_s)
    midnights = np.cumsum(np.r_[False, np.diff(seconds) < -DAY_S / 2] & undated)
    midnights -= np.maximum.accumulate(np.where(undated, 0, midnights))
    times.clock_s = days_s + seconds + midnights * DAY_S


def _numeric_clock_s(numbers: np.ndarray) -> np.ndarray:
    """A share of a day, 730, 7.30 or 7.5."""
    top, hundredths = np.nanmax(np.r_[numbers, 0]), np.round(numbers % 1 * 100)
    if top <= 1 and np.any(numbers % 1 > 0):
        return np.round(numbers * 1440) * 60
    hours, minutes = np.floor(numbers), hundredths
    if np.nanmedian(np.r_[numbers, top]) > 24:
        hours, minutes = numbers // 100, numbers % 100
    elif np.any(hundredths >= 60) or not np.any(hundredths % 25 > 0):
        minutes = np.round(numbers % 1 * 60)
    seconds = hours * 3600 + minutes * 60
    return np.where((seconds >= 0) & (seconds <= DAY_S) & (minutes <= 60), seconds, np.nan)


def _add_zone(times: Times, table: Table, source: Source) -> None:
    headers = " ".join(f"{column.name} {column.detail}" for column in times.columns)
    titles = (
        t
        for t in table.titles
        if re.search(r"(?i)time ?zone|zona waktu|\b(times?|dates)\b.* in ", t)
    )
    times.zone = zone_within(headers) or next(filter(None, map(zone_within, titles)), None)
    for column in table.columns:
        if re.fullmatch(r"tz( cd)?|time ?zone|zone|zona( waktu)?|utc offset", words(column.name)):
            codes, labels = column.labels()
            offsets = np.array([offset_s(label) for label in labels])[codes]
            unknown = np.isnan(offsets) & np.isfinite(times.clock_s) & ~_blanks(column)
            names = {labels[code] for code in np.unique(codes[unknown])}
            if names and not source.file.timezone:
                times.zone = zone_named(min(names)) if len(names) == 1 else None
                if times.zone is None:
                    raise source.error(f"{listed(names)} is no known zone.", "timezone", "ZONE")
            times.offset_s = np.where(np.isnan(times.offset_s), offsets, times.offset_s)
            times.columns.append(column)
