"""A store in one SQLite file."""

import filecmp
import itertools
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from headrace.errors import HeadraceError, InputError
from headrace.store import database
from headrace.store.database import (
    Database,
    Locked,
    ReadOnly,
    StoreError,
    database_option,
)


class Sqlite(Database):
    error = sqlite3.Error
    begin_reading = "BEGIN"
    # A transaction that reads first would fail at once, with no wait, when it came to write.
    begin_writing = "BEGIN IMMEDIATE"
    list_tables = "SELECT name FROM sqlite_master WHERE type = 'table'"

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.name = str(path)
        self.path = path.absolute()

    def connect(self, writing: bool) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.path,
            timeout=database.LOCK_TIMEOUT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        if writing:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA journal_size_limit = 16000000")
        return connection

    def translate(self, sql: str) -> str:
        return sql.replace("{serial}", "INTEGER PRIMARY KEY")

    def explain(self, error: Exception, message: str) -> HeadraceError:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            return InputError(f"{self.name} is not a Headrace database. Mend {database_option()}.")
        if name.startswith("SQLITE_READONLY"):
            return ReadOnly(message)
        return Locked(message) if name.startswith("SQLITE_BUSY") else StoreError(message)

    def copy_before_upgrade(self, version: int) -> Path:
        """The copy gets its name only once it is whole, and replaces no other file."""
        path = self.path.resolve()
        partial = path.with_name(f".{path.name}.partial-backup")
        try:
            self._copy_to(partial)
            for number in itertools.count(1):
                mark = f"-v{version}-backup" + (f"-{number}" if number > 1 else "")
                copy = path.with_stem(path.stem + mark)
                # An upgrade that was cut short may have left this same copy.
                if not copy.exists() or filecmp.cmp(copy, partial, shallow=False):
                    break
            os.replace(partial, copy)
        except OSError as error:
            raise StoreError(f"Cannot copy {self.name}: {error.strerror}.") from None
        finally:
            with suppress(OSError):
                partial.unlink()
        _sync_folder(copy.parent)
        return copy

    def _copy_to(self, path: Path) -> None:
        path.unlink(missing_ok=True)
        path.touch(self.path.stat().st_mode & 0o777)
        with closing(self.connect(writing=False)) as source, closing(sqlite3.connect(path)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            source.backup(copy)
        with path.open("rb+") as file:
            os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
