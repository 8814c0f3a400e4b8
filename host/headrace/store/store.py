"""Open the store, add readings to it and read them back."""

import re
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from typing import Self

import pandas as pd

from headrace.errors import InputError
from headrace.store.database import Database, Transaction, database_option
from headrace.store.migrations.upgrade import upgrade
from headrace.store.postgres import Postgres
from headrace.store.readings import node_logs
from headrace.store.readings.merging import Added, add_rows
from headrace.store.readings.other_loggers import Reading, add_readings
from headrace.store.readings.overlap import clip, covered_name
from headrace.store.readings.record_numbers import HeldNumbers
from headrace.store.readings.rows import Rows, join
from headrace.store.readings.site_readings import IMPORT, LOG, UNDATED, SiteReadings
from headrace.store.readings.summaries import StopLimit, odd_s, odd_values
from headrace.store.sqlite import Sqlite
from headrace_core.wire import Batch

_ALL_TIME_MS = 2.0**52


class Store:
    """Safe to share between threads. A period includes its start, and not its end."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def writing(self) -> AbstractContextManager[Transaction]:
        """One durable transaction, which every write made inside it joins."""
        return self.database.writing()

    def reading(self) -> AbstractContextManager[Transaction]:
        return self.database.reading()

    def add_log(self, site: str, node: str, batch: Batch) -> node_logs.Receipt:
        with self.writing() as db:
            return node_logs.add_batch(SiteReadings.locked(db, site), node, batch)

    def add_readings(self, site: str, node: str, readings: Sequence[Reading]) -> Added:
        with self.writing() as db:
            return add_readings(SiteReadings.locked(db, site), node, readings)

    def add_frame(self, site: str, frame: pd.DataFrame) -> Added:
        """Import a readings frame. A value at the time and interval of a stored one replaces it."""
        rows = Rows.from_frame(frame)
        with self.writing() as db:
            stored = SiteReadings.locked(db, site)
            return add_rows(stored, stored.source(IMPORT), rows)

    def span(self, site: str) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """From the start of the site's first reading to the end of its last."""
        with self.reading() as db:
            sources = SiteReadings(db, site).dated_sources
        if not sources:
            return None
        start_ms, end_ms = min(s.start_ms for s in sources), max(s.end_ms for s in sources)
        return pd.Timestamp(start_ms, unit="ms", tz="UTC"), pd.Timestamp(
            end_ms, unit="ms", tz="UTC"
        )

    def readings(
        self, site: str, start: datetime | None = None, end: datetime | None = None
    ) -> pd.DataFrame:
        """Every row, with overlaps resolved. A row with an implausible value has `odd_s`."""
        with self.reading() as db:
            rows = SiteReadings(db, site).resolved(*_period_ms(start, end))
        if odd := odd_values(rows):
            rows = rows.having(odd_s=odd_s(rows, odd))
        return rows.without_unknown_columns().to_frame()

    def summaries(
        self,
        site: str,
        start: datetime | None = None,
        end: datetime | None = None,
        columns: Iterable[str] | None = None,
        stop_limit: StopLimit | None = None,
    ) -> pd.DataFrame:
        """A row for each quarter hour. With `columns`, only those and their covered times."""
        period = _period_ms(start, end)
        names = [each for name in columns or () for each in (name, covered_name(name))]
        names += ["lowest_power_w", "highest_power_w"] if stop_limit else []
        wanted = None if columns is None else frozenset(["time_ms", "interval_ms", *names])
        with self.reading() as db:
            stored = SiteReadings(db, site)
            rows = join(list(stored.summaries(*period, wanted)))
            if stop_limit:
                rows = stored.with_stop_limit(rows, stop_limit)
        return clip(rows, *period).to_frame()

    def revision(self, site: str) -> int:
        """A number that grows whenever the site's readings may have changed."""
        with self.reading() as db:
            found = db.query("SELECT revision FROM sites WHERE site = ?", [site])
        return found[0][0] if found else 0

    def unplaced(self, site: str) -> int:
        """The records that are kept but count for nothing, as their time is unknown."""
        with self.reading() as db:
            return sum(s.records for s in SiteReadings(db, site).sources if s.kind == UNDATED)

    def lost(self, site: str) -> int:
        """The entries that nodes declared lost, and that never came."""
        with self.reading() as db:
            sources = SiteReadings(db, site).sources
            return sum(HeldNumbers(db, site, s.source).lost for s in sources if s.kind == LOG)


def open_store(location: Path | str, *, create: bool = True) -> Store:
    """Open a SQLite file or a postgresql:// URL. One of an older version is upgraded."""
    database = database_at(location, create)
    try:
        upgrade(database, create)
    except BaseException:
        database.close()
        raise
    return Store(database)


def database_at(location: Path | str, create: bool) -> Database:
    name = database_option()
    if re.match("postgres(ql)?://", str(location)):
        return Postgres(str(location))
    if "://" in str(location):
        raise InputError(f"Give {name} a file's path or a postgresql:// URL, and no other.")
    path = Path(location)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give {name} a file, as in {path}/headrace.db.")
    if not create and not path.exists():
        raise InputError(
            f"{path}: there is no such database. Name yours with {name}; "
            "`headrace serve` and `headrace import` make one."
        )
    if not path.parent.is_dir():
        raise InputError(f"{path}: its folder does not exist. Make it, or mend {name}.")
    return Sqlite(path)


def _period_ms(start: datetime | None, end: datetime | None) -> tuple[float, float]:
    return (
        -_ALL_TIME_MS if start is None else round(start.timestamp() * 1000),
        _ALL_TIME_MS if end is None else round(end.timestamp() * 1000),
    )
