"""The `live` and `status` payloads (docs/developer/protocol.md)."""

import gc
import json
from math import isfinite

import machine

from headrace_core import __version__, physics
from headrace_core.quantities import BY_NAME
from headrace_core.wire import FORMAT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from headrace_node.node import Node

WILL = json.dumps({"format": FORMAT, "online": False})
_RESET_CAUSES = {1: "power_on", 2: "reset", 3: "watchdog", 4: "deep_sleep", 5: "soft"}


def live(node: "Node") -> bytes:
    # MicroPython would write a bare nan, which is not JSON.
    values = {name: value for name, value in node.values.items() if isfinite(value)}
    values.update(physics.derive(values))
    message: dict = {"format": FORMAT, "time": node.clock.known_time()}
    for name, value in values.items():
        if isfinite(value):
            decimals = len(str(BY_NAME[name].scale)) - 1
            message[name] = value if isinstance(value, int) else round(value, decimals)
    return json.dumps(message).encode()


def status(node: "Node", signal_dbm: int) -> bytes:
    settings, link = node.settings, node.settings["link"]
    gc.collect()
    message = {
        "format": FORMAT,
        "online": True,
        "version": __version__,
        "log": node.log.identity,
        "time": node.clock.known_time(),
        "uptime_s": node.clock.uptime_s(),
        "report_s": link["batch_s"] + settings["record_s"],
        "record_s": settings["record_s"],
        "live_s": link["live_s"],
        "quantities": node.quantities,
        "alarms": sorted(node.open_alarms),
        "planned_stop": node.recorder.planned_stop,
        "failed_sensors": node.failed,
        "backlog": node.log.last - node.delivery.confirmed,
        "signal_dbm": signal_dbm,
        "free_heap": gc.mem_free(),
        "reset_cause": _RESET_CAUSES.get(machine.reset_cause(), "unknown"),
        "damaged": node.log.damaged,
        "error": node.crashes.error,
        "error_time": node.crashes.error_time,
    }
    return json.dumps(message).encode()
