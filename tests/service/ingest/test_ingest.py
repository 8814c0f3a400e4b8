"""Through a real broker into the store, on the embedded broker and on Mosquitto."""

import json
import sqlite3
import time
from contextlib import closing

import paho.mqtt.client as mqtt
import pytest

from headrace.service.ingest import routing
from headrace.service.listeners import Listener
from headrace.service.server import Server
from headrace.site import parse_site
from headrace.store import database, open_store
from headrace_core import wire
from headrace_core.entries import AlarmEvent
from support.loopback import wait_for
from support.mosquitto import Mosquitto
from support.mqtt import Client
from support.records import LOG, START_S, at, record, totals

SITE = parse_site('[site]\nid = "a"\ntimezone = "Asia/Jayapura"')
LOG_TOPIC, ACK_TOPIC, READING_TOPIC = (f"headrace/a/node/{k}" for k in ("log", "ack", "reading"))


class Heard(Listener):
    topics = ("homeassistant/status",)

    def __init__(self):
        self.calls = []

    def on_events(self, site, node, events):
        self.calls.append([event.alarm for event in events])
        raise RuntimeError("a listener's fault stops nothing")

    def on_other(self, topic, payload):
        self.calls.append(payload)


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_TIMEOUT_S", 0.05)
    with open_store(tmp_path / "headrace.db") as opened:
        yield opened


@pytest.fixture
def heard():
    return Heard()


@pytest.fixture(params=["embedded", "mosquitto"])
def server(request, store, heard):
    broker = request.getfixturevalue("mosquitto").url if request.param == "mosquitto" else None
    made = Server([SITE], store, broker=broker, broker_port=0)
    made.add_listener(heard)
    with made:
        assert made.wait_ready(60)
        yield made


@pytest.fixture
def node(server):
    with Client(server.broker_url) as client:
        client.subscribe(ACK_TOPIC)
        yield client


def reading(minute, **values):
    return json.dumps({"time": START_S + 60 * minute, **values})


def log(*entries):
    return wire.encode_batch(LOG, entries)


def confirmed(node):
    return [wire.decode_ack(payload).through for _, payload in node.heard]


def settle(server, messages):
    wait_for(lambda: server.counters["messages"] == messages)
    outcomes = ("stored", "repeated", "refused", "dropped")
    wait_for(
        lambda: sum(server.counters[name] for name in outcomes) >= messages and not server.waiting
    )


def test_every_batch_is_confirmed_and_stored_once(server, node, store, heard):
    first = log(record(1, power_w=600), AlarmEvent(2, START_S, "runaway", "raised"))
    for count, batch in enumerate([log(), first, first, log(record(3, minute=1, power_w=600))]):
        node.publish(LOG_TOPIC, batch)
        wait_for(lambda count=count: len(node.heard) > count)
    assert (confirmed(node), totals(store)) == ([0, 2, 2, 3], (20, 120))
    assert wire.decode_ack(node.heard[0][1]).time == pytest.approx(time.time(), abs=600)
    node.publish("homeassistant/status", "online")
    wait_for(lambda: len(heard.calls) == 2)
    assert ["runaway"] in heard.calls and b"online" in heard.calls


@pytest.mark.parametrize(
    ("messages", "energy_wh", "covered_s", "counted"),
    [
        ([reading(0, power_w=0), reading(14 * 60, power_w=72)], 1.2, 120, {}),
        ([reading(n, power_w=600) for n in (0, 0, 1)], 20, 120, {"repeated": 1}),
        (
            [reading(n, power_w=w, head_m=20) for n, w in enumerate([600, float("nan"), 600])],
            20,
            120,
            {},
        ),
        ([reading(n, power_w=w) for n, w in enumerate([600, float("inf"), 600])], 20, 120, {}),
        ([json.dumps({"time": t, "power_w": 600}) for t in (20, 80, START_S, 4e9)], 10, 60, {}),
        (
            [reading(n, energy_total_wh=215_600 + wh) for n, wh in enumerate([0, 100, 0, 0, 100])],
            100,
            240,
            {},
        ),
    ],
    ids=["silence", "duplicate", "nan", "infinity", "1970", "counter"],
)
def test_faults_that_other_systems_have_had(
    server, node, store, messages, energy_wh, covered_s, counted
):
    node.publish(READING_TOPIC, *messages)
    settle(server, len(messages))
    assert totals(store) == (energy_wh, covered_s)
    assert server.counters["repeated"] == counted.get("repeated", 0)
    assert server.counters["refused"] == 0


