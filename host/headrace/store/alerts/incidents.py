"""The faults of which a site's contacts have been notified."""

from dataclasses import astuple, dataclass

from headrace.store.database import Transaction


@dataclass(frozen=True)
class Incident:
    """A fault that contacts know of, until its all-clear. It spans a flapping alarm's episodes.

    `steps` counts the messages so far: the first, its repeat, then one for each backup contact.
    """

    site: str
    node: str
    alarm: str
    since_s: float
    steps: int
    stepped_s: float


def open_incidents(db: Transaction, site: str) -> list[Incident]:
    columns = ", ".join(Incident.__dataclass_fields__)
    rows = db.query(f"SELECT {columns} FROM incidents WHERE site = ?", [site])
    return [Incident(*row) for row in rows]


def save_incident(db: Transaction, incident: Incident) -> None:
    close_incident(db, incident)
    db.execute("INSERT INTO incidents VALUES (?, ?, ?, ?, ?, ?)", astuple(incident))


def close_incident(db: Transaction, incident: Incident) -> None:
    db.execute(
        "DELETE FROM incidents WHERE site = ? AND node = ? AND alarm = ?", astuple(incident)[:3]
    )


def mark_notified(db: Transaction, episode_ids: list[int]) -> None:
    db.execute_many("UPDATE alarms SET told = 1 WHERE id = ?", [[each] for each in episode_ids])


def sites_to_review(db: Transaction) -> set[str]:
    rows = db.query("SELECT site FROM alarms WHERE told = 0 UNION SELECT site FROM incidents")
    return {site for (site,) in rows}
