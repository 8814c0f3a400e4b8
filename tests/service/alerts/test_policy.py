"""One fault gives one message and one all-clear, whatever befalls the link or the host."""

import pytest

from headrace.store.alerts import alarms
from headrace_core.entries import ACKNOWLEDGED, CLEARED, RAISED
from support.alerting import contact

HOUR = 3600
LOW_WATER, RUNAWAY = "Kali Biru: Not enough water", "Kali Biru: Turbine runaway"
ALL_CLEAR, PAST = "Kali Biru: All clear", "Kali Biru: Past alarms"


def test_each_contact_is_told_in_their_language_and_the_sites_time(host_with, webhook):
    host = host_with(contact(webhook, "en") + contact(webhook, "id", language="id"))
    host.event("runaway", RAISED)
    host.wait()
    bodies = {post["path"]: post["message"] for post in webhook.posts}
    assert bodies["/en"].startswith("Kali Biru: Turbine runaway. DANGER: it is far too fast. Close")
    assert bodies["/id"].startswith("Kali Biru: Turbin terlalu cepat. BAHAYA")
    assert "12:00" in bodies["/en"]


def test_restarts_and_replays_repeat_neither_message_nor_all_clear(host, webhook):
    for number, change in ((1, RAISED), (1, RAISED), (2, CLEARED), (1, RAISED), (2, CLEARED)):
        host.event("low_water", change, number=number)
        host.wait(120)
        host.restart(down_s=60)
    host.wait(HOUR, step_s=600)
    assert webhook.titles() == [LOW_WATER, ALL_CLEAR]


def test_a_flapping_alarm_is_one_fault(host, webhook):
    for away_s in (120, 240, 600, 900, 900, 1200):
        host.event("low_water", RAISED)
        host.wait(300, step_s=300)
        host.event("low_water", CLEARED)
        host.wait(away_s, step_s=120)
    assert webhook.titles() == [LOW_WATER]
    host.wait(HOUR, step_s=600)
    assert webhook.titles() == [LOW_WATER, ALL_CLEAR]


def test_a_fault_that_returns_after_its_all_clear_is_news(host, webhook):
    for _ in range(2):
        host.event("runaway", RAISED)
        host.event("runaway", CLEARED)
        host.wait(HOUR, step_s=600)
    assert webhook.titles() == [RUNAWAY, ALL_CLEAR] * 2


def test_two_nodes_that_see_one_fault_give_one_message(host, webhook):
    host.event("low_water", RAISED, node="powerhouse")
    host.event("low_water", RAISED, node="intake")
    host.event("low_water", CLEARED, node="intake")
    host.wait(HOUR, step_s=600)
    assert webhook.titles() == [LOW_WATER]


def test_a_failed_sensor_and_its_node_are_named(host, webhook):
    host.event("sensor_failed", RAISED, node="intake", detail="river\x00")
    host.wait()
    assert webhook.posts[0]["message"].splitlines()[2:] == ["Sensor: river", "Monitor: intake"]


def ladder(host_with, webhook):
    backups = contact(webhook, "chief", backup=True) + contact(webhook, "engineer", backup=True)
    return host_with(contact(webhook, "operator") + backups)


def test_an_unanswered_serious_alarm_is_repeated_then_passed_on(host_with, webhook):
    host = ladder(host_with, webhook)
    host.event("runaway", RAISED)
    host.wait(29 * 60, step_s=600)
    assert len(webhook.posts) == 1
    host.restart()
    host.wait(6 * HOUR, step_s=600)
    assert [post["path"] for post in webhook.posts] == ["/operator"] * 2 + ["/chief", "/engineer"]
    assert "Nobody has acknowledged" in webhook.posts[1]["message"]


