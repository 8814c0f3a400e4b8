import random

import pytest
from pytest import approx

from headrace.store import Added
from headrace.store.alerts import alarms
from headrace_core.entries import AlarmEvent, ClockFix, Lost
from support.records import START_S, at, batch, record, totals


def add(store, *entries, **log):
    return store.add_log("a", "powerhouse", batch(*entries, **log))


def test_a_record_stored_twice_changes_nothing(store):
    add(store, record(1, power_w=600))
    receipt = add(store, record(1, power_w=600), record(2, power_w=600), record(2, power_w=600))
    assert (receipt.added, receipt.held_to) == (Added(new=1, repeated=2), 2)
    assert totals(store) == (20, 120)


def test_the_confirmation_stops_at_the_first_hole(store):
    assert add(store).held_to == 0
    assert add(store, record(2, power_w=600)).held_to == 0
    assert add(store, record(1, power_w=600), record(4, power_w=600)).held_to == 2
    assert add(store, record(3, power_w=600)).held_to == 4


def test_a_lost_range_is_confirmed_counted_and_still_welcome(store):
    assert add(store, Lost(1, 3), record(4, power_w=600)).held_to == 4
    assert (store.lost("a"), totals(store)) == (3, (10, 60))
    assert add(store, record(2, power_w=600)).added.new == 1
    assert (store.lost("a"), totals(store)) == (2, (20, 120))


def test_a_wiped_node_starts_again_from_one(store):
    add(store, record(1, power_w=600), record(2, power_w=600))
    assert add(store, record(1, minute=5, power_w=60), log="f" * 16).held_to == 1
    assert totals(store) == (21, 180)


def test_of_two_logs_over_the_same_time_the_newer_counts(store):
    add(store, record(1, power_w=600), record(2, power_w=600))
    add(store, record(1, minute=0.5, minutes=3, power_w=60), log="f" * 16)
    assert totals(store) == (5 + 3, 210)


def test_a_clock_set_back_keeps_both_records_and_counts_the_time_once(store):
    receipt = add(store, record(1, power_w=600), record(2, minute=0, power_w=600))
    assert (receipt.added.new, totals(store)) == (2, (10, 60))


@pytest.mark.parametrize("coarse_first", [True, False])
def test_a_coarse_record_stands_for_what_its_held_parts_leave(store, coarse_first):
    hour = [record(60, minutes=60, first=1, power_w=1000, energy_wh=1000, flow_m3s=0.1)]
    half = [record(n, power_w=120, energy_wh=2, flow_m3s=0.05) for n in range(1, 31)]
    for entries in (hour, half, hour) if coarse_first else (half, hour):
        receipt = add(store, *entries)
    summaries = store.summaries("a")
    assert receipt.held_to == 60
    assert list(summaries["energy_wh"]) == [30, 30, 470, 470]
    assert list(summaries["flow_m3s"]) == [0.05, 0.05, 0.15, 0.15]
    assert list(summaries["resolution_s"]) == [60, 60, 3600, 3600]
    assert store.readings("a", at(45), at(60))["energy_wh"].sum() == approx(470)


def test_a_coarse_record_does_not_fill_a_minute_in_which_the_sensor_failed(store):
    add(store, record(1, power_w=600, energy_wh=10), record(2, head_m=20))
    covered = {"power_w": 120, "energy_wh": 120}
    add(store, record(3, minutes=3, first=1, power_w=900, energy_wh=30, covered_s=covered))
    assert totals(store) == (30, 120)


def test_a_partly_covered_record_counts_for_that_part(store):
    add(store, record(1, power_w=3600, covered_s={"power_w": 10}), record(2, flow_m3s=0.1))
    assert totals(store) == (10, 10)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
def test_records_get_their_times_once_the_clock_is_known(store, order):
    entries = [record(1, era=7, power_w=600), record(2, era=7, power_w=60), ClockFix(3, 7, START_S)]
    for place in order + order:
        receipt = add(store, entries[place])
    assert (receipt.held_to, store.unplaced("a")) == (3, 0)
    assert store.readings("a")["power_w"].to_dict() == {at(0): 600, at(1): 60}


def test_records_whose_time_never_comes_are_kept_and_count_for_nothing(store):
    far_ahead = record(2, minute=60 * 24 * 365 * 60, power_w=600)
    receipt = add(store, record(1, era=7, power_w=600), far_ahead, ClockFix(3, 8, START_S))
    assert (receipt.held_to, store.unplaced("a"), store.span("a")) == (3, 2, None)


def test_an_alarm_is_stored_with_its_batch_once_and_at_its_true_time(store):
    entries = [AlarmEvent(1, 120, "runaway", "raised", era=7), ClockFix(2, 7, START_S)]
    assert [event.time for event in add(store, *entries).events] == [START_S + 120]
    assert add(store, *entries).events == []
    assert [(e.alarm, e.raised_s) for e in alarms.history(store, "a")] == [
        ("runaway", START_S + 120)
    ]


def test_a_retry_stores_the_alarm_of_a_batch_that_only_its_shard_committed(store):
    event = AlarmEvent(1, START_S, "runaway", "raised")
    add(store, event)
    with store.writing() as db:
        for table in ("alarm_events", "alarms"):
            db.execute(f"DELETE FROM {table}")
    add(store, event)
    assert [episode.alarm for episode in alarms.history(store, "a")] == ["runaway"]


def test_a_failed_transaction_leaves_nothing_of_its_batch(store):
    with pytest.raises(KeyboardInterrupt), store.writing():
        add(store, record(1, power_w=600), AlarmEvent(2, START_S, "runaway", "raised"))
        raise KeyboardInterrupt
    assert (add(store).held_to, totals(store), alarms.history(store, "a")) == (0, (0, 0), [])


@pytest.mark.parametrize("seed", range(3))
def test_energy_is_exact_whatever_mix_of_fine_and_coarse_records_arrives(store, seed):
    draw = random.Random(seed)
    energies = [draw.randrange(100) for _ in range(360)]
    offset = 21 * 60 + 7  # across midnight, and off the quarter hours
    fine = [record(n + 1, offset + n, energy_wh=energy) for n, energy in enumerate(energies)]
    entries = draw.sample(fine, 200) + draw.choices(fine, k=30)
    for n in range(0, 360, 60):
        entries.append(
            record(n + 60, offset + n, 60, first=n + 1, energy_wh=sum(energies[n : n + 60]))
        )
    draw.shuffle(entries)
    for start in range(0, len(entries), 20):
        receipt = add(store, *entries[start : start + 20])
    assert (receipt.held_to, totals(store)) == (360, (sum(energies), 360 * 60))
