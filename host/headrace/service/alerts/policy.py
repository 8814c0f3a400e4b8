"""Decide which contact gets which message, and when: one alert and one all-clear a fault.

It compares a site's episodes with the incidents that its contacts already know of, so it gives the
same answer after a restart, and to an event that is heard twice.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from headrace.service.alerts.channels import Recipient, recipients
from headrace.service.alerts.messages import Message, MessageWriter
from headrace.site import Site
from headrace.store.alerts.alarms import Episode
from headrace.store.alerts.incidents import Incident
from headrace_core.alarms import BY_NAME

# An alarm that comes back again and again must stay away longer for its all-clear.
FLAPPING_S = 86_400
_MOST_HOLDS = 12
# An alarm that ended longer ago than this goes into a summary of past alarms.
_RECENT_S = 900
# While a backlog arrives, an old alarm may have an end that is yet to come, and more may follow.
_OLD_S = 300
_OPEN_IDLE_S, _OPEN_LONGEST_WAIT_S = 3, 60
_PAST_IDLE_S, _PAST_LONGEST_WAIT_S = 10, 600
# The others are the plant's, and one fault however many nodes see it.
_OF_A_NODE = ("sensor_failed", "battery_low", "node_silent")


@dataclass(frozen=True)
class SiteState:
    """`idle_s`: how long since the site's last readings were stored. `data_s`: their time, where
    a logger's clock is ahead. `confirmed`: the alarms that the nodes' status says are open."""

    now_s: float
    idle_s: float = float("inf")
    data_s: float = 0.0
    confirmed: Collection[str] = ()


@dataclass
class Plan:
    messages: list[tuple[Recipient, Message]] = field(default_factory=list)
    saved: list[Incident] = field(default_factory=list)
    closed: list[Incident] = field(default_factory=list)
    notified: list[int] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.saved or self.closed or self.notified)


def plan(
    site: Site, episodes: Sequence[Episode], incidents: Sequence[Incident], state: SiteState
) -> Plan:
    """`episodes` has those that are unsent, open, recent or part of an incident."""
    planner = _Planner(site, state)
    known = {(each.node, each.alarm): each for each in incidents}
    groups: dict[tuple[str, str], list[Episode]] = {key: [] for key in known}
    for episode in sorted(episodes, key=lambda each: each.raised_s):
        node = episode.node if episode.alarm in _OF_A_NODE else ""
        groups.setdefault((node, episode.alarm), []).append(episode)
    for key, group in sorted(groups.items(), key=lambda item: not BY_NAME[item[0][1]].serious):
        if key in known:
            planner.follow(known[key], group)
        else:
            planner.begin(key[0], group)
    planner.sum_up()
    return planner.plan


def came_late(episode: Episode) -> bool:
    return episode.stored_s - episode.raised_s >= _OLD_S


def _end_s(episodes: Sequence[Episode]) -> float:
    """Infinite while one is open."""
    ends = (float("inf") if each.cleared_s is None else each.cleared_s for each in episodes)
    return max(ends, default=0.0)


class _Planner:
    def __init__(self, site: Site, state: SiteState) -> None:
        self.plan = Plan()
        self._site = site
        self._state = state
        self._hold_s = site.alerts.all_clear_minutes * 60
        self._past: list[Episode] = []
        everyone = recipients(site)
        self._first = [each for each in everyone if not each.contact.backup] or everyone[:1]
        backups = [[each] for each in everyone if each not in self._first]
        self._escalation = [self._first, self._first, *backups]

    def begin(self, node: str, group: list[Episode]) -> None:
        unsent = [each for each in group if not each.notified]
        if not unsent:
            return
        newest = max(unsent, key=lambda each: _end_s([each]))
        if _end_s([newest]) < self._state.now_s - _RECENT_S:
            self._past += unsent
            return
        if self._may_have_ended(newest) or (not newest.serious and self._is_quiet()):
            return
        since_s = newest.raised_s
        for episode in reversed(unsent):
            if _end_s([episode]) >= since_s - self._hold_s:
                since_s = min(since_s, episode.raised_s)
        incident = Incident(self._site.id, node, newest.alarm, since_s, 0, 0.0)
        self._assign(incident, unsent)
        self._step(incident, newest)

    def follow(self, incident: Incident, group: list[Episode]) -> None:
        own = self._assign(incident, group)
        serious, now_s = BY_NAME[incident.alarm].serious, self._state.now_s
        still_open = [each for each in own if each.cleared_s is None]
        if still_open:
            unanswered = serious and all(each.acknowledged_s is None for each in own)
            due = now_s >= incident.stepped_s + self._site.alerts.repeat_minutes * 60
            if unanswered and due and incident.steps < len(self._escalation):
                self._step(incident, still_open[-1])
            return
        end_s = _end_s(own) or now_s
        returns = sum(each.raised_s > end_s - FLAPPING_S for each in group)
        away_s = max(now_s, self._state.data_s) - end_s
        if away_s >= self._hold_s * min(returns, _MOST_HOLDS) and (serious or not self._is_quiet()):
            informed = {
                each.key: each for level in self._escalation[: incident.steps] for each in level
            }
            node = self._node_name(incident)
            self._add_messages(
                list(informed.values()),
                lambda writer: writer.cleared(incident.alarm, incident.since_s, end_s, node),
            )
            self.plan.closed.append(incident)

    def sum_up(self) -> None:
        if not self._past or self._is_quiet():
            return
        waited_s = self._state.now_s - max(each.stored_s for each in self._past)
        if min(waited_s, self._state.idle_s) >= _PAST_IDLE_S or waited_s >= _PAST_LONGEST_WAIT_S:
            self._add_messages(self._first, lambda writer: writer.past(self._past))
            self.plan.notified += [each.id for each in self._past]

    def _assign(self, incident: Incident, group: list[Episode]) -> list[Episode]:
        """The episodes that are this incident's. Earlier ones are history."""
        since_s = incident.since_s
        own = [each for each in group if each.raised_s >= since_s or _end_s([each]) > since_s]
        self.plan.notified += [each.id for each in own if not each.notified]
        self._past += [each for each in group if not each.notified and each not in own]
        return own

    def _step(self, incident: Incident, episode: Episode) -> None:
        node, repeated = self._node_name(incident), incident.steps > 0
        self._add_messages(
            self._escalation[incident.steps],
            lambda writer: writer.raised(episode, incident.since_s, node, repeated),
        )
        stepped = replace(incident, steps=incident.steps + 1, stepped_s=self._state.now_s)
        self.plan.saved.append(stepped)

    def _add_messages(
        self, whom: list[Recipient], write: Callable[[MessageWriter], Message]
    ) -> None:
        self.plan.messages += [
            (each, write(MessageWriter(self._site, each.language))) for each in whom
        ]

    def _node_name(self, incident: Incident) -> str:
        """Left out where site.toml has one node, and so no doubt which."""
        return "" if list(self._site.nodes) == [incident.node] else incident.node

    def _may_have_ended(self, episode: Episode) -> bool:
        state = self._state
        if not came_late(episode) or episode.alarm in state.confirmed:
            return False
        if episode.alarm == "node_silent":  # It dates from the last message, and is never late.
            return False
        waited_s = state.now_s - episode.stored_s
        return min(waited_s, state.idle_s) < _OPEN_IDLE_S and waited_s < _OPEN_LONGEST_WAIT_S

    def _is_quiet(self) -> bool:
        if self._site.alerts.quiet_hours is None:
            return False
        start, end = self._site.alerts.quiet_hours
        now = datetime.fromtimestamp(self._state.now_s, self._site.zone).time()
        return start <= now < end if start <= end else not end <= now < start
