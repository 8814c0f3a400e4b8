"""Put a table's rows in order of time, and work out how long each one holds."""

import time
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from headrace.files.source import Source, at_lines
from headrace.files.spelling.zones import clock_offsets_s, has_hours, zone_named
from headrace.locales.language import Text
from headrace.sampling import DAY_S, held_s, period_starts

_YEAR_S = 366 * DAY_S
# Where loggers' clocks start when they have not been set: 1900, 1970, 1980 and 2000.
_EPOCHS_S = np.array([-2208988800, 0, 315532800, 946684800])


@dataclass
class Timeline:
    """Rows in order, with no overlap. `clock_s` is `start_s` as the file's own clock shows it.

    `stamp_s` is how far into its interval the time written on a row lies.
    """

    start_s: np.ndarray
    interval_s: np.ndarray
    clock_s: np.ndarray
    values: dict[str, np.ndarray]
    stamp_s: np.ndarray | float = 0.0

    def take(self, rows: np.ndarray | slice) -> "Timeline":
        values = {name: column[rows] for name, column in self.values.items()}
        return Timeline(self.start_s[rows], self.interval_s[rows], self.clock_s[rows], values)


@dataclass
class TimedRows:
    """Rows as the file has them. `offset_s` is NaN where a row does not give its own."""

    clock_s: np.ndarray
    offset_s: np.ndarray
    lines: np.ndarray
    values: dict[str, np.ndarray]

    def take(self, rows: np.ndarray | slice) -> "TimedRows":
        values = {name: column[rows] for name, column in self.values.items()}
        return TimedRows(self.clock_s[rows], self.offset_s[rows], self.lines[rows], values)

    def is_empty(self) -> np.ndarray:
        return np.all([np.isnan(column) for column in self.values.values()], axis=0)


class DuplicateTimes(Exception):
    """Many times come twice, with different values."""

    def __init__(self, first_line: int, second_line: int) -> None:
        self.lines = (first_line, second_line)


def file_zone(stated: tzinfo | None, source: Source) -> tzinfo | None:
    """The zone of times that give no offset: the hint's, the header's, or the site's."""
    if name := source.file.timezone:
        if zone := zone_named(name):
            return zone
        raise source.error(f"{name!r} is no time zone.", "timezone", "Asia/Jakarta")
    return stated or (source.site.zone if source.site else None)


def in_order(rows: TimedRows, zone: tzinfo | None, source: Source) -> TimedRows:
    """Each time once, ascending, and every row with its offset."""
    earlier, later = rows.clock_s[:-1], rows.clock_s[1:]
    if np.count_nonzero(later < earlier) > np.count_nonzero(later > earlier):
        rows = rows.take(slice(None, None, -1))
    rows = _with_offsets(rows, zone, source)
    utc_s = rows.clock_s - rows.offset_s
    if not np.all(utc_s[1:] > utc_s[:-1]):
        rows = _without_repeats(rows, utc_s, source)
    return _without_misdated_rows(rows, source)


def _with_offsets(rows: TimedRows, zone: tzinfo | None, source: Source) -> TimedRows:
    local = np.isnan(rows.offset_s)
    offsets = rows.offset_s.astype(float)
    if not local.all():
        source.note(Text("file.note.zone_of_rows"))
    if local.any() and zone is None:
        offsets[local] = _unnamed_zone_offsets_s(rows.clock_s[local], source)
        if has_hours(rows.clock_s):
            source.note(Text("file.note.no_zone"))
    elif local.any():
        which = slice(None) if local.all() else local
        offsets[which], skipped = clock_offsets_s(rows.clock_s[which], zone or UTC)
        if skipped.any() and np.median(np.abs(np.diff(rows.clock_s))) <= 3600:
            offsets[local] = offsets[local][0]
            fixed = timezone(timedelta(seconds=offsets[local][0]))
            line = int(rows.lines[local][skipped][0])
            warning = Text("file.warning.skipped_time", line=line, zone=str(zone), fixed=str(fixed))
            source.warn(warning, "timezone", "UTC+N")
            zone = fixed
        source.note(Text("file.note.zone", zone=str(zone)))
    return TimedRows(rows.clock_s, offsets, rows.lines, rows.values)


def _unnamed_zone_offsets_s(clock_s: np.ndarray, source: Source) -> np.ndarray:
    """With no zone to go by, an hour that repeats on a weekend night is a clock change."""
    steps = np.diff(clock_s)
    changes = np.zeros(len(clock_s))
    usual = np.median(steps) if len(steps) else np.inf
    if 0 < usual <= 3600:
        backs = np.flatnonzero((steps == usual - 3600) & (clock_s[1:] % 3600 == 0)) + 1
        times = pd.DatetimeIndex(clock_s[backs].astype("M8[s]"))
        fits = (times.day_of_week >= 5) & times.hour.isin([23, 0, 1, 2, 3])
        changes[backs[fits & times.month.isin([2, 3, 4, 10, 11])]] = -3600
    if changes.any():
        source.note(Text("file.note.clock_change"))
    return np.cumsum(changes)


