"""Transactions on SQLite or PostgreSQL. All that differs between the two is here."""

import re
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from headrace.errors import HeadraceError, InputError

LOCK_TIMEOUT_S = 5


class StoreError(HeadraceError):
    """The database is locked, full, damaged or out of reach. Nothing was written."""


class Transaction:
    """Runs SQL with `?` placeholders."""

    def __init__(self, connection: Any, database: "Database") -> None:
        self._connection = connection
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

    def lock_schema(self, db: Transaction) -> None:
        """Keep other processes from changing the schema until the transaction ends."""

    def resume_numbering(self, db: Transaction, table: str) -> None:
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
            if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
                raise InputError(
                    f"{self.name} is not a Headrace database. Mend --database."
                ) from None
            self._close_readers()  # A restarted server has broken these too.
            cause = str(error).strip().split("\n")[0].rstrip(".")
            raise StoreError(f"{self.name}: {cause}.") from error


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
            self.path, timeout=LOCK_TIMEOUT_S, isolation_level=None, check_same_thread=False
        )
        if writing:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA journal_size_limit = 16000000")
        return connection

    def translate(self, sql: str) -> str:
        return sql.replace("{serial}", "INTEGER PRIMARY KEY")


class Postgres(Database):
    begin_reading = "BEGIN ISOLATION LEVEL REPEATABLE READ"
    begin_writing = "BEGIN"
    list_tables = (
        "SELECT table_name FROM information_schema.tables WHERE table_schema = current_schema()"
    )

    def __init__(self, url: str) -> None:
        super().__init__()
        try:
            import psycopg
        except ImportError:
            raise HeadraceError(
                "PostgreSQL needs a driver. Run: pip install 'headrace[postgresql]'"
            ) from None
        try:
            parts = psycopg.conninfo.conninfo_to_dict(url)
            place = f"{parts.get('host', '')}:{parts.get('port', 5432)}/{parts.get('dbname', '')}"
            # An unescaped @ or / in a password leaves the rest of it in these parts.
            if "@" in place:
                raise ValueError
        except (psycopg.Error, ValueError):
            raise InputError(
                "--database is not a URL like postgresql://USER:PASSWORD@HOST:PORT/NAME. "
                "In a password, write @ as %40, / as %2F and % as %25."
            ) from None
        self.name = f"postgresql://{place}"
        self.error = psycopg.Error
        self._url = url

    def connect(self, writing: bool) -> Any:
        import psycopg

        connection = psycopg.connect(
            self._url, autocommit=True, connect_timeout=LOCK_TIMEOUT_S, tcp_user_timeout=60_000
        )
        if writing:
            connection.execute(f"SET lock_timeout = '{LOCK_TIMEOUT_S}s'")
            connection.execute("SET synchronous_commit = on")
        return connection

    def translate(self, sql: str) -> str:
        sql = sql.replace("{serial}", "BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY")
        return sql.replace("%", "%%").replace("?", "%s")

    def lock_schema(self, db: Transaction) -> None:
        db.query("SELECT pg_advisory_xact_lock(hashtext('headrace_schema'))")

    def resume_numbering(self, db: Transaction, table: str) -> None:
        db.query(f"SELECT setval(pg_get_serial_sequence(?, 'id'), max(id)) FROM {table}", [table])


def database_at(location: Path | str, create: bool) -> Database:
    if re.match("postgres(ql)?://", str(location)):
        return Postgres(str(location))
    if "://" in str(location):
        raise InputError("--database takes a file's path or a postgresql:// URL, and no other.")
    path = Path(location)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --database a file, as in {path}/headrace.db.")
    if not create and not path.exists():
        raise InputError(
            f"{path}: there is no such database. Name yours with --database; "
            "`headrace serve` and `headrace import` make one."
        )
    if not path.parent.is_dir():
        raise InputError(f"{path}: its folder does not exist. Make it, or mend --database.")
    return Sqlite(path)
