"""The messages that wait to be sent."""

from dataclasses import dataclass

from headrace.store.database import Transaction


@dataclass(frozen=True)
class QueuedMessage:
    """A message in the outbox. `recipient` is a digest of a URL, which itself is a secret."""

    id: int
    site: str
    recipient: str
    title: str
    body: str
    queued_s: float
    attempts: int


def enqueue(
    db: Transaction, site: str, recipient: str, title: str, body: str, now_s: float
) -> None:
    # A new message is a reason to try a failing service again at once.
    db.execute(
        "UPDATE outbox SET due_s = ? WHERE site = ? AND recipient = ?", [now_s, site, recipient]
    )
    db.execute(
        "INSERT INTO outbox (site, recipient, title, body, queued_s, attempts, due_s,"
        " claimed_until_s) VALUES (?, ?, ?, ?, ?, 0, ?, 0)",
        [site, recipient, title, body, now_s, now_s],
    )


def due(db: Transaction, now_s: float) -> list[QueuedMessage]:
    """Each recipient's oldest message, where it is time to try it. Untried ones come first."""
    rows = db.query(
        f"""SELECT {", ".join(QueuedMessage.__dataclass_fields__)} FROM outbox
            WHERE id IN (SELECT MIN(id) FROM outbox GROUP BY site, recipient)
            AND due_s <= ? AND claimed_until_s <= ? ORDER BY attempts, id""",
        [now_s, now_s],
    )
    return [QueuedMessage(*row) for row in rows]


def claim(db: Transaction, message: QueuedMessage, now_s: float, until_s: float) -> bool:
    """True for only one of the processes that ask."""
    return (
        db.execute(
            "UPDATE outbox SET claimed_until_s = ?"
            " WHERE id = ? AND queued_s = ? AND attempts = ? AND claimed_until_s <= ?",
            [until_s, message.id, message.queued_s, message.attempts, now_s],
        )
        > 0
    )


def postpone(db: Transaction, message: QueuedMessage, due_s: float) -> None:
    db.execute(
        "UPDATE outbox SET attempts = attempts + 1, due_s = ?, claimed_until_s = 0 WHERE id = ?",
        [due_s, message.id],
    )


def remove(db: Transaction, message: QueuedMessage) -> None:
    db.execute("DELETE FROM outbox WHERE id = ?", [message.id])
