import numpy as np
import pandas as pd
import pytest
from pytest import approx

from headrace.analysis.verdict.flow_ratio import expect
from headrace.locales.language import Language
from headrace.report.measured.sentences import verdict_sentence
from support.measuring import (
    FULL_W,
    PLANT,
    readings,
    report_on,
    river,
    running_on,
    site,
    usual_year,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RECORD = river(15)
YEAR = usual_year()
LOGGED = {"river_gauge": "river_flow_m3s", "turbine_flow": "flow_m3s", "power": "power_w"}


def logged(flows, source="river_gauge"):
    return running_on(flows, flows.index[0])[[LOGGED[source], "interval_s"]]


def verdict(flows, source="river_gauge", record=RECORD, **more):
    return report_on(logged(flows, source), record, **more).verdict


@pytest.mark.parametrize("source", LOGGED)
@pytest.mark.parametrize(("factor", "word"), [(1, "consistent"), (0.5, "overestimated")])
def test_each_source_finds_the_ratio(source, factor, word):
    found = verdict(YEAR * factor, source)
    assert (found.design_flow, found.source, found.estimated) == (word, source, source == "power")
    assert found.ratio == approx(factor, rel=0.06)
    assert found.ratio_low < factor < found.ratio_high
    assert found.share.value == approx((YEAR * factor >= 0.1).mean(), abs=0.03)
    assert found.share.low < found.share.value < found.share.high


def test_a_gauge_finds_a_surplus_before_a_plant_exists():
    found = verdict(YEAR * 2, place=site(plant=""))
    assert (found.design_flow, found.exceedance) == ("underestimated", 80)
    assert found.dependable_flow_m3s.value == approx(2 * YEAR.quantile(0.2), rel=0.01)


def test_a_turbine_that_was_always_full_bounds_the_ratio_from_below_only():
    found = verdict(YEAR * 3, "turbine_flow")
    assert found.design_flow in ("consistent", "underestimated")
    assert (found.ratio, found.ratio_high, found.share.value) == (None, None, 1)
    assert 0.8 < found.ratio_low < 3
    assert found.dependable_flow_m3s.value is None and found.dependable_flow_m3s.low == 0.1


def test_stops_for_lack_of_water_count_against_the_river():
    found = verdict(YEAR / 8, "turbine_flow")
    assert found.at_most_share > 0.3
    assert (found.design_flow, found.ratio) == ("overestimated", approx(1 / 8, rel=0.08))


def test_low_flows_alone_can_fail_a_design():
    found = verdict(YEAR.mask(YEAR.quantile(0.3) > YEAR, YEAR * 0.7))
    assert (found.design_flow, found.reason) == ("overestimated", "low_flows")
    assert found.ratio_high > 1
    assert found.low_flow_ratio.value == approx(0.7, rel=0.05)


def test_a_dry_season_is_not_mistaken_for_a_wrong_design():
    found = verdict(YEAR["2026-07-15":"2026-11-15"])
    assert found.design_flow == "consistent"
    assert found.share.value < 0.5 and found.design_share < 0.5


@pytest.mark.parametrize("factor", [1, 2])
def test_a_wet_season_alone_confirms_nothing(factor):
    found = verdict(YEAR[:"2026-06-15"] * factor)
    assert (found.design_flow, found.reason) == ("undecided", "no_low_season")
    assert found.low_flow_months == [8, 9, 10]


def test_a_wet_season_can_show_a_gross_shortfall():
    assert verdict(YEAR[:"2026-04-15"] / 4).design_flow == "overestimated"


def test_three_weeks_decide_nothing():
    found = verdict(YEAR["2026-09-01":"2026-09-21"] / 4)
    assert (found.design_flow, found.reason, found.ratio) == ("undecided", "too_short", None)


def test_an_outage_says_nothing_of_the_river():
    frame = logged(YEAR, "turbine_flow")
    frame.loc["2026-02-01":"2026-05-01", "flow_m3s"] = 0
    assert report_on(frame, RECORD).verdict.design_flow == "consistent"
    frame.loc["2026-07-01":"2026-11-30", "flow_m3s"] = 0
    found = report_on(frame, RECORD).verdict
    assert (found.design_flow, found.reason) == ("undecided", "held_back")


def test_a_plant_held_at_half_flow_all_year_does_not_fail_its_river():
    found = verdict(YEAR.clip(upper=0.05), "turbine_flow")
    assert (found.design_flow, found.reason, found.share.value) == ("undecided", "held_back", None)


def test_a_plant_throttled_for_some_months_does_not_fail_its_river():
    throttled = YEAR.copy()
    throttled["2026-02-01":"2026-05-31"] = 0.04
    assert verdict(throttled, "turbine_flow").ratio == approx(1, rel=0.06)


@pytest.mark.parametrize(("source", "share"), [("turbine_flow", 0.9), ("power", 0.8)])
def test_a_plant_that_loses_some_of_its_output_does_not_fail_its_river(source, share):
    ceiling = np.full(365, 0.1)
    ceiling[100:] = 0.1 * share * np.random.default_rng(0).normal(1.02, 0.01, 265)
    assert verdict(np.minimum(YEAR, ceiling), source).ratio == approx(1, rel=0.06)


def test_a_plant_throttled_each_night_does_not_fail_its_river():
    hourly = np.minimum(np.repeat(YEAR.to_numpy(), 24), np.tile([0.03] * 16 + [0.1] * 8, 365))
    found = report_on(readings(step_s=3600, flow_m3s=hourly), RECORD).verdict
    assert (found.design_flow, found.ratio) == ("consistent", approx(1, rel=0.06))


@pytest.mark.parametrize("source", ["turbine_flow", "power"])
def test_a_plant_that_follows_its_village_does_not_fail_its_river(source):
    load = 0.04 * np.exp(np.random.default_rng(1).normal(0, 0.1, len(YEAR)))
    report = report_on(logged(YEAR.clip(upper=load), source), RECORD)
    found = report.verdict
    assert (found.design_flow, found.reason) == ("undecided", "too_steady")
    assert found.ratio is None and found.ratio_high is None and found.share.value is None
    assert "river gauge" in verdict_sentence(found, Language("en"))


def test_what_a_village_leaves_is_no_loss_of_water():
    load = 0.04 * np.exp(np.random.default_rng(1).normal(0, 0.1, len(YEAR)))
    report = report_on(running_on(load).drop(columns="river_flow_m3s"), RECORD)
    assert report.losses_kwh["water"] == 0 and "water" in report.unmeasured_losses
    assert sum(report.losses_kwh.values()) == approx(
        report.design.energy_kwh - report.measured.energy_kwh
    )


@pytest.mark.parametrize("by_month", [False, True])
@pytest.mark.parametrize("unread", [["river_flow_m3s"], ["river_flow_m3s", "flow_m3s"]])
def test_a_shortfall_of_unknown_cause_stays_in_the_forecast(unread, by_month):
    load = 0.04 * np.exp(np.random.default_rng(1).normal(0, 0.1, len(YEAR)))
    rows = running_on(YEAR / 3 if by_month else load).drop(columns=unread)
    if by_month:
        rows = rows.resample("MS").agg(dict.fromkeys(rows, "mean") | {"interval_s": "sum"})
    report = report_on(rows, RECORD)
    assert report.verdict.reason == ("stops_hidden" if by_month else "too_steady")
    assert report.forecast.annual_energy_kwh.value == approx(report.measured.energy_kwh, rel=0.01)


@pytest.mark.parametrize("ceiling_m3s", [0.04, 0.07, 0.09])
@pytest.mark.parametrize("unread", [["river_flow_m3s"], ["river_flow_m3s", "flow_m3s"]])
def test_a_plant_under_a_ceiling_is_forecast_to_stay_there(unread, ceiling_m3s):
    report = report_on(running_on(YEAR.clip(upper=ceiling_m3s)).drop(columns=unread), RECORD)
    assert report.forecast.annual_energy_kwh.value == approx(report.measured.energy_kwh, rel=0.04)


@pytest.mark.parametrize("source", ["turbine_flow", "power"])
def test_stops_within_monthly_means_do_not_fail_a_river(source):
    days = logged(YEAR * 0.9, source)
    days.loc[days.index.day <= 16 + 8 * np.cos(days.index.month), LOGGED[source]] = 0
    months = days.resample("MS").agg({LOGGED[source]: "mean", "interval_s": "sum"})
    found = report_on(months, RECORD).verdict
    assert (found.design_flow, found.reason, found.ratio) == ("undecided", "stops_hidden", None)


def test_a_stated_exceedance_is_tested_though_the_record_never_bore_it_out():
    assert verdict(YEAR / 2, record=RECORD / 2).design_flow == "consistent"
    found = verdict(YEAR / 2, record=RECORD / 2, place=site(design="exceedance = 80"))
    assert (found.design_flow, found.ratio) == ("overestimated", approx(0.5, rel=0.08))
    assert found.design_share == approx(0.8, abs=0.01)


def test_the_environmental_flow_is_added_to_what_the_turbine_took():
    place = site(PLANT.replace("0.1\n", "0.07\n"), "environmental_flow_m3s = 0.03")
    found = report_on(readings(flow_m3s=(YEAR - 0.03).clip(upper=0.07)), RECORD, place).verdict
    assert (found.ratio, found.needed_flow_m3s) == (approx(1, rel=0.06), approx(0.1))


def flashy(flows):
    """The same monthly means, from floods on every fifth day."""
    return flows * np.where(np.arange(len(flows)) % 5, 0.25, 4)


def test_a_monthly_record_is_held_against_monthly_means():
    found = verdict(flashy(YEAR), record=RECORD.resample("MS").mean())
    assert (found.design_flow, found.averaged_over_days) == ("consistent", 30)
    assert found.ratio == approx(1, rel=0.06)


def test_a_monthly_logbook_is_held_against_monthly_means():
    means = YEAR.resample("MS").mean().tz_localize("UTC")
    frame = means.to_frame("river_flow_m3s").assign(interval_s=86400.0 * means.index.days_in_month)
    found = report_on(frame, flashy(RECORD)).verdict
    assert (found.design_flow, found.ratio) == ("consistent", approx(1, rel=0.06))


@pytest.mark.parametrize("source", ["river_gauge", "turbine_flow"])
@pytest.mark.parametrize(("factor", "word"), [(0.9, "consistent"), (0.5, "overestimated")])
def test_a_study_with_no_record_is_held_to_its_claim(source, factor, word):
    found = verdict(YEAR * factor, source, None, place=site(design="exceedance = 80"))
    assert (found.design_flow, found.design_share) == (word, 0.8)
    assert found.ratio == approx(factor * YEAR.quantile(0.2) / 0.1, rel=0.02)


def test_with_no_record_part_of_a_year_can_only_break_the_claim():
    place = site(design="exceedance = 80")
    assert verdict(YEAR["2026-07":], record=None, place=place).reason == "part_year"
    assert verdict(YEAR["2026-07":] / 4, record=None, place=place).design_flow == "overestimated"
    assert verdict(YEAR, record=None).reason == "no_claim"


def test_rain_tells_a_dry_year_from_a_wrong_design():
    flows = river(22, scatter=0.4)
    flows["2026"] = YEAR * 0.6
    rain = pd.DataFrame({"rain_mm": 30 * flows, "days": 1})
    record, dry_year = flows[:"2025"], flows["2026"]
    assert verdict(dry_year, record=record).ratio == approx(0.6, rel=0.1)
    dry, wrong = (verdict(dry_year * each, record=record, rain=rain) for each in (1, 0.7))
    assert (dry.design_flow, dry.used_rain) == ("consistent", True)
    assert (wrong.design_flow, wrong.ratio) == ("overestimated", approx(0.7, rel=0.1))
    assert not verdict(dry_year, record=record, rain=rain[:"2025"]).used_rain


def test_more_years_narrow_the_interval():
    one, three = verdict(YEAR), verdict(river(3, 2026, scatter=0))
    assert one.ratio_low < three.ratio_low < 1 < three.ratio_high < one.ratio_high


def test_a_river_that_runs_dry_is_judged_on_the_days_that_it_flows():
    record, year = ((flows - 0.12).clip(lower=0) for flows in (RECORD, YEAR))
    assert verdict(year, record=record).design_flow == "consistent"
    assert verdict(year * 0, record=record).ratio_high == 0
    claimed = verdict(year, record=record, place=site(design="exceedance = 90"))
    assert claimed.design_flow == "overestimated"


def test_a_90_percent_interval_holds_nine_new_years_in_ten():
    random = np.random.default_rng(0)
    held = []
    for _ in range(1500):
        rain = random.normal(size=(9, 2))
        flows = rain @ [0.3, 0.2] + random.normal(0, 0.2, 9)
        expected = expect(flows[:8], rain[:8], rain[8])
        held.append(abs(flows[8] - expected.centre) < expected.reach())
    assert np.mean(held) == approx(0.9, abs=0.02)


def test_the_forecast_follows_the_river_and_the_plant():
    frame = running_on(YEAR / 2)
    frame["power_w"] *= 0.9
    forecast = report_on(frame, RECORD).forecast
    true_kwh = running_on(RECORD / 2)["power_w"].mean() * 0.9 * 8.76
    energy = forecast.annual_energy_kwh
    assert (forecast.performance, energy.value) == (approx(0.9), approx(true_kwh, rel=0.03))
    assert energy.low < true_kwh < energy.high < forecast.design_annual_energy_kwh


def test_an_undecided_verdict_revises_the_forecast_for_the_plant_alone():
    frame = running_on(YEAR[:60])
    frame["power_w"] *= 0.9
    forecast = report_on(frame, RECORD).forecast
    assert forecast.river_factor is None
    assert forecast.annual_energy_kwh.value == approx(0.9 * forecast.design_annual_energy_kwh)
    assert report_on(frame[:20], RECORD).forecast is None


def test_with_no_record_the_forecast_is_the_measured_year():
    report = report_on(running_on(YEAR / 2), None, site(design="exceedance = 80"))
    assert report.forecast.annual_energy_kwh.value == approx(report.measured.energy_kwh)


@pytest.mark.parametrize("source", ["turbine_flow", "power"])
def test_weekly_readings_of_a_falling_river_are_not_taken_for_throttling(source):
    weekly = running_on(np.geomspace(0.07, 0.025, 6), step_s=7 * 86400)
    found = report_on(weekly[[LOGGED[source], "interval_s"]], RECORD).verdict
    # Of the 42 days, the last three are too few for a quarter of a month.
    assert (found.days, found.at_least_share) == (39, 0)


def test_litres_taken_for_cubic_metres_mislead_no_verdict():
    frame = running_on(YEAR * 0.5, YEAR.index[0]).drop(columns="river_flow_m3s")
    frame["flow_m3s"] *= 1000
    found = report_on(frame, RECORD).verdict
    assert (found.design_flow, found.source) == ("overestimated", "power")


@pytest.mark.parametrize(("factor", "doubted"), [(1000, True), (0.001, True), (0.1, False)])
def test_an_absurd_ratio_points_to_the_unit(factor, doubted):
    sentence = verdict_sentence(verdict(YEAR * factor), Language("en"))
    assert ("wrong unit" in sentence) == doubted


def test_a_plants_readings_with_no_plant_in_the_site_ask_for_it():
    found = verdict(YEAR, "turbine_flow", place=site(plant=""))
    assert (found.design_flow, found.reason) == ("undecided", "no_plant")
    assert "plant.gross_head_m" in verdict_sentence(found, Language("id"))


def test_a_flow_meter_that_reads_low_lifts_no_forecast_past_the_rating():
    dry_season = readings("2026-08-01", flow_m3s=np.linspace(0.095, 0.075, 40), power_w=FULL_W)
    forecast = report_on(dry_season, RECORD).forecast
    assert forecast.performance == approx(1 / 0.85)
    assert forecast.annual_energy_kwh.value == approx(9.81 * 8760)
