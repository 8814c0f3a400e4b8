"""Version 1: the tables of release 0.1.0.

Every table of readings leads with `site`, so that PostgreSQL can partition them all alike and one
site's transaction touches one shard. For the same reason none is written with an upsert.
"""

from headrace.store.database import Transaction

_STATEMENTS = [
    # Each write of readings starts by counting here, which also locks the site.
    "CREATE TABLE sites (site TEXT PRIMARY KEY, revision BIGINT NOT NULL)",
    """CREATE TABLE sources (
        site TEXT NOT NULL, source BIGINT NOT NULL,
        kind TEXT NOT NULL, node TEXT NOT NULL, log TEXT NOT NULL, era BIGINT NOT NULL,
        start_ms BIGINT NOT NULL, last_ms BIGINT NOT NULL, end_ms BIGINT NOT NULL,
        longest_ms BIGINT NOT NULL, records BIGINT NOT NULL,
        PRIMARY KEY (site, source))""",
    # A block holds the rows of one source that start in one hour.
    """CREATE TABLE readings (
        site TEXT NOT NULL, source BIGINT NOT NULL, hour BIGINT NOT NULL, block BYTEA NOT NULL,
        PRIMARY KEY (site, source, hour))""",
    # A block holds the quarter hours of one UTC day, with overlapping sources resolved.
    """CREATE TABLE summaries (
        site TEXT NOT NULL, day BIGINT NOT NULL, block BYTEA NOT NULL,
        PRIMARY KEY (site, day))""",
    # The numbers of a log that are held, and how: 'whole', 'coarse' or 'lost'.
    """CREATE TABLE ranges (
        site TEXT NOT NULL, source BIGINT NOT NULL, held TEXT NOT NULL,
        first_number BIGINT NOT NULL, last_number BIGINT NOT NULL,
        PRIMARY KEY (site, source, held, first_number))""",
    """CREATE TABLE clock_fixes (
        site TEXT NOT NULL, source BIGINT NOT NULL, era BIGINT NOT NULL,
        shift_s BIGINT NOT NULL,
        PRIMARY KEY (site, source, era))""",
    """CREATE TABLE alarm_events (
        site TEXT NOT NULL, node TEXT NOT NULL, log TEXT NOT NULL, alarm TEXT NOT NULL,
        number BIGINT NOT NULL, change TEXT NOT NULL, time_s DOUBLE PRECISION NOT NULL,
        detail TEXT NOT NULL, PRIMARY KEY (site, node, log, alarm, number))""",
    # `log` and `number` name the event that raised it; an episode that the host raised has none.
    """CREATE TABLE alarms (
        id {serial}, site TEXT NOT NULL, node TEXT NOT NULL, alarm TEXT NOT NULL,
        raised_s DOUBLE PRECISION NOT NULL, cleared_s DOUBLE PRECISION,
        acknowledged_s DOUBLE PRECISION, detail TEXT NOT NULL, log TEXT, number BIGINT,
        stored_s DOUBLE PRECISION NOT NULL, told BIGINT NOT NULL DEFAULT 0,
        UNIQUE (site, node, log, alarm, number))""",
    "CREATE INDEX alarms_by_time ON alarms (site, raised_s)",
    "CREATE INDEX alarms_open ON alarms (site) WHERE cleared_s IS NULL",
    "CREATE INDEX alarms_untold ON alarms (site) WHERE told = 0",
    """CREATE TABLE outbox (
        id {serial}, site TEXT NOT NULL, recipient TEXT NOT NULL, title TEXT NOT NULL,
        body TEXT NOT NULL, queued_s DOUBLE PRECISION NOT NULL, attempts BIGINT NOT NULL,
        due_s DOUBLE PRECISION NOT NULL, claimed_until_s DOUBLE PRECISION NOT NULL)""",
    "CREATE INDEX outbox_by_recipient ON outbox (site, recipient, id)",
    """CREATE TABLE incidents (
        site TEXT NOT NULL, node TEXT NOT NULL, alarm TEXT NOT NULL,
        since_s DOUBLE PRECISION NOT NULL, steps BIGINT NOT NULL,
        stepped_s DOUBLE PRECISION NOT NULL, PRIMARY KEY (site, node, alarm))""",
    """CREATE TABLE alert_notes (
        topic TEXT NOT NULL, site TEXT NOT NULL, name TEXT NOT NULL, json TEXT NOT NULL,
        PRIMARY KEY (topic, site, name))""",
]


def apply(db: Transaction) -> None:
    for statement in _STATEMENTS:
        db.execute(statement)
