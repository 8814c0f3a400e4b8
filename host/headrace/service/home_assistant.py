"""Announce each node's values to Home Assistant, by its MQTT discovery."""

import hashlib
import json
from typing import Any

from headrace.service.listeners import Listener
from headrace.service.server import Server
from headrace_core import wire
from headrace_core.quantities import BY_NAME, INTERVAL_TOTAL, RUNNING_TOTAL, Quantity

_DEVICE_CLASS_BY_UNIT = {
    "W": "power",
    "Wh": "energy",
    "V": "voltage",
    "A": "current",
    "Hz": "frequency",
    "m³/s": "volume_flow_rate",
    "m": "distance",
    "m/s": "speed",
    "°C": "temperature",
}
_EXPIRES_AFTER_S = 300


class Discovery(Listener):
    """A quantity is announced when it first appears on a node's `live` topic."""

    topics = ("homeassistant/status",)

    def __init__(self, server: Server) -> None:
        self._server = server
        self._announced: set[tuple[str, str, str]] = set()

    def on_connect(self) -> None:
        # A restarted broker may have lost what was retained.
        self._announced.clear()

    def on_other(self, topic: str, payload: bytes) -> None:
        if topic in self.topics and payload == b"online":
            self._announced.clear()

    def on_live(self, site: str, node: str, values: dict[str, float]) -> None:
        for name in values:
            if (site, node, name) not in self._announced:
                self._announced.add((site, node, name))
                config = sensor_config(site, self._server.sites[site].name, node, BY_NAME[name])
                topic = f"homeassistant/sensor/{_device_id(site, node)}/{name}/config"
                self._server.publish(topic, json.dumps(config), retain=True)


def _device_id(site: str, node: str) -> str:
    # Ids may hold every character that could part them, so a_b and c must not meet a and b_c.
    digest = hashlib.sha256(f"{site}/{node}".encode()).hexdigest()[:6]
    return f"headrace_{site}_{node}_{digest}"


def sensor_config(site: str, site_name: str, node: str, quantity: Quantity) -> dict[str, Any]:
    name = quantity.name
    words = name.rpartition("_")[0] if quantity.unit else name
    config = {
        "name": words.replace("_", " ").capitalize(),
        "unique_id": f"{_device_id(site, node)}_{name}",
        "device": {"identifiers": [_device_id(site, node)], "name": f"{site_name} {node}"},
        "state_topic": wire.topic(site, node, "live"),
        # An absent value renders as None, which Home Assistant shows as unknown.
        "value_template": f"{{{{ value_json.get('{name}') }}}}",
        "state_class": "total_increasing" if quantity.kind == RUNNING_TOTAL else "measurement",
        "expire_after": _EXPIRES_AFTER_S,
    }
    if quantity.unit:
        config["unit_of_measurement"] = quantity.unit
    if name == "power_factor":
        config["device_class"] = name
    elif quantity.unit in _DEVICE_CLASS_BY_UNIT and quantity.kind != INTERVAL_TOTAL:
        config["device_class"] = _DEVICE_CLASS_BY_UNIT[quantity.unit]
    return config
