"""Fit a sensor to reference readings. They gather in a file, one visit and one flow at a time."""

import statistics
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import FiniteFloat, TypeAdapter

from headrace import files
from headrace.analysis.water.gaugings import fit_gaugings
from headrace.device import installed_firmware
from headrace.device.console import Console
from headrace.device.status import has_settings_of, read_sensors
from headrace.errors import HeadraceError, InputError
from headrace.files.spelling.units import unit_named
from headrace.provision.sensors import sensor_settings
from headrace.report.node_text import Calibration
from headrace.site import Site
from headrace.site.base import did_you_mean
from headrace.site.datafile import DataFile
from headrace.site.sensors.base import LEVELS
from headrace.site.sensors.levels import GaugedFlow
from headrace_core.physics import pressure_head_m
from headrace_core.quantities import BY_NAME

# Points closer than this share of their size can't tell a gain from an offset.
_LEAST_SPREAD = 0.2
_SURPRISING_GAIN = 0.25
_POOR_FIT = 0.05
_GAUGING_COLUMNS, _PAIR_COLUMNS = ("level_m", "flow_m3s"), ("reading", "reference")
_PAIR = TypeAdapter(tuple[FiniteFloat, FiniteFloat])


class Calibrator:
    def __init__(self, site: Site, sensor: str, node: str | None, points: Path | None) -> None:
        self.site, self.name = site, sensor
        self.node = _node_with(site, sensor, node)
        self._table = site.nodes[self.node].sensors[sensor]
        described = sensor_settings(site.nodes[self.node], site.plant)["sensors"]
        self._settings: dict[str, Any] = next(one for one in described if one["name"] == sensor)
        self._unit = BY_NAME[self._table.quantity].unit
        # A weir or rating is gauged against the level, which outlasts any change to its keys.
        self._by_level = isinstance(self._table, GaugedFlow)
        self._columns = _GAUGING_COLUMNS if self._by_level else _PAIR_COLUMNS
        self.points = points or site.path.parent / f"calibration-{self.node}-{sensor}.csv"

    def convert(self, reference: float, unit: str | None) -> tuple[float, bool]:
        """The reference in the quantity's own unit, and whether it was a pressure."""
        if unit is None:
            return reference, False
        given, own = unit_named(unit), unit_named(self._unit)
        feels_pressure = "range_kpa" in self._settings or "range_m" in self._settings
        if given and given.dimension == "pressure" and feels_pressure:
            return pressure_head_m(reference * given.factor), True
        if not given or not own or given.dimension != own.dimension:
            raise InputError(f"--unit is {unit}, but {self.name} reads {self._unit}.")
        return reference * given.factor + given.offset, False

    def take_point(self, console: Console, reference: float, is_dial: bool, seconds: int) -> None:
        settings = installed_firmware.open_firmware(console, self.site)
        if settings["node"] != self.node or not has_settings_of(self.site, settings):
            raise InputError(
                f"The node on {console.port} is not set as nodes.{self.node} in {self.site.path}. "
                "Check that it is the right one, and run `headrace node install` first."
            )
        seen = read_sensors(console, seconds)
        reading = _mean_reading(self.name, seen)
        if is_dial and self._table.measures == "head":
            reference += self._beyond_pressure_m(seen[self.name])
        if reading and reference and self._table.measures not in (*LEVELS, "temperature"):
            _refuse_wrong_unit(reading, reference, self._unit)
        if self._by_level:
            source = self._table.draws_on()["level"][0]
            level = self.site.nodes[self.node].sensors[source]
            reading = _mean_reading(source, seen) * level.gain + level.offset
        self._append(reading, reference)

    def fit(self) -> Calibration:
        if not self.points.exists():
            raise InputError(
                f"{self.points} does not exist. Take a point with --reference, or write the file "
                f"with the columns {' and '.join(self._columns)}."
            )
        source = DataFile.model_validate({"path": self.points})
        readings, references = _gaugings(source) if self._by_level else _pairs(self.points)
        if self._table.driver == "rating" and len(set(readings)) >= 3:
            keys, fitted, warnings = _fit_rating(source, readings)
        else:
            keys, fitted, warnings = self._fit_line(self._uncalibrated(readings), references)
        worst = float(np.abs(fitted - references).max())
        if worst > _POOR_FIT * np.abs(references).max() and worst > 1e-9:
            warnings.append(f"The points disagree. Look in {self.points} for one that is wrong.")
        rows = list(zip(references.tolist(), fitted.tolist(), strict=True))
        return Calibration(self.node, self.name, self._unit, self.points, keys, rows, warnings)

    def _beyond_pressure_m(self, seen: dict[str, Any]) -> float:
        """A dial gauge, like the transmitter, shows neither velocity head nor its own height."""
        pressure_kpa = np.polyval(
            np.polyfit(self._settings["signal"], self._settings["span"], 1), seen["raw"]
        )
        return float(seen["readings"][-1] - pressure_head_m(pressure_kpa))

    def _append(self, reading: float, reference: float) -> None:
        header = ",".join(self._columns)
        lines = _lines(self.points)
        if lines and lines[0] != header:
            raise InputError(f"{self.points} does not start with {header}. Name another --points.")
        lines = [*(lines or [header]), f"{reading:.7g},{reference:.7g}"]
        self.points.write_text("\n".join(lines) + "\n", "utf-8")

    def _uncalibrated(self, readings: np.ndarray) -> np.ndarray:
        if not isinstance(self._table, GaugedFlow):
            return readings
        return np.array([self._table.flow_m3s(level_m) for level_m in readings])

    def _fit_line(
        self, readings: np.ndarray, references: np.ndarray
    ) -> tuple[dict[str, float], np.ndarray, list[str]]:
        shifts = self._table.measures in (*LEVELS, "temperature")
        # A level's zero is arbitrary, so its spread is held against a metre.
        size = 1.0 if self._table.measures in LEVELS else np.abs(readings).max()
        if np.ptp(readings) > _LEAST_SPREAD * size and not self._by_level:
            gain, offset = np.polyfit(readings, references, 1)
        elif shifts or not references.any():
            gain, offset = 1.0, np.mean(references - readings)
        elif readings.any():
            gain, offset = readings @ references / (readings @ readings), 0.0
        else:
            raise InputError(f"{self.points}: {self.name} read only zero. Mend the sensor first.")
        if abs(gain) < 1e-9:
            raise InputError(f"{self.points}: the reference does not follow the reading.")
        warnings = []
        if abs(gain - 1) > _SURPRISING_GAIN:
            warnings.append(f"A gain of {gain:.3g} is far from 1. Check the sensor's other keys.")
        return {"gain": float(gain), "offset": float(offset)}, gain * readings + offset, warnings