def _without_repeats(rows: TimedRows, utc_s: np.ndarray, source: Source) -> TimedRows:
    order = np.argsort(utc_s, kind="stable")
    rows, utc_s = rows.take(order), utc_s[order]
    is_last = np.r_[np.diff(utc_s) > 0, True]
    if is_last.all():
        return rows
    frame = pd.DataFrame(rows.values).groupby(utc_s)
    clashes = ((frame.max() - frame.min()) > 0).any(axis=1).to_numpy()
    lines = pd.Series(rows.lines).groupby(utc_s)
    earlier, later = lines.first().to_numpy()[clashes], lines.last().to_numpy()[clashes]
    if (lines.size()[clashes] - 1).sum() > max(1, len(clashes) / 50):
        raise DuplicateTimes(*sorted((earlier[0], later[0])))
    if clashes.any():
        source.warn(
            Text("file.warning.repeated_time", later=at_lines(later), earlier=at_lines(earlier))
        )
    if repeats := int((~is_last).sum() - clashes.sum()):
        source.note(Text("file.note.duplicate_rows", count=repeats))
    rows = rows.take(is_last)
    rows.values = {str(name): column.to_numpy() for name, column in frame.last().items()}
    return rows


def _without_misdated_rows(rows: TimedRows, source: Source) -> TimedRows:
    """Leave out rows that a wrong clock, or a mistyped year, puts far from all the others."""
    cuts = np.flatnonzero(np.diff(rows.clock_s) > _YEAR_S) + 1
    if not len(cuts):
        return rows
    firsts, lasts = np.r_[0, cuts], np.r_[cuts, len(rows.clock_s)] - 1
    starts, sizes = rows.clock_s[firsts], lasts - firsts + 1
    is_timed = np.add.reduceat(rows.clock_s % DAY_S, firsts) > 0
    at_epoch = (np.abs(starts[:, None] - _EPOCHS_S) < DAY_S).any(axis=1)
    is_unset = at_epoch & is_timed & (rows.clock_s[lasts] - starts < 60 * DAY_S)
    is_alone = (sizes == 1) & (sizes.max() > 10 * len(sizes))
    stray = is_unset | is_alone | (starts > time.time() + _YEAR_S)
    if stray.all() or not stray.any():
        return rows
    stray = np.repeat(stray, sizes)
    source.warn(
        Text("file.warning.misdated", count=int(stray.sum()), lines=at_lines(rows.lines[stray]))
    )
    return rows.take(~stray)


def timeline(rows: TimedRows, source: Source, drop_events: bool) -> Timeline:
    """`rows` are in order. An event is a row between two steps that has none of the values."""
    start_s = rows.clock_s - rows.offset_s
    if drop_events and len(start_s) > 3 and (empty := rows.is_empty()).any():
        steps = np.diff(start_s)
        events = empty & (
            np.minimum(np.r_[np.inf, steps], np.r_[steps, np.inf]) < np.median(steps) * 0.9
        )
        if events.any():
            source.note(Text("file.note.empty_rows", count=int(events.sum())))
            rows, start_s = rows.take(~events), start_s[~events]
    values, clock_s = dict(rows.values), rows.clock_s
    if np.all((interval_s := values.pop("interval_s", np.array([np.nan]))) > 0):
        interval_s = np.minimum(interval_s, np.diff(start_s, append=np.inf)).clip(max=_YEAR_S)
    elif not source.file.step_s and (periods := period_starts(clock_s)):
        clock_s, interval_s = periods
        start_s = clock_s - rows.offset_s
        # A clock change makes a month an hour longer or shorter.
        to_next = np.diff(start_s, append=np.inf)
        interval_s = np.where(to_next <= interval_s + 3600, to_next, interval_s)
    elif len(start_s) == 1 and not source.file.step_s:
        interval_s = np.array([60.0 if clock_s[0] % DAY_S else DAY_S])
        source.warn(Text("file.warning.one_row", step=step_text(interval_s[0])), "step", "15min")
    elif source.file.stamps == "end":
        interval_s = held_s(-start_s[::-1], source.file.step_s)[::-1]
        start_s, clock_s = start_s - interval_s, clock_s - interval_s
    else:
        interval_s = held_s(start_s, source.file.step_s)
    stamp_s = 0.0 if clock_s is rows.clock_s else rows.clock_s - clock_s
    return Timeline(start_s, interval_s, clock_s, values, stamp_s)


def step_text(seconds: float) -> Text:
    if 28 * DAY_S <= seconds <= 31.1 * DAY_S:
        return Text("file.step.month")
    for size, unit in ((DAY_S, "days"), (3600, "hours"), (60, "minutes")):
        if seconds >= size:
            return Text(f"file.step.{unit}", length=seconds / size)
    return Text("file.step.seconds", length=seconds)


def merged(parts: list[Timeline], sums: frozenset[str]) -> Timeline:
    """Timelines of different quantities as one, cut wherever any of them changes.

    The quantities in `sums` are shared out by time; the others hold.
    """
    if len(parts) == 1:
        return parts[0]
    edges = np.unique(
        np.concatenate([[p.start_s, p.start_s + p.interval_s] for p in parts], axis=None)
    )
    start_s, interval_s = edges[:-1], np.diff(edges)
    whole = Timeline(start_s, interval_s, np.full(len(start_s), np.nan), {})
    for part in parts:
        row = np.maximum(np.searchsorted(part.start_s, start_s, side="right") - 1, 0)
        into_s = start_s - part.start_s[row]
        inside = (into_s >= 0) & (into_s < part.interval_s[row])
        whole.clock_s[inside] = (part.clock_s[row] + into_s)[inside]
        for name, values in part.values.items():
            share = interval_s / part.interval_s[row] if name in sums else 1
            whole.values[name] = np.where(inside, values[row] * share, np.nan)
    return whole.take(np.isfinite(whole.clock_s))