def test_the_button_ends_the_repeats_and_only_those_told_get_the_all_clear(host_with, webhook):
    host = ladder(host_with, webhook)
    host.event("runaway", RAISED)
    host.wait(70 * 60, step_s=600)
    host.event("runaway", ACKNOWLEDGED)
    host.wait(2 * HOUR, step_s=600)
    host.event("runaway", CLEARED)
    host.wait(600)
    assert webhook.titles("/operator") == [RUNAWAY, RUNAWAY, ALL_CLEAR]
    assert webhook.titles("/chief") == [RUNAWAY, ALL_CLEAR]
    assert webhook.titles("/engineer") == []


def test_the_page_ends_the_repeats_of_its_own_site_only(host, store, webhook):
    host.event("runaway", RAISED)
    (episode,) = alarms.open_alarms(store, "kali-biru")
    assert not alarms.acknowledge(store, "another", episode.id, host.clock.now_s)
    assert not alarms.acknowledge(store, "kali-biru", 10**30, host.clock.now_s)
    assert alarms.acknowledge(store, "kali-biru", episode.id, host.clock.now_s)
    host.wait(2 * HOUR, step_s=600)
    assert webhook.titles() == [RUNAWAY]


def test_quiet_hours_hold_back_only_minor_alarms(host_with, webhook):
    host = host_with('[alerts]\nquiet_hours = ["21:00", "06:00"]\n' + contact(webhook))
    host.restart(down_s=10 * HOUR)
    for alarm in ("low_water", "battery_low", "runaway"):
        host.event(alarm, RAISED)
    host.wait(600)
    host.event("battery_low", CLEARED)
    host.event("runaway", CLEARED)
    host.wait(7.8 * HOUR, step_s=1800)
    assert webhook.titles() == [RUNAWAY, ALL_CLEAR]
    host.wait(300)
    assert webhook.titles()[2:] == [LOW_WATER, PAST]


def test_a_backlog_of_ended_alarms_is_one_summary_and_the_open_one_goes_first(host, webhook):
    host.status(["runaway"])
    host.event("runaway", RAISED, ago_s=HOUR, number=100)
    host.wait()
    assert webhook.titles() == [RUNAWAY]
    for day in range(1, 7):
        alarm, ago_s = ("low_water", "overload", "runaway")[day % 3], (7 - day) * 24 * HOUR
        host.event(alarm, RAISED, ago_s, number=2 * day)
        host.wait(4)
        host.event(alarm, CLEARED, ago_s - 600, number=2 * day + 1)
        host.wait(4)
    host.wait(120, step_s=5)
    assert webhook.titles() == [RUNAWAY, PAST]
    lines = webhook.posts[1]["message"].splitlines()[1:]
    assert len(lines) == 3 and all(": 2x, 20 min" in line for line in lines)


def test_events_in_any_order_make_the_same_episodes(host, store):
    events = [RAISED, ACKNOWLEDGED, CLEARED, RAISED, CLEARED, RAISED]
    for number in (6, 3, 1, 5, 2, 4):
        host.event("overload", events[number - 1], ago_s=-number, number=number)
    now_s = host.clock.now_s
    found = [
        [
            time_s and time_s - now_s
            for time_s in (each.raised_s, each.acknowledged_s, each.cleared_s)
        ]
        for each in alarms.history(store, "kali-biru")
    ]
    assert found == [[6, None, None], [4, None, 5], [1, 2, 3]]


@pytest.mark.parametrize("still_online", [True, False])
def test_a_wiped_node_does_not_leave_its_alarm_open_for_ever(host, store, webhook, still_online):
    host.event("low_water", RAISED)
    host.wait(60)
    host.status(log="ffffffffffffffff")
    host.hear().status["online"] = still_online
    host.wait(600)
    assert webhook.titles() == [LOW_WATER, ALL_CLEAR]
    assert alarms.open_by_site(store) == {}


def test_a_status_from_before_an_alarm_does_not_end_it(host, store):
    host.status()
    host.wait(10)
    host.event("low_water", RAISED)
    host.wait(600)
    assert [each.alarm for each in alarms.open_alarms(store, "kali-biru")] == ["low_water"]
