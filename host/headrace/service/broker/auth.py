"""Check each MQTT client's login, topics and packet size.

Left alone, amqtt reads a packet of any size, lets a client take over a session before it has logged
in, sends a will to any topic, never times out a dead link, and drops what a client published just
before it left. So it is handed whole packets, one at a time, from clients that have passed here.
"""

import asyncio
import hmac
import secrets
import socket
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from amqtt.adapters import BufferReader, ReaderAdapter, StreamWriterAdapter
from amqtt.errors import AMQTTError, MQTTError, NoDataError
from amqtt.mqtt.connack import NOT_AUTHORIZED, UNACCEPTABLE_PROTOCOL_VERSION, ConnackPacket
from amqtt.mqtt.connect import ConnectPacket
from paho.mqtt.client import topic_matches_sub

from headrace.service.broker.accounts import HOST_USER, Account
from headrace.service.counters import ServerCounters
from headrace_core import topics
from headrace_core.topics import MOST_PACKET_BYTES

LISTENER = "default"
_MOST_CONNECT_BYTES = 4096
_LOGIN_S = 10
_GRACE_S = 10
_STALLED_S = 60
_MQTT_311 = b"\x00\x04MQTT\x04"
_DISCONNECT = 0xE0
_MOST_UNROUTED = 20


class _TooLarge(ConnectionError):
    pass


@dataclass
class _Client:
    user: str
    writer: asyncio.StreamWriter
    task: asyncio.Task[Any]


class ClientGuard:
    def __init__(
        self, accounts: Mapping[str, Account], anonymous: bool, counters: ServerCounters
    ) -> None:
        self.is_open = asyncio.Event()
        self._accounts = accounts
        self._anonymous = anonymous
        self._counters = counters
        self._clients: dict[str, _Client] = {}

    def may_read(self, user: str, topic: str) -> bool:
        if not user or user == HOST_USER:
            return True
        return any(topic_matches_sub(each, topic) for each in self._accounts[user].reads)

    def may_write(self, user: str, topic: str) -> bool:
        if user:
            allowed = user == HOST_USER or topic in self._accounts[user].writes
        else:
            parsed = topics.parse(topic)
            allowed = not parsed or parsed[2].writer != topics.HOST
        if not allowed:
            self._counters.refuse(
                topic, f"{user or 'a client with no account'} may not write there"
            )
        return allowed

    async def admit(
        self, router: Any, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        try:
            writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            async with asyncio.timeout(_LOGIN_S):
                connect = await self._log_in(reader, writer)
            if connect:
                await self._serve(router, connect, reader, writer)
        except (OSError, EOFError, ValueError, struct.error, AMQTTError, MQTTError, NoDataError):
            pass  # It left, or does not speak MQTT.
        finally:
            writer.close()

    async def close(self, but: str | None = None) -> None:
        self.is_open.clear()
        await asyncio.gather(*(_disconnect(c) for c in self._clients.values() if c.user != but))

    async def _log_in(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> Any:
        """The CONNECT packet as amqtt should see it, or None for a client that is refused."""
        head, body = await _read_packet(reader, _MOST_CONNECT_BYTES)
        if not body.startswith(_MQTT_311):
            self._counters.warn("The broker refused a client that does not speak MQTT 3.1.1")
            writer.write(ConnackPacket.build(0, UNACCEPTABLE_PROTOCOL_VERSION).to_bytes())
            return None
        connect = await ConnectPacket.from_stream(BufferReader(head + body))
        account = self._accounts.get(connect.username or "")
        given = (connect.password or "").encode()
        user = (
            account.user
            if account and hmac.compare_digest(account.password.encode(), given)
            else ""
        )
        if not user and not self._anonymous:
            self._counters.warn(
                f"The broker refused {connect.username!r:.140}: wrong user or password"
            )
        elif not connect.will_flag or self.may_write(user, connect.will_topic or ""):
            # Under its user's name, a client id can displace no other user's session.
            client_id = f"{user}:{connect.client_id or secrets.token_hex(8)}"
            connect.client_id, connect.clean_session_flag = client_id, True
            connect.username, connect.username_flag = user or None, bool(user)
            connect.password, connect.password_flag = None, False
            return connect
        writer.write(ConnackPacket.build(0, NOT_AUTHORIZED).to_bytes())
        return None

    async def _serve(
        self, router: Any, connect: Any, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        if connect.username != HOST_USER:
            await self.is_open.wait()
        while earlier := self._clients.get(connect.client_id):
            await _disconnect(earlier)
        feed = _PacketReader(router, connect, reader, self._counters)
        task = asyncio.create_task(router.external_connected(feed, _PacketWriter(writer), LISTENER))
        self._clients[connect.client_id] = _Client(connect.username, writer, task)
        task.add_done_callback(lambda _: self._clients.pop(connect.client_id))
        await task


async def _disconnect(client: _Client) -> None:
    """Its will goes out now, and so ahead of anything from its successor."""
    client.writer.transport.abort()
    _, stuck = await asyncio.wait([client.task], timeout=_LOGIN_S)
    if stuck:
        client.task.cancel()


class _PacketReader(ReaderAdapter):
    """A client's packets, no faster than the broker routes them."""

    def __init__(
        self, router: Any, connect: Any, reader: asyncio.StreamReader, counters: ServerCounters
    ) -> None:
        self._router = router
        self._client_id = connect.client_id
        self._silence_s = 1.5 * connect.keep_alive + _GRACE_S if connect.keep_alive else None
        self._reader = reader
        self._counters = counters
        connect.keep_alive = 0  # Kept here instead.
        self._packet = bytes(connect.to_bytes())

    async def read(self, n: int = -1) -> bytes:
        if n and not self._packet:
            self._packet = await self._next_packet()
        taken, self._packet = self._packet[:n], self._packet[n:]
        return taken

    def feed_eof(self) -> None:
        self._reader.feed_eof()

    async def _next_packet(self) -> bytes:
        packet = b""
        try:
            async with asyncio.timeout(self._silence_s):
                packet = b"".join(await _read_packet(self._reader, MOST_PACKET_BYTES))
        except _TooLarge:
            self._counters.count("dropped")
            self._counters.warn(
                f"Cut off {self._client_id!r:.140} for a packet over {MOST_PACKET_BYTES} bytes"
            )
        except (OSError, EOFError):
            pass
        is_last = not packet or packet[0] == _DISCONNECT
        await asyncio.sleep(0)
        session, _ = self._router.sessions[self._client_id]
        while session.delivered_message_queue.qsize() > (0 if is_last else _MOST_UNROUTED):
            await asyncio.sleep(0.001)
        return packet


class _PacketWriter(StreamWriterAdapter):
    """Cuts off a client that has stopped reading, whose messages would pile up for ever."""

    async def drain(self) -> None:
        try:
            async with asyncio.timeout(_STALLED_S):
                await super().drain()
        except TimeoutError:
            self._writer.transport.abort()
        except OSError:
            pass  # Its feed ends the session, once all that it sent is routed.

    async def close(self) -> None:
        self.is_closed = True
        self._writer.close()


async def _read_packet(reader: asyncio.StreamReader, most_bytes: int) -> tuple[bytes, bytes]:
    """Its fixed header, and the rest."""
    head = await reader.readexactly(2)
    while head[-1] & 0x80 and len(head) < 5:
        head += await reader.readexactly(1)
    size = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[1:]))
    if size > most_bytes or head[-1] & 0x80:
        raise _TooLarge
    return head, await reader.readexactly(size)
