"""An upgrade is all or nothing, whatever stops it. Each test starts from release 0.1.0's store."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from headrace.store import StoreError, open_store
from headrace.store.migrations import MIGRATIONS, TABLES
from headrace.store.readings.blocks import decode
from headrace.store.sqlite import Sqlite
from support.loopback import free_port, wait_for
from support.pages import fetch
from support.postgres import Postgres, run_sql, shard
from support.release import FOLDER, assert_whole, old_postgres, old_sqlite

LATEST = len(MIGRATIONS)
OPEN = "import os, sys\nfrom headrace.store import open_store\n{}\nopen_store(sys.argv[1]).close()"
KILL = "lambda *_: os.kill(os.getpid(), 9)"


def sql(location, statement):
    if "://" in location:
        return run_sql(location, statement)
    with closing(sqlite3.connect(location, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def contents(location):
    tables = ("headrace_schema", *TABLES)
    return {table: sorted(sql(location, f"SELECT * FROM {table}")) for table in tables}


def open_in_a_process(location, preparation):
    command = [sys.executable, "-c", OPEN.format(preparation), location]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def assert_upgrades_whole(location):
    with open_store(location, create=False) as store:
        assert_whole(store)
    assert sql(location, "SELECT version FROM headrace_schema") == [(LATEST,)]


def files_in(folder):
    return sorted(
        path.name for path in folder.iterdir() if path.suffix not in (".db-wal", ".db-shm")
    )


def sharded(postgres, second=None):
    """The main database, and its two shards."""
    main = old_postgres(postgres)
    shards = [postgres.new_database(), (second or postgres).new_database()]
    shard(postgres.programs, main, shards)
    return main, shards


@pytest.fixture(params=["sqlite", "postgresql", "shards"])
def old(request, tmp_path):
    if request.param == "sqlite":
        return old_sqlite(tmp_path)
    server = request.getfixturevalue("postgres")
    return old_postgres(server) if request.param == "postgresql" else sharded(server)[0]


def test_a_new_store_has_the_listed_tables_and_takes_no_copy(store, tmp_path):
    with store.reading() as db:
        assert db.tables() == {"headrace_schema", *TABLES}
    assert not list(tmp_path.glob("*backup*"))


def test_a_sqlite_file_is_copied_first_and_only_once(tmp_path):
    old = old_sqlite(tmp_path)
    os.chmod(old, 0o600)
    before = contents(old)
    for _ in range(2):
        assert_upgrades_whole(old)
    assert files_in(tmp_path) == ["old-v1-backup.db", "old.db"]
    assert (tmp_path / "old-v1-backup.db").stat().st_mode & 0o777 == 0o600
    assert contents(str(tmp_path / "old-v1-backup.db")) == before != contents(old)


def test_the_copy_has_what_a_running_host_has_committed_and_replaces_no_file(tmp_path):
    old = old_sqlite(tmp_path)
    (tmp_path / "old-v1-backup.db").write_text("another store's")
    with closing(sqlite3.connect(old, isolation_level=None)) as running:
        running.execute("INSERT INTO sites VALUES ('only in the write-ahead log', 1)")
        open_store(old).close()
    assert (tmp_path / "old-v1-backup.db").read_text() == "another store's"
    assert len(sql(str(tmp_path / "old-v1-backup-2.db"), "SELECT * FROM sites")) == 2


def test_a_step_that_fails_undoes_those_before_it(old, monkeypatch):
    before = contents(old)

    def failing(db):
        db.execute("CREATE TABLE half_done (name TEXT)")
        db.execute("ALTER TABLE no_such_table ADD COLUMN name TEXT")

    MIGRATIONS.append(failing)
    try:
        with pytest.raises(StoreError, match="still whole at version 1"):
            open_store(old)
    finally:
        MIGRATIONS.pop()
    assert contents(old) == before
    assert_upgrades_whole(old)


def test_sigkill_before_the_commit_changes_nothing(old, tmp_path):
    before = contents(old)
    kill = f"from headrace.store.migrations import MIGRATIONS\nMIGRATIONS.append({KILL})"
    assert open_in_a_process(old, kill).returncode == -9
    assert contents(old) == before
    assert_upgrades_whole(old)
    assert files_in(tmp_path) == ([] if "://" in old else ["old-v1-backup.db", "old.db"])


def test_sigkill_within_the_copy_leaves_nothing_that_passes_for_a_backup(tmp_path):
    old = old_sqlite(tmp_path)
    assert open_in_a_process(old, f"os.fsync = {KILL}").returncode == -9
    assert files_in(tmp_path) == [".old.db.partial-backup", "old.db"]
    assert_upgrades_whole(old)
    assert files_in(tmp_path) == ["old-v1-backup.db", "old.db"]


@pytest.mark.parametrize("full_during", ["the copy", "the commit"])
def test_a_full_disk_leaves_the_store_as_it_was(full_during, tmp_path):
    """No file can be written past its first 32 kB: from the start, or once the copy is made."""
    old = old_sqlite(tmp_path)
    before = contents(old)
    fill = (
        "import resource\nfill = lambda *_: resource.setrlimit(resource.RLIMIT_FSIZE, (%d, -1))\n"
    )
    if full_during == "the copy":
        fill = fill % 32768 + "fill()"
    else:
        fill = fill % 1 + "from headrace.store.migrations import MIGRATIONS as m\nm.append(fill)"
    assert "still whole at version 1" in open_in_a_process(old, fill).stderr
    assert contents(old) == before
    assert len(files_in(tmp_path)) == (1 if full_during == "the copy" else 2)
    assert_upgrades_whole(old)
    assert files_in(tmp_path) == ["old-v1-backup.db", "old.db"]


_SERVE_WITH_A_SLOW_STEP = """
import sys, time
from headrace.cli.main import main
from headrace.store import database, migrations
database.LOCK_TIMEOUT_S = 0.1
def once_only(db):
    db.execute("CREATE TABLE once_only (name TEXT)")
    time.sleep(0.5)
