"""Apply the policy to a site's alarms, and put the resulting messages in the outbox."""

import logging
from collections.abc import Mapping

from headrace.service.alerts import policy
from headrace.service.node_state import NodeState
from headrace.service.server import Server
from headrace.site import Site
from headrace.store.alerts import alarms, incidents, outbox, saved_state
from headrace.store.alerts.alarms import Episode
from headrace.store.alerts.incidents import Incident
from headrace.store.database import Transaction

log = logging.getLogger(__name__)


class Notifier:
    def __init__(self, server: Server) -> None:
        self._server = server
        # For each site under review: its store's revision, and when that was first seen.
        self._revisions: dict[str, tuple[int, float]] = {}

    def sites_to_review(self) -> set[str]:
        """Only its own sites, as another process may serve the rest of the database."""
        with self._server.store.reading() as db:
            return {site for site in incidents.sites_to_review(db) if site in self._server.sites}

    def review(self, site: Site, now_s: float, data_s: float) -> bool:
        """True where something waits for only a few seconds more."""
        store, nodes = self._server.store, self._server.nodes(site.id)
        with store.reading() as db:
            episodes, known = _load(db, site.id, now_s)
        unsent = [each for each in episodes if not each.notified]
        online = [node for node in nodes.values() if node.status.get("online") is not False]
        state = policy.SiteState(
            now_s,
            idle_s=self._idle_s(site.id, now_s) if unsent else 0.0,
            data_s=data_s,
            confirmed={name for node in online for name in _open_names(node) or ()},
        )
        # Most reviews find nothing to do, and take no lock.
        if _ended_by_status(episodes, nodes) or policy.plan(site, episodes, known, state):
            with store.writing() as db:
                saved_state.lock_site(db, site.id)
                for episode, end_s in _ended_by_status(episodes, nodes):
                    alarms.end_episode(db, episode, end_s)
                plan = policy.plan(site, *_load(db, site.id, now_s), state)
                _apply(db, site.id, plan, now_s)
            for incident in plan.saved:
                log.warning("%s: alarm %s.", site.id, incident.alarm)
            for incident in plan.closed:
                log.info("%s: %s has ended.", site.id, incident.alarm)
        return any(now_s - each.stored_s < 60 for each in unsent)

    def _idle_s(self, site: str, now_s: float) -> float:
        revision = self._server.store.revision(site)
        if site not in self._revisions or self._revisions[site][0] != revision:
            self._revisions[site] = (revision, now_s)
        return now_s - self._revisions[site][1]


def _load(db: Transaction, site: str, now_s: float) -> tuple[list[Episode], list[Incident]]:
    known = incidents.open_incidents(db, site)
    since_s = min([now_s, *(each.since_s for each in known)]) - policy.FLAPPING_S
    return alarms.unsent_or_recent(db, site, since_s), known


def _apply(db: Transaction, site: str, plan: policy.Plan, now_s: float) -> None:
    incidents.mark_notified(db, plan.notified)
    for incident in plan.saved:
        incidents.save_incident(db, incident)
    for incident in plan.closed:
        incidents.close_incident(db, incident)
    for recipient, message in plan.messages:
        outbox.enqueue(db, site, recipient.key, *message, now_s)


def _open_names(node: NodeState) -> list[str] | None:
    names = node.status.get("alarms")
    return [str(name) for name in names] if isinstance(names, list) else None


def _ended_by_status(
    episodes: list[Episode], nodes: Mapping[str, NodeState]
) -> list[tuple[Episode, float]]:
    """Open episodes that a later status leaves out: their end is late, lost, or of a wiped log."""
    found = []
    for episode in episodes:
        node = nodes.get(episode.node)
        if episode.cleared_s is not None or episode.log is None or node is None:
            continue
        names, heard_s = _open_names(node), node.status_time
        if names is None or heard_s is None:
            continue
        time_s = node.status.get("time")
        if episode.log != node.status.get("log"):
            # The new log raises the alarm afresh, if the fault is still there.
            if node.heard is not None and heard_s > episode.stored_s:
                found.append((episode, heard_s))
        elif episode.alarm not in names and isinstance(time_s, int) and time_s > episode.raised_s:
            # One from a backlog ended some time ago. Its own event will say when.
            is_history = policy.came_late(episode) and not episode.notified
            found.append((episode, episode.raised_s if is_history else float(time_s)))
    return found
