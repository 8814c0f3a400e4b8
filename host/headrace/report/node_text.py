"""The results of the `node` commands and of `simulate`, and their text for a terminal."""

import textwrap
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from headrace.report.terminal import SCREEN_COLUMNS, table
from headrace_core.quantities import BY_NAME

_RUNTIMES = {"micropython": "MicroPython", "cpython": "CPython"}


def simulation_text(result: dict[str, Any], zone: ZoneInfo) -> str:
    start, end = (f"{result[key].astimezone(zone):%Y-%m-%d %H:%M}" for key in ("start", "end"))
    efficiency = "unknown" if result["efficiency"] is None else f"{result['efficiency']:.3f}"
    return (
        f"Simulated {start} to {end} ({zone}), on {_RUNTIMES[result['runtime']]}.\n"
        f"Records          {result['records']:,}, all confirmed by the host\n"
        f"True energy      {result['energy_kwh']:,.3f} kWh\n"
        f"True efficiency  {efficiency}\n"
        f"Alarms raised    {', '.join(result['alarms']) or 'none'}"
    )


@dataclass(frozen=True)
class SensorStatus:
    name: str
    driver: str
    raw: float | None
    raw_unit: str
    values: dict[str, float]
    fault: str | None
    hint: str | None


@dataclass(frozen=True)
class NodeStatus:
    site: str
    node: str
    version: str
    time: datetime | None
    log: str
    entries: int
    sensors: list[SensorStatus]
    warnings: list[str]


@dataclass(frozen=True)
class Calibration:
    """`keys` go in the sensor's table. Each point is a reference, and the reading with the keys."""

    node: str
    sensor: str
    unit: str
    file: Path
    keys: dict[str, float]
    points: list[tuple[float, float]]
    warnings: list[str]


def status_text(status: NodeStatus) -> str:
    time = f"{status.time:%Y-%m-%d %H:%M:%S} UTC" if status.time else "not set"
    rows = [("Sensor", "Driver", "Raw", "Reading")]
    for sensor in status.sensors:
        raw = "-" if sensor.raw is None else f"{_figure(sensor.raw)} {sensor.raw_unit}"
        values = [_value(name, value) for name, value in sensor.values.items()]
        reading = "FAULT" if sensor.fault else ", ".join(values) or "ok"
        rows.append((sensor.name, sensor.driver, raw, reading))
    faults = [
        textwrap.fill(
            f"{sensor.name}: {sensor.fault}. {sensor.hint or ''}",
            SCREEN_COLUMNS,
            subsequent_indent="  ",
        )
        for sensor in status.sensors
        if sensor.fault
    ]
    heading = (
        f"{status.site}/{status.node}, firmware {status.version}\n"
        f"Clock: {time}. Entries in the log: {status.entries:,}."
    )
    return "\n\n".join(filter(None, [heading, table(rows, "llrl"), "\n".join(faults)]))


def calibration_text(fit: Calibration) -> str:
    rows = [(f"Reference, {fit.unit}", "Calibrated", "Error")]
    for reference, fitted in fit.points:
        error = f"{round(100 * (fitted / reference - 1), 1) + 0:+.1f} %" if reference else "-"
        rows.append((_figure(reference), _figure(fitted), error))
    keys = ", ".join(f"{key} = {float(f'{value:.6g}')}" for key, value in fit.keys.items())
    return (
        f"Points in {fit.file}:\n{table(rows, 'r')}\n\n"
        f"Set these in nodes.{fit.node}.sensors.{fit.sensor}, then run `headrace node install`:\n"
        f"  {keys}"
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _value(name: str, value: float) -> str:
    unit = BY_NAME[name].unit
    return f"{_figure(value)} {unit}" if unit else f"PF {value:.2f}"
