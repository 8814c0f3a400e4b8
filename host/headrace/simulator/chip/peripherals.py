"""The ESP32's pins, converter, counters and ports. The parts that answer them are on the board."""

import heapq
from array import array

import virtual
from channel import call, send

__all__ = ["ADC", "I2C", "UART", "Counter", "Pin", "disable_irq", "enable_irq"]

_UART_BUFFER = 256
_EDGES_AHEAD_US = 1_000_000
_WAVE_KEPT_US = 500_000

_inputs = {}
_inputs_at_us = None


def _input(key: str) -> int | None:
    """One call fetches every pin's millivolts or count, and serves for that instant."""
    global _inputs, _inputs_at_us
    if _inputs_at_us != virtual.now_us:
        _inputs, _inputs_at_us = call("inputs"), virtual.now_us
    return _inputs.get(key)


def disable_irq() -> int:
    return 0


def enable_irq(state: int) -> None:
    """Nothing to do: a simulated interrupt comes only while time passes."""


class Pin:
    IN, OUT = 1, 3
    PULL_UP = 2

    def __init__(
        self, number: int, mode: int = -1, pull: int = -1, *, value: int | None = None
    ) -> None:
        if mode == Pin.OUT and number >= 34:
            raise ValueError("pin can only be input")
        self.number = number
        self._level = None
        if value is not None:
            self.value(value)

    def value(self, level: object = None) -> int | None:
        if level is None:
            return call("pin_read", self.number) if self._level is None else self._level
        self._level = 1 if level else 0
        return send("pin_write", self.number, self._level)

    __call__ = value

    def irq(self, handler: object) -> None:
        """On both edges of a pulse sensor."""
        self._handler = handler
        self._edges = []
        self._level = 1
        self._fetch_edges()

    def _fetch_edges(self) -> None:
        now_us, idle = virtual.now_us, not self._edges
        coming = call("edges", self.number, _EDGES_AHEAD_US / 1e6)
        for edge in coming:
            heapq.heappush(self._edges, 2 * now_us + edge)
        virtual.call_at(now_us + _EDGES_AHEAD_US, self._fetch_edges)
        if idle and coming:
            virtual.call_at(self._edges[0] >> 1, self._on_edge)

    def _on_edge(self) -> None:
        self._level = heapq.heappop(self._edges) & 1
        self._handler(self)
        if self._edges:
            virtual.call_at(self._edges[0] >> 1, self._on_edge)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin: Pin, *, atten: int) -> None:
        if not 32 <= pin.number <= 39:
            raise ValueError("ADC2 can't be read while Wi-Fi is on")
        self._pin, self._key = pin.number, str(pin.number)
        self._is_slow = _input(self._key) is not None
        self._wave_until_us = 0

    def read_uv(self) -> int:
        if self._is_slow:
            return 1000 * _input(self._key)
        if virtual.now_us >= self._wave_until_us:
            self._hertz, self._read_us, packed = call("wave", self._pin)
            self._points = array("H", bytes.fromhex(packed))
            self._wave_until_us = virtual.now_us + _WAVE_KEPT_US
        points = self._points
        place = virtual.now_us * self._hertz / 1e6 % 1 * len(points)
        before = int(place)
        rise = points[(before + 1) % len(points)] - points[before]
        virtual.advance(self._read_us)
        return 1000 * round(points[before] + rise * (place - before))


class Counter:
    def __init__(self, unit: int, pin: Pin, *, filter_ns: int = 0) -> None:
        if not 0 <= unit <= 7:
            raise ValueError("invalid id")
        self._key = str(pin.number)
        self._zero = _input(self._key)

    def value(self, restart: int | None = None) -> int:
        count = _input(self._key) - self._zero
        if restart is not None:
            self._zero += count - restart
        return count


class UART:
    def __init__(
        self,
        unit: int,
        baudrate: int = 115200,
        *,
        tx: int | Pin,
        rx: int | Pin,
        stop: int = 1,
        parity: int | None = None,
    ) -> None:
        if unit not in (1, 2):
            raise ValueError("UART 0 is the console")
        self._rx = rx.number if isinstance(rx, Pin) else rx
        self._byte_us = (9 + stop + (parity is not None)) * 1_000_000 // baudrate
        self._streams = call("uart_streams", self._rx)
        self._received = b""
        self._coming = []
        self._sent_at_us = 0

    def write(self, data: bytes | str) -> int:
        data = data.encode() if isinstance(data, str) else bytes(data)
        self._sent_at_us = virtual.now_us + len(data) * self._byte_us
        for delay_ms, piece in call("uart_write", self._rx, data.hex()):
            self._coming.append((virtual.now_us + int(1000 * delay_ms), bytes.fromhex(piece)))
        self._coming.sort()
        return len(data)

    def flush(self) -> None:
        virtual.advance(max(0, self._sent_at_us - virtual.now_us))

    def any(self) -> int:
        if self._streams:
            self._received += bytes.fromhex(call("uart_stream", self._rx))
        while self._coming and self._coming[0][0] <= virtual.now_us:
            self._received += self._coming.pop(0)[1]
        self._received = self._received[:_UART_BUFFER]
        return len(self._received)

    def read(self, count: int = _UART_BUFFER) -> bytes | None:
        if not self.any():
            return None
        data, self._received = self._received[:count], self._received[count:]
        return data


class I2C:
    def __init__(self, unit: int, *, scl: Pin, sda: Pin, freq: int = 400_000) -> None:
        if unit not in (0, 1):
            raise ValueError("invalid id")
        self._sda = sda.number

    def writeto(self, address: int, data: bytes) -> None:
        call("i2c", self._sda, address, bytes(data).hex(), 0)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes([register]) + data)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        return bytes.fromhex(call("i2c", self._sda, address, bytes([register]).hex(), count))
