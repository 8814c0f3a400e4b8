"""`import headrace`: what the commands do, a notebook can do."""

import re
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

import headrace as hr
from headrace import files, hydrology, plant

EXAMPLE = Path(__file__).parents[1] / "examples" / "kali-biru"
LOGBOOK, RIVER = EXAMPLE / "logbook.csv", EXAMPLE / "river.csv"
PLANT = plant.Plant(24, 0.12, efficiency=0.6)


def written(*lines):
    Path("file.csv").write_text("\n".join(lines) + "\n")
    return "file.csv"


def test_importing_it_loads_no_heavy_library():
    check = "import sys, headrace; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


def test_each_result_is_its_commands_json(headrace):
    site, days = hr.load_site(EXAMPLE), ["--from", "2026-03-01", "--to", "2026-09-30"]
    headrace("import", EXAMPLE, LOGBOOK)
    readings = hr.read_readings(LOGBOOK, site)
    for result, command in [
        (hr.predict(site), ["design"]),
        (hr.assess(site, readings), ["report", "--data", LOGBOOK]),
        (hr.assess(site, start="2026-03-01", end=date(2026, 9, 30)), ["report", *days]),
        (hr.appraise(site, draws=100, seed=3), ["value", "--draws", 100, "--seed", 3]),
        (hr.appraise(site, measured=True), ["value", "--measured"]),
        (hr.appraise(site, database="headrace.db"), ["value", "--measured"]),
        (hr.appraise(EXAMPLE, LOGBOOK), ["value", "--data", LOGBOOK]),
    ]:
        assert result.to_dict() == headrace(command[0], EXAMPLE, *command[1:], "--json").json


@pytest.mark.parametrize("by", ["minute", "hour", "day"])
def test_stored_readings_are_the_rows_of_export(headrace, by):
    headrace("import", EXAMPLE, LOGBOOK, "--database", "my.db")
    period = ["--from", "2026-02-01", "--to", "2026-02-03"]
    headrace("export", EXAMPLE, "--output", "out.csv", "--by", by, *period, "--database", "my.db")
    stored = hr.stored_readings(EXAMPLE, "my.db", "2026-02-01", pd.Timestamp("2026-02-03"), by)
    assert len(stored) == (72 if by == "hour" else 3)
    assert stored.index[0] == pd.Timestamp("2026-02-01", tz="Asia/Jayapura")
    assert_frame_equal(
        stored, hr.read_readings("out.csv", EXAMPLE), check_like=True, atol=0.01, check_freq=False
    )


def test_a_period_with_no_readings_gives_no_rows_and_no_energy(headrace):
    headrace("import", EXAMPLE, LOGBOOK)
    nothing = hr.stored_readings(EXAMPLE, start="2030-01-01")
    assert nothing.empty and hr.assess(EXAMPLE, nothing).measured.energy_kwh is None


def test_a_frame_of_ones_own_is_taken_on_the_sites_clock_and_left_as_it_is(caplog):
    hours = pd.to_datetime([f"2026-03-01 {hour}:00" for hour in (3, 0, 1, 2, 23)])
    own = pd.DataFrame({"power_w": [1000, 1000, 1000, None, 1000], "remark": 7}, hours)
    report = hr.assess(EXAMPLE, own, start="2026-03-01", end="2026-03-01")
    assert (report.measured.energy_kwh, report.period.covered_hours) == (4, 4)
    assert list(own) == ["power_w", "remark"] and own.index.tz is None
    assert "not used: remark" in caplog.text


@pytest.mark.parametrize("read", [hr.read_flows, files.read_flow])
def test_hydrology_and_plant_take_what_the_readers_give(read):
    flows = read(RIVER)
    table = pd.read_csv(RIVER, comment="#", index_col=0, parse_dates=True).iloc[:, 0]
    record = hydrology.FlowRecord.of(
        table * hydrology.FlowRecord.of(flows).flow_m3s.iloc[0] / table.iloc[0]
    )
    for function in [
        lambda each: hydrology.find_seasons(each, 2)["dry"],
        lambda each: hydrology.flow_intervals_m3s(each, [80])[80],
        lambda each: hydrology.synthetic_years(each, 2),
        lambda each: hydrology.DurationCurve(each).flow_m3s(80),
        lambda each: hydrology.DurationCurve(hydrology.transfer_by_area(each, 10, 5)).mean_m3s,
        lambda each: plant.mean_annual_energy_kwh(PLANT, each),
        lambda each: plant.monthly_energy_kwh(PLANT, each),
        lambda each: plant.yearly_energy_kwh(PLANT, each).to_numpy(),
        lambda each: plant.calendar_power_kw(PLANT, each),
        lambda each: plant.firm_power_kw(PLANT, each),
    ]:
        assert function(flows) == approx(function(record))
    assert files.FlowRecord is hydrology.FlowRecord


