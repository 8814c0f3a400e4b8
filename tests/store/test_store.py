import sqlite3
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from headrace.errors import InputError
from headrace.store import Added, Reading, StoreError, open_store
from headrace.store.readings.summaries import summarise
from support.loopback import free_port
from support.records import START_S, at, batch, frame, record, totals


def test_an_import_reads_back_as_it_was(store):
    given = frame(flow_m3s=[0.002001, np.nan, 9000], power_w=[100.25, 0, 1e9])
    store.add_frame("a", given)
    given.index = given.index.as_unit("ns")
    assert_frame_equal(store.readings("a"), given)
    assert store.span("a") == (at(0), at(3))


def test_a_site_with_nothing_gives_empty_frames(store):
    store.add_frame("b", frame(power_w=[600]))
    assert store.add_frame("a", frame(power_w=[])) == Added()
    assert (store.span("a"), len(store.readings("a")), len(store.summaries("a"))) == (None, 0, 0)


def test_importing_twice_changes_nothing_and_a_later_import_mends(store):
    assert store.add_frame("a", frame(power_w=[600, 600])) == Added(new=2)
    assert store.add_frame("a", frame(power_w=[600, 600])) == Added(repeated=2)
    assert store.add_frame("a", frame(power_w=[np.nan, 60, 60])) == Added(1, 1, 1)
    assert totals(store) == (12, 180)


def test_a_node_counts_before_a_reading_and_that_before_an_import(store):
    store.add_log("a", "node", batch(record(1, power_w=60), record(2, head_m=20)))
    store.add_readings("a", "logger", [Reading(START_S, 180, {"power_w": 600})])
    store.add_frame("a", frame(5, power_w=[6000], energy_wh=[500], river_flow_m3s=[2]))
    readings = store.readings("a")
    assert list(readings["power_w"]) == [60, 600, 600, 6000]
    assert list(readings["river_flow_m3s"]) == [2, 2, 2, 2]
    assert totals(store) == (1 + 20 + 200, 300)


def test_among_imports_the_finer_counts(store):
    store.add_frame("a", frame(60, start=60, power_w=[0]))
    store.add_frame("a", frame(1440, power_w=[1000]))
    assert totals(store) == (23_000, 86400)


def test_a_period_cuts_the_rows_that_cross_it(store):
    store.add_frame("a", frame(31 * 1440, energy_wh=[31_000]))
    day = (at(20 * 1440), at(21 * 1440))
    assert store.readings("a", *day).to_dict("list") == {"interval_s": [86400], "energy_wh": [1000]}
    assert store.summaries("a", *day)["energy_wh"].sum() == pytest.approx(1000, abs=0.05)


def test_readings_from_before_1970_can_be_imported(store):
    old = frame(1440, power_w=[10, 20])
    old.index = pd.date_range("1950-01-01", periods=2, tz="UTC")
    store.add_frame("a", old)
    assert (totals(store), store.span("a")[0].year) == ((720, 2 * 86400), 1950)


def test_an_odd_value_is_kept_flagged_and_left_out_of_totals(store):
    store.add_frame("a", frame(power_w=[600, -5000, 1e300], head_m=[20, 20, 20]))
    readings, [summary] = store.readings("a"), store.summaries("a").to_dict("records")
    assert (readings["power_w"].iloc[1], list(readings["odd_s"])) == (-5000, [0, 60, 60])
    assert (summary["energy_wh"], summary["odd_s"], summary["head_m_covered_s"]) == (10, 120, 180)


def test_late_records_reach_the_summaries(store):
    given = frame(7, power_w=np.arange(500.0), flow_m3s=np.arange(500) / 100)
    for part in (given[300:], given[:100], given[100:300]):
        store.add_frame("a", part)
    assert_frame_equal(store.summaries("a"), summarise(given), check_like=True, atol=0.006)


def test_summaries_can_be_read_by_column(store):
    store.add_frame("a", frame(power_w=[600], head_m=[20]))
    assert store.summaries("a", columns=["energy_wh"]).to_dict("list") == {
        "interval_s": [900],
        "energy_wh": [10],
        "power_w_covered_s": [60],
    }


def test_writers_on_connections_of_their_own_lose_nothing(location):
    def write(first):
        with open_store(location) as store:
            for minute in range(first, 30, 3):
                store.add_frame("a", frame(start=minute, power_w=[600]))

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, range(3)))
    with open_store(location) as store:
        assert (totals(store), store.revision("a")) == ((300, 1800), 30)


def test_a_newer_schema_is_refused(store, location):
    with store.writing() as db:
        db.execute("UPDATE headrace_schema SET version = version + 1")
    with pytest.raises(InputError, match="Upgrade Headrace"):
        open_store(location)


def test_another_programs_database_is_left_alone(tmp_path):
    with sqlite3.connect(tmp_path / "other.db") as other:
        other.execute("CREATE TABLE readings (value)")
    other.close()
    with pytest.raises(InputError, match="another program's"):
        open_store(tmp_path / "other.db")


def test_what_is_no_database_is_named(tmp_path):
    (tmp_path / "flows.csv").write_text("time,flow\n" * 100)
    for path, words in [
        ("flows.csv", "not a Headrace database"),
        (".", "folder"),
        ("x.db", "no such"),
    ]:
        with pytest.raises(InputError, match=words):
            open_store(tmp_path / path, create=False)


@pytest.mark.parametrize("password", ["hunter2", "hun@ter2", "hun/ter2", "hunter2%"])
def test_a_database_password_never_shows(password):
    with pytest.raises((InputError, StoreError)) as refusal:
        open_store(f"postgresql://user:{password}@127.0.0.1:{free_port()}/hydro")
    assert "ter2" not in str(refusal.value)
