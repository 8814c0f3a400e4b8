"""A simulated node's network: an access point, DNS, NTP, and one real broker.

DNS and NTP are answered here, so nothing but the broker's connection leaves the process.
"""

import errno
import select
import socket
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_IDLE, _CONNECTING, _GOT_IP, _NO_ACCESS_POINT = 1000, 1001, 1010, 201
_JOIN_S = 2
_NTP_PORT, _NTP_TO_UNIX_S = 123, 2_208_988_800
_TCP_HEADER_BYTES, _UDP_HEADER_BYTES, _SEGMENT_BYTES = 52, 28, 1440
_OPEN_AND_CLOSE_PACKETS = 7
_LONGEST_POLL_S = 0.5


@dataclass
class _Socket:
    connection: socket.socket | None = None
    unread: bytes = b""
    failure: int = 0
    silent: bool = False
    used_at: float = 0


class Network:
    """Set `access_point`, `dns`, `ntp` or `carrying` to False to break that part.

    While the node waits for the broker, each simulated second takes `real_s_per_s` real ones.
    `traffic_bytes` counts both ways, with the IP and TCP headers and an ACK for each segment.
    """

    def __init__(self, broker: tuple[str, int] | None, unix_time: Callable[[], float]) -> None:
        self.broker = broker
        self.access_point = self.dns = self.ntp = self.carrying = True
        self.ntp_error_s = 0
        self.real_s_per_s = 0.25
        self.traffic_bytes = 0
        self._unix_time = unix_time
        self._joined_at: float | None = None
        self._sockets: dict[int, _Socket] = {}
        self._opened = 0

    @property
    def calls(self) -> dict[str, Callable[..., Any]]:
        names = [name for name in dir(self) if name.startswith(("wifi_", "socket_"))]
        return {name: getattr(self, name) for name in names}

    def go_half_open(self) -> None:
        """The open connections take writes from now on, and deliver nothing."""
        for each in self._sockets.values():
            each.silent = True

    def wifi_off(self) -> None:
        self._joined_at = None
        for number in list(self._sockets):
            self.socket_close(number)

    def wifi_connect(self) -> None:
        if self._joined_at is not None:
            raise OSError(errno.EPERM, "Wifi Internal Error")
        self._joined_at = self._unix_time() + _JOIN_S

    def wifi_status(self) -> int:
        if self._joined_at is None:
            return _IDLE
        if self._unix_time() < self._joined_at:
            return _CONNECTING
        return _GOT_IP if self.access_point else _NO_ACCESS_POINT

    def socket_open(self) -> int:
        self._opened += 1
        self._sockets[self._opened] = _Socket()
        return self._opened

    def socket_close(self, number: int) -> None:
        closed = self._sockets.pop(number, None)
        if closed and closed.connection:
            closed.connection.close()

    def socket_connect(self, number: int) -> None:
        """As on the chip, a refusal shows only at the first read or write."""
        opened = self._socket(number)
        self.traffic_bytes += _OPEN_AND_CLOSE_PACKETS * _TCP_HEADER_BYTES
        opened.silent |= self.broker is None
        if self.broker and not opened.silent:
            try:
                opened.connection = socket.create_connection(self.broker, timeout=10)
                opened.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            except OSError:
                opened.failure = errno.ECONNRESET
        raise OSError(errno.EINPROGRESS, "")

    def socket_ready(self, number: int) -> bool:
        return not self._socket(number).silent

    def socket_write(self, number: int, data: bytes) -> int:
        opened = self._socket(number)
        self._count(data)
        opened.used_at = self._unix_time()
        if opened.connection and not opened.silent:
            opened.connection.sendall(data)
        return len(data)

    def socket_read(self, number: int, count: int) -> str | None:
        opened = self._socket(number)
        if opened.silent:
            return None
        if opened.unread or not opened.connection:
            taken, opened.unread = opened.unread[:count], opened.unread[count:]
            return taken.hex() or None
        waited_s = min(self._unix_time() - opened.used_at, _LONGEST_POLL_S)
        opened.used_at = self._unix_time()
        if not select.select([opened.connection], [], [], waited_s * self.real_s_per_s)[0]:
            return None
        received = opened.connection.recv(65536)
        self._count(received)
        opened.unread = received[count:]
        return received[:count].hex()

    def socket_send_to(self, number: int, request_hex: str, port: int) -> None:
        request, reply = bytes.fromhex(request_hex), b""
        if port == _NTP_PORT and self.ntp:
            seconds = (int(self._unix_time()) + self.ntp_error_s + _NTP_TO_UNIX_S) % (1 << 32)
            reply = struct.pack(">BB22x8s8xI4x", 0x24, 2, request[40:], seconds)
        elif port != _NTP_PORT and self.dns:
            answer = struct.pack(">HHHIH4B", 0xC00C, 1, 1, 300, 4, 192, 0, 2, 10)
            reply = request[:2] + struct.pack(">5H", 0x8180, 1, 1, 0, 0) + request[12:] + answer
        self._socket(number).unread = reply
        self.traffic_bytes += len(request) + len(reply) + 2 * _UDP_HEADER_BYTES

    def _socket(self, number: int) -> _Socket:
        opened = self._sockets.get(number, _Socket(failure=errno.EBADF))
        if opened.failure:
            raise OSError(opened.failure, "")
        if not (self.carrying and self.wifi_status() == _GOT_IP):
            opened.silent = True
        return opened

    def _count(self, data: bytes) -> None:
        self.traffic_bytes += len(data) + -(-len(data) // _SEGMENT_BYTES) * 2 * _TCP_HEADER_BYTES
