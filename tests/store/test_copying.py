import threading
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from headrace.store import Reading, StoreError, open_store
from headrace.store.alerts import alarms
from headrace.store.migrations import TABLES
from headrace_core.entries import AlarmEvent, ClockFix
from support.postgres import Postgres, run_sql, shard
from support.records import START_S, batch, frame, record, totals


def fill(store, site="a"):
    entries = [record(1, power_w=600), AlarmEvent(2, START_S, "runaway", "raised")]
    store.add_log(site, "node", batch(*entries, record(3, era=1, power_w=60), ClockFix(4, 2, 0)))
    store.add_readings(site, "logger", [Reading(START_S + 3600, None, {"power_w": 600})])
    store.add_frame(site, frame(1440, river_flow_m3s=[1, 2]))


def contents(store):
    with store.reading() as db:
        return {table: sorted(db.query(f"SELECT * FROM {table}")) for table in TABLES}


def test_migrate_moves_a_whole_store_that_then_carries_on(headrace, postgres):
    url = postgres.new_schema()
    with open_store("headrace.db") as old:
        fill(old)
        assert headrace("migrate", url, "--json").json["rows"]["sources"] == 4
        with open_store(url) as new:
            assert contents(new) == contents(old)
            later = batch(ClockFix(5, 1, START_S), AlarmEvent(6, START_S, "overload", "raised"))
            assert new.add_log("a", "node", later).held_to == 6
            assert (totals(new), len(alarms.history(new, "a"))) == ((21, 180), 2)
    again = headrace("migrate", url)
    assert again.status == 2 and "holds data already" in again.err


def test_a_backup_taken_amid_writes_is_of_one_moment(headrace, store, location):
    written, done = threading.Event(), threading.Event()

    def write():
        for number in range(1, 2000):
            store.add_log("a", "node", batch(record(number, power_w=60)))
            written.set()
            if done.is_set():
                return

    writer = threading.Thread(target=write)
    writer.start()
    written.wait(60)
    outcome = headrace("backup", "copy.db", "--database", location)
    done.set()
    writer.join()
    assert outcome.status == 0
    assert [path.name for path in Path().iterdir() if "headrace.db" not in path.name] == ["copy.db"]
    with open_store("copy.db") as copy:
        held = copy.add_log("a", "node", batch()).held_to
        assert held > 0 and totals(copy) == (held, 60 * held)


def test_a_backup_overwrites_nothing(headrace):
    assert "no such database" in headrace("backup", "copy.db").err
    open_store("headrace.db").close()
    outcome = headrace("backup", "headrace.db")
    assert outcome.status == 2 and "exists already" in outcome.err


def test_the_recipe_spreads_sites_over_two_servers(headrace, postgres):
    sites = list("abcdef")
    with Postgres() as second, open_store("plain.db") as plain:
        main, shards = postgres.new_database(), [postgres.new_database(), second.new_database()]
        with open_store(main) as store:
            fill(store, sites[0])
            shard(postgres.programs, main, shards)
            for site in sites:
                for each in (store, plain):
                    fill(each, site)
                    each.add_log(site, "node", batch(ClockFix(5, 1, START_S)))
                assert_frame_equal(store.summaries(site), plain.summaries(site))
            held = [
                [site for (site,) in run_sql(url, "SELECT DISTINCT site FROM readings")]
                for url in shards
            ]
            assert all(held) and sorted(held[0] + held[1]) == sites

            second.stop()
            assert totals(store, held[0][0]) == (21, 180)
            with pytest.raises(StoreError):
                store.add_log(held[1][0], "node", batch(record(6, power_w=60)))
            second.start()
            assert store.add_log(held[1][0], "node", batch(record(6, power_w=60))).held_to == 6
