"""`headrace serve` as a process that can be killed, or starved of disk."""

import resource
import signal
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

from headrace.store import open_store
from headrace_core.wire import Batch
from support.loopback import free_port, wait_for

_CONFIRM_EARLY = """
from headrace.service.ingest.writer import Ingest
from headrace_core import wire
take = Ingest._take
def confirm_then_take(self, works):
    for work in works:
        for batch in (batch for batch in work.batches if batch.entries):
            ack = wire.encode_ack(batch.log, batch.entries[-1].number, None)
            self._publish(wire.topic(work.group.site, work.group.node, "ack"), ack)
    take(self, works)
Ingest._take = confirm_then_take
"""


class HostProcess:
    def __init__(self, folder, sites, broker, confirm_early=False):
        self.database = folder / "host.db"
        self.crashes = 0
        self._said = folder / "host.txt"
        self._port = free_port()
        program = _CONFIRM_EARLY * confirm_early + "from headrace.cli.main import main; main()"
        self._command = [sys.executable, "-c", program, "serve", "--broker", broker]
        self._command += ["--database", self.database, "--port", str(self._port)]
        self._command += [folder / f"{site}.toml" for site in sites]

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *error):
        self.kill()

    def start(self):
        with self._said.open("a") as said:
            self._process = subprocess.Popen(self._command, stdout=said, stderr=said)
        self.wait_ready()

    def wait_ready(self):
        wait_for(self._is_well, 300)

    def kill(self):
        self.crashes += self._process.poll() not in (None, -signal.SIGKILL)
        self._process.kill()
        self._process.wait()

    @contextmanager
    def disk_full(self):
        """No file of the host's can be written past its first byte, its standard error included."""
        before = resource.prlimit(self._process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(self._process.pid, resource.RLIMIT_FSIZE, (1, before[1]))
        yield
        resource.prlimit(self._process.pid, resource.RLIMIT_FSIZE, before)

    def holds(self, site, log):
        """The number that the database would truly confirm."""
        with open_store(self.database, create=False) as store:
            return store.add_log(site, "powerhouse", Batch(log, [])).held_to

    def _is_well(self):
        assert self._process.poll() is None, f"the host stopped: {self._said.read_text()[-2000:]}"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(f"http://127.0.0.1:{self._port}/healthz", timeout=10):
                return True
        except OSError:
            return False
