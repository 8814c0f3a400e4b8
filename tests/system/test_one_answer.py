"""Alarms, pages, the store and the report give one answer to one question."""

import random

import pandas as pd
import pytest

import headrace as hr
from headrace.hydrology import FlowRecord
from headrace.service.alerts.logger_alarms import LoggerAlarms, _Logger
from headrace.service.node_state import NodeState
from headrace.site import parse_site
from headrace.store import Reading
from headrace.store.alerts import alarms
from support.pages import hosting
from support.records import START_S, at, frame

RATED = '[site]\nid = "a"\n[plant]\nrated_power_kw = 16\n'
WHOLE = RATED + "gross_head_m = 24\ndesign_flow_m3s = 0.12\nefficiency = 0.6\n"
CORRECTED = '[[corrections]]\nquantity = "power_w"\n'


@pytest.mark.parametrize(
    ("text", "power_w", "runs"),
    [
        (WHOLE, 3, False),
        (WHOLE, 159, False),
        (WHOLE, 160, True),
        (RATED, 3, False),
        (WHOLE + "[alarms]\nstopped_power_w = 2", 3, True),
        (WHOLE + "[alarms]\nstopped_power_w = 500", 400, False),
        ('[site]\nid = "a"', 3, True),
        (WHOLE + CORRECTED + "scale = 1000", 15, True),
        (WHOLE + CORRECTED + "offset = -300", 300, False),
    ],
)
def test_whether_the_plant_runs(text, power_w, runs, tmp_path):
    site = parse_site(text)
    powers_w = [max(power_w, 1000)] * 15 + [power_w] * 30
    assert (hr.assess(site, frame(power_w=powers_w)).outages == []) == runs
    with hosting(tmp_path, site) as host:
        readings = [Reading(START_S + 60 * n, 60, {"power_w": w}) for n, w in enumerate(powers_w)]
        LoggerAlarms(host.server.store, {"a": site}).watch("a", "logger", readings, START_S)
        raised = [each.alarm for each in alarms.open_alarms(host.server.store, "a")]
        assert ("plant_stopped" not in raised) == runs
        host.live("a", power_w=power_w, speed_rpm=0)
        assert f'class="state {"running" if runs else "stopped"}' in host.get("/sites/a").text


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scale", [1, 1000])
def test_a_stop_is_as_long_whatever_the_meter_shows_meanwhile(seed, scale, store, location):
    """With `scale`, a meter reads a thousandth, and a correction mends that."""
    choose, stopped = random.Random(seed), []
    for _ in range(20):
        stopped += [False] * choose.randint(30, 200) + [True] * choose.randint(2, 40)
    powers_w = [choose.choice([0, 3, 100]) if each else 15_000 for each in stopped]
    readings = frame(power_w=[each / scale for each in powers_w], flow_m3s=[0.12] * len(stopped))
    site = parse_site(
        WHOLE + f'[[corrections]]\nquantity = "power_w"\nscale = {scale}' * (scale > 1)
    )
    store.add_frame("a", readings)
    for report in (hr.assess(site, readings), hr.assess(site, database=location)):
        assert len(report.outages) == 20
        assert 60 * sum(each.hours for each in report.outages) == pytest.approx(sum(stopped))


def test_a_meter_that_counts_a_stopped_plants_few_watts_does_not_make_it_run():
    """3 W make a step of 1 Wh every 20 minutes, which is 60 W for that minute. The limit is 20."""
    counted_wh = [30] * 60 + ([0] * 19 + [1]) * 9
    readings = frame(power_w=[1800] * 60 + [3] * 180, energy_wh=counted_wh)
    [outage] = hr.assess(parse_site(RATED.replace("16", "2")), readings).outages
    assert outage.hours == 3


class Samples:
    """In place of the alarm rules."""

    def __init__(self):
        self.taken = []

    def update(self, values, failed, step_s):
        self.taken.append((values, step_s))
        return []


def test_how_long_a_sample_holds(store, tmp_path):
    """Every ten minutes, with one lost and a long gap."""
    minutes = [0, 10, 20, 30, 40, 50, 60, 80, 90, 100, 110, 400, 410, 420, 430]
    times = pd.DatetimeIndex([at(minute) for minute in minutes], name="time")
    flows = pd.Series(0.1, times, name="flow_m3s")
    flows.to_csv(tmp_path / "flows.csv")
    readings = [Reading(START_S + 60 * minute, None, {"flow_m3s": 0.1}) for minute in minutes]
    store.add_readings("a", "logger", readings)
    logger = _Logger(Samples())
    for reading in readings:
        logger.take(reading, reading.time_s)

    each_s = [600] * len(minutes)
    assert list(hr.read_readings(tmp_path / "flows.csv", parse_site(RATED))["interval_s"]) == each_s
    assert list(FlowRecord.of(flows).held_s) == each_s
    assert list(store.readings("a")["interval_s"]) == each_s
    # The alarms cannot wait for later readings, so they learn the step from the first three.
    assert [step_s for _, step_s in logger.watcher.taken][2:] == each_s[2:]


@pytest.mark.parametrize(("later_s", "is_one"), [(0, True), (1, True), (4, True), (5, False)])
def test_which_messages_are_one_reading(later_s, is_one):
    state, logger = NodeState(), _Logger(Samples())
    for time_s, values in [(START_S, {"power_w": 600}), (START_S + later_s, {"head_m": 20})]:
        state.offer(values, time_s)
        logger.take(Reading(time_s, None, values), time_s)
    assert ("power_w" in state.live) == is_one
    assert len(logger.watcher.taken) == (1 if is_one else 2)