migrations.MIGRATIONS.append(once_only)
print("ready", flush=True)
sys.stdin.read()
main()
"""


@pytest.mark.parametrize("old", ["sqlite", "shards"], indirect=True)
def test_of_several_hosts_that_start_at_once_one_upgrades_and_all_serve(old, tmp_path, mosquitto):
    hosts = {}
    try:
        for name in "abc":
            (tmp_path / f"{name}.toml").write_text(f'[site]\nid = "{name}"')
            port = free_port()
            command = [sys.executable, "-c", _SERVE_WITH_A_SLOW_STEP, "serve", f"{name}.toml"]
            command += ["--database", old, "--broker", mosquitto.url, "--port", str(port)]
            pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
            hosts[port] = subprocess.Popen(command, cwd=tmp_path, text=True, **pipes)
        for host in hosts.values():
            host.stdout.readline()
        for host in hosts.values():
            host.stdin.close()
        for port, host in hosts.items():
            assert "The pages are at" in host.stdout.readline(), host.stderr.read()
            wait_for(lambda port=port: fetch(f"http://127.0.0.1:{port}/healthz").status == 200)
    finally:
        for host in hosts.values():
            host.kill()
            host.wait()
    assert sum(host.stderr.read().count("Upgrading") for host in hosts.values()) == 1
    assert len(list(tmp_path.glob("*backup*"))) == ("://" not in old)


def test_each_shard_is_upgraded_and_none_while_one_is_down(postgres):
    def add_a_column(db):
        db.execute("ALTER TABLE sources ADD COLUMN remark TEXT")

    with Postgres() as second:
        main, shards = sharded(postgres, second)
        before = contents(main)
        second.stop()
        with pytest.raises(StoreError, match=f"{second.port}.*still whole at version 1"):
            open_store(main)
        second.start()
        assert contents(main) == before
        assert_upgrades_whole(main)
        MIGRATIONS.append(add_a_column)
        try:
            open_store(main).close()
        finally:
            MIGRATIONS.pop()
        assert sql(main, "SELECT DISTINCT remark FROM sources") == [(None,)]
        for url in shards:
            assert sql(url, "SELECT count(remark) FROM sources") == [(0,)]
            assert sql(url, "SELECT version FROM headrace_schema") == [(LATEST + 1,)]


def test_sigkill_between_the_commits_of_shards_is_completed_at_the_next_start(postgres):
    main, shards = sharded(postgres)
    kill = f"from headrace.store.postgres import Postgres\nPostgres.close = {KILL}"
    assert open_in_a_process(main, kill).returncode == -9
    versions = [sql(url, "SELECT version FROM headrace_schema") for url in (main, *shards)]
    assert versions == [[(1,)], [], [(LATEST,)]]
    assert_upgrades_whole(main)


def test_a_damaged_summary_does_not_stop_the_upgrade(tmp_path):
    old = old_sqlite(tmp_path)
    sql(old, "UPDATE summaries SET block = x'01' WHERE day = (SELECT min(day) FROM summaries)")
    open_store(old).close()
    damaged, *others = (block for (block,) in sql(old, "SELECT block FROM summaries ORDER BY day"))
    assert damaged == b"\x01" and not any("flow_paired_s" in decode(block) for block in others)


def test_backup_and_migrate_leave_an_old_source_as_it_was(old, headrace):
    before = contents(old)
    assert headrace("backup", "copy.db", "--database", old).status == 0
    assert contents("copy.db") == before
    assert headrace("migrate", "moved.db", "--database", old).status == 0
    assert contents(old) == before and not list(Path().glob("*backup*"))
    assert_upgrades_whole("moved.db")


def test_a_refused_migrate_leaves_its_target_as_it_was(old, headrace):
    before = contents(old)
    open_store("headrace.db").close()
    assert "holds data already" in headrace("migrate", old).err
    assert contents(old) == before


@pytest.mark.parametrize("readable_from", [1, LATEST], ids=["as it is", "from a copy"])
def test_a_report_does_not_upgrade_postgresql(readable_from, headrace, postgres, monkeypatch):
    monkeypatch.setattr("headrace.store.copying.OLDEST_READABLE_VERSION", readable_from)
    old = old_postgres(postgres)
    before = headrace("report", FOLDER, "--database", old, "--json").json
    assert sql(old, "SELECT version FROM headrace_schema") == [(1,)]
    assert_upgrades_whole(old)
    assert before == headrace("report", FOLDER, "--database", old, "--json").json


def test_an_old_file_that_may_only_be_read_is_read_as_it_is(headrace, tmp_path, monkeypatch):
    """Opened read-only here, as file modes do not bind the root user."""
    old, connect = old_sqlite(tmp_path), Sqlite.connect

    def read_only(self, writing):
        if self.name != old:
            return connect(self, writing)
        return sqlite3.connect(f"file:{old}?mode=ro", uri=True, isolation_level=None)

    monkeypatch.setattr(Sqlite, "connect", read_only)
    outcome = headrace("report", FOLDER, "--database", old, "--json")
    assert outcome.json["undated_records"] == 5 and "Upgrading" not in outcome.err
    assert files_in(tmp_path) == ["old.db"]
