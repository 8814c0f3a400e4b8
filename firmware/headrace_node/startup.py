"""Starts the node, and sees that whatever stops it ends in a restart."""

import asyncio
import sys
import time

import machine

from headrace_node.crashes import Crashes
from headrace_node.heap import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from headrace_node.node import Node

_WATCHDOG_MS = 120_000
_AT_REST_S = 600
_RESERVE_BYTES = 1024


def main() -> None:
    try:
        _run_until_it_fails()
    except KeyboardInterrupt:  # an installer's laptop
        hold_watchdog()
        return
    except Exception as error:  # even recording the failure failed
        sys.print_exception(error)
        time.sleep_ms(_WATCHDOG_MS // 2)
    machine.reset()


def _run_until_it_fails() -> None:
    watchdog = machine.WDT(timeout=_WATCHDOG_MS)
    crashes, node = Crashes(), None
    # Let go at the end, so that even a want of memory can be recorded.
    reserve = [bytearray(_RESERVE_BYTES)]
    try:
        from headrace_node.node import Node

        node = Node(read_settings(), crashes, watchdog.feed)
        part, failure = asyncio.run(node.run())
    except Exception as error:
        part, failure = "start", error
    finally:
        reserve.clear()
        _log_the_rest(node)
    crashes.record(part, failure, node.clock.known_time() if node else None)
    # Here there is no part to leave out, so only waiting can end a loop.
    for _ in range(_AT_REST_S if part == "start" and crashes.keeps_failing(part) else 1):
        watchdog.feed()
        time.sleep_ms(1000)


def hold_watchdog() -> None:
    """Ten minutes of peace. The watchdog cannot be stopped, and so ends any forgotten visit."""
    machine.WDT(timeout=_AT_REST_S * 1000).feed()


def read_settings() -> dict:
    """The settings.json that was installed beside this firmware."""
    from headrace_node import settings_file

    unload("headrace_node.settings_file")
    return settings_file.read_settings()


def _log_the_rest(node: "Node | None") -> None:
    if node:
        from headrace_node.flashlog import FlashLog

        try:
            log = node.recorder.log = FlashLog()  # afresh: the stop may have come within a write
            if node.highest_event_number > log.last:
                log.skip_to(node.highest_event_number)
            node.recorder.flush()
        except Exception as error:
            print("cannot log the last samples:", error)
