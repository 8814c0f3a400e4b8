"""What the screen says: five live values, and under them the plant's state or an alarm."""

from headrace_core.alarm_texts import advice, section, title
from headrace_core.physics import derive
from headrace_node.drivers.ssd1306 import COLUMNS, LINES


def _figure(value: float | None, unit: str) -> str:
    if value is None:
        return "--"
    digits = 0 if abs(value) >= 99.95 else 1 if abs(value) >= 9.995 else 2
    return "{:.{}f} {}".format(value, digits, unit)


def _scaled(value: float | None, unit: str, thousands: str) -> str:
    if value is not None and abs(value) >= 999.5:
        return _figure(value / 1000, thousands)
    return _figure(value, unit)


def _estimate(text: str) -> str:
    return text if text == "--" else "~" + text


def _wrapped(text: str) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and len(lines[-1]) + 1 + len(word) > COLUMNS:
            lines.append("")
        lines[-1] += " " + word if lines[-1] else word
    return lines


def values_page(values: dict[str, float], state: str, labels: list[str]) -> list[str]:
    """Unknown shows as --, and an estimate behind a ~."""
    derived = derive(values)
    flow = values.get("flow_m3s", values.get("estimated_flow_m3s", values.get("river_flow_m3s")))
    flow_text = _scaled(None if flow is None else flow * 1000, "L/s", "m3/s")
    torque = values.get("torque_nm", derived.get("estimated_torque_nm"))
    torque_text = _scaled(torque, "Nm", "kNm")
    efficiency = derived.get("efficiency")
    estimated_flow = "flow_m3s" not in values and "estimated_flow_m3s" in values
    figures = (
        _scaled(values.get("power_w"), "W", "kW"),
        _estimate(flow_text) if estimated_flow else flow_text,
        _figure(values.get("head_m"), "m"),
        torque_text if "torque_nm" in values else _estimate(torque_text),
        "--" if efficiency is None else f"{100 * efficiency:.0f} %",
    )
    lines = [
        label + " " * (COLUMNS - len(label) - len(figure)) + figure
        for label, figure in zip(labels, figures)
    ]
    return lines + [""] + _wrapped(state)


def pages(
    values: dict[str, float], alarms: list[str], planned: bool, failed: list[str], language: str
) -> list[list[str]]:
    """The screens to show in turn: for each open alarm the values, then what to do."""
    *labels, no_alarm, planned_stop = section("screen", language, 7)
    if not alarms:
        return [values_page(values, planned_stop if planned else no_alarm, labels)]
    found = []
    for name in alarms:
        heading = title(name, language).upper()
        found.append(values_page(values, heading, labels))
        lines = _wrapped(advice(name, language))
        if name == "sensor_failed":
            lines = failed[: LINES - len(lines)] + lines
        found.append(lines)
    return found
