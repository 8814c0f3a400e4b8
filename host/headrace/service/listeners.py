"""Pass incoming messages to the alerts and Home Assistant, without delaying ingest."""

import logging
import queue
import threading
from collections.abc import Callable
from typing import Any

from headrace.errors import HeadraceError
from headrace.service.counters import ServerCounters
from headrace.store import Reading
from headrace_core.entries import AlarmEvent

log = logging.getLogger(__name__)

_MOST_WAITING_LIVE = 10_000


class Listener:
    """Every `on_` hook runs on one thread, in order. `site` is the site's id."""

    topics: tuple[str, ...] = ()
    """Other topics to subscribe to, for `on_other`."""

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def on_connect(self) -> None: ...

    def on_live(self, site: str, node: str, values: dict[str, float]) -> None: ...

    def on_status(self, site: str, node: str, status: dict[str, Any], retained: bool) -> None: ...

    def on_events(self, site: str, node: str, events: list[AlarmEvent]) -> None:
        """After their commit, and once only."""

    def on_readings(self, site: str, node: str, readings: list[Reading]) -> None:
        """From the `reading` topic, after their commit."""

    def on_other(self, topic: str, payload: bytes) -> None: ...


class Listeners:
    """Queues each call, and makes it on every listener from one thread."""

    def __init__(self, counters: ServerCounters) -> None:
        self.all: list[Listener] = []
        self.thread = threading.Thread(target=self._run, name="listeners", daemon=True)
        self._counters = counters
        self._calls: queue.SimpleQueue[Callable[[Listener], None] | None] = queue.SimpleQueue()

    def on_connect(self) -> None:
        self._calls.put(lambda each: each.on_connect())

    def on_live(self, site: str, node: str, values: dict[str, float]) -> None:
        if self._calls.qsize() < _MOST_WAITING_LIVE:
            self._calls.put(lambda each: each.on_live(site, node, values))

    def on_status(self, site: str, node: str, status: dict[str, Any], retained: bool) -> None:
        self._calls.put(lambda each: each.on_status(site, node, status, retained))

    def on_events(self, site: str, node: str, events: list[AlarmEvent]) -> None:
        self._calls.put(lambda each: each.on_events(site, node, events))

    def on_readings(self, site: str, node: str, readings: list[Reading]) -> None:
        self._calls.put(lambda each: each.on_readings(site, node, readings))

    def on_other(self, topic: str, payload: bytes) -> None:
        self._calls.put(lambda each: each.on_other(topic, payload))

    def stop(self, timeout_s: float) -> None:
        self._calls.put(None)
        self.thread.join(timeout_s)

    def _run(self) -> None:
        while call := self._calls.get():
            for listener in self.all:
                try:
                    call(listener)
                except HeadraceError as error:
                    self._counters.warn(str(error))
                except Exception:
                    log.exception("%s failed.", type(listener).__name__)
