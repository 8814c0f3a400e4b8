"""What a node's sensors read, and what to check where one is dead."""

import time
from datetime import UTC, datetime
from typing import Any

from headrace.device import installed_firmware
from headrace.device.console import Console
from headrace.provision.sensors import sensor_settings
from headrace.report.node_text import NodeStatus, SensorStatus
from headrace.site import Site
from headrace.site.sensors import DRIVERS

_CLOCK_TOLERANCE_S = 60
_STILL = "The plant is still, so this counts as zero power. Check again while it runs."
# Faults that say more than the kind of sensor does.
_HINTS = {
    "on its bus": "Check the chip's 3.3 V and its address, and try swapping scl and sda.",
    "plausible": "Check its keys in site.toml, and that it is not wired the wrong way round.",
    "burst": "Use screened cable, away from power cables. A reed contact needs debounce_ms.",
}


def read_sensors(console: Console, seconds: int) -> dict[str, Any]:
    """By name: `raw`, `values`, `fault`, `failed`, and the uncalibrated `readings`."""
    # Each silent meter stretches a sample by most of a second.
    return dict(console.value(f"checkup.read(settings['sensors'], {seconds})", 5 * seconds))


def has_settings_of(site: Site, settings: dict[str, Any]) -> bool:
    node = site.nodes.get(settings["node"])
    return node is not None and sensor_settings(node, site.plant) == settings["sensors"]


def status(console: Console, site: Site | None, seconds: int) -> NodeStatus:
    settings = installed_firmware.open_firmware(console, site)
    summary = console.value("usb.summary()", seconds=30)
    warnings = _warnings(summary)
    if site and not has_settings_of(site, settings):
        warnings.append(f"The node's sensors differ from {site.path}. Run `headrace node install`.")
    seen = read_sensors(console, seconds)
    sensors = [_sensor(one, seen[one["name"]]) for one in settings["sensors"]["sensors"]]
    kept = console.value("checkup.battery_clock(settings['sensors'])")
    if kept is not None:
        sensors.append(_battery_clock(kept))
    return NodeStatus(
        site=settings["site"],
        node=settings["node"],
        version=console.value("__import__('headrace_core').__version__"),
        time=summary["time"] and datetime.fromtimestamp(summary["time"], UTC),
        log=summary["log"],
        entries=max(0, summary["last"] - summary["first"] + 1),
        sensors=sensors,
        warnings=warnings,
    )


def _warnings(summary: dict[str, Any]) -> list[str]:
    warnings = []
    if summary["time"] is None:
        warnings.append("The node does not know the time. `headrace node pull` sets it.")
    elif abs(ahead_s := summary["time"] - time.time()) > _CLOCK_TOLERANCE_S:
        warnings.append(f"The node's clock is {ahead_s:+.0f} s from this computer's.")
    if summary["damaged"]:
        warnings.append(f"The log is damaged in {summary['damaged']} places. The rest is kept.")
    if summary["error"]:
        warnings.append(f"The node last restarted after an error: {summary['error']}")
    return warnings


def _sensor(settings: dict[str, Any], seen: dict[str, Any]) -> SensorStatus:
    table = DRIVERS.get(settings["driver"])
    fault = seen["fault"] or (None if seen["values"] else "no reading yet")
    hint = next((hint for words, hint in _HINTS.items() if words in (fault or "")), None)
    if seen["fault"] and not seen["failed"]:
        hint = _STILL
    elif fault and table and not hint:
        hint = table.hint
    return SensorStatus(
        name=settings["name"],
        driver=settings["driver"],
        raw=seen["raw"],
        raw_unit=table.raw_unit if table else "",
        values={
            name: seen["values"][name]
            for name in (settings["quantity"], *settings["also"])
            if name in seen["values"]
        },
        fault=fault,
        hint=hint,
    )


def _battery_clock(kept: int | str) -> SensorStatus:
    table = DRIVERS["ds3231"]
    if isinstance(kept, str):
        return SensorStatus("time", "ds3231", None, "", {}, kept, table.hint)
    return SensorStatus("time", "ds3231", round(kept - time.time()), table.raw_unit, {}, None, None)
