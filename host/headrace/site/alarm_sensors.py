"""The sensors that each alarm needs. A rule sees its own node's sensors only."""

from collections.abc import Iterable

from headrace_core.alarms import ON_NODE

# For each alarm, the sets of quantities of which any one will do.
NEEDS: dict[str, tuple[set[str], ...]] = {
    "plant_stopped": ({"power_w"}, {"flow_m3s"}, {"speed_rpm"}),
    "low_water": ({"head_m"}, {"power_w"}),  # flow alone falls too slowly to be sure of
    "intake_blocked": ({"head_m", "flow_m3s", "river_flow_m3s"},),
    "penstock_leak": ({"head_m", "forebay_level_m"}, {"head_m", "flow_m3s", "intake_flow_m3s"}),
    "nozzle_blocked": ({"head_m", "flow_m3s"},),
    "belt_slip": ({"speed_rpm", "frequency_hz"},),
    "runaway": ({"frequency_hz"}, {"speed_rpm"}),
    "overload": ({"current_a"},),
    "voltage_out_of_band": ({"voltage_v"},),
    "frequency_out_of_band": ({"frequency_hz"},),
    "bearing_hot": ({"temperature_c"},),
    "efficiency_low": ({"power_w", "head_m", "flow_m3s"},),
    "sensor_failed": (set(),),
    "battery_low": ({"battery_v"},),
}


def undetectable_alarms(nodes: Iterable[Iterable[str]]) -> list[str]:
    """Those that no node can raise. Each node is given as the quantities that it reads."""
    read = [set(quantities) for quantities in nodes]
    return [
        alarm
        for alarm in ON_NODE
        if not any(needed <= quantities for needed in NEEDS[alarm] for quantities in read)
    ]