def test_a_bad_message_is_counted_and_logged_and_stops_nothing(server, node, store, caplog):
    bad = [
        "",
        b"\xff\xfe\x00",
        "[1]",
        "[" * 4000,
        '{"power_kw": 4}',
        '{"power_w": 1, "time": "noon"}',
    ]
    node.publish(READING_TOPIC, *(bad * 5))
    node.publish(LOG_TOPIC, log(record(1, power_w=60))[:-1])
    node.publish("headrace/a/<b>/reading", reading(5, power_w=60))
    node.publish("headrace/a/node/status", "online")
    node.publish(READING_TOPIC, " " * 5000 + reading(5, power_w=60))
    node.publish(READING_TOPIC, '{"time": "2026-01-01T09:00", "power_w": 600}')
    settle(server, 35)
    assert (server.counters["refused"], server.counters["dropped"], server.health()) == (
        33,
        1,
        None,
    )
    assert (store.span("a"), node.heard) == ((at(0), at(1)), [])
    assert caplog.text.count("Did you mean power_w?") == 1


def test_an_unknown_site_is_refused(server, node, store):
    node.publish("headrace/b/node/reading", reading(0, power_w=600))
    node.publish(READING_TOPIC, reading(0, power_w=600))
    wait_for(lambda: server.counters["stored"])
    assert (store.span("b"), store.revision("b")) == (None, 0)


def test_live_values_and_status_are_kept_in_memory_only(server, node, store):
    node.publish("headrace/a/node/live", '{"power_w": 600, "head_m": NaN, "x": 1}')
    state = wait_for(lambda: (found := server.nodes("a").get("node")) and found.live and found)
    heard = state.heard
    node.publish("headrace/a/node/status", '{"online": false}')
    wait_for(lambda: state.status)
    assert (state.live, state.heard, store.span("a")) == ({"power_w": 600}, heard, None)


def test_a_will_keeps_what_the_last_status_said(server, node):
    said = {"online": True, "log": "00112233aabbccdd", "alarms": []}
    node.publish("headrace/a/node/status", json.dumps(said))
    state = wait_for(lambda: (found := server.nodes("a").get("node")) and found.status and found)
    said_s = state.status_time
    node.publish("headrace/a/node/status", '{"online": false}')
    wait_for(lambda: not state.status["online"])
    assert (state.status, state.status_time) == (said | {"online": False}, said_s)


def test_readings_with_no_time_are_dated_on_arrival(server, node, store):
    node.publish(READING_TOPIC, *['{"power_w": 600}'] * 3)
    settle(server, 3)
    times = store.readings("a").index
    assert len(times) == 3 and times[0].timestamp() == pytest.approx(time.time(), abs=600)


def test_the_embedded_broker_says_why_it_refuses_mqtt_5(store, caplog):
    with Server([SITE], store, broker_port=0) as embedded:
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, protocol=mqtt.MQTTv5)
        client.connect("127.0.0.1", int(embedded.broker_url.rsplit(":", 1)[1]))
        wait_for(lambda: "does not speak MQTT 3.1.1" in caplog.text)
        client.socket().close()


def test_a_locked_database_confirms_nothing_until_it_is_free(server, node, store):
    other = sqlite3.connect(store.database.path, isolation_level=None)
    other.execute("BEGIN IMMEDIATE")
    node.publish(LOG_TOPIC, log(record(1, power_w=600)))
    node.publish(READING_TOPIC, reading(1, power_w=600))
    assert "locked" in wait_for(server.health)
    assert node.heard == []
    other.close()
    wait_for(lambda: node.heard and not server.waiting and not server.health())
    assert (confirmed(node), totals(store)) == ([1], (20, 120))


