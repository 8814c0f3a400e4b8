from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from headrace.store import open_store
from support.rivers import write_flows

EXAMPLE = Path(__file__).parents[2] / "examples" / "sungai-jernih"
JAVA = {"temperature_c": 26, "humidity_pct": 80, "wind_ms": 2, "sunshine_h": 6.2}


def write_climate(name, periods, start="2021-01-01", step="D", **columns):
    times = pd.date_range(start, periods=periods, freq=step, name="time")
    pd.DataFrame(columns, times).to_csv(name)
    return name


@pytest.fixture
def runoff(headrace):
    def run(climate, *flags, area_km2=10):
        return headrace("runoff", climate, "--area-km2", area_km2, "--output", "out.csv", *flags)

    return run


@pytest.mark.parametrize(
    ("name", "area_km2", "least_nse"),
    [
        ("indonesia_citarum_nanjung_rain_flow_eto.csv", 1720, 0.55),
        ("au_g8140159_seventeen_mile_creek_tropical.csv", 619, 0.70),
    ],
)
def test_real_rivers_in_years_that_were_not_fitted(runoff, real_data, name, area_km2, least_nse):
    river = real_data / "rivers" / name
    result = runoff(river, "--gauged", river, "--json", area_km2=area_km2).json
    assert result["validation"]["start"] > result["fit"]["end"]
    assert result["validation"]["nse"] >= least_nse


@pytest.mark.parametrize(("period", "rows"), [("month", 24), ("half-month", 48), ("ten-day", 72)])
def test_the_file_written_holds_the_water_that_ran_off(headrace, runoff, period, rows):
    rain_mm = np.random.default_rng(0).gamma(0.4, 20, 730).round(1)
    climate = write_climate("climate.csv", 730, rain_mm=rain_mm, et_mm=4)
    balance = runoff(climate, "--period", period, "--json").json["water_balance_mm"]
    rain = balance.pop("rain")
    assert rain == approx(rain_mm.sum()) == sum(balance.values())
    curve = headrace("fdc", "out.csv", "--json").json
    assert curve["samples"] == rows
    assert curve["mean_m3s"] * 730 * 86400 / 10e6 * 1000 == approx(balance["runoff"], rel=1e-4)


@pytest.mark.parametrize(
    ("step", "rows", "wind_ms", "flags", "mm_a_day"),
    [
        ("D", 90, 2, [], 4.95),
        ("MS", 3, 2, [], 4.95),
        ("MS", 3, 2, ["--et", "fao56"], 4.135),
        ("D", 90, 5, ["--wind-height-m", 10], 5.64),
    ],
)
def test_weather_becomes_evapotranspiration(runoff, step, rows, wind_ms, flags, mm_a_day):
    climate = write_climate(
        "climate.csv", rows, step=step, rain_mm=9, **JAVA | {"wind_ms": wind_ms}
    )
    january = runoff(climate, "--latitude", -7.5, *flags, "--json").json["months"][0]
    assert january["potential_et_mm"] / 31 == approx(mm_a_day, abs=0.01)


def test_the_files_own_et_is_used_unless_a_method_is_named(runoff):
    climate = write_climate("climate.csv", 31, rain_mm=9, et_mm=3, **JAVA)
    own = runoff(climate, "--json").json["months"][0]
    named = runoff(climate, "--latitude", -7.5, "--et", "penman", "--json").json["months"][0]
    assert (own["potential_et_mm"], named["potential_et_mm"]) == approx((93, 153.5), abs=0.3)


def test_rain_may_come_from_a_file_of_other_years(runoff):
    weather = write_climate("weather.csv", 365, start="2010-01-01", **JAVA)
    rain = write_climate("rain.csv", 730, rain_mm=10)
    result = runoff(weather, "--rain", rain, "--latitude", -7.5, "--json").json
    assert (result["start"], result["end"]) == ("2021-01-01", "2022-12-31")
    assert result["months"][0]["potential_et_mm"] == approx(153.5, abs=0.3)


def test_a_month_without_rain_data_has_an_unknown_flow_not_a_drought(runoff):
    rain_mm = [10] * 31 + [None] * 28 + [10] * 31
    outcome = runoff(write_climate("climate.csv", 90, rain_mm=rain_mm, et_mm=4))
    flows = pd.read_csv("out.csv")["flow_m3s"]
    assert np.isnan(flows[1]) and flows[2] == approx(flows[0], rel=0.05)
    assert "unknown on 28 of 90 days" in outcome.err


def test_a_fit_that_fails_its_test_says_so(runoff, tmp_path):
    noise = np.random.default_rng(0).lognormal(-1, 0.5, 48)
    gauged = write_flows(tmp_path / "gauge.csv", noise, step="MS")
    outcome = runoff(EXAMPLE / "climate.csv", "--latitude", -3, "--gauged", gauged, "--json")
    assert outcome.json["fit_to_design_on"] is False
    assert "too poor to design on" in outcome.err


def test_a_nodes_river_gauge_calibrates_the_model(runoff, tmp_path):
    monthly = pd.read_csv(EXAMPLE / "gauge.csv", comment="#", index_col=0, parse_dates=True)
    daily = monthly.iloc[:, 0].reindex(pd.date_range("2025-01-01", "2025-12-31"), method="ffill")
    readings = daily.tz_localize("Asia/Makassar").tz_convert("UTC").to_frame("river_flow_m3s")
    with open_store(tmp_path / "headrace.db") as store:
        store.add_frame("sungai-jernih", readings.rename_axis("time").assign(interval_s=86400.0))
    flags = "--latitude", -3, "--site", EXAMPLE / "site.toml", "--json"
    outcome = runoff(EXAMPLE / "climate.csv", *flags, area_km2=6.5)
    assert (outcome.json["fit"]["periods"], outcome.json["validation"]) == (12, None)
    assert outcome.json["fit"]["nse"] > 0.9 and "untested" in outcome.err
    (tmp_path / "site.toml").write_text('[site]\nid = "sungai-jernih"\nlanguage = "id"')
    outcome = runoff(EXAMPLE / "climate.csv", "--latitude", -3, "--site", tmp_path, area_km2=6.5)
    assert "Limpasan" in outcome.out and "belum teruji" in outcome.err


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        (JAVA, ["--latitude", 0], "rain is lacking"),
        ({"rain_mm": 99}, ["--latitude", 0], "needs temperature"),
        ({"rain_mm": 99, **JAVA}, [], "--latitude"),
        ({"rain_mm": 99, "et_mm": 99}, ["--period", "ten-day"], "longer than --period"),
        ({"rain_mm": 99, "et_mm": 99}, ["--recession", 60], "at most 0.999"),
        ({"rain_mm": 99, "et_mm": 99}, ["--output", "climate.csv"], "would destroy an input"),
        ({"rain_mm": 99, "et_mm": 99, "flow_m3s": 80}, ["--gauged", "climate.csv"], "the rain"),
    ],
)
def test_what_is_lacking_or_impossible_is_named(runoff, tmp_path, columns, flags, message):
    outcome = runoff(write_climate("climate.csv", 12, step="MS", **columns), *flags)
    assert outcome.status == 2 and message in outcome.err
    assert not (tmp_path / "out.csv").exists()
