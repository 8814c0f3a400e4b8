"""The numbered steps from an empty database to the present version.

To change what is stored, add a module here and append it to MIGRATIONS. Never edit a released
one. It runs in a transaction, on the main database and on each shard. Rewrite rows only in
`db.local_tables(name)`, so that each is rewritten once, by the server that holds it.
"""

from headrace.store.migrations import v1_create_tables, v2_drop_flow_paired

MIGRATIONS = [v1_create_tables.apply, v2_drop_flow_paired.apply]

# A report can be made from a store of this version as it is. A step that changes what is read
# raises it.
OLDEST_READABLE_VERSION = 1

# Those of the present version, but for `headrace_schema`, which holds the version.
TABLES = (
    *("sites", "sources", "readings", "summaries", "ranges", "clock_fixes"),
    *("alarm_events", "alarms", "outbox", "incidents", "alert_notes"),
)
