"""The same rules hold on the embedded broker and, by the generated files, on Mosquitto."""

import json
from pathlib import Path

import pytest

from headrace.errors import InputError
from headrace.service.broker import auth, embedded
from headrace.service.broker.accounts import accounts
from headrace.service.server import Server
from headrace.site import load_site, parse_site
from headrace.store import open_store
from headrace_core import wire
from support.loopback import free_port, wait_for
from support.mosquitto import Mosquitto
from support.mqtt import Client
from support.records import LOG, record, totals
from support.tls import certify

SITE = """
[site]
id = "a"
[nodes.one]
link = { password = "first-secret" }
[nodes.two]
link = { password = "${SECOND}" }
"""
ONE, TWO, VIEWER = ("a.one", "first-secret"), ("a.two", "second-secret"), ("viewer", "look")


@pytest.fixture
def site(headrace, monkeypatch):
    monkeypatch.setenv("SECOND", TWO[1])
    monkeypatch.setenv("HEADRACE_VIEWER_PASSWORD", VIEWER[1])
    monkeypatch.setenv("HEADRACE_BROKER_PASSWORD", "host-secret")
    Path("site.toml").write_text(SITE)
    return load_site("site.toml")


@pytest.fixture
def store(site):
    with open_store("headrace.db") as opened:
        yield opened


@pytest.fixture
def secured(headrace, site, tmp_path):
    """Mosquitto on the generated files. Its own port is the TLS one."""
    ca, certificate, key = certify(tmp_path / "tls")
    broker = Mosquitto(tmp_path)
    broker.host_url = f"mqtt://127.0.0.1:{free_port()}"
    broker.url, broker.ca = f"mqtts://localhost:{broker.port}", ca
    ports = ["--port", broker.port, "--host-port", broker.host_url.rsplit(":", 1)[1]]
    files = ["--output", "out", "--certificate", certificate, "--key", key]
    outcome = headrace("mosquitto", "site.toml", *files, *ports, "--json")
    assert outcome.json["users"] == ["headrace", "viewer", "a.one", "a.two"]
    assert all("-secret" not in Path(file).read_text() for file in outcome.json["files"])
    who = broker.config.read_text().split("listener")[0]
    broker.config.write_text(f"{who}include_dir {tmp_path / 'out'}\n")
    with broker:
        yield broker


@pytest.fixture(params=["embedded", "mosquitto"])
def exposed(request, site, store, monkeypatch):
    """The server, and a way to log in as a node would."""
    if request.param == "embedded":
        monkeypatch.setattr(embedded, "is_loopback", lambda _: False)  # yet bound to loopback
        server, url, ca = Server([site], store, broker_port=0), None, None
    else:
        broker = request.getfixturevalue("secured")
        server, url, ca = Server([site], store, broker=broker.host_url), broker.url, broker.ca
    with server:
        assert server.wait_ready(60)
        yield server, lambda *login, **more: Client(url or server.broker_url, *login, ca=ca, **more)


def batch(power_w):
    return wire.encode_batch(LOG, [record(1, power_w=power_w)])


def test_nobody_gets_in_without_the_right_password(exposed, caplog):
    _, client = exposed
    for login in [(), ("a.one",), ("a.one", TWO[1]), ("headrace", "guess"), ("b.one", ONE[1])]:
        with client(*login) as stranger:
            assert not stranger.admitted
    assert "secret" not in caplog.text


def test_one_node_can_neither_write_nor_confirm_nor_read_anothers_records(exposed, store):
    server, client = exposed
    with client(*ONE) as one, client(*TWO) as two:
        two.publish("headrace/a/two/status", "{}", retain=True)
        for node in (one, two):
            node.subscribe("#")
        one.publish("headrace/a/two/log", batch(6000))
        one.publish("headrace/a/two/reading", json.dumps({"power_w": 6000}))
        for name in ("one", "two"):
            one.publish(f"headrace/a/{name}/ack", wire.encode_ack(LOG, 99, None))
        one.publish("headrace/a/one/log", wire.encode_batch(LOG, []))
        wait_for(lambda: one.heard)
        two.publish("headrace/a/two/log", batch(600))
        wait_for(lambda: two.heard)
    for node, name, through in [(one, "one", 0), (two, "two", 1)]:
        heard = [(topic, wire.decode_ack(payload).through) for topic, payload in node.heard]
        assert heard == [(f"headrace/a/{name}/ack", through)]
    assert totals(store) == (10, 60)


