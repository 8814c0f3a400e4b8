"""Version 2: the summaries lose their three `flow_paired_*` columns, which nothing read."""

from headrace.store.database import StoreError, Transaction
from headrace.store.readings.blocks import decode, encode

_BLOCKS_AT_ONCE = 500


def apply(db: Transaction) -> None:
    for table in db.local_tables("summaries"):
        last = ("", 0)
        while blocks := db.query(
            f"SELECT site, day, block FROM {table} WHERE (site, day) > (?, ?)"
            " ORDER BY site, day LIMIT ?",
            [*last, _BLOCKS_AT_ONCE],
        ):
            changed = [(new, site, day) for site, day, old in blocks if (new := _smaller(old))]
            db.execute_many(f"UPDATE {table} SET block = ? WHERE site = ? AND day = ?", changed)
            last = blocks[-1][:2]


def _smaller(block: bytes) -> bytes | None:
    try:
        rows = decode(block)
    except (StoreError, ValueError):
        return None  # One damaged day must not lock the user out of all the others.
    kept = [name for name in rows.names if not name.startswith("flow_paired_")]
    return encode(rows.only(kept)) if len(kept) < len(rows.names) else None
