import random

import pytest
from pandas.testing import assert_frame_equal

from headrace.store import Added, Reading, open_store
from support.records import START_S, at, totals


def reading(minute, interval_s=None, **values):
    return Reading(START_S + 60 * minute, interval_s, values)


def one_by_one(store, *readings):
    return sum((store.add_readings("a", "logger", [each]) for each in readings), Added())


def test_a_silence_adds_no_energy(store):
    one_by_one(store, reading(0, power_w=0), reading(14 * 60, power_w=72))
    assert totals(store) == (1.2, 120)


def test_a_repeated_time_is_counted_and_stops_nothing(store):
    added = one_by_one(store, *(reading(minute, power_w=600) for minute in (0, 0, 1)))
    assert (added, totals(store)) == (Added(new=2, repeated=1), (20, 120))


@pytest.mark.parametrize("others", [{}, {"head_m": 20}])
def test_an_unknown_value_is_not_covered_and_does_not_change_the_step(store, others):
    one_by_one(
        store,
        reading(0, power_w=600, **others),
        reading(1, **others),
        reading(2, power_w=600, **others),
    )
    assert totals(store) == (20, 120)


@pytest.mark.parametrize("minutes", [1 / 6, 5, 60, 1440])
def test_a_reading_stands_for_the_usual_step_of_its_logger(store, minutes):
    one_by_one(store, *(reading(n * minutes, power_w=360) for n in (0, 1, 2, 3, 9)))
    assert totals(store) == (round(5 * 6 * minutes, 2), 5 * 60 * minutes)
    assert store.span("a") == (at(0), at(10 * minutes))


def test_jitter_leaves_no_holes(store):
    one_by_one(store, *(reading(s / 60, power_w=3600) for s in (0, 61, 120, 182, 240)))
    assert totals(store) == (299, 299)


def test_a_stated_interval_is_believed(store):
    one_by_one(store, reading(0, 900, power_w=400), reading(60, 900, power_w=400))
    assert totals(store) == (200, 1800)


def test_quantities_sent_in_messages_of_their_own_make_one_series(store):
    for minute in range(3):
        one_by_one(store, reading(minute, power_w=600), reading(minute, head_m=20))
        one_by_one(store, reading(minute + 1 / 60, flow_m3s=0.01))
    assert totals(store) == (30, 180)
    assert store.summaries("a")["paired_s"].sum() == 179


def test_readings_from_1970_or_far_ahead_are_kept_undated(store):
    times = (20, 80, 80, START_S, START_S + 60 * 365 * 86400)
    added = one_by_one(store, *(Reading(time, None, {"power_w": 600}) for time in times))
    assert (added, store.unplaced("a")) == (Added(new=4, repeated=1), 3)
    assert store.span("a") == (at(0), at(1))


@pytest.mark.parametrize(
    ("totals_wh", "energy_wh"),
    [
        ([215600, 215700, 215600, 215600], 100),
        ([215600, 215700, 215600, 215600, 215700], 100),
        ([50000, 0, 50001, 50002], 2),
        ([50000, 0, 1, 2], 2),
    ],
)
def test_a_meters_total_gives_its_rises_only(store, totals_wh, energy_wh):
    one_by_one(store, *(reading(n, energy_total_wh=total) for n, total in enumerate(totals_wh)))
    assert totals(store)[0] == energy_wh


def test_a_meters_rise_across_a_gap_is_not_put_into_one_minute(store):
    one_by_one(store, *(reading(n, energy_total_wh=10 * n + 500) for n in (0, 1, 2, 600, 601)))
    assert totals(store) == (30, 180)


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_arrival_makes_no_difference(tmp_path, seed):
    draw = random.Random(seed)
    readings = [reading(20 * n, power_w=draw.randrange(900)) for n in draw.sample(range(90), 70)]
    with open_store(tmp_path / "headrace.db") as store:
        one_by_one(store, *readings)
        store.add_readings("b", "logger", readings)
        assert_frame_equal(store.readings("a"), store.readings("b"))
        assert_frame_equal(store.summaries("a"), store.summaries("b"), check_like=True)
        assert store.span("a") == store.span("b")
