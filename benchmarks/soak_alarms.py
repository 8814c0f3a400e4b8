"""The firmware's alarms through its real drivers: each fault on four plants, then healthy days.

python benchmarks/soak_alarms.py [DAYS]
"""

import random
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from headrace.analysis.design.plant_limits import ratings
from headrace.provision.default_node import default_node
from headrace.provision.settings import node_settings
from headrace.simulator.bench import Bench
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site.nodes import NodeTable
from headrace_core.alarms import ON_NODE

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.plants import PLANTS, START, site_with

SAMPLE_S = 10


@contextmanager
def node_on(name: str, fault: str | None) -> Iterator[Bench]:
    """The default node with a button, a river gauge and what the fault needs."""
    site = site_with(name)
    rated = ratings(site)
    assert rated
    keys = dict(default_node(rated, fault))
    if fault in ("low_water", "intake_blocked"):
        gauge = {"driver": "current_loop", "pin": 36, "range_m3s": [0, 20 * rated.flow_m3s]}
        keys["sensors"] = dict(default_node(rated).sensors) | {"river_flow": gauge}
    keys |= {"sample_s": 2 if fault else SAMPLE_S, "panel": {"button_pin": 23}}
    site = site.model_copy(update={"nodes": {"node": NodeTable.model_validate(keys)}})
    start = START + timedelta(days=0 if fault else 170)
    plant = SimulatedPlant(site, start, seed=1, ample_water=fault is not None)
    with (
        tempfile.TemporaryDirectory() as folder,
        Bench(node_settings(site, "node"), plant, Path(folder), float32=True) as bench,
    ):
        bench.boot()
        yield bench


def is_told_right(name: str, fault: str) -> bool:
    with node_on(name, fault) as bench:
        bench.run(150)
        bench.plant.start_fault(fault)
        bench.run(720)
        bench.plant.end_fault()
        bench.run(720)
    right = bench.console.alarms == [(fault, "raised"), (fault, "cleared")] and not bench.resets
    if not right:
        print(f"  {name}, {fault}: {bench.console.alarms}, {len(bench.resets)} resets")
    return right


def false_alarms(days: int) -> list[tuple[str, str]]:
    chance = random.Random(3)
    with node_on(next(iter(PLANTS)), None) as bench:
        for day in range(days):
            before_s = chance.randrange(1, 16) * 3600
            bench.run(before_s)
            if day % 5 == 0:
                bench.plant.flood(5 * 3600)
            if day % 3 == 0:
                bench.plant.plan_stop(chance.choice([300, 3600, 6 * 3600]))
            bench.run(86400 - before_s)
    assert not bench.resets and bench.console.records >= days * 1440 - 2
    return bench.console.alarms


if __name__ == "__main__":
    healthy_days = int(sys.argv[1]) if sys.argv[1:] else 30
    wrong = 0
    for plant_name in PLANTS:
        told = sum(is_told_right(plant_name, fault) for fault in ON_NODE)
        print(f"{plant_name:20} {told} of {len(ON_NODE)} faults gave their own alarm and no other")
        wrong += len(ON_NODE) - told
    events = false_alarms(healthy_days)
    print(f"{healthy_days} healthy days: {len(events)} alarm events", *events)
    sys.exit(1 if wrong or events else 0)
