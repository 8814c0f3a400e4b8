"""The outbox, real Apprise, and whole servers on one broker and one database."""

import json
import logging
import threading
import time
from contextlib import ExitStack

import pytest

from headrace.errors import InputError
from headrace.service.alerts import Alerts
from headrace.service.server import Server
from headrace.site import parse_site
from headrace.store import open_store
from headrace.store.alerts import outbox
from headrace_core import wire
from headrace_core.entries import CLEARED, RAISED, AlarmEvent
from support.alerting import LOG, Host, contact
from support.loopback import wait_for
from support.mqtt import Client
from support.plants import site_with
from support.webhook import Webhook

RUNAWAY, ALL_CLEAR = "Kali Biru: Turbine runaway", "Kali Biru: All clear"


def queued(store):
    with store.reading() as db:
        return db.query("SELECT * FROM outbox")


def test_a_failing_service_is_retried_alone_and_in_order_across_a_restart(host_with, webhook):
    with Webhook() as failing:
        failing.status = 500
        host = host_with(contact(failing) + contact(webhook))
        host.event("runaway", RAISED)
        host.event("runaway", CLEARED)
        host.wait(600)
        assert (webhook.titles(), failing.titles()) == ([RUNAWAY, ALL_CLEAR], [])
        host.restart()
        failing.status = 200
        host.wait(600)
        assert webhook.titles() == failing.titles() == [RUNAWAY, ALL_CLEAR]
    assert queued(host.store) == []


def test_a_hanging_service_delays_no_other(host_with, webhook):
    with Webhook() as hanging:
        hanging.answering.clear()
        host = host_with(contact(hanging, "?rto=60") + contact(webhook))
        host.event("runaway", RAISED)
        host.alerts.notify(host.clock.now_s)
        wait_for(lambda: webhook.posts and hanging.tries)
        assert hanging.posts == []
        hanging.answering.set()
        host.wait()
        assert hanging.titles() == [RUNAWAY]


def test_a_dead_service_is_given_up_and_its_secret_is_never_shown(host_with, webhook, caplog):
    caplog.set_level(logging.DEBUG, "headrace")
    webhook.status = 500
    host = host_with(contact(webhook, "s3cret-token", name="Operator"))
    host.event("low_water", RAISED)
    host.wait(60)
    assert queued(host.store) and "s3cret" not in str(queued(host.store))
    host.wait(4 * 86400, step_s=86400)
    assert queued(host.store) == []
    assert "Operator could not be reached" in caplog.text and "s3cret" not in caplog.text


def test_a_message_whose_sender_died_is_sent_by_the_next(host, store, webhook):
    webhook.status = 500
    host.event("low_water", RAISED)
    host.wait()
    webhook.status, now_s = 200, host.clock.now_s + 10
    with store.writing() as db:
        assert outbox.claim(db, *outbox.due(db, now_s), now_s, now_s + 120)
    host.restart()
    host.wait(60)
    assert webhook.posts == []
    host.wait(120)
    assert len(webhook.posts) == 1


def test_hosts_that_were_given_the_same_site_by_mistake_tell_it_once(location, clock, webhook):
    site = site_with(more=contact(webhook))
    with ExitStack() as stack:
        hosts = [Host(stack.enter_context(open_store(location)), clock, site) for _ in range(3)]
        for alarm in ("runaway", "low_water", "battery_low"):
            hosts[0].event(alarm, RAISED)
        threads = [threading.Thread(target=host.wait) for host in hosts]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    assert len(webhook.titles()) == len(set(webhook.titles())) == 3


def test_servers_with_their_own_sites_share_a_broker_and_a_database(location, mosquitto, webhook):
    with ExitStack() as stack:
        for name in ("north", "south"):
            site = parse_site(f'[site]\nid = "{name}"\n' + contact(webhook))
            store = stack.enter_context(open_store(location))
            server = Server([site], store, broker=mosquitto.url, name=name)
            server.add_listener(Alerts(server))
            assert stack.enter_context(server).wait_ready(60)
        client = stack.enter_context(Client(mosquitto.url))
        batch = wire.encode_batch(LOG, [AlarmEvent(1, int(time.time()), "overload", RAISED)])
        client.publish("headrace/north/powerhouse/log", batch, batch)
        reading = json.dumps({"power_w": 4100, "frequency_hz": 71, "interval_s": 60})
        client.publish("headrace/south/logger/reading", reading)
        wait_for(lambda: len(webhook.posts) >= 2 and not queued(store))
    assert sorted(webhook.titles()) == ["north: Overload", "south: Turbine runaway"]


