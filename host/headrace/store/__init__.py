"""Readings and alarms, in SQLite or PostgreSQL."""

from headrace.store.database import StoreError as StoreError
from headrace.store.readings.merging import Added as Added
from headrace.store.readings.node_logs import Receipt as Receipt
from headrace.store.readings.other_loggers import Reading as Reading
from headrace.store.store import Store as Store
from headrace.store.store import open_store as open_store
