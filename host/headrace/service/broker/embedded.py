"""Run the embedded broker, amqtt, on a thread of its own."""

import asyncio
import logging
import secrets
import threading
from collections.abc import Coroutine, Mapping
from typing import Any, Self

from amqtt.broker import Broker
from amqtt.contexts import Action

from headrace.service.broker.accounts import HOST_USER, accounts, nodes_without_password
from headrace.service.broker.auth import LISTENER, ClientGuard
from headrace.service.broker.client import BrokerAddress, BrokerClient
from headrace.service.counters import ServerCounters
from headrace.service.sockets import is_loopback, listen, reachable_host
from headrace.site import Site

log = logging.getLogger(__name__)

_STOP_S = 10


class _Broker(Broker):
    """amqtt, with the guard's rules in place of plugins."""

    guard: ClientGuard

    async def _authenticate(self, session: Any, _: Any) -> bool:
        return True

    async def _topic_filtering(self, session: Any, topic: str, action: Action) -> bool:
        if action == Action.PUBLISH:
            return self.guard.may_write(session.username, topic)
        return action == Action.SUBSCRIBE or self.guard.may_read(session.username, topic)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Any
    ) -> None:
        # amqtt calls this for everyone's subscriptions at each connect, and checks no access.
        if not any(each is session for each, _ in self.subscriptions.get(subscription[0], [])):
            return
        _, handler = self.sessions[session.client_id]
        for topic, message in list(self.retained_messages.items()):
            if self._matches(topic, subscription[0]) and self.guard.may_read(
                session.username, topic
            ):
                await handler.mqtt_publish(topic, message.data, 0, retain=True)


class EmbeddedBroker:
    """On loopback it lets anyone in. Beyond it, only those with an account."""

    def __init__(
        self, sites: Mapping[str, Site], bind: str, port: int, counters: ServerCounters
    ) -> None:
        password = secrets.token_urlsafe()
        exposed = not is_loopback(bind)
        known = accounts(sites.values() if exposed else [], password)
        for warning in nodes_without_password(sites.values() if exposed else []):
            log.warning(warning)
        self._guard = ClientGuard(known, anonymous=not exposed, counters=counters)
        self._listener = listen(bind, port, "--broker-port, or use that broker with --broker")
        port = self._listener.getsockname()[1]
        self.address = BrokerAddress(reachable_host(bind), port, None, HOST_USER, password)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="broker", daemon=True)

    def __enter__(self) -> Self:
        logging.getLogger("amqtt").setLevel(logging.CRITICAL)
        self._thread.start()
        self._await(self._start())
        return self

    def __exit__(self, *error: object) -> None:
        self._await(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def open(self) -> None:
        """Accept clients other than the host."""
        self._loop.call_soon_threadsafe(self._guard.is_open.set)

    def close(self, host: BrokerClient) -> None:
        """Disconnect all but the host, and wait until it has what they sent."""
        self._await(self._guard.close(but=HOST_USER))
        host.catch_up(_STOP_S)

    def _await(self, work: Coroutine[Any, Any, None]) -> None:
        asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _start(self) -> None:
        listeners = {LISTENER: {"type": "external", "bind": ""}}
        self._router = _Broker({"listeners": listeners, "plugins": {}})
        self._router.guard = self._guard
        await self._router.start()
        self._server = await asyncio.start_server(
            lambda reader, writer: self._guard.admit(self._router, reader, writer),
            sock=self._listener,
        )

    async def _stop(self) -> None:
        self._server.close()
        await self._guard.close()
        await self._router.shutdown()
        rest = asyncio.all_tasks() - {asyncio.current_task()}
        for task in rest:
            task.cancel()
        await asyncio.gather(*rest, return_exceptions=True)
