"""As much of MQTT 3.1.1 as a node needs, with no call that blocks and a deadline on every wait.

All is QoS 0: only the host's own ack proves delivery, so a PUBACK would add nothing but traffic.
Every failure is an OSError, after which the connection is of no more use.
"""

import asyncio
import errno
import select
import socket
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PATIENCE_S = 20
_LARGEST_PACKET_BYTES = 1024
_CONNECT, _CONNACK, _PUBLISH, _SUBSCRIBE, _SUBACK, _PING = 0x10, 0x20, 0x30, 0x82, 0x90, 0xC0
_RETAIN = 1
_CLEAN_WITH_RETAINED_WILL, _WITH_LOGIN = 0x26, 0xC0


class Packets:
    """Cuts a stream of bytes into packets, however it was split or joined."""

    def __init__(self) -> None:
        self._unread = b""

    def feed(self, received: bytes) -> list[tuple[int, bytes]]:
        """The first byte and the body of each packet that is now whole."""
        unread, packets = self._unread + received, []
        while len(unread) >= 2 and (unread[1] < 128 or len(unread) >= 3):
            start, length = 2, unread[1]
            if length >= 128:
                start, length = 3, length & 127 | unread[2] << 7
            if length > _LARGEST_PACKET_BYTES:
                raise OSError("the broker sent too large a packet")
            if len(unread) < start + length:
                break
            packets.append((unread[0], unread[start : start + length]))
            unread = unread[start + length :]
        self._unread = unread
        return packets


class Client:
    """One connection, for one task. `sent_ms` and `heard_ms` are the ticks of the last bytes."""

    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
        self._stream: Any = self._socket
        self._packets = Packets()
        self.sent_ms = self.heard_ms = time.ticks_ms()

    async def open(self, address: str, port: int, name: str, authority: bytes) -> None:
        """With an authority's certificate: TLS, to a broker that it vouches for under `name`."""
        self._socket.setblocking(False)
        try:
            self._socket.connect((address, port))
        except OSError as error:
            if error.args[0] != errno.EINPROGRESS:
                raise
        poller = select.poll()
        poller.register(self._socket, select.POLLOUT)
        since_ms = time.ticks_ms()
        while not poller.poll(0):
            await _pause(since_ms)
        if authority:
            import tls

            context: Any = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
            context.verify_mode = tls.CERT_REQUIRED
            context.load_verify_locations(authority)
            self._stream = context.wrap_socket(
                self._socket, server_hostname=name, do_handshake_on_connect=False
            )

    async def log_in(self, name: str, keepalive_s: int, will: tuple, login: tuple) -> None:
        """`will` is a topic and a message; `login` a user name and a password, or empty."""
        flags = _CLEAN_WITH_RETAINED_WILL | (_WITH_LOGIN if login else 0)
        head = _text("MQTT") + bytes([4, flags]) + keepalive_s.to_bytes(2, "big")
        await self._send(_CONNECT, head + b"".join(_text(text) for text in (name,) + will + login))
        code = (await self._reply(_CONNACK))[1:]
        if code != b"\0":
            refused = "the login" if code in (b"\4", b"\5") else "the connection"
            raise OSError(f"the broker refused {refused}")

    async def subscribe(self, topic: str) -> None:
        await self._send(_SUBSCRIBE, b"\0\1" + _text(topic) + b"\0")
        if await self._reply(_SUBACK) != b"\0\1\0":
            raise OSError("the broker refused the subscription")

    async def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        await self._send(_PUBLISH | (_RETAIN if retain else 0), _text(topic), payload)

    async def ping(self) -> None:
        await self._send(_PING, b"")

    def messages(self) -> list[bytes]:
        """The payloads that have come. Retained ones are out of date, and are left out."""
        return [
            body[2 + int.from_bytes(body[:2], "big") :]
            for kind, body in self._receive()
            if kind == _PUBLISH
        ]

    def close(self) -> None:
        self._stream.close()

    def _receive(self) -> list[tuple[int, bytes]]:
        received = self._stream.read(512)
        if received is None:
            return []
        if not received:
            raise OSError("the broker closed the connection")
        self.heard_ms = time.ticks_ms()
        return self._packets.feed(received)

    async def _reply(self, wanted: int) -> bytes:
        while True:
            for kind, body in self._receive():
                if kind == wanted:
                    return body
            await _pause(self.sent_ms)

    async def _send(self, kind: int, body: bytes, payload: bytes = b"") -> None:
        head, length = [kind], len(body) + len(payload)
        while length > 127:
            head.append(length & 127 | 128)
            length >>= 7
        unsent = memoryview(bytes(head + [length]) + body + payload)
        self.sent_ms = time.ticks_ms()
        while unsent := unsent[self._stream.write(unsent) or 0 :]:
            await _pause(self.sent_ms)


async def _pause(since_ms: "Any") -> None:
    if time.ticks_diff(time.ticks_ms(), since_ms) > PATIENCE_S * 1000:
        raise OSError("the broker does not answer")
    await asyncio.sleep_ms(poll_ms(since_ms))


def poll_ms(since_ms: "Any") -> int:
    """How long to leave the socket: the later a reply is, the less there is to gain by haste."""
    return min(20 + time.ticks_diff(time.ticks_ms(), since_ms) // 4, 500)


def _text(text: str) -> bytes:
    encoded = text.encode()
    return len(encoded).to_bytes(2, "big") + encoded
