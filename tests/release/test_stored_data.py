"""What release 0.1.0 stored or sent opens whole, and its firmware works with this host."""

import json

import pytest

import headrace as interface
from headrace.provision.settings import node_settings
from headrace.readings import energy_wh
from headrace.service.server import Server
from headrace.simulator.bench import Bench
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site import load_site
from headrace.store import open_store
from headrace.store.alerts import alarms
from headrace_core import topics, wire
from support.alerting import Clock, Host
from support.loopback import wait_for
from support.mqtt import Client
from support.nodes import START, catch_up, flash_entries, printed
from support.release import FOLDER, assert_whole, columns, fixture, old_postgres, old_sqlite
from support.webhook import Webhook

SITE = FOLDER / "site.toml"


@pytest.fixture(params=["sqlite", "postgresql"])
def old(request, tmp_path):
    if request.param == "sqlite":
        return old_sqlite(tmp_path)
    return old_postgres(request.getfixturevalue("postgres"))


def only_keys_of(expected, found):
    """`found` without the keys that later releases have added, and with floats to 9 digits."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {key: only_keys_of(expected[key], found[key]) for key in expected}
    if isinstance(expected, list) and isinstance(found, list):
        return [only_keys_of(*pair) for pair in zip(expected, found, strict=True)]
    return pytest.approx(found, rel=1e-9) if isinstance(found, float) else found


def test_the_database_opens_whole_and_gives_the_same_report(old, monkeypatch):
    with open_store(old, create=False) as store:
        assert_whole(store)
    expected = fixture("store.json.gz")["report"]
    assert expected == only_keys_of(expected, interface.assess(SITE, database=old).to_dict())


def test_the_alerts_that_waited_are_sent_once(old, monkeypatch):
    waiting, clock = fixture("store.json.gz")["tables"]["outbox"], Clock()
    clock.now_s = max(row[7] for row in waiting) + 1
    with Webhook() as webhook, open_store(old) as store:
        monkeypatch.setenv("ALERT_URL", webhook.url)
        Host(store, clock, load_site(SITE)).wait(120)
    assert [post["message"] for post in webhook.posts] == [row[4] for row in waiting]


def test_every_key_of_site_toml_keeps_its_value(monkeypatch):
    monkeypatch.chdir(FOLDER)
    expected = fixture("site.json")
    found = load_site("site.toml").model_dump(mode="json", by_alias=True)
    assert expected == only_keys_of(expected, found)


def test_old_firmware_could_read_the_settings_that_are_made_now():
    expected = fixture("settings.json")
    del expected["made_at"]
    found = json.loads(json.dumps(node_settings(load_site(SITE), "powerhouse", secrets=True)))
    assert expected == only_keys_of(expected, found)


def test_the_payloads_are_stored_and_confirmed_as_they_were(tmp_path, mosquitto):
    sent = [(topic, bytes.fromhex(payload)) for topic, payload in fixture("payloads.json")]
    old_acks = {topic: json.loads(payload) for topic, payload in sent if topic.endswith("/ack")}
    sent = [message for message in sent if message[0] not in old_acks]
    site, expected = load_site(SITE), fixture("store.json.gz")
    with open_store(tmp_path / "new.db") as store, Client(mosquitto.url) as client:
        with Server([site], store, broker=mosquitto.url) as server:
            server.wait_ready(60)
            client.subscribe("headrace/old/+/ack")
            for topic, payload in sent:
                client.publish(topic, payload)
            wait_for(lambda: server.counters["messages"] == len(sent) and not server.waiting)

            def acks():
                latest = {topic: json.loads(payload) for topic, payload in client.heard}
                return {topic: ack | {"time": 0} for topic, ack in latest.items()}

            wait_for(lambda: acks() == {key: ack | {"time": 0} for key, ack in old_acks.items()})
            assert server.counters["refused"] == server.counters["dropped"] == 0
        store.add_frame("old", interface.read_readings(FOLDER / "logbook.csv", site))
        assert columns(store.readings("old")) == expected["readings"]
        assert (store.unplaced("old"), store.lost("old")) == (expected["undated"], expected["lost"])
        with store.reading() as db:
            events = sorted(map(list, db.query("SELECT * FROM alarm_events")))
        assert events == expected["tables"]["alarm_events"]


def old_node(folder):
    """The release's flash, with its firmware, settings and log, an hour after its last record."""
    image = fixture("flash.img.gz")
    (folder / "flash").write_bytes(image)
    plant = SimulatedPlant(load_site(SITE), START.replace(hour=1), ample_water=True)
    return Bench(fixture("settings.json"), plant, folder, flash_bytes=len(image))


def test_new_firmware_reads_the_whole_flash_log(tmp_path):
    with old_node(tmp_path) as node:
        entries = flash_entries(node)
        assert printed(node, "import headrace_core.running; print('new')") == ["new"]
    found = [[type(each).__name__, vars(each)] for each in entries]
    assert found == fixture("flash-entries.json.gz")


@pytest.mark.parametrize("firmware", ["old", "new"])
def test_a_node_with_the_old_log_and_settings_delivers_all_of_it(firmware, tmp_path, mosquitto):
    logged = fixture("flash-entries.json.gz")
    eras = {0, *(entry["era"] for kind, entry in logged if kind == "ClockFix")}
    records = [entry for kind, entry in logged if kind == "Record"]
    dated_mwh = sum(each["steps"].get("energy_wh", 0) for each in records if each["era"] in eras)
    with (
        open_store(tmp_path / "new.db") as store,
        Server([load_site(SITE)], store, broker=mosquitto.url) as server,
        old_node(tmp_path) as node,
        Client(mosquitto.url) as viewer,
    ):
        server.wait_ready(60)
        node.install = firmware == "new"
        node.network.broker = ("127.0.0.1", mosquitto.port)
        node.boot()
        node.run(120)
        catch_up(node)
        assert node.console.confirmed > logged[-1][1]["number"] and node.resets == []
        before = store.readings("old", end=START.replace(minute=30))
        assert round(1000 * energy_wh(before).sum()) == dated_mwh
        assert store.unplaced("old") == sum(each["era"] not in eras for each in records) > 0
        assert [each.alarm for each in alarms.history(store, "old")] == ["runaway"]
        assert server.nodes("old")["powerhouse"].live["power_w"] > 10_000

        viewer.subscribe("headrace/#")
        viewer.publish("headrace/last", "")
        wait_for(lambda: ("headrace/last", b"") in viewer.heard)
        retained = [wire.topic("old", "powerhouse", t.name) for t in topics.TOPICS if t.retained]
        assert [topic for topic, _ in viewer.heard[:-1]] == retained
