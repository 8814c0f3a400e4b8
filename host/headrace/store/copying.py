"""Copy a whole store, as it stands at one moment, between any two databases."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path

from headrace.errors import InputError
from headrace.store.database import Database, ReadOnly, Transaction
from headrace.store.migrations import MIGRATIONS, OLDEST_READABLE_VERSION, TABLES
from headrace.store.migrations.upgrade import stored_version, upgrade
from headrace.store.sqlite import Sqlite
from headrace.store.store import Store, database_at

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 1000
_ROWS_BETWEEN_REPORTS = 100_000


def back_up(location: Path | str, path: Path) -> dict[str, int]:
    """Write a SQLite file of the source's own version, which gets its name once it is whole."""
    with closing(database_at(location, create=False)) as source:
        version = stored_version(source)
        if path.exists():
            raise InputError(f"{path} exists already. Name a new file for the backup.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: its folder does not exist. Make it first.")
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".headrace-backup-") as folder:
            partial = Path(folder, path.name)
            with closing(Sqlite(partial)) as copy:
                upgrade(copy, create=True, to_version=version)
                with copy.reading() as db:
                    tables = db.tables() - {"headrace_schema"}
                copied = _copy_tables(source, copy, sorted(tables))
            os.replace(partial, path)
    return copied


def copy_store(location: Path | str, target: Path | str) -> tuple[str, dict[str, int]]:
    """All or nothing, into an empty store. Returns its name, and the rows of each table."""
    with (
        _unchanged(location, len(MIGRATIONS)) as old,
        closing(database_at(target, create=True)) as new,
    ):
        if stored_version(new, may_be_empty=True):
            with new.reading() as db:
                _refuse_data(new, db)  # before it is upgraded
        upgrade(new, create=True)
        return new.name, _copy_tables(old.database, new, list(TABLES))


@contextmanager
def open_for_reading(location: Path | str) -> Iterator[Store]:
    """Upgrade an older file if it may be written, but not PostgreSQL: older hosts may use it."""
    with closing(database_at(location, create=False)) as database, suppress(ReadOnly):
        if isinstance(database, Sqlite):
            upgrade(database, create=False)
    with _unchanged(location, OLDEST_READABLE_VERSION) as store:
        yield store


@contextmanager
def _unchanged(location: Path | str, least_version: int) -> Iterator[Store]:
    """The store itself, or if it is older than that, a temporary copy at the present version."""
    with closing(database_at(location, create=False)) as database:
        if stored_version(database) >= least_version:
            yield Store(database)
            return
    with tempfile.TemporaryDirectory(prefix="headrace-") as folder:
        back_up(location, path := Path(folder, "copy.db"))
        with closing(Sqlite(path)) as copy:
            upgrade(copy, create=False, is_temporary=True)
            yield Store(copy)


def _copy_tables(source: Database, target: Database, tables: list[str]) -> dict[str, int]:
    with source.reading() as old, target.writing() as new:
        _refuse_data(target, new)
        copied = {table: _copy_table(table, old, new) for table in tables}
        target.resume_numbering(new, tables)
    return copied


def _refuse_data(target: Database, db: Transaction) -> None:
    if any(db.query(f"SELECT 1 FROM {table} LIMIT 1") for table in db.tables() & set(TABLES)):
        raise InputError(f"{target.name} holds data already. Name an empty database.")


def _copy_table(table: str, old: Transaction, new: Transaction) -> int:
    rows, count = old.stream(f"SELECT * FROM {table}"), 0
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        new.execute_many(f"INSERT INTO {table} VALUES ({', '.join('?' * len(chunk[0]))})", chunk)
        count += len(chunk)
        if count % _ROWS_BETWEEN_REPORTS == 0:
            log.info("%s: %d rows so far", table, count)
    return count