def test_a_series_keeps_how_long_its_file_said_each_flow_holds(headrace):
    rows = ["2024-01-01,1", "2024-01-02,2", "2024-01-03,3", "2024-01-09,4"]
    flows = hr.read_flows(written("date,flow (m3/s)", *rows), step="6d")
    assert list(flows) == [1, 2, 3, 4]
    assert list(hydrology.FlowRecord.of(flows / 2).held_s / 86400) == [1, 1, 6, 6]
    assert hydrology.DurationCurve(flows).mean_m3s == approx((1 + 2 + 18 + 24) / 14)
    assert list(hydrology.FlowRecord.of(flows[:3]).held_s / 86400) == [1, 1, 1]


@pytest.mark.parametrize("step", ["MS", "ME", "2MS", "QS", "YS", "W"])
def test_a_resampled_series_is_as_many_years_long(step):
    flows = hr.read_flows(RIVER).resample(step).mean()
    assert hydrology.FlowRecord.of(flows).years == approx(15, abs=0.05)


def test_a_frame_of_month_ends_stands_for_those_months():
    months = pd.DataFrame({"power_w": 1000}, pd.date_range("2026-01", periods=12, freq="ME"))
    report = hr.assess(EXAMPLE, months)
    assert (report.period.start.date(), report.measured.energy_kwh) == (date(2026, 1, 1), 8760)


def test_an_error_names_the_argument_and_a_commands_error_the_flag(headrace):
    file = written("date,flow", "2024-01-01,120", "2024-01-02,130")
    with pytest.raises(hr.InputError, match=re.escape('units={"flow": ')):
        hr.read_flows(file)
    assert "--unit flow=" in headrace("fdc", file).err
    assert list(hr.read_flows(file, units={"flow": "L/s"})) == approx([0.12, 0.13])


def two_days(**columns):
    return pd.DataFrame(columns, pd.date_range("2026-01-01", periods=2))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hr.read_flows(RIVER, unit="L/s"), "unit is not a known key. Did you mean units?"),
        (lambda: hr.read_flows(RIVER, dates="american"), "dates is american"),
        (lambda: hr.read_flows(RIVER, step=5), "step is 5"),
        (lambda: hr.read_flows(RIVER, columns={"flow": "x"}), 'columns={"flow": '),
        (lambda: hr.read_flows(RIVER, columns={"fow": "x"}), "flow"),
        (lambda: hr.read_flows("absent.csv"), "absent.csv"),
        (lambda: hr.predict(None), "site must be"),
        (lambda: hr.assess(EXAMPLE), "the database argument"),
        (lambda: hr.assess(EXAMPLE, database="mysql://x"), "the database argument"),
        (lambda: hr.assess(EXAMPLE, database="site.toml"), "the database argument"),
        (lambda: hr.assess(EXAMPLE, LOGBOOK, start="March"), "start is 'March'"),
        (lambda: hr.assess(EXAMPLE, LOGBOOK, end="2026-01-01", start="2026-02-01"), "end is 2026"),
        (lambda: hr.assess(EXAMPLE, [1, 2]), "readings must be"),
        (lambda: hr.assess(EXAMPLE, two_days(power_kw=[1, 2])), "such as power_w"),
        (lambda: hr.assess(EXAMPLE, two_days(power_w=[1, "off"])), "text in power_w"),
        (lambda: hr.assess(EXAMPLE, two_days(power_w=1).iloc[[0, 0]]), "twice"),
        (lambda: hr.assess(EXAMPLE, two_days(power_w=1, interval_s=1e5)), "drop interval_s"),
        (lambda: hr.read_readings(hr.load_site(EXAMPLE), LOGBOOK), "path must be a file's path"),
        (lambda: hr.read_flows(RIVER, units="L/s"), 'units={"flow": '),
        (lambda: hr.stored_readings(EXAMPLE, by="week"), "by is 'week'"),
        (lambda: hr.appraise(EXAMPLE, draws=5), "draws is 5"),
        (lambda: hr.appraise(EXAMPLE, two_days(head_m=20)), "Leave out readings, database and"),
    ],
)
def test_bad_input_names_the_argument_and_no_flag(call, words, headrace):
    shutil.copy(EXAMPLE / "site.toml", ".")
    with pytest.raises(hr.InputError) as error:
        call()
    assert words in str(error.value) and not re.search(r"--[a-z]", str(error.value))
