import json

import jinja2
import paho.mqtt.client as mqtt

from headrace.service.home_assistant import Discovery, sensor_config
from headrace.service.server import Server
from headrace.store import open_store
from headrace_core.quantities import BY_NAME
from support.loopback import wait_for
from support.pages import site


def config(name, site="a", node="n"):
    return sensor_config(site, "A", node, BY_NAME[name])


def test_units_and_classes_are_those_of_home_assistant():
    keys = ("name", "unit_of_measurement", "device_class", "state_class")
    for name, expected in {
        "power_w": ("Power", "W", "power", "measurement"),
        "flow_m3s": ("Flow", "m³/s", "volume_flow_rate", "measurement"),
        "head_m": ("Head", "m", "distance", "measurement"),
        "energy_total_wh": ("Energy total", "Wh", "energy", "total_increasing"),
        "power_factor": ("Power factor", None, "power_factor", "measurement"),
        "speed_rpm": ("Speed", "rpm", None, "measurement"),
    }.items():
        assert tuple(config(name).get(key) for key in keys) == expected


def test_an_absent_value_is_unknown_and_not_zero():
    template = jinja2.Template(config("power_w")["value_template"])
    assert template.render(value_json={"power_w": 0}) == "0"
    assert template.render(value_json={"head_m": 20}) == "None"


def test_like_names_do_not_share_an_entity():
    assert config("power_w", "a_b", "c")["unique_id"] != config("power_w", "a", "b_c")["unique_id"]


def test_values_are_announced_once_and_again_when_home_assistant_restarts(mosquitto, tmp_path):
    heard = []
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_message = lambda _c, _u, message: heard.append(json.loads(message.payload))
    client.connect("127.0.0.1", mosquitto.port)
    client.subscribe("homeassistant/sensor/+/+/config")
    client.loop_start()
    with open_store(tmp_path / "a.db") as store:
        server = Server([site("a")], store, broker=mosquitto.url)
        server.add_listener(Discovery(server))
        with server:
            assert server.wait_ready(60)
            for payload in ('{"power_w": 1}', '{"power_w": 2, "head_m": 20}'):
                client.publish("headrace/a/n/live", payload)
            client.publish("homeassistant/status", "online")
            client.publish("headrace/a/n/live", '{"power_w": 3}')
            wait_for(lambda: len(heard) >= 3)
    client.disconnect()
    assert [each["name"] for each in heard] == ["Power", "Head", "Power"]
    assert heard[0]["state_topic"] == "headrace/a/n/live"
