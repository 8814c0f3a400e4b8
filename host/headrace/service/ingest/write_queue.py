"""Queue messages for the database. Nodes take turns, so that a busy one delays no other."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_WAITING_BYTES_OF_NODE = 64_000_000
MOST_WAITING_BYTES = 256_000_000
_OVERHEAD_BYTES = 400  # of a waiting message, beside its payload
_TURN_BYTES = 256_000
_ROUND_BYTES = 2_000_000
_ROUND_TURNS = 100
_RETRY_S = 1.0
_BURST, _GATHERING_S, _GATHERINGS = 20, 0.02, 10  # messages in so long, so many times at most


class Message(NamedTuple):
    """`done` tells the broker that it may forget the message."""

    kind: str
    payload: bytes
    default_time_s: float
    done: Callable[[], object]

    @property
    def size(self) -> int:
        return len(self.payload) + _OVERHEAD_BYTES


class NodeMessages(NamedTuple):
    """One node's share of a transaction."""

    site: str
    node: str
    messages: list[Message]


@dataclass
class _Queue:
    messages: deque[Message] = field(default_factory=deque)
    size: int = 0
    retry_at: float | None = None


class WriteQueue:
    """Any thread may put; one takes. A message stays here until its turn is settled."""

    def __init__(self) -> None:
        self._queues: dict[tuple[str, str], _Queue] = {}
        self._size = 0
        self._changed = threading.Condition()
        self._new_readings = 0  # since the last round
        self.waiting = 0

    def put(self, site: str, node: str, message: Message) -> bool:
        """False when there is no room."""
        size = message.size
        with self._changed:
            queue = self._queues.get((site, node)) or _Queue()
            if queue.size + size > MOST_WAITING_BYTES_OF_NODE:
                return False
            # A full queue still takes the first message of a node that has none waiting.
            if self._size + size > MOST_WAITING_BYTES and queue.messages:
                return False
            self._queues[site, node] = queue
            queue.messages.append(message)
            queue.size += size
            self._size += size
            self.waiting += 1
            self._new_readings += message.kind == "reading"
            self._changed.notify()
        return True

    def next_round(self, timeout_s: float) -> list[NodeMessages]:
        """The turns for one transaction. A node whose last turn failed gets one to itself."""
        self._wait_for_the_rest_of_a_burst()
        with self._changed:
            self._new_readings = 0
            if not (turns := self._round()):
                self._changed.wait(timeout_s)
            return turns

    def settle(self, turn: NodeMessages, stored: bool) -> None:
        """Send the node to the back of the line, with or without the turn's messages."""
        with self._changed:
            queue = self._queues.pop((turn.site, turn.node))
            queue.retry_at = None if stored else time.monotonic() + _RETRY_S
            if stored:
                size = sum(queue.messages.popleft().size for _ in turn.messages)
                queue.size -= size
                self._size -= size
                self.waiting -= len(turn.messages)
            if queue.messages:
                self._queues[turn.site, turn.node] = queue

    @property
    def is_failing(self) -> bool:
        with self._changed:
            return any(queue.retry_at for queue in self._queues.values())

    def _wait_for_the_rest_of_a_burst(self) -> None:
        """A write costs about the same for one reading or for hundreds.

        Not so for a log's batches: their node sends no more until it is answered.
        """
        before = 0
        for _ in range(_GATHERINGS):
            if self._new_readings <= before + _BURST or self._size > _ROUND_BYTES:
                return
            before = self._new_readings
            time.sleep(_GATHERING_S)

    def _round(self) -> list[NodeMessages]:
        turns: list[NodeMessages] = []
        room, now = _ROUND_BYTES, time.monotonic()
        for (site, node), queue in self._queues.items():
            if queue.retry_at and queue.retry_at > now:
                continue
            if room <= 0 or len(turns) == _ROUND_TURNS or (queue.retry_at and turns):
                break
            messages, size = [], 0
            for message in queue.messages:
                messages.append(message)
                size += message.size
                if size >= _TURN_BYTES:
                    break
            turns.append(NodeMessages(site, node, messages))
            room = 0 if queue.retry_at else room - size
        return turns
