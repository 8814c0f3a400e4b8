"""Time zones as files name them, and the step from a local clock to UTC and back."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from headrace.sampling import DAY_S

_EPOCH = datetime(1970, 1, 1)
# Where a name serves several zones, this is the one that the USGS means.
_HOURS = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "WIB": 7,
    "WITA": 8,
    "WIT": 9,
    "CET": 1,
    "CEST": 2,
    "BST": 1,
    "AST": -4,
    "EST": -5,
    "CST": -6,
    "MST": -7,
    "PST": -8,
    "AKST": -9,
    "HST": -10,
    "ADT": -3,
    "EDT": -4,
    "CDT": -5,
    "MDT": -6,
    "PDT": -7,
    "AKDT": -8,
    "AEST": 10,
    "AEDT": 11,
    "NZST": 12,
    "NZDT": 13,
    "NPT": 5.75,
    "EAT": 3,
    "BRT": -3,
}
_OFFSET = r"[-+−]\d\d?(?::?\d\d)?"
ZONE_PATTERN = rf"(?:UTC|GMT)? ?{_OFFSET}(?: [A-Z]{{3,4}})?|{'|'.join(_HOURS)}"


def has_hours(clock_s: np.ndarray) -> bool:
    """Whether any time is not a midnight. The first few mostly tell."""
    return any(np.any(times % DAY_S > 0) for times in (clock_s[:100], clock_s))


def offset_s(name: str) -> float:
    """The offset from UTC of `+07:00`, `GMT-4` or `WIB`. NaN for any other text."""
    name = name.strip().upper()
    found = re.fullmatch(r"(?:UTC|GMT)? ?([-+−])(\d\d?):?(\d\d)?(?: [A-Z]+)?", name)
    if not found:
        return _HOURS.get(name, np.nan) * 3600
    seconds = int(found[2]) * 3600 + int(found[3] or 0) * 60
    return np.nan if seconds > 14 * 3600 else seconds if found[1] == "+" else -seconds


def zone_named(name: str) -> tzinfo | None:
    if not np.isnan(seconds := offset_s(name)):
        return timezone(timedelta(seconds=seconds))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def zone_within(text: str) -> tzinfo | None:
    """The zone in a header such as `Date Time, GMT-04:00`."""
    names = "|".join(name for name in _HOURS if name != "Z")
    pattern = rf"(?:UTC|GMT) ?{_OFFSET}|(?<![A-Z])(?:{names})(?![A-Z])|[A-Z]{{4,}}/[A-Z_]+"
    zones = (zone_named(name) for name in re.findall(pattern, text, re.IGNORECASE))
    return next(filter(None, zones), None)


def clock_offsets_s(clock_s: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """The zone's offset at each local time, and which of the times its clocks skip.

    Times must be in the order of writing: an hour that repeats is told apart by coming second.
    """

    def offset(seconds: float, fold: int = 0) -> float:
        local = (_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=zone, fold=fold)
        return (local.utcoffset() or timedelta()).total_seconds()

    days, day_of = _days(clock_s)
    offsets = np.array([offset(day) for day in days])
    changing = offsets != [offset(day + DAY_S, fold=1) for day in days]
    offsets, skipped = offsets[day_of], np.zeros(len(clock_s), dtype=bool)
    latest: dict[int, float] = {}
    for row in np.flatnonzero(changing[day_of]):
        before, after = offset(clock_s[row]), offset(clock_s[row], fold=1)
        skipped[row] = after > before
        is_second_pass = False
        if after < before:
            is_second_pass = clock_s[row] <= latest.get(day_of[row], -np.inf)
            latest[day_of[row]] = max(clock_s[row], latest.get(day_of[row], -np.inf))
        offsets[row] = after if is_second_pass else before
    return offsets, skipped


def local_clock_s(utc_s: np.ndarray, zone: tzinfo) -> np.ndarray:
    def offset(seconds: float) -> float:
        local = (_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=UTC).astimezone(zone)
        return (local.utcoffset() or timedelta()).total_seconds()

    days, day_of = _days(utc_s)
    offsets = np.array([offset(day) for day in days])
    changing = (offsets != [offset(day + DAY_S) for day in days])[day_of]
    offsets = offsets[day_of]
    offsets[changing] = [offset(seconds) for seconds in utc_s[changing]]
    return utc_s + offsets


def _days(seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The starts of days that take in all the times, and each time's place among them."""
    first, last = seconds.min() // DAY_S, seconds.max() // DAY_S
    numbers = (seconds - first * DAY_S).astype(np.int64) // DAY_S
    if last - first < len(seconds):
        return np.arange(first, last + 1) * DAY_S, numbers
    occurring, places = np.unique(numbers, return_inverse=True)
    return (occurring + first) * DAY_S, places
