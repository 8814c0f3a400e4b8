"""A site's nodes against a simulated plant and a real broker, at full speed."""

import logging
import tempfile
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from headrace.errors import HeadraceError
from headrace.provision.settings import site_nodes
from headrace.simulator.bench import Bench
from headrace.simulator.link import bench_settings
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.simulator.process import Runtime, warn_without_micropython
from headrace.site import Site

log = logging.getLogger(__name__)

PATIENCE_S = 30
# At full speed, a day of a real node's messages would reach the host within seconds.
_HURRIED = {"batch_s": 900, "live_s": 900, "status_s": 3600, "keepalive_s": 1800}
_HURRIED_SAMPLE_S = 10
_PROGRESS_EVERY_S = 10


@dataclass
class Simulation:
    """The energy and the efficiency are the plant's own, not what the firmware made of them."""

    runtime: Runtime
    start: datetime
    end: datetime
    records: int
    energy_kwh: float
    efficiency: float | None
    alarms: list[str]


def simulate(
    site: Site,
    broker_url: str,
    hours: float,
    *,
    fault: str | None = None,
    seed: int = 0,
    broker_ca: Path | None = None,
) -> Simulation:
    """The hours up to now, with a fault from halfway. Returns once the host has confirmed all."""
    nodes = site_nodes(site, fault)
    longest_s = max(node.record_s for node in nodes.values())
    seconds = max(1, round(hours * 3600 / longest_s)) * longest_s
    end_s = time.time() // longest_s * longest_s
    start, end = (datetime.fromtimestamp(at, UTC) for at in (end_s - seconds, end_s))
    warn_without_micropython()
    records, alarms = 0, []
    for name, node in nodes.items():
        if "sample_s" not in node.model_fields_set:
            node = node.model_copy(update={"sample_s": _HURRIED_SAMPLE_S})
        settings = bench_settings(site, name, node, broker_url, broker_ca)
        settings["link"] |= _HURRIED
        plant = SimulatedPlant(site, start, seed, ample_water=fault is not None)
        with (
            tempfile.TemporaryDirectory() as folder,
            Bench(settings, plant, Path(folder), seed=seed) as bench,
        ):
            watch = _DeliveryTimeout(bench)
            watch.log_for(seconds, fault)
            energy_wh, water_wh = plant.energy_wh, plant.hydraulic_energy_wh
            watch.deliver()
        for sensor in sorted(bench.console.failed_sensors):
            log.warning("nodes.%s.sensors.%s gave no good reading for a time.", name, sensor)
        records += bench.console.records
        alarms += [alarm for alarm, change in bench.console.alarms if change == "raised"]
    efficiency = energy_wh / water_wh if water_wh else None
    raised = list(dict.fromkeys(alarms))
    if fault and fault not in raised:
        log.warning(_why_not_raised(fault, raised, seconds // 2))
    return Simulation(bench.runtime, start, end, records, energy_wh / 1000, efficiency, raised)


def _why_not_raised(fault: str, raised: list[str], lasted_s: int) -> str:
    if fault == "intake_blocked" and "low_water" in raised:
        return "With no river gauge, a node sees a blocked intake as low_water."
    return (
        f"The fault lasted {lasted_s} s and did not raise {fault}. That alarm may need more "
        "--hours, or a sensor or rating that this site lacks: see docs/reference/alarms.md."
    )


class _DeliveryTimeout:
    """Runs a bench, and gives up when the host confirms nothing for too long."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._confirmed = 0
        self._confirmed_at = self._reported_at = time.monotonic()

    def log_for(self, seconds: int, fault: str | None) -> None:
        bench = self._bench
        bench.boot()
        for half in (0, 1):
            if half and fault:
                bench.plant.start_fault(fault)
            for done_s in range(0, seconds // 2, 30):
                bench.run(min(30, seconds // 2 - done_s))
                self._check((half * seconds / 2 + done_s) / seconds)

    def deliver(self) -> None:
        """A node sends all that it has when it boots. Each boot is too short for a new record."""
        bench = self._bench
        bench.run(3)  # for the last sample
        while bench.console.confirmed < bench.console.logged:
            bench.boot()
            for _ in range(20):
                bench.run(1)
                if bench.console.confirmed >= bench.console.logged:
                    return
            self._check(1)
            bench.power_off()
            bench.run(-bench.time_s % bench.settings["record_s"])

    def _check(self, share_done: float) -> None:
        console, now = self._bench.console, time.monotonic()
        if self._bench.resets:
            raise HeadraceError("The firmware restarted:\n" + "\n".join(list(console.lines)[-5:]))
        if console.confirmed != self._confirmed or not console.logged:
            self._confirmed, self._confirmed_at = console.confirmed, now
        elif now - self._confirmed_at > PATIENCE_S:
            raise HeadraceError(self._why_unconfirmed())
        if now - self._reported_at > _PROGRESS_EVERY_S:
            self._reported_at = now
            log.info("%.0f %% simulated, %d entries confirmed", 100 * share_done, console.confirmed)

    def _why_unconfirmed(self) -> str:
        settings, state = self._bench.settings, self._bench.console.link
        broker = "{host}:{port}".format(**settings["link"])
        if state != "connected":
            return f"The node cannot use the broker at {broker}: {state}. Check --broker."
        return (
            f"No host confirmed the node's records for {PATIENCE_S} s. Is `headrace serve` running "
            f"for the site {settings['site']}, on the broker at {broker}? If so, its own "
            "output says what it refused."
        )
