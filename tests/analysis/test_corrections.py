from datetime import date

import pytest
from pytest import approx

from headrace.analysis.report import report_from_store
from headrace.errors import InputError
from headrace.locales.language import Language
from headrace.report.measured.sentences import correction_sentence
from headrace.store import open_store
from support.measuring import readings, report_on, running_on, site, steady_river

FOUR_DAYS = running_on([0.2] * 4)


def corrected(*corrections, zone="UTC"):
    return site(more="".join(f"[[corrections]]\n{each}\n" for each in corrections), zone=zone)


def test_a_period_set_aside_is_a_gap_and_includes_its_last_day():
    place = corrected('from = 2026-01-02\nto = "2026-01-03"\nset_aside = true\nreason = "flood"')
    report = report_on(FOUR_DAYS, steady_river(), place)
    assert (report.period.coverage, report.measured.energy_kwh) == approx((0.5, 48 * 9.81))
    assert report.losses_kwh["downtime"] == 0
    assert correction_sentence(report.corrections[0], Language()) == (
        "All readings, 2 Jan 2026 to 3 Jan 2026: set aside (flood)."
    )


def test_one_sensor_can_be_set_aside_for_some_local_hours():
    keys = "from = 2026-01-02T09:00:00\nto = 2026-01-02T21:00:00\nset_aside = true"
    place = corrected(f'quantity = "power_w"\n{keys}', zone="Asia/Jayapura")
    frame = readings("2026-01-02", 12 * 3600, power_w=[99999, 1000], flow_m3s=0.02, head_m=20)
    report = report_on(frame, place=place)
    assert report.measured.energy_kwh == approx(12)
    assert report.measured.efficiency == approx(1000 / 3924)
    assert report.coverage["flow_m3s"] == 1


def test_a_calibration_is_mended_from_a_date():
    frame = FOUR_DAYS.assign(head_m=[20, 20, 9, 9])
    place = corrected('quantity = "head_m"\nfrom = 2026-01-03\nscale = 2\noffset = 2')
    assert report_on(frame).checks
    report = report_on(frame, place=place)
    assert (report.measured.efficiency, report.checks) == (approx(0.5), [])
    assert correction_sentence(report.corrections[0], Language("id")) == (
        "Tinggi jatuh bersih, sejak 3 Jan 2026: dihitung sebagai 2 × bacaan + 2."
    )
    assert report_on(frame, place=place, last_day=date(2026, 1, 2)).corrections == []


def test_a_corrected_power_changes_the_energy_but_starts_no_stopped_plant():
    place = corrected('quantity = "power_w"\nscale = 3\noffset = 100')
    report = report_on(readings(step_s=3600, power_w=[1000, 0]), place=place)
    assert report.measured.energy_kwh == approx(3.1)


@pytest.mark.parametrize("zero", ["zero_flow_level_m", "zero_level_m"])
def test_a_new_rating_reworks_the_flow_and_leaves_the_store_untouched(tmp_path, zero):
    place = corrected(f'quantity = "river_flow_m3s"\nrating = {{ a = 2.5, {zero} = 0.1, b = 1.8 }}')
    with open_store(tmp_path / "store.db") as store:
        store.add_frame(place.id, readings(river_level_m=[0.5, 0.5, 0.05], river_flow_m3s=9))
        flows = report_from_store(place, store).measured.river_flow_m3s
        assert (flows[50], flows[90]) == (approx(0.4804, abs=1e-4), 0)
        assert report_from_store(site(), store).measured.river_flow_m3s[50] == 9


def test_setting_everything_aside_leaves_an_empty_report():
    assert report_on(FOUR_DAYS, place=corrected("set_aside = true")).measured.energy_kwh is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("from = 2026-01-01", "needs just one of"),
        ('set_aside = true\nscale = 2\nquantity = "head_m"', "needs just one of"),
        ("scale = 2", "quantity is missing"),
        ('scale = 2\nquantity = "flow"', "Did you mean flow_m3s?"),
        ('offset = 0.1\nquantity = "river_level_m"', "with a rating"),
        ('quantity = "head_m"\nrating = { a = 1, b = 2 }', "for a rating"),
        ("set_aside = true\nfrom = 2026-02-01\nto = 2026-01-01", "not after from"),
        ('set_aside = true\nfrom = "1/2/26"', "written as 2026-03-01"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=r"corrections\[1\]") as refusal:
        corrected(keys)
    assert message in str(refusal.value)
