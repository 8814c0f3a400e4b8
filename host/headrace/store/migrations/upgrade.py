"""Bring a database to the present version: all of the steps, or none."""

import logging
import time
from contextlib import ExitStack, closing

from headrace.errors import InputError
from headrace.store.database import Database, Locked, StoreError, Transaction, database_option
from headrace.store.migrations import MIGRATIONS, TABLES

log = logging.getLogger(__name__)

_LONGEST_WAIT_S = 600


def stored_version(database: Database, may_be_empty: bool = False) -> int:
    """0 for an empty database. One that this Headrace cannot use is refused."""
    with database.reading() as db:
        version = _version(database, db)
    if not (version or may_be_empty):
        raise InputError(
            f"{database.name} is not a Headrace database. Name yours with {database_option()}."
        )
    return version


def upgrade(
    database: Database, create: bool, *, to_version: int | None = None, is_temporary: bool = False
) -> None:
    """Of several processes that start at once, one does it and the others wait."""
    to_version = to_version or len(MIGRATIONS)
    deadline, has_waited = time.monotonic() + _LONGEST_WAIT_S, False
    while (version := stored_version(database, create)) < to_version:
        try:
            _migrate(database, to_version, is_temporary)
        except Locked:
            if time.monotonic() > deadline:
                raise
            if version and not has_waited:
                log.info(
                    "%s needs an upgrade. Waiting for another process that uses it.", database.name
                )
            has_waited = True
            time.sleep(0.1)
        except StoreError as error:
            if version:
                error.args = (
                    f"{error} So {database.name} was not upgraded, and is still whole at version "
                    f"{version}. Mend that, and run the command again.",
                )
            raise


def _migrate(database: Database, to_version: int, is_temporary: bool) -> None:
    with database.writing() as db:
        database.lock_schema(db)
        version = _version(database, db)
        if version >= to_version:
            return
        if version and not is_temporary:
            # SQLite lets a read-only file begin a write, and refuses only the first change.
            db.execute("UPDATE headrace_schema SET version = version WHERE 1 = 0")
            log.info("Upgrading %s from version %d to %d.", database.name, version, to_version)
            if copy := database.copy_before_upgrade(version):
                log.info("%s is a copy of it as it was. Delete that once all is well.", copy)
        # The shards commit only when every step has worked everywhere, and just before the main
        # database. Each has its own version, so the next start completes a commit that was cut.
        with ExitStack() as open_shards:
            for shard in database.shards(db):
                open_shards.enter_context(closing(shard))
                shard_db = open_shards.enter_context(shard.writing())
                shard.lock_schema(shard_db)
                # A shard is made from the main database's tables, with no rows.
                _apply(shard_db, _version(shard, shard_db) or version, to_version)
            _apply(db, version, to_version)


def _apply(db: Transaction, version: int, to_version: int) -> None:
    for migration in MIGRATIONS[version:to_version]:
        migration(db)
    if "headrace_schema" not in db.tables():
        db.execute("CREATE TABLE headrace_schema (version BIGINT NOT NULL)")
    db.execute("DELETE FROM headrace_schema")
    db.execute("INSERT INTO headrace_schema VALUES (?)", [to_version])


def _version(database: Database, db: Transaction) -> int:
    tables = db.tables()
    if "headrace_schema" not in tables:
        if foreign := tables.intersection(TABLES):
            raise InputError(
                f"{database.name} is another program's database: it has a table "
                f"{min(foreign)} that is not Headrace's. Give {database_option()} another."
            )
        return 0
    [(version,)] = db.query("SELECT COALESCE(MAX(version), 0) FROM headrace_schema")
    if version > len(MIGRATIONS):
        raise InputError(
            f"{database.name} has schema {version}, but this Headrace knows only up to "
            f"{len(MIGRATIONS)}. Upgrade Headrace."
        )
    return version
