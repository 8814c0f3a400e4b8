"""Store alarm events, and join them into episodes from raised to cleared."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from headrace.store.database import Transaction
from headrace_core.alarms import BY_NAME
from headrace_core.entries import ACKNOWLEDGED, RAISED, AlarmEvent

if TYPE_CHECKING:
    from headrace.store import Store


@dataclass(frozen=True)
class Episode:
    """Times are Unix seconds. `node` is empty where the host raised it for the whole site."""

    id: int
    site: str
    node: str
    alarm: str
    raised_s: float
    cleared_s: float | None
    acknowledged_s: float | None
    detail: str
    log: str | None
    stored_s: float
    notified: int  # the column `told`

    @property
    def serious(self) -> bool:
        return BY_NAME[self.alarm].serious


def _episodes(db: Transaction, condition: str, params: Sequence[Any] = ()) -> list[Episode]:
    columns = ", ".join(Episode.__dataclass_fields__).replace("notified", "told")
    rows = db.query(f"SELECT {columns} FROM alarms WHERE {condition}", params)
    return [Episode(*row) for row in rows]


def during(db: Transaction, site: str, start_s: float, end_s: float = math.inf) -> list[Episode]:
    """Those that were open at some time in the period."""
    condition = "site = ? AND raised_s < ? AND (cleared_s IS NULL OR cleared_s > ?)"
    return _episodes(db, condition, [site, end_s, start_s])


def unsent_or_recent(db: Transaction, site: str, since_s: float) -> list[Episode]:
    condition = "site = ? AND (told = 0 OR cleared_s IS NULL OR cleared_s >= ?)"
    return _episodes(db, condition, [site, since_s])


def open_anywhere(db: Transaction, alarm: str) -> list[Episode]:
    return _episodes(db, "alarm = ? AND cleared_s IS NULL", [alarm])


def _worst_first(found: list[Episode]) -> list[Episode]:
    return sorted(found, key=lambda episode: (not episode.serious, -episode.raised_s))


def open_alarms(store: "Store", site: str) -> list[Episode]:
    """Serious ones first."""
    with store.reading() as db:
        return _worst_first(_episodes(db, "site = ? AND cleared_s IS NULL", [site]))


def open_by_site(store: "Store") -> dict[str, list[Episode]]:
    by_site: dict[str, list[Episode]] = {}
    with store.reading() as db:
        for episode in _worst_first(_episodes(db, "cleared_s IS NULL")):
            by_site.setdefault(episode.site, []).append(episode)
    return by_site


def history(store: "Store", site: str, limit: int | None = 50) -> list[Episode]:
    """Newest first."""
    limited = "" if limit is None else f" LIMIT {limit:d}"
    with store.reading() as db:
        return _episodes(db, "site = ? ORDER BY raised_s DESC, id DESC" + limited, [site])


def acknowledge(store: "Store", site: str, episode_id: int, now_s: float) -> bool:
    """False where the site has no such episode. A second acknowledgement changes nothing."""
    if not 0 < episode_id < 2**63:
        return False
    with store.writing() as db:
        return (
            db.execute(
                "UPDATE alarms SET acknowledged_s = COALESCE(acknowledged_s, ?)"
                " WHERE site = ? AND id = ?",
                [now_s, site, episode_id],
            )
            > 0
        )


def raise_alarm(
    db: Transaction, site: str, node: str, alarm: str, time_s: float, now_s: float
) -> None:
    """Open one of the host's own episodes, unless it is open already."""
    place = [site, node, alarm]
    if not _episodes(db, "site = ? AND node = ? AND alarm = ? AND cleared_s IS NULL", place):
        db.execute(
            "INSERT INTO alarms (site, node, alarm, raised_s, detail, stored_s)"
            " VALUES (?, ?, ?, ?, '', ?)",
            [*place, time_s, now_s],
        )


def clear_alarm(db: Transaction, site: str, node: str, alarm: str, time_s: float) -> None:
    db.execute(
        "UPDATE alarms SET cleared_s = CASE WHEN raised_s > ? THEN raised_s ELSE ? END"
        " WHERE site = ? AND node = ? AND alarm = ? AND cleared_s IS NULL",
        [time_s, time_s, site, node, alarm],
    )


def end_episode(db: Transaction, episode: Episode, time_s: float) -> None:
    db.execute(
        "UPDATE alarms SET cleared_s = ? WHERE id = ? AND cleared_s IS NULL",
        [max(time_s, episode.raised_s), episode.id],
    )


def add_events(
    db: Transaction, site: str, node: str, log: str, events: Sequence[AlarmEvent]
) -> None:
    """Store a node's events, which may come in any order, and more than once."""
    now_s = time.time()
    earliest: dict[str, int] = {}
    for event in events:
        if event.alarm not in BY_NAME:
            continue
        # An alarm can't wait for its node to learn the time, so it takes that of its arrival.
        time_s = now_s if event.era else event.time
        db.execute(
            "INSERT INTO alarm_events VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
            [site, node, log, event.alarm, event.number, event.change, time_s, _text(event.detail)],
        )
        earliest[event.alarm] = min(event.number, earliest.get(event.alarm, event.number))
    for alarm, number in earliest.items():
        _rebuild_episodes(db, [site, node, log, alarm], number, now_s)


def _text(detail: str) -> str:
    return "".join(letter for letter in detail if letter.isprintable())


def _rebuild_episodes(db: Transaction, place: list[str], number: int, now_s: float) -> None:
    """Work out again each episode that an event from `number` on may belong to."""
    here = "site = ? AND node = ? AND log = ? AND alarm = ?"
    events = db.query(
        f"""SELECT number, change, time_s, detail FROM alarm_events WHERE {here} AND number >= (
                SELECT COALESCE(MAX(number), 0) FROM alarm_events
                WHERE {here} AND change = ? AND number < ?)
            ORDER BY number DESC""",
        [*place, *place, RAISED, number],
    )
    cleared_s: float | None = None
    acknowledged_s: float | None = None
    for event_number, change, time_s, detail in events:
        if change == ACKNOWLEDGED:
            acknowledged_s = time_s
            continue
        if change == RAISED:
            ended_s = None if cleared_s is None else max(cleared_s, time_s)
            db.execute(
                """INSERT INTO alarms (site, node, log, alarm, number, raised_s, cleared_s,
                    acknowledged_s, detail, stored_s) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
                ON CONFLICT (site, node, log, alarm, number) DO UPDATE SET
                    cleared_s = COALESCE(excluded.cleared_s, alarms.cleared_s),
                    acknowledged_s = COALESCE(alarms.acknowledged_s, excluded.acknowledged_s)""",
                [*place, event_number, time_s, ended_s, acknowledged_s, detail, now_s],
            )
        # Whatever was open before this event had ended by then, even if its end is yet to come.
        cleared_s, acknowledged_s = time_s, None
