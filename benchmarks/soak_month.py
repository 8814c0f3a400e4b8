"""A bad month for three nodes, a broker and `headrace serve`, all real processes.

Every few hours one thing goes wrong, in a seeded order. At the end the store must hold each record
that a node committed, once, with its energy, and each alarm must have reached the webhook. With
`--confirm-early` the host is made to confirm before it commits, and the soak must fail.
"""

import random
import sqlite3
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from headrace.readings import energy_wh
from headrace.store import open_store
from headrace.store.alerts import alarms
from headrace_core.alarm_texts import title
from headrace_core.entries import RAISED, AlarmEvent, ClockFix, Lost
from support import nodes
from support.checks import print_checks
from support.host_process import HostProcess
from support.mosquitto import Mosquitto
from support.webhook import Webhook

# A site each: its sensors, its seconds between records, and whether its link is metered.
NODES = {
    "a": (nodes.USUAL + nodes.BATTERY_CLOCK, 60, False),
    "b": (nodes.USUAL, 180, False),
    "c": (nodes.USUAL, 300, True),
}
FAULTS = ("runaway", "overload", "belt_slip")
STEP_S = 300


class Month:
    """Each mishap is a context: it begins, time passes, and it ends."""

    def __init__(self, benches, broker, host, seed):
        self.benches, self.broker, self.host = benches, broker, host
        self.choose = random.Random(seed)
        self.broken_promises = 0
        self.mishaps = [
            self.locked_database,
            self.power_cut,
            self.plant_fault,
            self.link_down,
            self.link_stalled,
            self.broker_restart,
            self.host_killed,
            self.full_disk,
            self.clock_jump,
        ]

    def run(self, seconds, patience=0.02):
        for _ in range(max(1, round(seconds / STEP_S))):
            for bench in self.benches.values():
                bench.network.real_s_per_s = patience
                bench.run(STEP_S)

    def suffer(self, mishap, seconds):
        with mishap(self.choose.choice(list(self.benches.values()))):
            self.run(seconds, patience=0.001)

    @contextmanager
    def power_cut(self, bench):
        bench.boot(cut_at=self.choose.randint(1, 60))
        yield
        bench.boot()

    @contextmanager
    def plant_fault(self, bench):
        bench.plant.start_fault(self.choose.choice(FAULTS))
        yield
        bench.plant.end_fault()

    @contextmanager
    def link_down(self, bench):
        """With a fault and a reboot, whose records have no time until the link is back."""
        bench.network.access_point = False
        bench.boot()
        with self.plant_fault(bench):
            yield
        bench.network.access_point = True

    @contextmanager
    def link_stalled(self, bench):
        bench.network.carrying = False
        yield
        bench.network.carrying = True

    @contextmanager
    def broker_restart(self, bench):
        self.broker.stop()
        with self.plant_fault(bench):
            yield
        self.broker.start()
        self.host.wait_ready()

    @contextmanager
    def host_killed(self, bench):
        """While it stores a backlog."""
        with self.link_stalled(bench):
            yield
        confirmed, bench.network.real_s_per_s = bench.console.confirmed, 0.25
        bench.boot()
        for _ in range(10_000):
            if bench.console.confirmed != confirmed:
                break
            bench.run(0.02)
        bench.run(0.03)
        time.sleep(self.choose.uniform(0, 0.005))
        self._kill_and_restart()

    @contextmanager
    def locked_database(self, bench):
        with closing(sqlite3.connect(self.host.database, timeout=60)) as other:
            other.execute("BEGIN IMMEDIATE")
            # The nodes wait in earnest at first, so that a wrong host has time to confirm.
            self.benches["a"].network.real_s_per_s = 0.1
            self.benches["a"].run(60)
            yield
            self.host.kill()
        self._kill_and_restart()

    @contextmanager
    def full_disk(self, bench):
        with self.host.disk_full():
            yield

    @contextmanager
    def clock_jump(self, bench):
        """The battery clock stops, and the time server is up to twenty minutes out."""
        if bench.board.clock:
            bench.board.clock.stopped = True
        bench.network.ntp_error_s = self.choose.randint(-1200, 1200)
        bench.boot()
        yield
        bench.network.ntp_error_s = 0

    def _kill_and_restart(self):
        """A node would mend a false confirmation later, if it still could. So look now."""
        self.host.kill()
        for site, bench in self.benches.items():
            self.broken_promises += bench.console.confirmed > self.host.holds(
                site, bench.console.log
            )
        self.host.start()


