"""The alarms that the host raises: on other loggers' readings, on silence, and on trends."""

from datetime import UTC, datetime, timedelta

import pytest

from headrace.analysis.design.prediction import design_record
from headrace.simulator.plant.history import DrySpell, Outage, WornRunner, history
from headrace.store import Reading
from headrace.store.alerts import alarms
from support.alerting import NOON, contact

HOUR = 3600
RUNNING = {"power_w": 16000.0, "flow_m3s": 0.12, "head_m": 24.0}
STOPPED = {"power_w": 0.0, "flow_m3s": 0.0, "head_m": 0.0}
SILENT, ALL_CLEAR = "Kali Biru: Monitor silent", "Kali Biru: All clear"
NOW, DAY = datetime.fromtimestamp(NOON, UTC), timedelta(days=1)


def test_a_loggers_stop_is_told_once_across_a_restart_and_a_replay(host, webhook):
    host.wait(600, each_step=lambda: host.read(RUNNING))
    host.wait(300, each_step=lambda: host.read(STOPPED))
    host.restart()
    for minutes in range(14, 5, -1):
        host.read(RUNNING, ago_s=60 * minutes)
    host.wait(600, each_step=lambda: host.read(STOPPED))
    assert webhook.titles() == ["Kali Biru: Plant stopped"]
    host.wait(900, each_step=lambda: host.read(RUNNING))
    assert webhook.titles() == ["Kali Biru: Plant stopped", ALL_CLEAR]


def test_one_zero_after_a_gap_is_no_stop(host, store):
    for minutes in range(70, 60, -1):
        host.read(RUNNING, ago_s=60 * minutes)
    host.read(STOPPED, ago_s=60)
    host.read(RUNNING)
    assert alarms.history(store, "kali-biru") == []


def test_quantities_that_come_in_messages_of_their_own_are_judged_together(host, webhook):
    def send_apart():
        for name, value in (RUNNING | {"power_w": 9000.0}).items():
            host.read({name: value})

    host.wait(900, each_step=send_apart)
    assert webhook.titles() == ["Kali Biru: Efficiency low"]


def test_a_loggers_backlog_is_summed_up(host, webhook):
    backlog = [
        Reading(NOON - 60 * (300 - minute), None, STOPPED if 20 < minute % 100 < 50 else RUNNING)
        for minute in range(300)
    ]
    for first in range(0, 300, 10):  # It takes a minute to arrive.
        part = backlog[first : first + 10]
        host.store.add_readings("kali-biru", "logger", part)
        host.alerts.on_readings("kali-biru", "logger", part)
        host.wait(2)
    host.wait(30, step_s=5)
    assert webhook.titles() == ["Kali Biru: Past alarms"]
    assert "Plant stopped: 3x" in webhook.posts[0]["message"]


def test_one_date_far_ahead_does_not_blind_the_rules(host, webhook):
    host.read(RUNNING, ago_s=-10 * 365 * 24 * HOUR)
    host.wait(300, each_step=lambda: host.read(STOPPED))
    assert webhook.titles() == ["Kali Biru: Plant stopped"]


