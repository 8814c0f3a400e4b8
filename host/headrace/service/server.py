"""Broker, ingest and listeners, started and stopped as one."""

import hashlib
import logging
import socket
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from headrace.errors import InputError
from headrace.service.broker.client import BrokerAddress, BrokerClient
from headrace.service.counters import ServerCounters
from headrace.service.ingest.routing import MessageRouter
from headrace.service.ingest.writer import Ingest
from headrace.service.listeners import Listener, Listeners
from headrace.service.node_state import NodeState
from headrace.site import Site
from headrace.store import Store
from headrace_core import topics, wire

log = logging.getLogger(__name__)

_STOP_S = 10.0


class Server:
    """With no `broker`, it runs its own on `bind` and `broker_port`; port 0 takes a free one.

    `name` tells apart servers that share a machine, a database and a broker.
    """

    def __init__(
        self,
        sites: Sequence[Site],
        store: Store,
        *,
        broker: str | None = None,
        broker_ca: Path | None = None,
        bind: str = "127.0.0.1",
        broker_port: int = 1883,
        name: str = "",
    ) -> None:
        self.sites = sites_by_id(sites)
        self.store = store
        self.started = time.time()
        self._external = BrokerAddress.parse(broker, broker_ca) if broker else None
        self._bind = (bind, broker_port)
        self._name = name
        self._states: dict[str, dict[str, NodeState]] = {site: {} for site in self.sites}
        self._counters = ServerCounters()
        self._listeners = Listeners(self._counters)
        self._ingest = Ingest(
            self.sites, store, self._states, self.publish, self._listeners, self._counters
        )
        self._router = MessageRouter(
            self._states, self._ingest.queue, self._listeners, self._counters, self._leave_site
        )
        self._connection: BrokerClient | None = None
        self._running = ExitStack()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def add_listener(self, listener: Listener) -> None:
        self._listeners.all.append(listener)

    def start(self) -> None:
        self.started = time.time()
        with ExitStack() as running:
            embedded = None
            if not (address := self._external):
                from headrace.service.broker.embedded import EmbeddedBroker

                embedded = running.enter_context(
                    EmbeddedBroker(self.sites, *self._bind, self._counters)
                )
                address = embedded.address
            self._connection = connection = self._connect(address)
            for listener in self._listeners.all:
                listener.start()
                running.callback(listener.stop)
            for part in (self._listeners, connection, self._ingest):
                part.thread.start()
                running.callback(part.stop, _STOP_S)
            if embedded:
                # It keeps nothing for an absent host, so nodes connect last and leave first.
                connection.ready.wait(_STOP_S)
                embedded.open()
                running.callback(embedded.close, connection)
            self._running = running.pop_all()

    def stop(self) -> None:
        self._running.close()
        if self.waiting:
            log.warning("Stopped with %d messages unstored and unconfirmed.", self.waiting)

    def wait_ready(self, timeout_s: float) -> bool:
        """Whether the host is subscribed by then."""
        return bool(self._connection and self._connection.ready.wait(timeout_s))

    def publish(self, topic: str, payload: bytes | str, retain: bool = False) -> None:
        if self._connection:
            self._connection.publish(topic, payload, retain)

    def nodes(self, site: str) -> dict[str, NodeState]:
        """The site's nodes that have been heard of since the start."""
        return self._states[site].copy()

    @property
    def broker_url(self) -> str:
        assert self._connection, "the server has not started"
        return self._connection.address.url

    @property
    def connected_since(self) -> float | None:
        return self._connection.ready_since if self._connection else None

    @property
    def counters(self) -> Counter[str]:
        return self._counters.counts

    @property
    def waiting(self) -> int:
        return self._ingest.queue.waiting

    def fault(self) -> str | None:
        """What only a restart can mend."""
        for part in (self._ingest, self._connection, self._listeners):
            if part and not part.thread.is_alive():
                return f"The {part.thread.name} thread has stopped."
        return None

    def health(self) -> str | None:
        """Why readings are not being stored, or None while they are."""
        if not (connection := self._connection):
            return "The server has not started."
        if fault := self.fault():
            return fault
        if not connection.ready.is_set():
            return connection.trouble or "Connecting to the broker."
        return self._ingest.health()

    def _leave_site(self, site: str) -> None:
        """The broker's lasting session still has the topics of a site that was served before."""
        if self._external and self._connection:
            for topic in topics.read_by(topics.HOST):
                self._connection.unsubscribe(wire.topic(site, "+", topic.name))

    def _connect(self, address: BrokerAddress) -> BrokerClient:
        external = bool(self._external)
        filters = [
            (wire.topic(site, "+", topic.name), int(external and topic.queued))
            for site in (self.sites if external else ["+"])
            for topic in topics.read_by(topics.HOST)
        ]
        filters += [(topic, 0) for listener in self._listeners.all for topic in listener.topics]
        database = getattr(self.store.database, "path", self.store.database.name)
        identity = f"{socket.gethostname()} {database} {self._name}"
        client_id = "headrace" + hashlib.sha256(identity.encode()).hexdigest()[:15]
        on_ready = self._listeners.on_connect
        return BrokerClient(
            address, client_id, filters, self._router.receive, on_ready, self._counters, external
        )


def sites_by_id(sites: Sequence[Site]) -> dict[str, Site]:
    found: dict[str, Site] = {}
    for site in sites:
        if (other := found.setdefault(site.id, site)) is not site:
            raise InputError(
                f"{site.path}: site.id is {site.id!r}, as in {other.path}. Give each site its own."
            )
    return found
