"""From a column of dates to days: the order of day and month, centuries, and dates as numbers."""

import datetime
import re

import numpy as np

from headrace.files.layout.table import Column
from headrace.files.source import Source, quoted
from headrace.files.spelling.dates import Fields, date_fields, midnight_s
from headrace.files.spelling.numbers import plain_numbers
from headrace.locales.language import Text
from headrace.sampling import DAY_S

_EXCEL_DAYS_TO_1970 = 25569


def text_dates(column: Column, lines: np.ndarray, source: Source, monthly: bool) -> Fields:
    """The column's fields, with `day_s`. `monthly` says that each date stands for its month."""
    fields = date_fields(column.cells)
    parts = [fields[name] for name in ("year", "month", "day")]
    # A long file has many rows to a date, which is worked out once.
    firsts = np.flatnonzero(np.r_[True, np.any([part[1:] != part[:-1] for part in parts], axis=0)])
    year, month, day = (part[firsts] for part in parts)
    days_s = midnight_s(whole_years(year), month, np.nan_to_num(day, nan=1))
    fields["day_s"] = np.repeat(days_s, np.diff(firsts, append=len(lines)))
    if "first" not in fields:
        return fields
    unsettled = ~np.isnan(fields["first"])
    year, first, middle = (fields[name][unsettled] for name in ("year", "first", "middle"))
    readings = {
        "day-first": midnight_s(whole_years(year), middle, first),
        "month-first": midnight_s(whole_years(year), first, middle),
        "year-first": midnight_s(whole_years(first), middle, year),
    }
    is_dotted = bool(np.any(fields.get("dotted", 0) == 1))
    order = source.file.dates or _order(readings, column, is_dotted, monthly)
    if order is None:
        row = np.flatnonzero(unsettled)[np.argmax(first != middle)]
        raise source.error(
            f"line {lines[row]} has the date {quoted(column.cells[row])}, and the other rows do "
            "not settle whether the day or the month comes first (day-first or month-first).",
            "dates",
            "day-first",
        )
    source.note(Text(f"file.note.dates.{order}"))
    fields["day_s"][unsettled] = readings[order]
    _fix_swapped_day_and_month(fields, unsettled, source)
    return fields


def whole_years(years: np.ndarray) -> np.ndarray:
    """Two-digit years end no later than next year; a long record runs back from its last."""
    short = years < 100
    if not short.any():
        return years
    latest = datetime.date.today().year + 1
    years = np.where(short, latest - (latest - years) % 100, years)
    known = np.flatnonzero(~np.isnan(years))
    steps = np.diff(years[known])
    jumps = np.flatnonzero(np.abs(steps) == 99)
    if len(jumps) == 1:
        place = known[jumps[0] + 1]
        years[slice(place) if steps[jumps[0]] < 0 else slice(place, None)] -= 100
    return years


def _order(
    readings: dict[str, np.ndarray], column: Column, is_dotted: bool, monthly: bool
) -> str | None:
    stated = re.search(r"(?i)\b(dd|mm|yy)\W(dd|mm)\W", f"{column.name} {column.detail}")
    if stated:
        return {"d": "day-first", "m": "month-first", "y": "year-first"}[stated[1][0].lower()]
    valid = {order: int(np.isfinite(days).sum()) for order, days in readings.items()}
    # One mistyped date must not turn the whole column round.
    most = max(valid.values())
    fitting = [order for order in readings if valid[order] >= most - (most > 50)]
    steps = {order: _usual_days(readings[order]) for order in fitting}
    if len(fitting) > 1 and "year-first" in fitting:
        others = min(step for order, step in steps.items() if order != "year-first")
        if steps["year-first"] < 200 < others < np.inf:
            return "year-first"
        fitting.remove("year-first")
    if np.array_equal(readings[fitting[0]], readings[fitting[-1]], equal_nan=True):
        return fitting[0]
    if is_dotted:
        return "day-first"
    # The first of each month for over a year is not the first twelve days of each January.
    for order in fitting:
        days = readings[order][np.isfinite(readings[order])].astype("M8[s]")
        is_long = len(np.unique(days)) > 12 and 28 <= steps[order] <= 31
        if (monthly or is_long) and (days == days.astype("M8[M]")).all():
            return order
    by_count = sorted(fitting, key=valid.__getitem__)
    is_clear = valid[by_count[1]] > valid[by_count[0]] and steps[by_count[1]] < steps[by_count[0]]
    return by_count[1] if is_clear else None


def _usual_days(days_s: np.ndarray) -> float:
    steps = np.abs(np.diff(days_s))
    steps = steps[steps > 0]
    return float(np.median(steps)) / DAY_S if len(steps) else np.inf


def _fix_swapped_day_and_month(fields: Fields, as_text: np.ndarray, source: Source) -> None:
    """A spreadsheet set for another country turns 02/01 round, and leaves 13/01 as text."""
    typed = ~as_text & np.isfinite(fields["day_s"])
    if not typed.any() or not (fields["day"][typed] <= 12).all():
        return
    swapped = fields["day_s"].copy()
    swapped[typed] = midnight_s(*(fields[name][typed] for name in ("year", "day", "month")))

    def summed_steps_s(days: np.ndarray) -> float:
        return float(np.abs(np.diff(days[np.isfinite(days)])).sum())

    if summed_steps_s(swapped) < summed_steps_s(fields["day_s"]):
        fields["day_s"] = swapped
        source.warn(Text("file.warning.swapped_dates"))


def numeric_times(column: Column, source: Source) -> tuple[np.ndarray, bool] | None:
    """Seconds from 1970, and whether they are UTC. None if the numbers are no times."""
    numbers = plain_numbers(column.cells)
    if np.isnan(numbers).all():
        return None
    # An upper value, so that a clock that starts from zero does not hide the rest.
    usual = np.nanquantile(numbers, 0.9, method="higher")
    for digits in (14, 12, 10, 8, 6):
        if 1800 <= usual / 10 ** (digits - 4) < 2100:
            times = _packed(numbers * 10 ** (14 - digits) + (digits == 6) * 10**6)
            if np.isfinite(times).sum() >= 0.9 * np.isfinite(numbers).sum():
                return times, False
    # Seconds since a logger started would be dates months apart.
    if 3000 < usual < 80_000 and not 32 < _usual_days(numbers * DAY_S) < np.inf:
        source.note(Text("file.note.serial_dates"))
        times = np.round((numbers - _EXCEL_DAYS_TO_1970) * DAY_S)
        # Five decimals of a day, as often saved, are good to half a second.
        minutes = np.round(times / 60) * 60
        times = minutes if np.nanmax(np.abs(times - minutes)) <= 5 else times
        return np.where((numbers > 366) & (numbers < 100_000), times, np.nan), False
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 < usual / per_second < 5e9:
            source.note(Text("file.note.unix_time"))
            times = np.round(numbers / per_second)
            return np.where(np.abs(times) < 7e9, times, np.nan), True
    return None


def _packed(numbers: np.ndarray) -> np.ndarray:
    """Times written as yyyymmddhhmmss."""
    month, day, hour, minute, second = (numbers // 10**place % 100 for place in (8, 6, 4, 2, 0))
    clock_s = np.where((hour <= 24) & (minute < 60), hour * 3600 + minute * 60 + second, np.nan)
    return midnight_s(numbers // 10**10, month, day) + clock_s
