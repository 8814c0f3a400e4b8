"""A simulated node at the end of a serial port: real MicroPython and littlefs, over a pty."""

import os
import pty
import select
import threading
import tty

from headrace.simulator.bench import Bench
from support.loopback import wait_for

_SOFT_RESET = 5


class UsbNode(Bench):
    """Its flash starts blank. Between visits it waits at the REPL, until `log_for` runs it.

    The cable is pulled once `cut_after` more bytes have reached the node. `to_node` and
    `to_laptop` may change what passes.
    """

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.install = False
        self.cut_after = None
        self.to_node = self.to_laptop = lambda data: data
        self._chip_line, self._chip_end = _raw_pty()
        self._logging = self._soft_resetting = self._has_prompted = False
        self._stopping = self._closing = False
        self._waiting = b""
        self._plug_in()
        self._relay = threading.Thread(target=self._carry)
        self._relay.start()
        self._server = None

    def wait_at_repl(self):
        self._power_on("")
        self._serve_the_visit()

    def log_for(self, seconds):
        """Lose power, boot whatever is installed, and stay there until a laptop sends Ctrl-C."""
        self._power_on(None)
        self.run(seconds)
        self._logging = True

    def wait_for_reset(self):
        """A visit ends with a reset. The node then stays off until it is told what to do."""
        wait_for(lambda: not self._server.is_alive())

    def close(self):
        self._closing = True
        self._stop_serving()
        self._relay.join()
        self.power_off()
        for end in (self._chip_line, self._chip_end, self._line, self._port_end):
            os.close(end)

    def _power_on(self, program):
        self._stop_serving()
        self._renew_terminal()
        self._logging = False
        self.boot(program, console=self._chip_end)

    def _renew_terminal(self):
        self._has_prompted = False
        tty.setraw(self._chip_end)

    def _stop_serving(self):
        self._stopping = True
        while self._server and self._server.is_alive():
            if chip := self._chip:
                chip._process.kill()
            self._server.join(0.02)

    def _serve_the_visit(self):
        self._stopping = False
        self._server = threading.Thread(target=self.run_until_off)
        self._server.start()

    def _reset(self, cause):
        self.resets.append(cause)
        self.power_off()

    def _ended(self, chip):
        """The unix port exits at a soft reset. An ESP32 would come back to its raw REPL."""
        self.power_off()
        if self._stopping or self._terminal is None:
            return
        self._soft_resetting = True
        self._renew_terminal()
        self._start(_SOFT_RESET, "", 0)
        self.run_until_off()

    def _plug_in(self):
        self._line, self._port_end = _raw_pty()
        self.port = os.ttyname(self._port_end)

    def _carry(self):
        heard = b""
        while not self._closing:
            # The unix port drops what it is sent before its prompt. An ESP32 keeps it.
            listening = self._has_prompted or self._logging
            lines = [self._chip_line, *[self._line] * listening]
            ready = select.select(lines, [], [], 0.02)[0]
            if self._chip_line in ready:
                data = os.read(self._chip_line, 4096)
                heard = (heard + data)[-4:]
                if not self._has_prompted and heard == b">>> ":
                    self._has_prompted, heard = True, b""
                    data = b"soft reboot\r\n" if self._soft_resetting else data
                    os.write(self._chip_line, b"\x01" if self._soft_resetting else self._waiting)
                    self._soft_resetting, self._waiting = False, b""
                if self._has_prompted:
                    os.write(self._line, self.to_laptop(data))
            if self._line in ready:
                self._from_laptop(os.read(self._line, 4096))

    def _from_laptop(self, data):
        if self._logging:
            self._logging, self._waiting = False, data.partition(b"\x03")[2]
            assert b"\x03" in data
            self.interrupt()
            return self._serve_the_visit()
        if self.cut_after is not None:
            data, self.cut_after = data[: self.cut_after], self.cut_after - len(data)
        os.write(self._chip_line, self.to_node(data))
        # Only now, or the last bytes could reach the chip after the test has booted it again.
        if self.cut_after is not None and self.cut_after < 0:
            self.cut_after, old = None, (self._line, self._port_end)
            self._plug_in()
            for end in old:
                os.close(end)
        return None


def _raw_pty():
    near, far = pty.openpty()
    tty.setraw(far)
    return near, far