def test_two_days_of_readings_raise_no_silence_and_six_silent_hours_raise_one(host, webhook):
    def report():
        host.read(RUNNING)

    def report_for(seconds):
        for _ in range(seconds // 60):
            host.clock.now_s += 60
            host.alerts._silent_nodes.check(host.clock.now_s)
            report()
        host.wait()

    report_for(16 * HOUR)
    host.store.database.close()
    report_for(16 * HOUR)
    host.restart(down_s=120)
    report_for(16 * HOUR)
    assert webhook.titles() == []
    host.wait(3 * HOUR, step_s=100)
    host.restart()
    host.wait(3 * HOUR, step_s=100)
    assert webhook.titles() == [SILENT]
    host.wait(900, each_step=report)
    assert webhook.titles() == [SILENT, ALL_CLEAR]


@pytest.mark.parametrize(("report_s", "patience_s"), [(60, 600), (HOUR, 3 * HOUR)])
def test_the_timer_follows_how_often_the_node_reports(host, webhook, report_s, patience_s):
    host.status(report_s=report_s)
    host.wait(patience_s, step_s=100)
    assert webhook.titles() == []
    host.wait(10)
    assert webhook.titles() == [SILENT]


def test_a_hurried_backlog_is_not_taken_for_a_loggers_pace(host, webhook):
    for minutes in range(10, 0, -1):
        host.read(RUNNING, ago_s=60 * minutes)
        host.wait(1)
    host.wait(300, step_s=10)
    assert webhook.titles() == []


def test_a_host_that_was_down_does_not_blame_a_node_but_still_misses_one(host, webhook):
    host.status(report_s=60)
    host.wait(60)
    host.restart(down_s=24 * HOUR)
    host.wait(500)
    assert webhook.titles() == []
    host.wait(200)
    assert webhook.titles() == [SILENT]


def test_a_host_that_is_deaf_or_asleep_blames_no_node(host, webhook):
    host.status(report_s=60)
    host.trouble = "Connecting to the broker."
    host.wait(HOUR)
    host.trouble = None
    host.wait(300)
    host.wait(8 * HOUR, step_s=8 * HOUR)
    host.wait(300)
    assert webhook.titles() == []


@pytest.fixture
def designed(host_with, webhook, tmp_path):
    days = (datetime(2020, 1, 1) + number * DAY for number in range(731))
    lines = (f"{day:%Y-%m-%d},{0.15 if day.month < 6 else 0.05}" for day in days)
    (tmp_path / "river.csv").write_text("\n".join(["date,flow_m3s", *lines]))
    tables = f"[design]\nflows = '{tmp_path / 'river.csv'}'\n" + contact(webhook, summary="daily")
    host = host_with(tables)
    assert design_record(host.sites["kali-biru"]).years > 1.9
    return host


def judged(host, start, end, causes=()):
    site = host.sites["kali-biru"]
    host.store.add_frame(site.id, history(site, start, end, causes=causes, step_s=HOUR))
    host.clock.now_s = end.timestamp()
    host.alerts.check_long_periods(site.id, host.clock.now_s)
    return [each.alarm for each in alarms.open_alarms(host.store, site.id)]


def test_a_low_week_is_judged_against_its_season(designed):
    dry = DrySpell(NOW - 10 * DAY, NOW, 0.4)
    assert judged(designed, NOW - 10 * DAY, NOW, [dry]) == ["below_design"]
    assert judged(designed, NOW, NOW + 8 * DAY) == []
    july = NOW + 130 * DAY
    assert judged(designed, july, july + 8 * DAY) == []


def test_neither_a_stop_nor_too_few_readings_are_below_the_design(designed):
    assert judged(designed, NOW - DAY, NOW, [DrySpell(NOW - DAY, NOW, 0.4)]) == []
    assert judged(designed, NOW, NOW + 9 * DAY, [Outage(NOW + 3 * DAY, NOW + 8 * DAY)]) == []


def test_a_wearing_runner_is_noticed_long_before_a_node_would(designed):
    start = NOW - 60 * DAY
    assert judged(designed, start, NOW) == []
    wear = [WornRunner(NOW + week * 7 * DAY, NOW + 60 * DAY, 0.985) for week in range(8)]
    assert judged(designed, NOW, NOW + 60 * DAY, wear) == ["efficiency_low"]


def test_a_daily_summary_comes_once_at_its_hour(designed, webhook):
    judged(designed, NOW - 2 * DAY, NOW + DAY * 0.75)  # to six in the morning
    designed.wait()
    assert webhook.titles() == []
    for _ in range(3):
        designed.restart(down_s=HOUR)
        designed.alerts.check_long_periods("kali-biru", designed.clock.now_s)
        designed.wait()
    assert webhook.titles() == ["Kali Biru: Daily summary"]
    assert "384 kWh" in webhook.posts[0]["message"]
    assert webhook.posts[0]["message"].endswith("No alarms.")
