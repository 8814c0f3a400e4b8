"""Small JSON values that the alerts keep across restarts."""

import json
from typing import Any

from headrace.store.database import Transaction


def save(db: Transaction, topic: str, site: str, name: str, value: Any) -> bool:
    """Keep a small value across restarts. False where it was so already."""
    return (
        db.execute(
            "INSERT INTO alert_notes VALUES (?, ?, ?, ?) ON CONFLICT (topic, site, name)"
            " DO UPDATE SET json = excluded.json WHERE alert_notes.json <> excluded.json",
            [topic, site, name, json.dumps(value)],
        )
        > 0
    )


def load(db: Transaction, topic: str) -> dict[tuple[str, str], Any]:
    """By site and name."""
    rows = db.query("SELECT site, name, json FROM alert_notes WHERE topic = ?", [topic])
    return {(site, name): json.loads(text) for site, name, text in rows}


def lock_site(db: Transaction, site: str) -> None:
    """Make any other process that serves this site wait until the transaction ends."""
    save(db, "lock", site, "", None)
