"""The rules against the simulated plant: each fault raises its own alarm, and health none."""

import random
from datetime import timedelta

import pytest

from headrace.site.alarm_sensors import NEEDS
from headrace_core.alarms import ON_NODE
from headrace_core.entries import CLEARED, RAISED
from support.plants import EVERY_SENSOR, METER, PLANTS, START, USUAL_SENSORS, Watched, site_with


def events_of(fault, watched):
    watched.run(150)
    watched.plant.start_fault(fault)
    during = list(watched.run(900))
    watched.plant.end_fault()
    return during, watched.run(900)[len(during) :]


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize("fault", ON_NODE)
def test_a_fault_raises_its_own_alarm_once_and_clears_it_once(plant, fault):
    watched = Watched(site_with(plant))
    assert events_of(fault, watched) == ([(fault, RAISED)], [(fault, CLEARED)])


@pytest.mark.parametrize("fault", ON_NODE)
def test_readings_a_minute_apart_lead_to_the_same_alarm(fault):
    watched = Watched(site_with(), step_s=60)
    assert events_of(fault, watched) == ([(fault, RAISED)], [(fault, CLEARED)])


@pytest.mark.parametrize(
    ("fault", "sensors", "alarm"),
    [
        ("intake_blocked", USUAL_SENSORS, "low_water"),
        ("penstock_leak", USUAL_SENSORS, "penstock_leak"),
        ("low_water", USUAL_SENSORS, "low_water"),
        ("nozzle_blocked", USUAL_SENSORS, "nozzle_blocked"),
        ("penstock_leak", ["flow_m3s", "head_m", *METER], "low_water"),
        ("nozzle_blocked", ["flow_m3s", *METER], "low_water"),
        ("low_water", METER, "low_water"),
        ("runaway", METER, "runaway"),
        ("runaway", ["speed_rpm"], "runaway"),
        ("plant_stopped", ["speed_rpm"], "plant_stopped"),
        ("plant_stopped", ["flow_m3s"], "plant_stopped"),
        ("plant_stopped", ["power_w"], "plant_stopped"),
    ],
)
@pytest.mark.parametrize("plant", ["crossflow 16 kW", "propeller at 1.5 m"])
def test_fewer_sensors_give_the_same_or_a_more_general_alarm(plant, fault, sensors, alarm):
    watched = Watched(site_with(plant), sensors)
    assert events_of(fault, watched) == ([(alarm, RAISED)], [(alarm, CLEARED)])


@pytest.mark.parametrize(
    ("fault", "sensors"), [(fault, each) for fault in ON_NODE for each in NEEDS[fault]]
)
def test_the_sensors_that_check_asks_for_tell_the_fault(fault, sensors):
    read = sensors | set(METER) if sensors & set(METER) else sensors  # one meter gives all four
    assert (fault, RAISED) in events_of(fault, Watched(site_with(), sorted(read)))[0]


def test_a_runaway_is_raised_within_five_seconds():
    watched = Watched(site_with(), step_s=1)
    watched.run(10)
    watched.plant.start_fault("runaway")
    assert watched.run(5) == [("runaway", RAISED)]


def live_a_healthy_day(watched, chance):
    """Each day has its evening peak. Some also have a flood, or a planned stop and a start."""
    before_s = chance.randrange(0, 16) * 3600
    watched.run(before_s)
    if chance.random() < 0.2:
        watched.plant.flood(5 * 3600)
    if chance.random() < 0.3:
        watched.stop_as_planned(chance.choice([300, 3600, 6 * 3600]))
    watched.run(86400 - before_s)


def test_thirty_healthy_days_raise_nothing():
    # From late July, when the river no longer fills the turbine.
    start = START + timedelta(days=170)
    watched = Watched(site_with(), EVERY_SENSOR, step_s=60, start=start, ample_water=False)
    chance, flows = random.Random(3), []
    for _ in range(30):
        live_a_healthy_day(watched, chance)
        flows.append(watched.plant.state.flow_m3s)
    assert watched.events == []
    assert max(flows) == pytest.approx(0.12) and any(0 < flow < 0.1 for flow in flows)


@pytest.mark.parametrize("plant", PLANTS)
def test_a_planned_stop_and_the_start_after_it_raise_nothing_second_by_second(plant):
    watched = Watched(site_with(plant), step_s=1)
    watched.run(200)
    watched.stop_as_planned(600)
    watched.run(500)
    assert watched.watcher.planned_stop and watched.plant.state.speed_rpm == 0
    assert watched.run(1200) == []
    assert not watched.watcher.planned_stop