def test_a_node_cannot_displace_another_or_leave_a_will_in_its_name(exposed):
    server, client = exposed
    with client(*TWO, client_id="same") as two, client(*VIEWER) as viewer:
        viewer.subscribe("#")
        with client(*ONE, client_id="same", will=("headrace/a/two/status", "forged")) as one:
            if one.admitted:
                one.paho.socket().shutdown(2)
        with client(*ONE, client_id="same") as one:
            viewer.publish("headrace/a/two/live", "forged")
            two.publish("headrace/a/two/log", batch(600))
            two.publish("headrace/a/two/live", "{}")
            assert wait_for(lambda: viewer.heard) == [("headrace/a/two/live", b"{}")]


def test_the_host_verifies_a_tls_broker_and_says_why_it_is_refused(
    secured, site, store, monkeypatch
):
    with Server([site], store, broker=secured.url, broker_ca=secured.ca) as server:
        assert server.wait_ready(60)
    with Server([site], store, broker=secured.url) as server:
        wait_for(lambda: "--broker-ca" in server.health())
    with Server(
        [site], store, broker=secured.host_url.replace("//", "//headrace:guess@")
    ) as server:
        wait_for(lambda: "refused this host" in server.health())
        assert "guess" not in server.health() + server.broker_url


def test_on_loopback_anyone_gets_in_but_only_the_host_confirms(site, store):
    with Server([site], store, broker_port=0) as server, Client(server.broker_url, *ONE) as node:
        node.subscribe("headrace/a/one/ack")
        node.publish("headrace/a/one/ack", wire.encode_ack(LOG, 99, None))
        node.publish("headrace/a/one/log", batch(600))
        assert wire.decode_ack(wait_for(lambda: node.heard)[0][1]).through == 1


def test_a_returning_node_replaces_its_dead_link_before_it_speaks(site, store):
    status = "headrace/a/one/status"
    with Server([site], store, broker_port=0) as server, Client(server.broker_url) as watcher:
        watcher.subscribe(status)
        with (
            Client(server.broker_url, client_id="one", will=(status, '{"online": false}')),
            Client(server.broker_url, client_id="one") as again,
        ):
            again.publish(status, '{"online": true}')
            wait_for(lambda: len(watcher.heard) == 2)
    assert [json.loads(payload)["online"] for _, payload in watcher.heard] == [False, True]


def test_a_link_that_falls_silent_is_cut_and_its_will_sent(site, store, monkeypatch):
    monkeypatch.setattr(auth, "_GRACE_S", 0)
    with Server([site], store, broker_port=0) as server:
        node = Client(server.broker_url, will=("headrace/a/one/status", '{"online": false}'))
        node.paho.connect("127.0.0.1", node.address.port, keepalive=1)  # and it never pings
        state = wait_for(lambda: server.nodes("a").get("one"))
        assert wait_for(lambda: state.status) == {"online": False}


def test_a_huge_packet_costs_only_its_sender_the_connection(site, store):
    with Server([site], store, broker_port=0) as server, Client(server.broker_url) as node:
        node.paho.publish("headrace/a/one/log", bytes(200_000))
        wait_for(lambda: not node.paho.is_connected())
        assert (server.counters["dropped"], server.health()) == (1, None)


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ('password = "first-secret"', "also that of a.one"),
        ('password = "x", username = "a.one"', "is taken"),
        ('password = "x", username = "headrace"', "is taken"),
        ('password = "x", username = "x\\ntopic write #"', "no space or colon"),
        ('password = "${UNSET_FOR_THIS_TEST}"', "environment variable"),
    ],
)
def test_logins_that_would_not_keep_nodes_apart_are_refused(link, words):
    site = parse_site(SITE.replace('password = "${SECOND}"', link))
    with pytest.raises(InputError, match=words) as refusal:
        accounts([site], "host-secret")
    assert "secret" not in str(refusal.value)
