"""Check each message's site, size and rate, and pass it to the write queue or the listeners."""

import time
from collections.abc import Callable

from paho.mqtt.client import topic_matches_sub
from pydantic import TypeAdapter, ValidationError

from headrace.service.counters import ServerCounters
from headrace.service.ingest.payloads import BadMessage, parse_live, parse_object
from headrace.service.ingest.write_queue import Message, WriteQueue
from headrace.service.listeners import Listeners
from headrace.service.node_state import NodeState
from headrace.site.base import Identifier
from headrace_core import topics

MOST_NODES_AT_SITE = 64
# Messages a second, and the burst allowed on top. That of `reading` holds a year of minutes.
RATES = {"log": (200, 20_000), "reading": (100, 600_000), "live": (20, 200), "status": (20, 2000)}
_NODE_NAME = TypeAdapter(Identifier)


class RateLimit:
    """A token bucket."""

    def __init__(self, per_s: float, burst: float) -> None:
        self._per_s = per_s
        self._burst = burst
        self._left = burst
        self._then_s: float | None = None

    def allows(self, monotonic_s: float) -> bool:
        if self._then_s is not None:
            self._left = min(self._burst, self._left + (monotonic_s - self._then_s) * self._per_s)
        self._then_s = monotonic_s
        if self._left < 1:
            return False
        self._left -= 1
        return True


class MessageRouter:
    """Runs on the connection's thread, so it never touches the database."""

    def __init__(
        self,
        states: dict[str, dict[str, NodeState]],
        queue: WriteQueue,
        listeners: Listeners,
        counters: ServerCounters,
        on_unknown_site: Callable[[str], None],
    ) -> None:
        self._states = states
        self._queue = queue
        self._listeners = listeners
        self._counters = counters
        self._on_unknown_site = on_unknown_site
        self._rate_limits: dict[str, RateLimit] = {}
        self._last_arrival_s = 0.0

    def receive(self, topic: str, payload: bytes, old: bool, done: Callable[[], object]) -> None:
        """An `old` message was retained, or waited at the broker for an unknown time."""
        parsed = topics.parse(topic)
        if not parsed or topics.HOST not in parsed[2].readers:
            wanted = (each for listener in self._listeners.all for each in listener.topics)
            if any(topic_matches_sub(each, topic) for each in wanted):
                self._listeners.on_other(topic, payload)
            done()
            return
        site, node, kind = parsed[0], parsed[1], parsed[2].name
        self._counters.count("messages")
        try:
            state = self._state(site, node)
            if not self._is_within_limits(topic, kind, payload):
                pass
            elif kind == "live":
                self._take_live(site, node, state, payload, old)
            elif kind == "status":
                self._take_status(site, node, state, payload, old)
            elif self._queue.put(
                site, node, Message(kind, payload, self._arrival_s(state, old), done)
            ):
                return
            else:
                self._counters.drop(topic, "too many wait for the database")
        except BadMessage as error:
            self._counters.refuse(topic, error)
        done()

    def _state(self, site: str, node: str) -> NodeState:
        if (nodes := self._states.get(site)) is None:
            self._on_unknown_site(site)
            raise BadMessage("this host does not serve that site")
        if node not in nodes:
            try:
                _NODE_NAME.validate_python(node)
            except ValidationError:
                raise BadMessage("a node's name is up to 64 letters, digits, - and _") from None
            if len(nodes) >= MOST_NODES_AT_SITE:
                raise BadMessage(f"the site has {MOST_NODES_AT_SITE} nodes already")
            nodes[node] = NodeState()
        return nodes[node]

    def _is_within_limits(self, topic: str, kind: str, payload: bytes) -> bool:
        if len(payload) > (most_bytes := topics.BY_NAME[kind].most_bytes):
            self._counters.drop(topic, f"it is over {most_bytes} bytes")
            return False
        if topic not in self._rate_limits:
            self._rate_limits[topic] = RateLimit(*RATES[kind])
        if not self._rate_limits[topic].allows(time.monotonic()):
            self._counters.drop(topic, f"over {RATES[kind][0]} a second have come for too long")
            return False
        return True

    def _arrival_s(self, state: NodeState, old: bool) -> float:
        """The time for a reading that gives none. No two share one, so that none is merged away."""
        now_s = time.time()
        is_close = 0 <= self._last_arrival_s + 0.001 - now_s < 60
        self._last_arrival_s = self._last_arrival_s + 0.001 if is_close else now_s
        if old:
            return -self._last_arrival_s  # Impossible on purpose: the store keeps it undated.
        state.heard = now_s
        return self._last_arrival_s

    def _take_live(self, site: str, node: str, state: NodeState, payload: bytes, old: bool) -> None:
        values = parse_live(payload)
        if not old:
            state.heard = time.time()
            state.live, state.live_time = values, state.heard
            self._listeners.on_live(site, node, values)

    def _take_status(
        self, site: str, node: str, state: NodeState, payload: bytes, old: bool
    ) -> None:
        if not payload:  # Someone cleared the retained message.
            state.status, state.status_time = {}, None
            return
        status = parse_object(payload)
        if status.get("online") is False:
            # A will tells nothing else. The last status may yet be needed to end an alarm.
            state.status = state.status | status
        else:
            state.status, state.status_time = status, time.time()
            if not old:
                state.heard = state.status_time
        self._listeners.on_status(site, node, status, old)