@pytest.mark.parametrize("middle", ["records", "alarm", "hole"])
def test_batches_that_wait_together_get_one_answer(server, node, store, tmp_path, middle):
    def minutes(*numbers):
        return log(*(record(number, minute=number, power_w=600) for number in numbers))

    between = {
        "records": minutes(5, 6),
        "alarm": log(record(5, minute=5, power_w=600), AlarmEvent(6, START_S, "runaway", "raised")),
        "hole": minutes(9, 10),
    }
    with closing(sqlite3.connect(tmp_path / "headrace.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        node.publish(LOG_TOPIC, minutes(1, 2), minutes(3, 4), between[middle], minutes(7, 8))
        wait_for(lambda: server.waiting == 4)
        errors = server.counters["database_errors"]
        wait_for(lambda: server.counters["database_errors"] > errors)
    wait_for(lambda: node.heard and not server.waiting)
    assert confirmed(node) == [4 if middle == "hole" else 8]
    assert totals(store) == ((70, 420) if middle == "alarm" else (80, 480))


def test_a_batch_that_meets_a_full_disk_is_confirmed_only_once_it_is_stored(server, node, store):
    with store.writing() as db:
        db.query("PRAGMA max_page_count = 1")  # for this connection: SQLite's own "disk is full"
    hours = [record(n + 1, 60 * n, power_w=600) for n in range(300)]
    node.publish(LOG_TOPIC, log(*hours))
    wait_for(lambda: node.heard)
    assert server.counters["database_errors"] == 1
    assert (confirmed(node), totals(store)) == ([300], (3000, 18000))


def test_a_message_that_meets_a_fault_of_ours_is_the_only_one_refused(
    server, node, store, monkeypatch
):
    add_readings = store.add_readings

    def faulty(site, name, readings):
        if any("head_m" in each.values for each in readings):
            raise ZeroDivisionError
        return add_readings(site, name, readings)

    monkeypatch.setattr(store, "add_readings", faulty)
    with store.writing():  # so that they wait together
        node.publish(
            READING_TOPIC,
            *(reading(n, **{"head_m" if n == 5 else "power_w": 60}) for n in range(9)),
        )
    settle(server, 9)
    assert (server.counters["refused"], totals(store), server.health()) == (1, (8, 480), None)


def test_a_loggers_separate_messages_make_one_set_of_live_values(server, node):
    sent = [reading(0, speed_rpm=1), reading(1, power_w=600), reading(1, head_m=20)]
    node.publish(READING_TOPIC, *sent)
    settle(server, 3)
    assert server.nodes("a")["node"].live == {"power_w": 600, "head_m": 20}


def test_a_site_that_has_moved_to_another_host_is_heard_no_more(store, mosquitto):
    other = parse_site('[site]\nid = "b"')
    with Server([SITE, other], store, broker=mosquitto.url) as server:
        server.wait_ready(60)
    with Server([SITE], store, broker=mosquitto.url) as server, Client(mosquitto.url) as node:
        server.wait_ready(60)
        for minute in range(20):
            for site in "ba":
                node.publish(f"headrace/{site}/node/reading", reading(minute, power_w=600))
            wait_for(lambda minute=minute: server.counters["stored"] > minute)
        assert 1 <= server.counters["refused"] <= 2


def test_a_damaged_site_holds_up_no_other(store, mosquitto):
    other = parse_site('[site]\nid = "b"')
    with (
        Server([SITE, other], store, broker=mosquitto.url) as server,
        Client(mosquitto.url) as node,
    ):
        server.wait_ready(60)
        node.publish(READING_TOPIC, reading(0, power_w=600))
        settle(server, 1)
        with store.writing() as db:
            db.execute("UPDATE readings SET block = x'01'")
        for site in "ab":
            node.publish(f"headrace/{site}/node/reading", reading(1, power_w=600))
        wait_for(lambda: server.counters["stored"] == 2)
        assert totals(store, "b") == (10, 60) and "damaged" in wait_for(server.health)


def test_a_bulk_upload_arrives_whole_though_its_sender_leaves_at_once(server, store):
    with Client(server.broker_url) as logger:
        logger.publish(READING_TOPIC, *(reading(n, power_w=60) for n in range(1500)))
    settle(server, 1500)
    assert totals(store) == (1500, 90_000)


def test_a_flood_of_live_values_is_dropped_for_that_node_only(server, node, monkeypatch):
    monkeypatch.setitem(routing.RATES, "live", (1e-6, 5))
    node.publish("headrace/a/noisy/live", *['{"power_w": 1}'] * 20)
    node.publish("headrace/a/quiet/live", '{"power_w": 2}')
    wait_for(lambda: (quiet := server.nodes("a").get("quiet")) and quiet.live)
    assert server.counters["dropped"] == 15


def test_stopping_stores_all_that_the_embedded_broker_took(store):
    with Server([SITE], store, broker_port=0) as server, Client(server.broker_url) as logger:
        logger.publish(READING_TOPIC, *(reading(n, power_w=60) for n in range(200)))
    assert totals(store) == (200, 12_000)


def test_the_host_outlives_its_broker(store, tmp_path):
    with Mosquitto(tmp_path) as broker, Server([SITE], store, broker=broker.url) as server:
        server.wait_ready(60)
        broker.stop()
        wait_for(lambda: server.health() and not server.connected_since)
        broker.start()
        wait_for(lambda: not server.health())
        with Client(broker.url) as node:
            node.publish(READING_TOPIC, reading(0, power_w=600))
        wait_for(lambda: server.counters["stored"] == 1)


def test_the_broker_keeps_readings_that_the_host_has_not_committed(store, mosquitto):
    other = sqlite3.connect(store.database.path, isolation_level=None)
    with Client(mosquitto.url) as logger:
        with Server([SITE], store, broker=mosquitto.url) as server:
            server.wait_ready(60)
            other.execute("BEGIN IMMEDIATE")
            logger.publish(READING_TOPIC, reading(0, power_w=600))
            wait_for(server.health)
        other.close()
        logger.publish(READING_TOPIC, reading(1, power_w=600), '{"power_w": 600}')
    with Server([SITE], store, broker=mosquitto.url) as server:
        settle(server, 3)
    assert (totals(store), store.unplaced("a")) == ((20, 120), 1)


def test_a_broker_that_speaks_only_mqtt_311_is_used_all_the_same(store, tmp_path):
    with (
        open_store(tmp_path / "other.db") as other,
        Server([], other, broker_port=0) as old,
        Server([SITE], store, broker=old.broker_url) as server,
        Client(old.broker_url) as logger,
    ):
        assert server.wait_ready(60)
        logger.publish(READING_TOPIC, reading(0, power_w=600))
        wait_for(lambda: server.counters["stored"] == 1)
