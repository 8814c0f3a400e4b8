import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from headrace.readings import covered_s
from headrace.store.readings.summaries import summarise
from support.records import frame


def quarter(**columns):
    [row] = summarise(frame(**columns)).to_dict("records")
    return row


def test_efficiency_is_over_the_time_that_has_both_power_and_water():
    row = quarter(power_w=[600, 6000, np.nan], flow_m3s=[0.01, np.nan, 0.5], head_m=[10, 10, 10])
    assert (row["energy_wh"], row["paired_s"]) == (110, 60)
    assert row["paired_energy_wh"] / row["paired_hydraulic_wh"] == approx(600 / 981)


def test_without_a_head_sensor_nothing_is_paired():
    row = quarter(power_w=[600, 6000], flow_m3s=[0.01, np.nan])
    assert not [name for name in row if "paired" in name]


def test_an_estimated_flow_is_never_paired():
    row = quarter(power_w=[600], estimated_flow_m3s=[0.01], head_m=[10])
    assert not [name for name in row if "paired" in name]


def test_stopped_running_and_unknown_are_told_apart():
    row = quarter(power_w=[0, 600, 600, np.nan], head_m=[24, 22, 20, 30])
    assert (row["stopped_s"], row["power_w_covered_s"], row["running_head_m"]) == (60, 180, 21)


def test_a_counted_energy_beats_power_but_a_still_meter_is_no_stop():
    row = quarter(power_w=[600, 600, 600], energy_wh=[0, 26, np.nan])
    assert (row["energy_wh"], row["power_w"], row["stopped_s"]) == (36, 720, 0)


@given(st.integers(1, 200), st.lists(st.none() | st.integers(0, 9999), min_size=1, max_size=20))
def test_summaries_conserve_energy_and_covered_time(minutes, powers):
    known = [power for power in powers if power is not None]
    summaries = summarise(frame(minutes, start=7, power_w=powers))
    assert covered_s(summaries, "power_w").sum() == approx(len(known) * minutes * 60)
    assert np.nansum(summaries.get("energy_wh", 0)) == approx(sum(known) * minutes / 60)
