"""Load and save one site's readings and summaries, inside one transaction."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np

from headrace.store.database import Transaction
from headrace.store.readings.blocks import decode, encode
from headrace.store.readings.coarse_records import less_finer
from headrace.store.readings.overlap import clip, resolve
from headrace.store.readings.rows import Rows, join
from headrace.store.readings.summaries import STEP_MS, StopLimit, hides_a_stop, summarise_rows

HOUR_MS = 3_600_000
DAY_MS = 24 * HOUR_MS
_MOST_SUMMARISED_MS = 32 * DAY_MS

# Where sources overlap, the kind named first counts. Undated rows are kept, and count for nothing.
LOG, LOGGER, IMPORT, UNDATED = "log", "logger", "import", "undated"
_RANKS = {LOG: 0, LOGGER: 1, IMPORT: 2}


@dataclass
class Source:
    """A node's log, a logger on the `reading` topic, or all of a site's imports."""

    source: int
    kind: str
    node: str
    log: str
    era: int
    start_ms: int = 0
    last_ms: int = 0  # the start of the last row
    end_ms: int = 0
    longest_ms: int = 0
    records: int = 0


class SiteReadings:
    def __init__(self, db: Transaction, site: str) -> None:
        self.db = db
        self.site = site
        found = db.query(
            "SELECT source, kind, node, log, era, start_ms, last_ms, end_ms, longest_ms, records"
            " FROM sources WHERE site = ? ORDER BY source DESC",
            [site],
        )
        self.sources = [Source(*row) for row in found]

    @classmethod
    def locked(cls, db: Transaction, site: str) -> "SiteReadings":
        """For writing: no other process changes the site until the transaction ends."""
        db.execute(
            "INSERT INTO sites VALUES (?, 1)"
            " ON CONFLICT (site) DO UPDATE SET revision = sites.revision + 1",
            [site],
        )
        return cls(db, site)

    @property
    def dated_sources(self) -> list[Source]:
        return [source for source in self.sources if source.kind in _RANKS and source.records]

    def find(self, kind: str, node: str = "", log: str = "", era: int = 0) -> Source | None:
        wanted = (kind, node, log, era)
        return next((s for s in self.sources if (s.kind, s.node, s.log, s.era) == wanted), None)

    def source(self, kind: str, node: str = "", log: str = "", era: int = 0) -> Source:
        """The source, made if it is new."""
        if source := self.find(kind, node, log, era):
            return source
        source = Source(self.sources[0].source + 1 if self.sources else 1, kind, node, log, era)
        self.sources.insert(0, source)
        self.db.execute(
            "INSERT INTO sources VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [self.site, *astuple(source)],
        )
        return source

    def load(self, source: Source, first_ms: float, last_ms: float) -> Rows:
        """The source's rows in the hours from that of `first_ms` to that of `last_ms`."""
        blocks = self.db.query(
            "SELECT block FROM readings WHERE site = ? AND source = ? AND hour BETWEEN ? AND ?"
            " ORDER BY hour",
            [self.site, source.source, int(first_ms // HOUR_MS), int(last_ms // HOUR_MS)],
        )
        return join([decode(block) for (block,) in blocks])

    def neighbours(self, source: Source, time_ms: float, later: bool, count: int) -> Rows:
        """Whole hours before or after that of `time_ms`, with `count` rows if there are so many."""
        side, order = (">", "ASC") if later else ("<", "DESC")
        parts: list[Rows] = []
        for (block,) in self.db.query(
            f"SELECT block FROM readings WHERE site = ? AND source = ? AND hour {side} ?"
            f" ORDER BY hour {order} LIMIT ?",
            [self.site, source.source, int(time_ms // HOUR_MS), count],
        ):
            if sum(map(len, parts)) < count:
                parts.append(decode(block))
        return join(parts if later else parts[::-1])

    def save(self, source: Source, rows: Rows, new_records: int) -> None:
        """Replace the source's hours from the first of these rows to the last."""
        self._replace("readings", {"source": source.source}, "hour", HOUR_MS, rows)
        start_ms, last_ms, end_ms = rows["time_ms"][0], rows["time_ms"][-1], rows.end_ms.max()
        if source.records:
            # A logger's last reading may shorten, as its step becomes known.
            if source.kind != LOGGER or last_ms < source.last_ms:
                end_ms = max(end_ms, source.end_ms)
            start_ms, last_ms = min(start_ms, source.start_ms), max(last_ms, source.last_ms)
        source.start_ms, source.last_ms, source.end_ms = int(start_ms), int(last_ms), int(end_ms)
        source.longest_ms = max(source.longest_ms, int(rows["interval_ms"].max()))
        source.records += new_records
        extent = [source.start_ms, source.last_ms, source.end_ms, source.longest_ms, source.records]
        self.db.execute(
            "UPDATE sources SET start_ms = ?, last_ms = ?, end_ms = ?, longest_ms = ?, records = ?"
            " WHERE site = ? AND source = ?",
            [*extent, self.site, source.source],
        )

    def remove(self, source: Source) -> Rows:
        rows = self.load(source, source.start_ms, source.last_ms)
        for table in ("readings", "sources"):
            self.db.execute(
                f"DELETE FROM {table} WHERE site = ? AND source = ?", [self.site, source.source]
            )
        self.sources.remove(source)
        return rows

    def resolved(self, start_ms: float, end_ms: float) -> Rows:
        """All sources as one run of rows with no overlap, cut to the period."""
        parts = []
        for source in self.dated_sources:
            if source.start_ms < end_ms and source.last_ms + source.longest_ms > start_ms:
                # A coarse record is needed with all of its parts, those past the period too.
                beyond_ms = source.longest_ms if source.kind == LOG else 0
                rows = self.load(source, start_ms - source.longest_ms, end_ms + beyond_ms - 1)
                rows = less_finer(rows)
                rows = rows.take((rows["time_ms"] < end_ms) & (rows.end_ms > start_ms))
                parts.append(rows.having(_rank=_rank(source, rows)))
        return clip(resolve(join(parts)), start_ms, end_ms)

    def summaries(
        self, start_ms: float, end_ms: float, columns: frozenset[str] | None = None
    ) -> Iterator[Rows]:
        """The summaries of each UTC day that the period touches."""
        for (block,) in self.db.query(
            "SELECT block FROM summaries WHERE site = ? AND day BETWEEN ? AND ? ORDER BY day",
            [self.site, int(start_ms // DAY_MS), int((end_ms - 1) // DAY_MS)],
        ):
            yield decode(block, columns)

    def with_stop_limit(self, summaries: Rows, limit: StopLimit) -> Rows:
        """Summarise again the quarter hours that the plant spent partly under its own limit."""
        hiding = hides_a_stop(summaries, limit)
        if not hiding.any():
            return summaries
        times_ms = summaries["time_ms"][hiding]
        # Each read loads this much more than it needs, so those that are closer share one.
        near = [each for each in self.dated_sources if each.end_ms > times_ms[0]]
        reach_ms = max([HOUR_MS, *(source.longest_ms for source in near)])
        pieces = []
        for piece in _slices(np.diff(times_ms // _MOST_SUMMARISED_MS) > 0, len(times_ms)):
            starts_ms = times_ms[piece]
            rows = [
                self.resolved(starts_ms[part][0], starts_ms[part][-1] + STEP_MS)
                for part in _slices(np.diff(starts_ms) > reach_ms, len(starts_ms))
            ]
            pieces.append(summarise_rows(join(rows), limit))
        again = join(pieces)
        again = again.take(np.isin(again["time_ms"], times_ms))
        return join([summaries.take(~hiding), again]).in_time_order()

    def summarise(self, start_ms: float, end_ms: float) -> None:
        """Work out afresh the summaries of a period whose readings have changed."""
        first, last = int(start_ms // STEP_MS * STEP_MS), int(-(-end_ms // STEP_MS) * STEP_MS)
        for start in range(first, last, _MOST_SUMMARISED_MS):
            end = min(start + _MOST_SUMMARISED_MS, last)
            old = join(list(self.summaries(start, end)))
            kept = old.take((old["time_ms"] < start) | (old["time_ms"] >= end))
            rows = join([kept, summarise_rows(self.resolved(start, end))]).in_time_order()
            days = (start // DAY_MS, (end - 1) // DAY_MS)
            self._replace("summaries", {}, "day", DAY_MS, rows, days)

    def _replace(
        self,
        table: str,
        key: dict[str, int],
        column: str,
        block_ms: int,
        rows: Rows,
        bounds: tuple[int, int] | None = None,
    ) -> None:
        numbers = (rows["time_ms"] // block_ms).astype(int)
        owner = [self.site, *key.values()]
        where = "".join(f"{name} = ? AND " for name in ["site", *key])
        self.db.execute(
            f"DELETE FROM {table} WHERE {where}{column} BETWEEN ? AND ?",
            [*owner, *(bounds or (int(numbers[0]), int(numbers[-1])))],
        )
        self.db.execute_many(
            f"INSERT INTO {table} VALUES ({'?, ' * len(owner)}?, ?)",
            [
                (*owner, int(numbers[part.start]), encode(rows.take(part)))
                for part in _slices(numbers[1:] != numbers[:-1], len(rows))
            ],
        )


def _rank(source: Source, rows: Rows) -> np.ndarray | float:
    """Among logs, a fine record comes before a coarse one, and then the newer log."""
    if source.kind != LOG:
        return _RANKS[source.kind]
    return np.where(np.isnan(rows["_last_number"]), -2, -1) + 1 / source.source


def runs(rows: Rows) -> Iterator[Rows]:
    """The rows in time order, parted at long gaps so that the time between is not rewritten."""
    rows = rows.in_time_order()
    for part in _slices(rows["time_ms"][1:] - rows.end_ms[:-1] > DAY_MS, len(rows)):
        yield rows.take(part)


def _slices(breaks: np.ndarray, count: int) -> list[slice]:
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), count]
    return [slice(a, b) for a, b in zip(edges, edges[1:], strict=False) if a < b]
