"""The synthetic files that release 0.1.0 wrote, and what it read back from them."""

import gzip
import json
from pathlib import Path

from headrace.results import plain
from headrace.store.migrations import TABLES
from support.postgres import run_sql

FOLDER = Path(__file__).parents[1] / "release" / "0.1.0"


def fixture(name):
    content = (FOLDER / name).read_bytes()
    content = gzip.decompress(content) if name.endswith(".gz") else content
    return json.loads(content) if ".json" in name else content


def old_sqlite(folder):
    (folder / "old.db").write_bytes(fixture("store.sqlite.gz"))
    return str(folder / "old.db")


def old_postgres(server):
    url = server.new_database()
    run_sql(url, fixture("store.sql.gz").decode())
    return url


def columns(frame):
    return plain(frame.reset_index().to_dict("list"))


def assert_whole(store):
    """All that the release stored is there, but for the columns that version 2 drops."""
    expected = fixture("store.json.gz")
    assert columns(store.readings("old")) == expected["readings"]
    kept = {k: v for k, v in expected["summaries"].items() if not k.startswith("flow_paired_")}
    assert columns(store.summaries("old")) == kept != expected["summaries"]
    assert (store.unplaced("old"), store.lost("old")) == (expected["undated"], expected["lost"])
    with store.reading() as db:
        for table in set(TABLES) - {"readings", "summaries"}:
            rows = sorted(db.query(f"SELECT * FROM {table}"))
            assert plain(rows) == expected["tables"][table] != []
