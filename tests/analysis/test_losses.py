from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from headrace.analysis.findings import LOSSES
from headrace.analysis.report import build_report, report_from_store
from headrace.locales.language import Language
from headrace.report.measured.text import report_text
from headrace.simulator.plant import history as simulated
from headrace.site import load_site
from headrace.store import open_store
from headrace.store.alerts import alarms
from support.measuring import FULL_W, readings, report_on, running_on, site, steady_river
from support.rivers import write_site

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
DAY_KWH = 9.81 * 24


def day(number):
    return datetime(2026, 3, number, tzinfo=UTC)


CAUSES = {
    "water": simulated.DrySpell(day(3), day(14), 0.4),
    "downtime": simulated.Outage(day(11), day(17)),
    "curtailment": simulated.Throttling(day(24), day(28), 0.6),
    "head": simulated.FouledPenstock(day(8), day(31), 0.12),
    "efficiency": simulated.WornRunner(day(5), day(31), 0.9),
}
PLANTS = {
    "rated": "efficiency = 0.6\nrated_power_kw = 16.0",
    "curves": "penstock = { length_m = 80.0, diameter_m = 0.28 }\nunit_shares = [0.3, 0.7]",
}


@pytest.fixture(scope="module", params=PLANTS)
def plant(request, tmp_path_factory):
    keys = 'gross_head_m = 24.0\ndesign_flow_m3s = 0.12\nturbine = "crossflow"\n'
    design = "availability = 1.0\nenvironmental_flow_m3s = 0.01"
    flows = np.tile(np.linspace(0.2, 0.1, 365), 2)
    folder = tmp_path_factory.mktemp("site")
    return load_site(write_site(folder, keys + PLANTS[request.param], design, flows))


@pytest.mark.parametrize("names", [*([name] for name in CAUSES), list(CAUSES)], ids="+".join)
def test_each_simulated_cause_lands_in_its_own_bar(plant, names):
    def month(count, noise):
        causes = [CAUSES[name] for name in names[:count]]
        return simulated.history(plant, day(1), day(31), causes=causes, noise=noise)

    made_kwh = [month(count, 0)["energy_wh"].sum() / 1000 for count in range(len(names) + 1)]
    true_kwh = dict(zip(names, -np.diff(made_kwh), strict=True))
    found = build_report(plant, month(len(names), 0.003)).losses_kwh
    for cause in LOSSES:
        if cause in names:
            assert found[cause] == approx(true_kwh[cause], rel=0.1), cause
        else:
            assert abs(found[cause]) < 0.002 * made_kwh[0], cause


def losses(frame, **more):
    found = report_on(frame, steady_river(), **more).losses_kwh
    return {cause: approx(kwh / DAY_KWH) for cause, kwh in found.items() if abs(kwh) > 1e-6}


def test_the_causes_multiply_in_their_order():
    frame = readings(river_flow_m3s=0.08, flow_m3s=[0, 0.05], head_m=18, power_w=[0, 0.36 * FULL_W])
    assert losses(frame) == {
        "water": 0.4,
        "downtime": 0.8,
        "curtailment": 0.3,
        "head": 0.05,
        "efficiency": 0.09,
    }


def test_a_gap_is_never_downtime():
    report = report_on(running_on([0.2] * 9).iloc[[0, 1, 8]], steady_river())
    assert report.losses_kwh == approx(dict.fromkeys(LOSSES, 0), abs=1e-9)
    assert report.outages == []


def test_downtime_is_what_passes_the_allowance():
    place = site().model_copy(
        update={"design": site().design.model_copy(update={"availability": 0.9})}
    )
    frame = running_on([0.2] * 10)
    assert losses(frame, place=place) == {"downtime": -1}
    frame.loc["2026-01-03":"2026-01-05", ["flow_m3s", "power_w"]] = 0
    assert losses(frame, place=place) == {"downtime": 2}


@pytest.mark.parametrize("without", [[], ["river_flow_m3s"]])
def test_a_stop_for_lack_of_water_is_water(without):
    frame = running_on([0.2, 0.2, 0.05, 0.025, 0.01, 0.01, 0.2]).drop(columns=without)
    assert losses(frame) == {"water": 0.5 + 0.75 + 2}
    assert [each.cause for each in report_on(frame).outages] == ["water"]


def test_power_alone_tells_downtime_and_nothing_else():
    frame = readings(power_w=FULL_W * np.array([1, 1, 0, 1, 0.7, 1]))
    assert losses(frame) == {"downtime": 1, "unexplained": 0.3}
    unmeasured = report_on(frame, steady_river()).unmeasured_losses
    assert unmeasured == ["water", "curtailment", "head", "efficiency"]