def _gaugings(source: DataFile) -> np.ndarray:
    sheet = files.read_table(source, _GAUGING_COLUMNS)[list(_GAUGING_COLUMNS)]
    lacking = sheet.isna().any(axis=1)
    if lacking.any():
        raise InputError(f"{source.path}: line {lacking.idxmax()} lacks its level or flow.")
    return sheet.to_numpy().T


def _pairs(path: Path) -> np.ndarray:
    header, *lines = _lines(path) or [""]
    pairs = []
    for number, line in enumerate(lines, 2):
        try:
            pairs += [_PAIR.validate_python(line.split(","))] if line else []
        except ValueError:
            raise InputError(f"{path}: line {number} is not two numbers, as in 1.5,1.52.") from None
    if header != ",".join(_PAIR_COLUMNS) or not pairs:
        raise InputError(f"{path}: it needs the line reading,reference, then one for each point.")
    return np.array(pairs).T


def _lines(path: Path) -> list[str]:
    text = path.read_text("utf-8-sig", errors="replace") if path.exists() else ""
    return [line.strip() for line in text.splitlines()]


def _fit_rating(
    source: DataFile, levels_m: np.ndarray
) -> tuple[dict[str, float], np.ndarray, list[str]]:
    found = fit_gaugings(source, None)
    a, zero_m, b = found.rating.a, found.rating.zero_level_m, found.rating.b
    fitted = np.array([found.rating.flow_m3s(level_m) for level_m in levels_m])
    keys = {"a": a, "b": b, "zero_level_m": zero_m, "gain": 1.0, "offset": 0.0}
    return keys, fitted, found.warnings


def _node_with(site: Site, sensor: str, node: str | None) -> str:
    places = [
        (node_name, name)
        for node_name, table in site.nodes.items()
        for name, each in table.sensors.items()
        if each.quantity and node in (None, node_name)
    ]
    if not places:
        raise site.lacks(f"nodes.{node or 'NAME'}.sensors", "to calibrate a sensor")
    nodes = [node_name for node_name, name in places if name == sensor]
    if not nodes:
        mend = did_you_mean(sensor, [name for _, name in places])
        raise InputError(f"{site.path} has no sensor {sensor} to calibrate. {mend}")
    if len(nodes) > 1:
        raise InputError(f"{' and '.join(nodes)} each have a sensor {sensor}. Give --node.")
    return nodes[0]


def _mean_reading(name: str, seen: dict[str, Any]) -> float:
    if seen[name]["fault"] or not seen[name]["readings"]:
        fault = seen[name]["fault"] or "no reading yet"
        raise HeadraceError(f"{name} can't be read: {fault}. See `headrace node status`.")
    return statistics.fmean(seen[name]["readings"])


def _refuse_wrong_unit(reading: float, reference: float, unit: str) -> None:
    if reference / reading > 300 and unit == "m³/s":
        raise InputError(
            f"--reference is {reference:g} m³/s, but the sensor reads {reading:.3g}. "
            "Did you mean --unit L/s?"
        )
    if 0 < reference / reading < 1 / 300 and unit == "W":
        raise InputError(
            f"--reference is {reference:g} W, but the sensor reads {reading:.0f}. "
            "Did you mean --unit kW?"
        )