def write_site(folder, contacts, name="Kali Biru"):
    (folder / "site.toml").write_text(f'[site]\nid = "kali-biru"\nname = "{name}"\n{contacts}')
    return folder / "site.toml"


def test_alerts_test_says_who_was_reached(headrace, tmp_path, webhook):
    with Webhook() as failing:
        failing.status = 500
        contacts = contact(webhook, name="Operator", language="id") + contact(failing, "s3cret")
        site = write_site(tmp_path, contacts)
        outcome = headrace("alerts", "test", site)
    assert outcome.status == 1
    assert outcome.out.startswith("Operator: sent.\ncontact 2: NOT sent.")
    assert "s3cret" not in outcome.out + outcome.err
    assert webhook.titles() == ["Kali Biru: Pesan uji"]
    only = headrace("alerts", "test", site, "--contact", "Operator", "--json")
    assert only.json == {"contacts": [{"name": "Operator", "sent": True}]}
    assert "Did you mean Operator?" in headrace("alerts", "test", site, "--contact", "operator").err


@pytest.mark.parametrize(
    ("contacts", "cause"),
    [
        ("", "[[contacts]]"),
        ('[[contacts]]\nurl = "nonesuch://s3cret"', "contacts[1].url is not a URL"),
        ('[[contacts]]\nurl = "json://127.0.0.1/${NO_SUCH_TOKEN}"', "variable NO_SUCH_TOKEN"),
        ('[[contacts]]\nname = "Operator"', "contacts[1].url is missing"),
        ('[[contacts]]\nphone = "0812\\r\\nATD1"', "contacts[1].phone is"),
        ('[alerts]\nquiet_hours = ["9pm", "06:00"]', 'written as "21:30"'),
        ('[alarms]\noff = ["runway"]', "Did you mean runaway?"),
        ("[alarms]\ndelay_s = { runway = 5 }", "Did you mean runaway?"),
        ("[alarms]\nvoltage_band_v = [250, 200]", "lower end comes first"),
    ],
)
def test_a_bad_setting_is_named_and_a_secret_is_not(headrace, tmp_path, contacts, cause):
    outcome = headrace("alerts", "test", write_site(tmp_path, contacts))
    assert outcome.status == 2 and cause in outcome.err and "s3cret" not in outcome.err


def test_a_server_refuses_a_bad_url_before_an_alarm_needs_it(tmp_path):
    site = site_with(more='[[contacts]]\nurl = "nonesuch://"')
    with open_store(tmp_path / "headrace.db") as store, pytest.raises(InputError):
        Alerts(Server([site], store))


def test_a_name_stays_text_on_telegram_and_ntfy(headrace, tmp_path, webhook, monkeypatch):
    from apprise.plugins.telegram import NotifyTelegram

    monkeypatch.setattr(NotifyTelegram, "notify_url", f"http://{webhook.address}/bot")
    urls = ["tgram://123456789:abcdefg_hijklmnop/100", f"ntfy://{webhook.address}/t?mode=private"]
    contacts = "".join(f'[[contacts]]\nurl = "{url}"\n' for url in urls)
    site = write_site(tmp_path, contacts, name="<b>A & B\\n{time}")
    assert headrace("alerts", "test", site).status == 0
    ntfy, telegram = sorted(webhook.posts, key=lambda post: post["path"])
    assert ntfy["message"].startswith("<b>A & B {time}: This is a test.")
    assert "&lt;b&gt;A" in telegram["text"] and "<b>A" not in telegram["text"]


def test_an_sms_gateway_gets_one_sms_that_keeps_its_advice(host_with, webhook, monkeypatch):
    from apprise.plugins.twilio import NotifyTwilio

    monkeypatch.setattr(NotifyTwilio, "notify_sms_url", f"http://{webhook.address}/sms")
    host = host_with(f'[[contacts]]\nurl = "twilio://AC{"0" * 32}:token@15550000001/15550000002"')
    host.event("low_water", RAISED)
    host.wait()
    (post,) = webhook.posts
    assert post["Body"].startswith("Kali Biru: Not enough water. The turbine is short")
    assert "cut the load." in post["Body"] and len(post["Body"]) <= 160
