import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from headrace.analysis.design.plant_limits import alarm_limits
from headrace_core.alarm_rules import Watcher
from headrace_core.alarms import ALARMS, BY_NAME
from headrace_core.entries import ACKNOWLEDGED, CLEARED, RAISED
from support.plants import EVERY_SENSOR, site_with

RUNNING = {
    "power_w": 16000.0,
    "flow_m3s": 0.12,
    "head_m": 24.0,
    "speed_rpm": 700.0,
    "voltage_v": 230.0,
    "frequency_hz": 50.0,
}
STOPPED = dict.fromkeys(RUNNING, 0.0) | {"head_m": 24.0}
LIMITS = alarm_limits(site_with())


def feed(watcher, values, seconds, failed=()):
    return [event for _ in range(seconds // 5) for event in watcher.update(values, failed, 5)]


def running(tables=""):
    watcher = Watcher(alarm_limits(site_with(more=tables)))
    assert feed(watcher, RUNNING, 120) == []
    return watcher


def test_a_sign_must_last_for_its_delay():
    watcher = running()
    assert feed(watcher, RUNNING | {"voltage_v": 200.0}, 55) == []
    assert feed(watcher, RUNNING | {"voltage_v": 200.0}, 5) == [("voltage_out_of_band", RAISED)]


def test_a_value_that_hovers_at_its_limit_raises_once():
    watcher = running()
    events = []
    for celsius in (71.0, 69.5) * 5:
        events += feed(watcher, RUNNING | {"temperature_c": celsius}, 300)
    assert events == [("bearing_hot", RAISED)]
    assert feed(watcher, RUNNING | {"temperature_c": 68.0}, 60) == [("bearing_hot", CLEARED)]


def test_one_odd_speed_from_a_slow_logger_is_no_slipping_belt():
    watcher = running()
    assert watcher.update(RUNNING | {"speed_rpm": 740.0}, [], 60) == []


def test_an_unknown_value_neither_raises_nor_clears():
    watcher = running()
    feed(watcher, RUNNING | {"temperature_c": 90.0}, 60)
    assert feed(watcher, {}, 3600) == []
    assert list(watcher.open) == ["bearing_hot"]


def test_limits_and_delays_can_be_overridden_and_alarms_switched_off():
    watcher = running(
        '[alarms]\noff = ["battery_low"]\nvoltage_band_v = [180, 240]\n'
        "delay_s = { voltage_out_of_band = 0 }"
    )
    assert feed(watcher, RUNNING | {"voltage_v": 190.0, "battery_v": 10.0}, 600) == []
    assert feed(watcher, RUNNING | {"voltage_v": 245.0}, 5) == [("voltage_out_of_band", RAISED)]


@pytest.mark.parametrize(("volts", "low"), [(3.9, False), (3.3, True), (12.2, False), (22, True)])
def test_the_battery_limit_fits_the_battery(volts, low):
    assert bool(feed(running(), {"battery_v": volts}, 600)) == low


@pytest.mark.parametrize("wrong", [{"speed_rpm": 0.0}, {"flow_m3s": 0.0}, {"head_m": 5.0}])
def test_sensors_that_contradict_each_other_are_blamed_and_the_plant_is_not(wrong):
    assert feed(running(), RUNNING | wrong, 1800) == [("sensor_failed", RAISED)]


def test_a_meter_that_a_runaway_silences_is_not_blamed():
    values = {"speed_rpm": 1260.0, "flow_m3s": 0.12, "head_m": 24.0}
    assert feed(running(), values, 1800, ["generator"]) == [("runaway", RAISED)]


def test_a_meter_that_is_silent_while_the_shaft_turns_is_blamed():
    values = {"speed_rpm": 700.0, "flow_m3s": 0.12, "head_m": 24.0}
    assert feed(running(), values, 1800, ["generator"]) == [("sensor_failed", RAISED)]


def test_closing_the_valve_on_a_runaway_is_no_second_alarm_and_no_all_clear():
    watcher = running()
    feed(watcher, RUNNING | {"frequency_hz": 80.0}, 10)
    assert feed(watcher, STOPPED, 3600) == []
    assert feed(watcher, RUNNING, 300) == [("runaway", CLEARED)]


def test_a_stop_with_the_river_dry_is_low_water():
    events = feed(running(), STOPPED | {"river_flow_m3s": 0.001}, 1800)
    assert events == [("low_water", RAISED)]


def test_a_held_button_tells_a_valve_turned_down_from_a_blockage():
    watcher, throttled = running(), RUNNING | {"flow_m3s": 0.06, "power_w": 8000.0}
    assert feed(watcher, throttled, 3600) == [("nozzle_blocked", RAISED)]
    watcher.acknowledge()
    assert feed(watcher, throttled, 3600) == [("nozzle_blocked", ACKNOWLEDGED)]
    watcher.mark_planned_stop()
    assert feed(watcher, throttled, 3600) == [("nozzle_blocked", CLEARED)]


def test_a_planned_stop_that_is_forgotten_becomes_an_alarm():
    watcher = running("[alarms]\nplanned_stop_hours = 1")
    watcher.mark_planned_stop()
    assert feed(watcher, STOPPED, 3600) == []
    assert feed(watcher, STOPPED, 130) == [("plant_stopped", RAISED)]


def test_a_planned_stop_that_never_comes_lapses_and_never_hides_a_runaway():
    watcher = running()
    watcher.mark_planned_stop()
    feed(watcher, RUNNING, 1800)
    assert not watcher.planned_stop
    watcher.mark_planned_stop()
    assert feed(watcher, RUNNING | {"frequency_hz": 80.0}, 5) == [("runaway", RAISED)]


def test_a_restart_neither_repeats_an_alarm_nor_forgets_the_belts_ratio():
    watcher, slipping = running(), RUNNING | {"speed_rpm": 770.0}
    assert feed(watcher, slipping, 300) == [("belt_slip", RAISED)]
    watcher = Watcher(LIMITS, json.loads(json.dumps(watcher.state())))
    assert feed(watcher, slipping, 1800) == []
    assert feed(watcher, RUNNING, 300) == [("belt_slip", CLEARED)]


values = st.dictionaries(
    st.sampled_from(EVERY_SENSOR), st.sampled_from([0.0, -1.0, 0.1, 24.0, 50.0, 230.0, 16e3, 1e9])
)


@given(st.lists(st.tuples(values, st.booleans(), st.sampled_from([0, 0.5, 1, 60, 900]))))
def test_whatever_the_samples_raised_and_cleared_take_turns(samples):
    watcher, opened = Watcher(LIMITS), set()
    for sample, failed, step_s in samples:
        for name, change in watcher.update(sample, ["head"] * failed, step_s):
            assert (name in opened) == (change == CLEARED)
            opened ^= {name}
    assert opened == set(watcher.open)


def test_no_alarm_is_its_own_cause():
    for alarm in ALARMS:
        assert all(alarm.name not in BY_NAME[cause].causes for cause in alarm.causes)
