"""Raise an alarm for a node that sends nothing. It uses a timer, as a will may never come."""

from collections import deque
from dataclasses import dataclass, field
from statistics import median_high

from headrace.service.server import Server
from headrace.store import Reading
from headrace.store.alerts import alarms, saved_state

_ALARM = "node_silent"
_TOPIC = "pace"
# For a logger that has been heard only once, and did not say.
_UNKNOWN_PACE_S = 3600.0
# Messages closer than this came as one burst.
_BURST_S = 0.5


def silence_limit_s(report_s: float) -> float:
    """Ten missed reports; from a node that reports seldom, a quarter of an hour or three."""
    return max(30.0, min(10 * report_s, 900.0), 3 * report_s)


@dataclass
class _Node:
    report_s: float = _UNKNOWN_PACE_S
    saved_s: float | None = None
    silent: bool = False
    # When its last reading came, and what time that bore.
    last: tuple[float, float] | None = None
    gaps_s: deque[float] = field(default_factory=lambda: deque(maxlen=5))


class SilentNodes:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._nodes: dict[tuple[str, str], _Node] = {}
        # Only since then has the host been able to hear.
        self._listening_s = 0.0
        self._checked_s: float | None = None
        with server.store.reading() as db:
            for key, report_s in saved_state.load(db, _TOPIC).items():
                if key[0] in server.sites:
                    self._nodes[key] = _Node(report_s, report_s)
            for episode in alarms.open_anywhere(db, _ALARM):
                if episode.site in server.sites:
                    self._node(episode.site, episode.node).silent = True

    def note_status(self, site: str, node: str, report_s: object) -> None:
        if isinstance(report_s, int | float) and 0 < report_s < 1e7:
            self._node(site, node).report_s = float(report_s)

    def note_readings(self, site: str, node: str, readings: list[Reading], now_s: float) -> None:
        """A logger may save up readings, or hurry a backlog: the slower pace is its own."""
        known = self._node(site, node)
        for reading in readings[-2:]:
            if known.last:
                gap_s = max(now_s - known.last[0], reading.time_s - known.last[1])
                if gap_s > _BURST_S:
                    known.gaps_s.append(gap_s)
            known.last = (now_s, reading.time_s)
        interval_s = readings[-1].interval_s
        if len(known.gaps_s) >= 2 or interval_s:
            known.report_s = max(median_high(known.gaps_s or [0.0]), interval_s or 0.0)

    def check(self, now_s: float) -> None:
        """Raise and clear the alarm. Call it every few seconds."""
        server = self._server
        asleep = self._checked_s is None or not 0 <= now_s - self._checked_s < 120
        self._checked_s = now_s
        if asleep or server.connected_since is None or server.health():
            self._listening_s = now_s
        listening_s = max(self._listening_s, server.connected_since or now_s)
        for (site, name), node in list(self._nodes.items()):
            self._check_node(site, name, node, listening_s, now_s)
        self._save_paces()

    def _node(self, site: str, node: str) -> _Node:
        return self._nodes.setdefault((site, node), _Node())

    def _check_node(
        self, site: str, name: str, node: _Node, listening_s: float, now_s: float
    ) -> None:
        table = self._server.sites[site].alarms
        state = self._server.nodes(site).get(name)
        heard_s = state.heard if state else None
        limit_s = table.silent_after_s or silence_limit_s(node.report_s)
        off = _ALARM in table.off
        if node.silent and (off or (heard_s is not None and now_s - heard_s < limit_s)):
            with self._server.store.writing() as db:
                alarms.clear_alarm(db, site, name, _ALARM, heard_s or now_s)
            node.silent = False
        elif not (node.silent or off) and now_s - max(heard_s or 0.0, listening_s) > limit_s:
            with self._server.store.writing() as db:
                saved_state.lock_site(db, site)
                alarms.raise_alarm(db, site, name, _ALARM, heard_s or listening_s, now_s)
            node.silent = True

    def _save_paces(self) -> None:
        """So that a node which never comes back after a restart is still missed."""
        changed = {
            key: node
            for key, node in list(self._nodes.items())
            if not node.saved_s or not 0.5 < node.report_s / node.saved_s < 2
        }
        if changed:
            with self._server.store.writing() as db:
                for (site, name), node in changed.items():
                    saved_state.save(db, _TOPIC, site, name, node.report_s)
            for node in changed.values():
                node.saved_s = node.report_s
