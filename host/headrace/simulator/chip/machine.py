"""The ESP32's `machine`: its clock, watchdog and resets, and the peripherals."""

import esp_time
import virtual
from channel import call, send
from peripherals import *  # noqa: F403

PWRON_RESET, HARD_RESET, WDT_RESET = 1, 2, 3

# Both are set at boot.
cause = PWRON_RESET
rtc_memory = b""


def reset() -> None:
    call("reset", HARD_RESET)


def reset_cause() -> int:
    return cause


class RTC:
    def datetime(self, fields: tuple) -> None:
        year, month, day, _, hour, minute, second, microsecond = fields
        seconds = esp_time.mktime((year, month, day, hour, minute, second))
        esp_time.clock_offset_us = seconds * 1_000_000 + microsecond - virtual.now_us
        self.memory(rtc_memory)

    def memory(self, content: "bytes | None" = None) -> bytes:
        global rtc_memory
        if content is not None:
            rtc_memory = content
            send("keep_rtc", esp_time.clock_offset_us, content.hex())
        return rtc_memory


class WDT:
    """There is one. Making another changes its timeout, and nothing stops it."""

    _timeout_us = _bites_at_us = _check_at_us = 0

    def __init__(self, timeout: int) -> None:
        WDT._timeout_us = timeout * 1000
        self.feed()
        if not 0 < WDT._check_at_us <= WDT._bites_at_us:
            self._check()

    def feed(self) -> None:
        WDT._bites_at_us = virtual.now_us + WDT._timeout_us

    def _check(self) -> None:
        if virtual.now_us >= WDT._bites_at_us:
            call("reset", WDT_RESET)
        WDT._check_at_us = WDT._bites_at_us
        virtual.call_at(WDT._check_at_us, self._check)
