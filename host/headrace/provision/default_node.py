"""The node that is simulated for a site that describes none."""

from math import ceil
from typing import Any

from headrace.analysis.design.plant_limits import Ratings
from headrace.site.nodes import NodeTable

# A transmitter's span over its rated value: room for a surge, with little resolution lost.
_HEADROOM = 1.5
_RIVER_HEADROOM = 30
_BUSES = {
    "meters": {"type": "modbus", "tx": 25, "rx": 26},
    "box": {"type": "i2c", "scl": 22, "sda": 21},
}
# What a fault needs to be seen at all.
_SENSORS_FOR_FAULT: dict[str, dict[str, Any]] = {
    "bearing_hot": {"temperature": {"driver": "ds18b20", "pin": 4}},
    "battery_low": {"battery": {"driver": "ina226", "bus": "box"}},
}


def default_node(rated: Ratings | None, fault: str | None = None) -> NodeTable:
    """Turbine flow, head, forebay level, generator meter and tachometer, sized for the plant.

    A site with no plant gets a river gauge.
    """
    sensors: dict[str, Any] = _river_sensors() if rated is None else _plant_sensors(rated)
    extra = _SENSORS_FOR_FAULT.get(fault or "", {})
    return NodeTable.model_validate({"buses": _BUSES, "sensors": extra | sensors})


def full_node(rated: Ratings) -> NodeTable:
    """The default node, with all that it takes to tell each fault from the others."""
    span = [0, _RIVER_HEADROOM * rated.flow_m3s]
    sensors = _plant_sensors(rated)
    sensors["river_flow"] = {"driver": "current_loop", "pin": 36, "range_m3s": span}
    for extra in _SENSORS_FOR_FAULT.values():
        sensors |= extra
    return NodeTable.model_validate({"buses": _BUSES, "sensors": sensors})


def _river_sensors() -> dict[str, Any]:
    return {
        "river_level": {"driver": "current_loop", "pin": 36, "range_m": [0, 10]},
        "river_flow": {"driver": "rating", "level": "river_level", "a": 10.0, "b": 2.5},
    }


def _plant_sensors(rated: Ratings) -> dict[str, Any]:
    loop = {"driver": "current_loop"}
    return {
        "flow": loop | {"pin": 32, "range_m3s": [0, _HEADROOM * rated.flow_m3s]},
        "head": loop | {"pin": 34, "range_m": [0, _HEADROOM * rated.gross_head_m]},
        "forebay_level": loop | {"pin": 35, "range_m": [0, 2]},
        "generator": _meter(rated),
        "speed": {"driver": "tachometer", "pin": 27, "magnets": 12},
    }


def _meter(rated: Ratings) -> dict[str, Any]:
    if not rated.frequency_hz:
        # Past its largest shunt, it reads a share of the current.
        return {"driver": "pzem017", "bus": "meters", "gain": ceil(rated.current_a / 200)}
    if rated.voltage_v < 100:
        # Too little to power a meter. The rated values give 0.5 V at the pins.
        scales = {"volts_per_v": 2 * rated.voltage_v, "amps_per_v": 2 * rated.current_a}
        return {"driver": "sampled_ac", "voltage_pin": 33, "current_pin": 39, **scales}
    if rated.phases == 3:
        return {"driver": "sdm630", "bus": "meters"}
    small = rated.voltage_v <= 250 and rated.current_a <= 100
    return {"driver": "pzem004t" if small else "sdm120", "bus": "meters"}