def soak(folder, rounds=12, calm_s=18_600, mishap_s=5400, seed=1, confirm_early=False, mishaps=9):
    with ExitStack() as stack:
        broker, webhook = stack.enter_context(Mosquitto(folder)), stack.enter_context(Webhook())
        benches = {}
        for site, (sensors, record_s, metered) in NODES.items():
            node = f"record_s = {record_s}\n{sensors}"
            contact = f'[[contacts]]\nurl = "{webhook.url}{site}"\n'
            (folder / f"{site}.toml").write_text(nodes.site_text(node + contact, site))
            bench = nodes.node_bench(folder / site, broker.url, node, site=site, metered=metered)
            benches[site] = stack.enter_context(bench)
        host = stack.enter_context(HostProcess(folder, NODES, broker.url, confirm_early))
        month = Month(benches, broker, host, seed)
        for bench in benches.values():
            bench.boot()
        month.run(STEP_S, patience=0.25)
        for _ in range(rounds):
            for mishap in month.choose.sample(month.mishaps[:mishaps], mishaps):
                month.suffer(mishap, mishap_s)
                month.run(calm_s)
        logs = {}
        for site, bench in benches.items():
            bench.network.real_s_per_s = 0.25
            logs[site] = nodes.delivered_entries(bench)
        checks = [
            (
                "confirmations of more than was committed",
                month.broken_promises,
                not month.broken_promises,
            ),
            ("times that the host stopped by itself", host.crashes, not host.crashes),
        ]
        with open_store(host.database, create=False) as store:
            for site, bench in benches.items():
                checks += compare(site, bench, logs[site], store, webhook)
    return checks


def compare(site, bench, entries, store, webhook):
    """The node's flash, read over its console, against the store."""
    fixed = {0} | {entry.era for entry in entries if isinstance(entry, ClockFix)}
    logged = nodes.records(entries)
    dated = [record for record in logged if record.era in fixed]
    rows = store.readings(site)
    whole = not any(isinstance(entry, Lost) for entry in entries) and not bench.resets
    whole &= len(logged) >= bench.console.records
    once = (len(rows), store.unplaced(site)) == (len(dated), len(logged) - len(dated))
    surplus_wh = round(float(energy_wh(rows).sum()) - nodes.logged_wh(dated), 3)
    raised = [e.alarm for e in entries if isinstance(e, AlarmEvent) and e.change == RAISED]
    episodes = [e.alarm for e in alarms.history(store, site, limit=None) if e.alarm in FAULTS]
    untold = wait_until_told(set(raised), webhook, site)
    heap = bench.heap_bytes or [0]
    return [
        (f"{site}: records on flash, with no gap or crash", len(logged), whole),
        (f"{site}: records in the store, each once", len(rows) + store.unplaced(site), once),
        (f"{site}: energy stored less logged, Wh", surplus_wh, abs(surplus_wh) < 0.01),
        (
            f"{site}: alarms stored, of those raised",
            f"{len(episodes)} of {len(raised)}",
            sorted(episodes) == sorted(raised),
        ),
        (f"{site}: alarms that the webhook never got", untold, not untold),
        (f"{site}: most live heap, bytes", max(heap), max(heap) < 160_000),
    ]


def wait_until_told(raised, webhook, site):
    """Alarms that ended long ago by the host's clock come in a summary, under their titles."""
    deadline = time.monotonic() + 120
    while True:
        told = " ".join(post["message"] for post in webhook.posts if post["path"] == f"/{site}")
        untold = sorted(alarm for alarm in raised if title(alarm, "en") not in told)
        if not untold or time.monotonic() > deadline:
            return untold
        time.sleep(0.1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(print_checks(soak(Path(scratch), confirm_early="--confirm-early" in sys.argv)))
