"""Sites, their simulated readings, and a real `headrace serve` to send them to."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.error import URLError
from urllib.request import urlopen

import pandas as pd
from paho.mqtt.client import MQTTMessage

from headrace.simulator.plant.history import history
from headrace.site import load_site
from headrace_core import wire
from headrace_core.entries import Record
from headrace_core.quantities import BY_NAME, STORED
from hosting import ROOT
from support.loopback import free_port, wait_for
from support.mosquitto import Mosquitto
from support.mqtt import Client

EXAMPLE = ROOT / "examples" / "kali-biru" / "site.toml"
TEN_QUANTITIES = [quantity.name for quantity in STORED[:10]]
NODE_BATCH, NODE_WINDOW = 64, 16  # as in the firmware
LOG = "0123456789abcdef"
NOW = pd.Timestamp.now("UTC").floor("min")


class Result(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool | None  # None where there is no target


def minutes(count: int, end: pd.Timestamp = NOW) -> pd.DataFrame:
    """The example plant's one-minute readings, with sensor noise."""
    frame = history(load_site(EXAMPLE), end - pd.Timedelta(minutes=count), end, step_s=60)
    return frame.assign(energy_wh=frame["power_w"] / 60)[["interval_s", *TEN_QUANTITIES]]


def records(frame: pd.DataFrame) -> list[Record]:
    rows = frame[TEN_QUANTITIES].to_dict("index").items()
    return [
        Record(
            number,
            int(time.timestamp()),
            60,
            {name: BY_NAME[name].to_steps(value) for name, value in values.items()},
        )
        for number, (time, values) in enumerate(rows, 1)
    ]


def site_ids(count: int) -> list[str]:
    return [f"site-{number}" for number in range(count)]


def broker(folder: Path) -> Mosquitto:
    return Mosquitto(folder, "allow_anonymous true\nmax_queued_messages 0")


def cpu_s(pid: int | str) -> float:
    """The processor time of a process, and of its children that have ended."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


@dataclass
class Serving:
    process: subprocess.Popen[bytes]
    url: str

    def get(self, route: str) -> bytes:
        with urlopen(self.url + route, timeout=60) as answer:
            return answer.read()

    def is_well(self) -> bool:
        assert self.process.poll() is None, "serve has stopped"
        try:
            return bool(self.get("/healthz"))
        except URLError:
            return False

    @property
    def cpu_s(self) -> float:
        return cpu_s(self.process.pid)

    @property
    def memory_mb(self) -> float:
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


@contextmanager
def serving(folder: Path, sites: list[str], broker_url: str, database: str) -> Iterator[Serving]:
    text = EXAMPLE.read_text().replace("river.csv", (EXAMPLE.parent / "river.csv").as_posix())
    for site in sites:
        (folder / site).write_text(text.replace('"kali-biru"', f'"{site}"'))
    port = free_port()
    options = ["--broker", broker_url, "--port", str(port), "--database", database]
    command = [sys.executable, "-m", "headrace", "serve", *sites, *options]
    with (folder / f"serve-{port}.log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        server = Serving(process, f"http://127.0.0.1:{port}")
        wait_for(server.is_well, 300)
        yield server
    finally:
        process.terminate()
        process.wait()


def send_logs(broker_url: str, sites: list[str], records: list[Record]) -> float:
    """The seconds until all is confirmed. Each site sends and waits as a node does."""
    windows = {}  # by the number whose confirmation sends them
    for start in range(0, len(records), NODE_BATCH * NODE_WINDOW):
        window = records[start : start + NODE_BATCH * NODE_WINDOW]
        windows[window[0].number - 1] = [
            wire.encode_batch(LOG, window[place : place + NODE_BATCH])
            for place in range(0, len(window), NODE_BATCH)
        ]
    finished = []
    with Client(broker_url) as nodes:

        def send(site: str, after: int) -> None:
            for payload in windows.get(after, []):
                nodes.paho.publish(wire.topic(site, "node", "log"), payload)

        def on_ack(_: object, __: object, message: MQTTMessage) -> None:
            through = wire.decode_ack(message.payload).through
            send(message.topic.split("/")[1], through)
            if through == records[-1].number:
                finished.append(time.perf_counter())

        nodes.paho.on_message = on_ack
        nodes.subscribe(wire.topic("+", "node", "ack"))
        start = time.perf_counter()
        for site in sites:
            send(site, records[0].number - 1)
        wait_for(lambda: len(finished) == len(sites), 600)
    return finished[-1] - start
