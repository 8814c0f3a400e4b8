"""Readings a second through Mosquitto to a durable commit, and the bytes that they then take."""

import json
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

from headrace.store import open_store
from headrace_core import wire
from headrace_core.entries import Record
from headrace_core.quantities import BY_NAME
from hosting import rig
from hosting.rig import Result
from support.loopback import wait_for
from support.mosquitto import Mosquitto
from support.mqtt import Client

SITES = rig.site_ids(10)
BACKLOG_MINUTES = 14_400
JSON_MINUTES = 2000
RUNS = 3
BATCH = 1000  # It divides the number of JSON readings, so the last batch is whole.


def run(folder: Path) -> list[Result]:
    records = rig.records(rig.minutes(BACKLOG_MINUTES))
    ways = (partial(plain_logger, 1), partial(plain_logger, BATCH), from_backlogs, from_json)
    rates = []
    for number in range(RUNS):
        (here := folder / f"run-{number}").mkdir()
        rates.append([way(here, records) for way in ways])
    plain, batching, backlog, reading = (median(column) for column in zip(*rates, strict=True))
    size = bytes_per_reading(folder, records)

    def against(peer: float, rate: float) -> str:
        return f"{rate / peer:.1f} times ({rate:,.0f} against {peer:,.0f} a second)"

    return [
        Result(
            "Backlogs, plain logger", against(plain, backlog), "10 times", backlog >= 10 * plain
        ),
        Result("JSON, plain logger", against(plain, reading), "1 time", reading >= plain),
        Result("Backlogs, batching logger", against(batching, backlog), "", None),
        Result("JSON, batching logger", against(batching, reading), "", None),
        Result("Bytes a reading", f"{size:.1f}", "64 or fewer", size <= 64),
    ]


def plain_logger(batch: int, folder: Path, records: list[Record]) -> float:
    path, script = folder / f"plain-{batch}.db", Path(__file__).with_name("plain_logger.py")
    with rig.broker(folder) as broker:
        command = [sys.executable, script, path, str(broker.port), str(batch), *rig.TEN_QUANTITIES]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as logger:
            try:
                logger.stdout.readline()
                return json_rate(logger, broker, records, path, "max(rowid) FROM readings")
            finally:
                logger.kill()


def from_json(folder: Path, records: list[Record]) -> float:
    path = folder / "json.db"
    with rig.broker(folder) as broker, rig.serving(folder, SITES, broker.url, str(path)) as server:
        return json_rate(server.process, broker, records, path, "sum(records) FROM sources")


def json_rate(
    consumer: subprocess.Popen[bytes],
    broker: Mosquitto,
    records: list[Record],
    path: Path,
    count: str,
) -> float:
    """The consumer is paused while the broker fills, so that the sender's pace is no limit."""
    consumer.send_signal(signal.SIGSTOP)
    try:
        with Client(broker.url) as loggers:
            for record in records[-JSON_MINUTES:]:
                values = {name: BY_NAME[name].from_steps(n) for name, n in record.steps.items()}
                payload = json.dumps({"time": record.time, **values})
                for site in SITES:
                    sent = loggers.paho.publish(wire.topic(site, "logger", "reading"), payload, 1)
            sent.wait_for_publish(60)
    finally:
        consumer.send_signal(signal.SIGCONT)
    start, total = time.perf_counter(), JSON_MINUTES * len(SITES)
    with closing(sqlite3.connect(path)) as db:
        wait_for(lambda: db.execute(f"SELECT {count}").fetchone()[0] == total, 300)
    return total / (time.perf_counter() - start)


def from_backlogs(folder: Path, records: list[Record]) -> float:
    with rig.broker(folder) as broker, rig.serving(folder, SITES, broker.url, "backlog.db"):
        return len(records) * len(SITES) / rig.send_logs(broker.url, SITES, records)


def bytes_per_reading(folder: Path, records: list[Record]) -> float:
    """The whole file. Sites write in turn, a few records at a time, which leaves the most slack."""
    path = folder / "size.db"
    with open_store(path) as store:
        for start in range(0, len(records), 10):
            with store.writing():
                for site in SITES:
                    store.add_log(site, "node", wire.Batch(rig.LOG, records[start : start + 10]))
    return path.stat().st_size / (len(records) * len(SITES))
