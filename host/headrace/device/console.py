"""Find a node's serial port and run code there. The firmware stops meanwhile, then restarts."""

import contextlib
import io
import json
import logging
import struct
from collections.abc import Iterator
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools import list_ports

from headrace.errors import HeadraceError, InputError

log = logging.getLogger(__name__)

TIMEOUT_S = 10
# The first Ctrl-C may come as the board boots, or waits on a name server.
_ATTEMPTS = 3

# A watchdog can't be stopped, so it is stretched and fed. If the cable is pulled, it ends the
# visit and the node logs again. The unix port has none.
_START_VISIT = """
import gc, json, machine, sys
_watchdog = machine.WDT(timeout=600000) if hasattr(machine, "WDT") else None
def _reply(value):
    if _watchdog:
        _watchdog.feed()
    print()
    json.dump(value, sys.stdout)
    gc.collect()
"""


# The makers of the USB bridges on ESP32 boards: Silicon Labs, WCH, FTDI and Espressif.
_BRIDGE_VENDORS = (0x10C4, 0x1A86, 0x0403, 0x303A)


def find_port() -> str:
    ports = sorted(port.device for port in list_ports.comports() if port.vid in _BRIDGE_VENDORS)
    if not ports:
        raise HeadraceError(
            "No ESP32 is on USB. Use a cable that carries data, install the CP210x or CH340 "
            "driver, or name the port with --port."
        )
    if len(ports) > 1:
        raise InputError(f"Several ports could be the node: {', '.join(ports)}. Give --port.")
    return ports[0]


class NodeError(HeadraceError):
    """The node ran a command, and it failed."""


class Console:
    def __init__(self, port: str) -> None:
        self.port = port
        try:
            self._transport = SerialTransport(port)
        except (TransportError, ValueError):
            raise HeadraceError(
                f"{port} can't be opened. Check the name and the cable, close any other program "
                "that uses it, and on Linux join the dialout group."
            ) from None
        self._transport.serial.timeout = self._transport.serial.write_timeout = TIMEOUT_S
        self._answers = False

    def interrupt(self) -> None:
        """Stop what runs, and start a fresh interpreter."""
        for _ in range(_ATTEMPTS):
            with contextlib.suppress(HeadraceError):
                with self._talking():
                    self._transport.enter_raw_repl(timeout_overall=TIMEOUT_S)
                self.run(_START_VISIT)
                return
        raise HeadraceError(
            f"MicroPython does not answer on {self.port}. Press the board's EN button and try "
            "again. A new board needs `headrace node flash` first."
        )

    def run(self, code: str, seconds: float = 0) -> bytes:
        """What the code prints. `seconds` is how long it should take."""
        with self._talking():
            printed, error = self._transport.exec_raw(code, timeout=TIMEOUT_S + seconds)
        if error:
            cause = error.decode(errors="replace").strip().splitlines()[-1]
            raise NodeError(f"The node on {self.port} failed with {cause}.")
        return bytes(printed)

    def value(self, expression: str, seconds: float = 0) -> Any:
        printed = self.run(f"_reply({expression})", seconds)
        try:
            return json.loads(printed.strip().rpartition(b"\n")[2])
        except ValueError:
            raise HeadraceError(f"{self.port} garbles its answers. Try another cable.") from None

    def close(self) -> None:
        if self._answers:
            with contextlib.suppress(HeadraceError), self._talking():
                self._transport.exec_raw_no_follow("import machine; machine.reset()")
        with contextlib.suppress(OSError):
            self._transport.close()
        self._transport.serial.close()

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        # mpremote prints and quotes what it did not expect, which could be an echoed password.
        self._answers = False
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                yield
        except (TransportError, OSError, struct.error):
            raise HeadraceError(
                f"The node on {self.port} stopped answering. Check the cable and run the command "
                "again. Nothing is lost, and the node restarts by itself within ten minutes."
            ) from None
        self._answers = True


@contextlib.contextmanager
def visit(port: str) -> Iterator[Console]:
    console = Console(port)
    try:
        console.interrupt()
        yield console
    except KeyboardInterrupt:
        log.warning("The node logs again within ten minutes, or when you press its EN button.")
        raise
    finally:
        console.close()
