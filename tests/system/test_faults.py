"""A fault's whole way: simulated plant, firmware, broker, host and a contact's webhook."""

import pytest

from headrace.service.alerts import Alerts
from headrace.service.server import Server
from headrace.site import load_site
from headrace.store import open_store
from headrace.store.alerts import alarms
from headrace_core.alarm_texts import title
from headrace_core.alarms import BY_NAME, ON_NODE
from support.alerting import contact
from support.loopback import wait_for
from support.mosquitto import Mosquitto
from support.plants import PLANTS
from support.webhook import Webhook


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """One host for a site for each fault."""
    folder = tmp_path_factory.mktemp("faults")
    with Webhook() as webhook, Mosquitto(folder) as broker, open_store(folder / "db") as store:
        for fault in ON_NODE:
            plant = f"[plant]\n{PLANTS['crossflow 16 kW']}\n"
            text = f'[site]\nid = "{fault}"\n{plant}{contact(webhook, fault)}'
            (folder / f"{fault}.toml").write_text(text)
        sites = [load_site(folder / f"{fault}.toml") for fault in ON_NODE]
        server = Server(sites, store, broker=broker.url)
        server.add_listener(Alerts(server))
        with server:
            assert server.wait_ready(60)
            yield server, webhook


@pytest.mark.parametrize("fault", ON_NODE)
def test_a_simulated_fault_reaches_the_contact_as_its_own_alarm(headrace, served, fault):
    server, webhook = served
    # The default node has no river gauge.
    alarm = "low_water" if fault == "intake_blocked" else fault
    hours = 0.4 if BY_NAME[alarm].delay_s >= 300 or alarm == "bearing_hot" else 0.1
    options = ["--broker", server.broker_url, "--hours", hours, "--fault", fault, "--json"]
    outcome = headrace("simulate", server.sites[fault].path, *options)
    assert outcome.json["alarms"] == [alarm]
    assert "did not raise" not in outcome.err
    assert ("sensors.head gave no good" in outcome.err) == (fault == "sensor_failed")
    assert ("no river gauge" in outcome.err) == (fault == "intake_blocked")
    assert [episode.alarm for episode in alarms.history(server.store, fault)] == [alarm]
    assert wait_for(lambda: webhook.titles(f"/{fault}")) == [f"{fault}: {title(alarm, 'en')}"]