def test_water_that_only_the_dry_stops_tell_is_marked_as_a_part():
    frame = running_on([0.2, 0.2, 0.07, 0.05, 0.025, 0.01, 0.025, 0.2])
    assert report_on(frame, steady_river()).partly_measured_losses == []
    report = report_on(frame[["power_w", "interval_s"]], steady_river())
    assert report.partly_measured_losses == ["water"]
    assert "water (in part)" in report_text("Stream", report, Language("en"))


def test_without_a_head_sensor_a_weak_output_is_unexplained():
    frame = readings(river_flow_m3s=[0.2], flow_m3s=0.1, power_w=0.8 * FULL_W)
    assert losses(frame) == {"unexplained": 0.2}


def test_flow_that_an_open_nozzle_loses_with_its_head_is_head():
    frame = readings(river_flow_m3s=[0.2], flow_m3s=0.09, head_m=16.2, power_w=0.729 * FULL_W)
    assert losses(frame) == {"head": 0.271}


def test_a_forebay_tells_throttling_from_a_low_river():
    frame = running_on([0.1, 0.1, 0.05, 0.1, 0.06, 0.1]).drop(columns="river_flow_m3s")
    frame["forebay_level_m"] = [1, 1, 1, 1, 0.6, 1]
    assert losses(frame) == {"curtailment": 0.5, "water": 0.4}


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(*(st.none() | st.just(0) | st.floats(0, top) for top in (0.3, 0.12, 25, 12000))),
        min_size=1,
        max_size=12,
    )
)
def test_whatever_the_sensors_say_the_losses_sum_to_the_difference(rows):
    columns = dict(
        zip(
            ("river_flow_m3s", "flow_m3s", "head_m", "power_w"),
            zip(*rows, strict=True),
            strict=True,
        )
    )
    report = report_on(readings(step_s=6 * 3600, **columns), steady_river(0.08))
    if report.measured.energy_kwh is not None:
        missing_kwh = report.design.energy_kwh - report.measured.energy_kwh
        assert sum(report.losses_kwh.values()) == approx(missing_kwh, abs=1e-6)
        assert 0 <= (report.measured.efficiency or 0) <= 1


def test_an_outage_is_listed_to_the_minute_with_its_alarms(tmp_path):
    frame = running_on([0.2] * 600, "2026-03-01", 60)
    frame.iloc[70:200, frame.columns.get_indexer(["flow_m3s", "power_w"])] = 0
    with open_store(tmp_path / "store.db") as store:
        store.add_frame("stream", frame)
        with store.writing() as db:
            for name, minute in (("runaway", 69), ("bearing_hot", 400)):
                time_s = day(1).timestamp() + 60 * minute
                alarms.raise_alarm(db, "stream", "", name, time_s, time_s)
        (outage,) = report_from_store(site(), store).outages
    assert (f"{outage.start:%H:%M}", f"{outage.end:%H:%M}") == ("01:10", "03:20")
    assert (outage.cause, outage.alarms) == ("plant", ["runaway"])
    assert outage.lost_kwh == approx(9.81 * 130 / 60)


def test_a_gap_parts_two_outages_and_a_planned_one_is_named():
    frame = readings(power_w=[FULL_W, 0, np.nan, 0, FULL_W], planned_stop_s=[0, 0, 0, 86400, 0])
    found = [(each.start.date(), each.hours, each.cause) for each in report_on(frame).outages]
    assert found == [(date(2026, 1, 2), 24, "plant"), (date(2026, 1, 4), 24, "planned")]


def test_the_ballast_takes_what_the_village_does_not():
    evening_w = np.where(np.arange(48) % 24 == 10, 8000, 2000)
    frame = readings(step_s=3600, power_w=9000, delivered_power_w=evening_w)
    frame = pd.concat([frame, readings("2026-01-03", power_w=[9000])])
    delivery = report_on(frame, place=site(zone="Asia/Jayapura")).delivery
    assert (delivery.generated_kwh, delivery.delivered_kwh) == approx((432, 108))
    assert delivery.ballast_share == approx(0.75)
    assert delivery.delivered_by_hour_kw == approx([2] * 19 + [8] + [2] * 4)


def test_weekly_totals_show_no_stop_but_a_whole_week_of_it():
    running = report_on(readings(step_s=7 * 86400, power_w=[FULL_W / 2] * 2), steady_river())
    assert "downtime" in running.unmeasured_losses
    stopped = report_on(readings(step_s=7 * 86400, power_w=[FULL_W, 0]), steady_river())
    assert stopped.losses_kwh["downtime"] == approx(9.81 * 7 * 24)
