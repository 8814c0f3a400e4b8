from zoneinfo import ZoneInfo

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from headrace.service.ingest.payloads import BadMessage, parse_reading
from headrace.store import open_store
from support.records import START_S

ZONE = ZoneInfo("Asia/Jayapura")


@pytest.mark.parametrize(
    "time",
    [
        "2026-01-01T00:00:00Z",
        "2026-01-01T07:00+07:00",
        "2026-01-01 09:00",
        START_S,
        str(START_S),
        START_S * 1000,
        None,
    ],
)
def test_each_way_of_giving_a_time(time):
    assert parse_reading({"time": time, "power_w": 1}, ZONE, START_S).time_s == START_S


def test_a_value_that_is_no_number_is_unknown_and_the_rest_stand():
    fields = {"power_w": "4100", "head_m": True, "flow_m3s": 10**400, "speed_rpm": [1], "rssi": -70}
    assert parse_reading(fields, ZONE, START_S).values == {"power_w": 4100}


@pytest.mark.parametrize("key, meant", [("power", "power_w"), ("energy", "energy_wh")])
def test_a_name_without_its_unit_is_pointed_to_the_name_with_it(key, meant):
    with pytest.raises(BadMessage, match=f"Did you mean {meant}\\?"):
        parse_reading({key: 1}, ZONE, START_S)


@pytest.mark.parametrize("interval_s", [0, -60, 1e9, "soon"])
def test_an_impossible_interval_is_refused(interval_s):
    with pytest.raises(BadMessage, match="interval_s"):
        parse_reading({"power_w": 1, "interval_s": interval_s}, ZONE, START_S)


KEYS = st.sampled_from(["time", "interval_s", "power_w", "energy_wh", "energy_total_wh", "head_m"])
VALUES = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with open_store(tmp_path_factory.mktemp("store") / "headrace.db") as opened:
        yield opened


@pytest.mark.filterwarnings("error")
@given(st.dictionaries(KEYS, VALUES | st.datetimes().map(str)))
@example({"power_w": 1e308, "energy_wh": -1e308, "interval_s": 1e-9})
@example({"power_w": 1, "time": "0001-01-01T00:00"})
def test_any_message_is_either_refused_or_stored(store, fields):
    try:
        reading = parse_reading(fields, ZONE, START_S)
    except BadMessage:
        return
    added = store.add_readings("a", "logger", [reading])
    assert added.new + added.changed + added.repeated == 1
