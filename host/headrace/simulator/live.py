"""A node against a simulated plant in real time, for the demo."""

import logging
import tempfile
import threading
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from headrace.analysis.design.plant_limits import ratings
from headrace.errors import HeadraceError
from headrace.provision.default_node import default_node, full_node
from headrace.provision.settings import DEFAULT_NODE
from headrace.simulator.bench import Bench
from headrace.simulator.link import bench_settings
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.simulator.process import best_runtime, warn_without_micropython
from headrace.site import Site

log = logging.getLogger(__name__)


class LiveNode:
    """A node in real time, on a thread. It has the sensors to tell every fault from the others."""

    def __init__(self, site: Site, broker_url: str, seed: int = 0) -> None:
        rated = ratings(site)
        node = full_node(rated) if rated else default_node(None)
        self._settings = bench_settings(site, DEFAULT_NODE, node, broker_url)
        self._settings["link"]["live_s"] = 2
        now = datetime.now(UTC).replace(microsecond=0)
        self._plant = SimulatedPlant(site, now, seed, ample_water=True)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulated node", daemon=True)
        self.runtime = best_runtime()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    @property
    def fault(self) -> str | None:
        return self._plant.fault

    def start_fault(self, name: str) -> None:
        self._plant.start_fault(name)

    def end_fault(self) -> None:
        self._plant.end_fault()

    def start(self) -> None:
        warn_without_micropython()
        self._thread.start()

    def stop(self) -> None:
        """Returns once the firmware's process has ended."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        try:
            with (
                tempfile.TemporaryDirectory() as folder,
                Bench(self._settings, self._plant, Path(folder)) as bench,
            ):
                bench.network.real_s_per_s = 0
                bench.boot()
                while not self._stopping.wait(0.05):
                    bench.run(min(1, max(0, time.time() - bench.time_s)))
        except HeadraceError as error:
            log.error("%s", error)
