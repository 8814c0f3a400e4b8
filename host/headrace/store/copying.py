"""Copy a whole store, as it stands at one moment, between any two databases."""

import logging
import os
import tempfile
from itertools import islice
from pathlib import Path

from headrace.errors import InputError
from headrace.store.database import Transaction
from headrace.store.schema import TABLES
from headrace.store.store import Store, open_store

log = logging.getLogger(__name__)

_ROWS_AT_ONCE = 1000
_ROWS_BETWEEN_REPORTS = 100_000


def copy_store(source: Store, target: Store) -> dict[str, int]:
    """All or nothing, into an empty store. Returns the rows of each table."""
    with source.reading() as old, target.writing() as new:
        if any(new.query(f"SELECT 1 FROM {table} LIMIT 1") for table in TABLES):
            raise InputError(f"{target.database.name} holds data already. Name an empty database.")
        copied = {table: _copy_table(table, old, new) for table in TABLES}
        for table, statements in TABLES.items():
            if "{serial}" in statements[0]:
                target.database.resume_numbering(new, table)
    return copied


def back_up(store: Store, path: Path) -> dict[str, int]:
    """Write a SQLite store, which takes its name only once it is whole."""
    if path.exists():
        raise InputError(f"{path} exists already. Name a new file for the backup.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: its folder does not exist. Make it first.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".headrace-backup-") as folder:
        partial = Path(folder, path.name)
        with open_store(partial) as copy:
            copied = copy_store(store, copy)
        os.replace(partial, path)
    return copied


def _copy_table(table: str, old: Transaction, new: Transaction) -> int:
    rows, count = old.stream(f"SELECT * FROM {table}"), 0
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        new.execute_many(f"INSERT INTO {table} VALUES ({', '.join('?' * len(chunk[0]))})", chunk)
        count += len(chunk)
        if count % _ROWS_BETWEEN_REPORTS == 0:
            log.info("%s: %d rows so far", table, count)
    return count
