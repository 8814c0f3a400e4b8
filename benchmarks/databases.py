"""What a record a minute costs on each kind of database. docs/reference/fleet.md uses it."""

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from hosting import rig
from hosting.fleet import with_history

from headrace.report.terminal import table
from headrace.store import open_store
from headrace_core import wire
from support.loopback import wait_for
from support.mqtt import Client
from support.postgres import Postgres, run_sql, shard

SITES = rig.site_ids(300)
HISTORY_MINUTES = 1440
TIMED_MINUTES = 5
LIVE_ROUNDS = 30
SIZE = """SELECT sum(pg_total_relation_size(oid)) FROM pg_class
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace"""


def database_cpu_s(servers: Sequence[Postgres]) -> float:
    total = 0.0
    for pid in (server.process.pid for server in servers):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        total += sum(map(rig.cpu_s, [pid, *children]))
    return total


def measure(folder: Path, database: str, servers: Sequence[Postgres] = ()) -> list[str]:
    records = rig.records(rig.minutes(HISTORY_MINUTES + TIMED_MINUTES))
    with_history(database, SITES, records[:HISTORY_MINUTES])
    with rig.broker(folder) as broker, rig.serving(folder, SITES, broker.url, database) as server:
        host_s, database_s = server.cpu_s, database_cpu_s(servers)
        for record in records[HISTORY_MINUTES:]:
            rig.send_logs(broker.url, SITES, [record])
        host_s, database_s = server.cpu_s - host_s, database_cpu_s(servers) - database_s
    count = len(SITES) * TIMED_MINUTES
    return [
        f"{host_s * 1000 / count:.1f}",
        f"{database_s * 1000 / count:.1f}" if servers else "-",
    ]


def live_cpu_ms(folder: Path) -> float:
    values = rig.minutes(1).drop(columns="interval_s").round(3).iloc[0].to_dict()
    count = LIVE_ROUNDS * len(SITES)
    with (
        rig.broker(folder) as broker,
        rig.serving(folder, SITES, broker.url, "live.db") as server,
        Client(broker.url) as nodes,
    ):
        start_s = server.cpu_s
        for site in SITES:
            nodes.publish(wire.topic(site, "node", "live"), *[json.dumps(values)] * LIVE_ROUNDS)
        wait_for(lambda: f"messages_total {count}".encode() in server.get("/metrics"))
        return (server.cpu_s - start_s) * 1000 / count


def main() -> None:
    readings = len(SITES) * (HISTORY_MINUTES + TIMED_MINUTES)
    rows = [("Database", "serve, ms", "PostgreSQL, ms", "Bytes a reading")]
    with (
        tempfile.TemporaryDirectory() as name,
        Postgres(durable=True) as first,
        Postgres(durable=True) as second,
    ):
        folder, path = Path(name), Path(name, "headrace.db")
        rows.append(
            ("SQLite", *measure(folder, str(path)), f"{path.stat().st_size / readings:.0f}")
        )
        plain, head = first.new_database(), first.new_database()
        shards = [first.new_database(), second.new_database()]
        open_store(head).close()
        shard(first.programs, head, shards)
        for label, url, holders in [("PostgreSQL", plain, [plain]), ("Two shards", head, shards)]:
            print(f"Measuring {label}…", file=sys.stderr)
            figures = measure(folder, url, [first, second])
            size = sum(run_sql(holder, SIZE)[0][0] for holder in holders)
            rows.append((label, *figures, f"{size / readings:.0f}"))
        print(table(rows, "lrrr"))
        print(f"A live message costs serve {live_cpu_ms(folder):.2f} ms.")


if __name__ == "__main__":
    main()
