"""The part of the ESP32's `onewire` module that the firmware uses."""

from channel import call, send
from peripherals import Pin


class OneWire:
    def __init__(self, pin: Pin) -> None:
        self._pin = pin.number

    def reset(self) -> bool:
        return call("one_wire", self._pin, "reset")

    def writebyte(self, byte: int) -> None:
        send("one_wire", self._pin, "write", byte)

    def readinto(self, buffer: bytearray) -> None:
        buffer[:] = bytes.fromhex(call("one_wire", self._pin, "read"))

    def crc8(self, data: bytes) -> int:
        crc = 0
        for byte in data:
            crc ^= byte
            for _ in range(8):
                crc = crc >> 1 ^ 0x8C if crc & 1 else crc >> 1
        return crc
