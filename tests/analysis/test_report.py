import itertools
import json
import tracemalloc
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from headrace.analysis.report import build_report, report_from_store
from headrace.errors import InputError
from headrace.results import plain
from headrace.store import open_store
from support.measuring import (
    FULL_W,
    readings,
    report_on,
    river,
    running_on,
    site,
    steady_river,
    usual_year,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NAN = float("nan")


@pytest.mark.parametrize("unknown", [NAN, float("inf")])
def test_an_unknown_power_adds_no_energy_and_spoils_nothing_else(unknown):
    report = report_on(readings(step_s=60, power_w=[600, unknown, 600], flow_m3s=0.01))
    assert (report.measured.energy_kwh, report.period.coverage) == approx((0.02, 2 / 3))
    assert report.measured.mean_power_kw == approx(0.6)
    assert report.coverage["flow_m3s"] == 1


def test_a_silence_is_neither_power_nor_a_stop():
    evening = readings("2026-01-01 18:30", 60, power_w=[0])
    morning = readings("2026-01-02 08:30", 60, power_w=[72])
    report = report_on(pd.concat([evening, morning]), steady_river())
    assert report.measured.energy_kwh == approx(0.0012)
    assert report.period.coverage == approx(2 / (14 * 60 + 1))
    assert report.design.energy_kwh == approx(9.81 * 2 / 60)
    assert report.losses_kwh["downtime"] <= report.design.energy_kwh
    assert all(outage.hours == approx(1 / 60) for outage in report.outages)


def test_a_counted_energy_beats_power_times_time():
    report = report_on(readings(step_s=3600, power_w=[1000, 1000], energy_wh=[900, NAN]))
    assert report.measured.energy_kwh == approx(1.9)


def test_efficiency_is_a_ratio_of_totals_over_the_time_that_has_both():
    frame = readings(power_w=[FULL_W, 1962, 5000], flow_m3s=[0.1, 0.04, NAN], head_m=20)
    assert report_on(frame).measured.efficiency == approx((9810 + 1962) / (19620 + 7848))


@pytest.mark.parametrize("rating, efficiency", [("", 0.6), ("rated_power_kw = 9.81", 0.5)])
def test_with_no_flow_record_the_rating_still_caps_the_design_efficiency(
    headrace, tmp_path, rating, efficiency
):
    plant = f"gross_head_m = 20\ndesign_flow_m3s = 0.1\nefficiency = 0.6\n{rating}"
    (tmp_path / "a.toml").write_text(f"[site]\nid = 'a'\n[plant]\nturbine = 'crossflow'\n{plant}")
    (tmp_path / "a.csv").write_text("time,power_w\n2026-01-01 10:00,9810\n2026-01-01 11:00,9810\n")
    report = headrace("report", tmp_path / "a.toml", "--data", tmp_path / "a.csv", "--json").json
    assert report["design"]["efficiency"] == approx(efficiency)


def test_an_estimated_flow_yields_no_efficiency():
    report = report_on(readings(power_w=[FULL_W] * 3, estimated_flow_m3s=0.1, head_m=20))
    assert report.measured.efficiency is None
    assert "efficiency" in report.unmeasured_losses


def test_the_design_is_for_the_same_calendar_days_and_the_covered_time():
    record = steady_river(0.1)
    record[record.index.month == 9] = 0.05
    record["2021-09"] = 0.02
    report = report_on(readings("2026-08-31", power_w=[FULL_W, 5000, NAN, 5000]), record)
    september_kwh = 2 * 24 * 9.81 * (0.2 + 0.5 + 0.5) / 3
    assert [month.design.energy_kwh for month in report.months] == approx([235.44, september_kwh])
    assert report.design.energy_kwh == approx(235.44 + september_kwh)
    assert report.design.energy_low_kwh == approx(235.44 + 2 * 24 * 9.81 * 0.2)
    assert [month.coverage for month in report.months] == approx([1, 2 / 3])
    assert report.gaps == [(date(2026, 9, 2), date(2026, 9, 2))]


def test_days_are_local_and_both_ends_are_included():
    place = site(zone="America/Toronto")
    frame = readings("2026-03-06", 3600, power_w=[1000] * 120)
    report = report_on(frame, place=place, first_day=date(2026, 3, 7), last_day=date(2026, 3, 8))
    assert report.measured.energy_kwh == approx(47)  # the clocks go forward
    assert report.period.start.isoformat() == "2026-03-07T00:00:00-05:00"
    assert report.period.coverage == 1


def test_the_rest_of_today_is_no_gap():
    today, noon = date(2026, 1, 1), datetime(2026, 1, 1, 12, tzinfo=UTC)
    frame = readings(step_s=3600, power_w=[1000] * 12)
    assert report_on(frame, first_day=today, last_day=today).period.coverage == 0.5
    assert report_on(frame, first_day=today, last_day=today, until=noon).period.coverage == 1


def test_a_monthly_logbook_is_shared_out_over_its_days():
    months = pd.DatetimeIndex(["2026-01-01", "2026-02-01"], tz="UTC")
    frame = pd.DataFrame({"interval_s": [31 * 86400.0, 28 * 86400.0]}, months)
    frame["energy_wh"] = [3_100_000.0, 5_600_000.0]
    assert [month.measured.energy_kwh for month in report_on(frame).months] == approx([3100, 5600])
    week = report_on(frame, first_day=date(2026, 1, 31), last_day=date(2026, 2, 6))
    assert week.measured.energy_kwh == approx(100 + 6 * 200)


def test_a_daily_record_has_the_duration_curve_that_fdc_gives():
    flows = report_on(readings(river_flow_m3s=[5, 0, 3, NAN, 8, 1, 0, 2, 6, 4])).measured
    assert [flows.river_flow_m3s[percent] for percent in (25, 50, 75, 80)] == [5.5, 3, 0.5, 0]


def test_a_period_that_runs_backwards_is_refused():
    with pytest.raises(InputError, match="--to is 2026-01-01, which is before --from"):
        report_on(readings(power_w=[1]), first_day=date(2026, 2, 1), last_day=date(2026, 1, 1))


@pytest.mark.parametrize(
    "period", [{}, {"first_day": date(2030, 1, 1)}, {"last_day": date(2020, 1, 1)}]
)
def test_an_empty_period_is_unknown_and_not_zero(period):
    frame = readings(power_w=[FULL_W] if period else [])
    report = report_on(frame, steady_river(), **period)
    assert report.period.coverage == 0
    assert report.measured.energy_kwh is None and report.design.energy_kwh is None
    assert report.measured.flow_m3s[50] is None
    assert set(report.losses_kwh.values()) == {None}
    assert report.verdict.design_flow == "undecided" and report.forecast is None


def test_a_study_with_only_an_annual_energy_is_spread_over_the_year():
    place = site(design="annual_energy_kwh = 43800")
    report = report_on(readings(power_w=[4000] * 10), place=place)
    assert (report.design.energy_kwh, report.measured.energy_kwh) == approx((1200, 960))
    assert sum(report.losses_kwh.values()) == approx(240)


def test_a_record_that_lacks_the_days_gives_no_design_energy():
    report = report_on(readings("2026-06-01", power_w=[4000]), steady_river()[:60])
    assert report.design.energy_kwh is None


SENSORS = ("river_flow_m3s", "flow_m3s", "head_m", "power_w")


@pytest.mark.parametrize(
    "sensors", [each for n in (1, 2, 3, 4) for each in itertools.combinations(SENSORS, n)]
)
def test_any_sensors_with_any_design_give_a_report_that_adds_up(sensors):
    frame = running_on(usual_year()[220:260] / 3, "2026-08-09")[[*sensors, "interval_s"]]
    for place, record in [
        (site(), river(4)),
        (site(), None),
        (site(""), river(1)),
        (site(""), None),
    ]:
        report = report_on(frame, record, place)
        json.dumps(plain(report), allow_nan=False)
        assert (report.measured.energy_kwh is not None) == ("power_w" in sensors)
        assert (report.measured.efficiency is not None) == ({*SENSORS[1:]} <= {*sensors})
        assert report.period.coverage == (sensors != ("head_m",))
        if "power_w" in sensors and place.plant and record is not None:
            missing_kwh = report.design.energy_kwh - report.measured.energy_kwh
            assert sum(report.losses_kwh.values()) == approx(missing_kwh, abs=1e-9)


def test_the_store_gives_the_report_that_the_readings_do(tmp_path):
    place = site(design="annual_energy_kwh = 80000", zone="Asia/Kathmandu")
    frame = running_on(np.repeat([0.2, 0.01, 0.05], 500), "2026-01-31 07:07", 60)
    with open_store(tmp_path / "store.db") as store:
        assert report_from_store(place, store).period.start is None
        store.add_frame(place.id, frame)
        stored = report_from_store(place, store)
    direct = build_report(place, frame)
    assert stored.period == direct.period and stored.period.coverage == 1
    assert stored.measured.energy_kwh == approx(9.81 * 1.5 * 500 / 60)
    assert stored.losses_kwh == approx(direct.losses_kwh, abs=1e-6)
    assert stored.measured.flow_m3s == approx(direct.measured.flow_m3s)


def test_years_are_taken_one_at_a_time_and_add_up():
    def traced(frame):
        tracemalloc.start()
        try:
            return report_on(frame, river(6)), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    flows = river(4, 2026, seed=3)
    frame = running_on(flows)
    frame.loc["2026-12-30":"2027-01-02", ["flow_m3s", "power_w"]] = 0
    (_, one_peak), (report, four_peak) = traced(frame[:365]), traced(frame)
    assert four_peak < 1.5 * one_peak
    assert report.measured.energy_kwh == approx(frame["power_w"].sum() * 24 / 1000)
    assert report.measured.river_flow_m3s[80] == approx(flows.quantile(0.2), rel=0.003)
    assert len(report.months) == 48
    assert [outage.hours for outage in report.outages] == [96]


@pytest.mark.parametrize("lacking", [slice(100, 104), slice(0, 3), slice(334, None)])
def test_a_few_days_missing_from_a_short_record_leave_the_design_energy_known(lacking):
    record = steady_river()["2021"]
    report = report_on(running_on([0.2] * 365), record.drop(record.index[lacking]))
    assert report.design.energy_kwh == approx(9.81 * 8760)
    assert sum(report.losses_kwh.values()) == approx(0, abs=1e-6)
