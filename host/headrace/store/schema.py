"""The tables, and their version.

Every table of readings leads with `site`, so that PostgreSQL can partition them all alike and one
site's transaction touches one shard. For the same reason none is written with an upsert.
"""

from headrace.errors import InputError
from headrace.store.alerts import alarms, incidents, outbox, saved_state
from headrace.store.database import Database, Transaction

VERSION = 1

_READINGS = {
    # Each write of readings starts by counting here, which also locks the site.
    "sites": ["CREATE TABLE sites (site TEXT PRIMARY KEY, revision BIGINT NOT NULL)"],
    "sources": [
        """CREATE TABLE sources (
            site TEXT NOT NULL, source BIGINT NOT NULL,
            kind TEXT NOT NULL, node TEXT NOT NULL, log TEXT NOT NULL, era BIGINT NOT NULL,
            start_ms BIGINT NOT NULL, last_ms BIGINT NOT NULL, end_ms BIGINT NOT NULL,
            longest_ms BIGINT NOT NULL, records BIGINT NOT NULL,
            PRIMARY KEY (site, source))"""
    ],
    # A block holds the rows of one source that start in one hour.
    "readings": [
        """CREATE TABLE readings (
            site TEXT NOT NULL, source BIGINT NOT NULL, hour BIGINT NOT NULL, block BYTEA NOT NULL,
            PRIMARY KEY (site, source, hour))"""
    ],
    # A block holds the quarter hours of one UTC day, with overlapping sources resolved.
    "summaries": [
        """CREATE TABLE summaries (
            site TEXT NOT NULL, day BIGINT NOT NULL, block BYTEA NOT NULL,
            PRIMARY KEY (site, day))"""
    ],
    # The numbers of a log that are held, and how: 'whole', 'coarse' or 'lost'.
    "ranges": [
        """CREATE TABLE ranges (
            site TEXT NOT NULL, source BIGINT NOT NULL, held TEXT NOT NULL,
            first_number BIGINT NOT NULL, last_number BIGINT NOT NULL,
            PRIMARY KEY (site, source, held, first_number))"""
    ],
    "clock_fixes": [
        """CREATE TABLE clock_fixes (
            site TEXT NOT NULL, source BIGINT NOT NULL, era BIGINT NOT NULL,
            shift_s BIGINT NOT NULL,
            PRIMARY KEY (site, source, era))"""
    ],
}

TABLES = _READINGS | alarms.TABLES | outbox.TABLES | incidents.TABLES | saved_state.TABLES


def prepare(database: Database, create: bool) -> None:
    """Make the tables in an empty database, and refuse one that this version cannot use."""
    with database.reading() as db:
        if _is_prepared(database, db):
            return
    if not create:
        raise InputError(f"{database.name} is not a Headrace database. Name yours with --database.")
    with database.writing() as db:
        database.lock_schema(db)
        if _is_prepared(database, db):
            return
        for statements in TABLES.values():
            for statement in statements:
                db.execute(statement)
        db.execute("CREATE TABLE headrace_schema (version BIGINT NOT NULL)")
        db.execute("INSERT INTO headrace_schema VALUES (?)", [VERSION])


def _is_prepared(database: Database, db: Transaction) -> bool:
    tables = {name for (name,) in db.query(database.list_tables)}
    if "headrace_schema" not in tables:
        if foreign := tables & TABLES.keys():
            raise InputError(
                f"{database.name} is another program's database: it has a table "
                f"{min(foreign)} that is not Headrace's. Give --database another."
            )
        return False
    [(version,)] = db.query("SELECT version FROM headrace_schema")
    if version > VERSION:
        raise InputError(
            f"{database.name} has schema {version}, but this Headrace knows only up to "
            f"{VERSION}. Upgrade Headrace."
        )
    return True
