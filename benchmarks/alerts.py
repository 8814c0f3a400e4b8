"""How long a runaway takes to reach a webhook, from a node with a week's backlog.

The firmware logs for a week with no link. From then on it runs in real time: the link
comes back, and as soon as the backlog has begun to flow, the plant runs away.
"""

import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from headrace.analysis.design.plant_limits import ratings
from headrace.provision.default_node import default_node
from headrace.service.alerts import Alerts
from headrace.service.server import Server
from headrace.simulator.bench import Bench
from headrace.simulator.link import bench_settings
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site.nodes import NodeTable
from headrace.store import open_store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.alerting import contact
from support.plants import site_with
from support.webhook import Webhook

TARGET_S = 10
BACKLOG = timedelta(days=7)


def reboot_with(bench: Bench, **settings: object) -> None:
    bench.settings |= settings
    bench.install = True
    bench.boot()


def measure(folder: Path, webhook: Webhook) -> tuple[float, int]:
    """The seconds from fault to message, and the entries that were still unconfirmed then."""
    site = site_with(more=contact(webhook))
    with open_store(folder / "headrace.db") as store:
        server = Server([site], store, broker_port=0)
        server.add_listener(Alerts(server))
        with server:
            keys = dict(default_node(ratings(site)))
            keys["sensors"] |= {"clock": {"driver": "ds3231", "bus": "box"}}
            node = NodeTable.model_validate(keys)
            settings = bench_settings(site, "node", node, server.broker_url)
            start = (datetime.now(UTC) - BACKLOG).replace(microsecond=0)
            plant = SimulatedPlant(site, start, ample_water=True)
            with Bench(settings, plant, folder / "node") as bench:
                # At a sample a minute the week passes sooner, and leaves the same log.
                reboot_with(bench, sample_s=60, link=None)
                while bench.time_s < time.time():
                    bench.run(60)
                reboot_with(bench, sample_s=1, link=settings["link"])
                for _ in range(6000):
                    bench.run(0.1)
                    if bench.console.confirmed:
                        break
                return time_a_runaway(bench, webhook)


def time_a_runaway(bench: Bench, webhook: Webhook) -> tuple[float, int]:
    bench.plant.start_fault("runaway")
    started, simulated_s, behind = time.monotonic(), 0.0, 0
    while not any("runaway" in title for title in webhook.titles()):
        if not bench.console.alarms:
            behind = bench.console.logged - bench.console.confirmed
        if simulated_s > 6 * TARGET_S:
            return float("inf"), behind
        time.sleep(max(0.0, simulated_s - (time.monotonic() - started)))
        bench.run(0.05)
        simulated_s += 0.05
    return time.monotonic() - started, behind


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Webhook() as hook:
        seconds, backlog = measure(Path(scratch), hook)
    print(f"runaway to webhook: {seconds:.1f} s (target {TARGET_S} s)")
    print(f"backlog when the alarm was raised: {backlog} entries")
    sys.exit(0 if seconds <= TARGET_S and backlog > 1000 else 1)
