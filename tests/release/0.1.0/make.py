"""Writes this folder's synthetic fixtures. It runs on release 0.1.0 only, and was run once.

git worktree add ../old e0d26e75ef63322396259d552a64e80ffa49ef31
PYTHONPATH=../old/host:../old/shared:../old/firmware:../old/tests \\
    python tests/release/0.1.0/make.py
"""

import gzip
import json
import math
import os
import re
import runpy
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from headrace.report.plain import plain
from headrace.store.schema import TABLES, VERSION

from headrace.analysis.report import report_from_store
from headrace.files import read_readings
from headrace.provision.settings import node_settings
from headrace.service.alerts import Alerts
from headrace.service.server import Server
from headrace.simulator.bench import Bench
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site import load_site
from headrace.store import open_store
from headrace.store.copying import copy_store
from headrace_core import wire
from headrace_core.entries import AlarmEvent, ClockFix, Lost
from support.loopback import free_port, wait_for
from support.mosquitto import Mosquitto
from support.mqtt import Client
from support.nodes import START, START_S, catch_up, fill_log, flash_entries
from support.postgres import Postgres
from support.records import record

HERE = Path(__file__).parent


def save(name, content):
    content = content if isinstance(content, bytes) else json.dumps(content, indent=0).encode()
    (HERE / name).write_bytes(gzip.compress(content, mtime=0) if name[-3:] == ".gz" else content)


def write_tables():
    river = ["Tanggal;Pos;Debit;Hujan"]
    for n in range(48):
        wet = 1.2 + math.cos(n * math.pi / 6) * 0.5 + 0.2 * math.sin(n * 1.7)
        river.append(f"01/{n % 12 + 1:02}/{2020 + n // 12};A;{150 * wet:.1f};{200 * wet:.1f}")
    (HERE / "river.csv").write_text("\n".join(river).replace(".", ",") + "\n")
    logbook = ["Date,Power (kW),Flow (L/s),Head (m),River level (m)"]
    for day in range(8, 18):
        logbook.append(f"2026-01-{day:02},{0 if day == 15 else 14 + day / 10},118,23.2,0.6")
    (HERE / "logbook.csv").write_text("\n".join(logbook) + "\n")


def new_bench(site, folder, **options):
    settings = node_settings(site, "powerhouse", secrets=True)
    return Bench(settings, SimulatedPlant(site, START, ample_water=True), folder, **options)


def log_without_a_link(bench):
    """Records whose time is never learnt, then some whose time comes later, and an alarm."""
    bench.network.access_point = False
    bench.boot()
    bench.run(200)
    bench.boot()
    bench.run(200)
    bench.network.access_point = True
    bench.run(200)
    bench.plant.start_fault("runaway")
    bench.run(120)


def make_flash(site, folder):
    with new_bench(site, folder, flash_bytes=640 * 1024) as bench:
        bench.network.broker = None
        fill_log(bench, START_S - 60 * 2880, 2880)
        log_without_a_link(bench)
        entries = flash_entries(bench)
    assert any(getattr(entry, "coarse", False) for entry in entries)
    save("settings.json", bench.settings)
    save("flash.img.gz", (folder / "flash").read_bytes())
    save("flash-entries.json.gz", [[type(each).__name__, vars(each)] for each in entries])


def other_senders(client):
    """A second node with each kind of entry, and a logger."""
    entries = [
        record(60, minutes=60, first=1, power_w=15_000, energy_wh=15_000),
        Lost(61, 63),
        record(64, power_w=600, energy_wh=5, head_m=23, covered_s={"power_w": 30}),
        record(65, minute=2, era=3, power_w=900, energy_wh=15),
        ClockFix(66, 3, 1_767_232_800),
        record(67, minute=9, era=4, power_w=1200),
        AlarmEvent(68, 1_767_233_000, "sensor_failed", "raised", "head"),
        AlarmEvent(69, 1_767_233_100, "sensor_failed", "acknowledged"),
        AlarmEvent(70, 1_767_233_200, "sensor_failed", "cleared"),
    ]
    client.publish("headrace/old/intake/log", wire.encode_batch("0123456789abcdef", entries))
    readings = [
        {"time": 1_767_571_200 + 300 * n, "power_w": 15_000 + n, "flow_m3s": 0.12} for n in range(6)
    ]
    readings += [
        {"time": "2026-01-06T09:00", "interval_s": 600, "river_flow_m3s": 0.3, "head_m": None},
        {"time": 1_767_744_000_000, "energy_total_wh": 1000},
        {"time": 1_767_744_060_000, "energy_total_wh": 1250},
        {"time": 80, "power_w": 14_000},
    ]
    client.publish("headrace/old/logger/reading", *map(json.dumps, readings))


def make_store(site, folder):
    os.environ["ALERT_URL"] = f"json://127.0.0.1:{free_port()}/"  # nobody listens: alerts wait
    with Mosquitto(folder) as broker, open_store(folder / "store.db") as store:
        server = Server([site], store, broker=broker.url)
        server.add_listener(Alerts(server))
        with server, Client(broker.url) as client, new_bench(site, folder / "node") as bench:
            server.wait_ready(60)
            client.subscribe("headrace/old/#")
            bench.network.broker = ("127.0.0.1", broker.port)
            log_without_a_link(bench)
            catch_up(bench)
            bench.power_off()
            other_senders(client)

            def alerts_wait():
                with store.reading() as db:
                    return not db.query("SELECT 1 FROM alarms WHERE told = 0")

            wait_for(lambda: "logger" in server.nodes("old") and not server.waiting)
            wait_for(alerts_wait)
        save("payloads.json", [[topic, payload.hex()] for topic, payload in client.heard])
        store.add_frame("old", read_readings(HERE / "logbook.csv", site).frame)
        describe_store(site, store)
        dump_postgres(store)
    with closing(sqlite3.connect(folder / "store.db")) as db:
        assert db.execute("SELECT count(*) FROM outbox").fetchone()[0]
    save("store.sqlite.gz", (folder / "store.db").read_bytes())


def describe_store(site, store):
    with store.reading() as db:
        names = [name for name in TABLES if name not in ("readings", "summaries")]
        tables = {name: sorted(db.query(f"SELECT * FROM {name}")) for name in names}
    frames = {"readings": store.readings("old"), "summaries": store.summaries("old")}
    found = {name: plain(frame.reset_index().to_dict("list")) for name, frame in frames.items()}
    counts = {"undated": store.unplaced("old"), "lost": store.lost("old")}
    report = plain(report_from_store(site, store))
    save("store.json.gz", found | counts | {"tables": tables, "report": report})


def dump_postgres(store):
    with Postgres() as server, open_store(url := server.new_database()) as copy:
        copy_store(store, copy)
        command = [server.programs / "pg_dump", "--inserts", "--no-owner", url]
        dump = subprocess.check_output(command, text=True)
    save("store.sql.gz", re.sub(r"(?m)^(--|\\(un)?restrict).*\n", "", dump).encode())


def main():
    assert VERSION == 1, __doc__
    write_tables()
    os.chdir(HERE)
    site = load_site("site.toml")
    save("site.json", site.model_dump(mode="json", by_alias=True))
    with tempfile.TemporaryDirectory() as folder:
        make_flash(site, Path(folder, "flash"))
        make_store(site, Path(folder))
        surface = runpy.run_path(str(HERE.parents[1] / "support" / "surface.py"))
        for part, describe in surface["PARTS"].items():
            os.chdir(tempfile.mkdtemp(dir=folder))
            lines = sorted(set(describe()))
            (HERE / f"surface-{part}.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
