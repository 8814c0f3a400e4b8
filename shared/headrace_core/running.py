"""Whether the plant runs. The alarms, the pages, the store and the report all ask here."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any


def is_running(values: "Mapping[str, Any]", limits: "Mapping[str, Any]", margin: int = 1) -> "Any":
    """By the first that is known of power, turbine flow, speed and voltage. Else None.

    `limits` has `stopped_power_w` and `stopped_flow_m3s`, which `margin` multiplies. On the host
    the values may be arrays.
    """
    for name, key in (("power_w", "stopped_power_w"), ("flow_m3s", "stopped_flow_m3s")):
        if name in values and key in limits:
            return values[name] >= limits[key] * margin
    for name in ("speed_rpm", "voltage_v"):
        if name in values:
            return values[name] >= 1
    return None
