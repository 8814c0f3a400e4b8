"""Transactions on a database. What differs by kind is in `sqlite` and `postgres`."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from headrace.errors import HeadraceError, option

LOCK_TIMEOUT_S = 5


class StoreError(HeadraceError):
    """The database is locked, full, damaged or out of reach. Nothing was written."""


class Locked(StoreError):
    """Another process has held a lock for over LOCK_TIMEOUT_S."""


class ReadOnly(StoreError):
    """This user may read the database, but not write it."""


def database_option() -> str:
    return option("--database", "the database argument")


class Transaction:
    """Runs SQL with `?` placeholders."""

    def __init__(self, connection: Any, database: "Database") -> None:
        self._connection = connection
        self._database = database
        self._translate = database.translate

    def execute(self, sql: str, params: Sequence[Any] = ()) -> int:
        """Returns the number of rows changed."""
        return self._connection.execute(self._translate(sql), params).rowcount

    def execute_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        self._connection.cursor().executemany(self._translate(sql), rows)

    def query(self, sql: str, params: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        return self._connection.execute(self._translate(sql), params).fetchall()

    def stream(self, sql: str) -> Iterator[tuple[Any, ...]]:
        """The rows one by one, for a result too large to hold."""
        cursor = self._connection.cursor()
        return getattr(cursor, "stream", cursor.execute)(sql)

    def tables(self) -> set[str]:
        return {name for (name,) in self.query(self._database.list_tables)}

    def local_tables(self, table: str) -> list[str]:
        """The table, or those of its partitions that are not on a shard."""
        return self._database.local_tables(self, table)


class Database:
    """One writing connection, and as many reading ones as there are threads reading at once.

    A connection that fails is closed, so the next transaction starts from a new one.
    """

    name: str
    error: type[Exception]
    begin_reading: str
    begin_writing: str
    list_tables: str

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._writer: Any = None
        self._open_transaction: Transaction | None = None
        self._idle_readers: list[Any] = []

    def connect(self, writing: bool) -> Any:
        raise NotImplementedError

    def translate(self, sql: str) -> str:
        raise NotImplementedError

    def explain(self, error: Exception, message: str) -> HeadraceError:
        """The error to raise in place of the driver's."""
        raise NotImplementedError

    def local_tables(self, db: Transaction, table: str) -> list[str]:
        return [table]

    def shards(self, db: Transaction) -> list["Database"]:
        """The other databases that hold this one's readings."""
        return []

    def copy_before_upgrade(self, version: int) -> Path | None:
        """Keep a copy, where that is possible. The caller holds the lock on writing."""
        return None

    def lock_schema(self, db: Transaction) -> None:
        """Keep other processes from changing the schema until the transaction ends."""

    def resume_numbering(self, db: Transaction, tables: list[str]) -> None:
        """After rows were copied in with their `id`, number new ones from the highest."""

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """A durable transaction. Inside another of this thread's, it is part of that one."""
        with self._lock:
            if self._open_transaction:
                yield self._open_transaction
                return
            with self._explained():
                writer, self._writer = self._writer or self.connect(writing=True), None
                try:
                    with self._transaction(writer, self.begin_writing) as self._open_transaction:
                        yield self._open_transaction
                finally:
                    self._open_transaction = None
                self._writer = writer

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        with self._explained():
            try:
                reader = self._idle_readers.pop()
            except IndexError:
                reader = self.connect(writing=False)
            with self._transaction(reader, self.begin_reading) as db:
                yield db
            self._idle_readers.append(reader)

    def close(self) -> None:
        with self._lock:
            self._close_readers()
            if self._writer:
                self._writer.close()
                self._writer = None

    def _close_readers(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle_readers.pop().close()

    @contextmanager
    def _transaction(self, connection: Any, begin: str) -> Iterator[Transaction]:
        try:
            connection.execute(begin)
            yield Transaction(connection, self)
            connection.execute("COMMIT")
        except BaseException:
            with suppress(self.error):
                connection.execute("ROLLBACK")
            connection.close()
            raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self.error as error:
            self._close_readers()  # A restarted server has broken these too.
            cause = str(error).strip().split("\n")[0].rstrip(".")
            raise self.explain(error, f"{self.name}: {cause}.") from error
