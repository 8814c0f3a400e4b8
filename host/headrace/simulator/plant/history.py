"""Months of a simulated plant's readings at once, with the slow causes that cost it energy."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from headrace.analysis.design.plant_limits import Ratings, ratings
from headrace.analysis.design.site_plant import optional_plant
from headrace.plant import Plant
from headrace.simulator.plant import model as model
from headrace.simulator.plant.river import River
from headrace.site import Site

_NOISY = ["river_flow_m3s", "intake_flow_m3s", "flow_m3s", "head_m", "power_w"]


@dataclass(frozen=True)
class Cause:
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Outage(Cause):
    """The valve is shut."""


@dataclass(frozen=True)
class DrySpell(Cause):
    """The river carries `share` of its flow."""

    share: float


@dataclass(frozen=True)
class Throttling(Cause):
    """The turbine takes at most `share` of its design flow."""

    share: float


@dataclass(frozen=True)
class FouledPenstock(Cause):
    """At design flow, friction takes `head_loss` more of the gross head."""

    head_loss: float


@dataclass(frozen=True)
class WornRunner(Cause):
    """The plant keeps `share` of its efficiency."""

    share: float


@dataclass
class _Conditions:
    """What the causes add up to, for each row."""

    river: np.ndarray
    valve: np.ndarray
    fouling: np.ndarray
    efficiency: np.ndarray

    @classmethod
    def of(cls, causes: Sequence[Cause], times: pd.DatetimeIndex) -> "_Conditions":
        rows = len(times)
        now = cls(np.ones(rows), np.full(rows, np.inf), np.zeros(rows), np.ones(rows))
        for cause in causes:
            during = (times >= pd.Timestamp(cause.start)) & (times < pd.Timestamp(cause.end))
            match cause:
                case DrySpell():
                    now.river[during] *= cause.share
                case Outage():
                    now.valve[during] = 0.0
                case Throttling():
                    now.valve[during] = np.minimum(now.valve[during], cause.share)
                case FouledPenstock():
                    now.fouling[during] += cause.head_loss
                case WornRunner():
                    now.efficiency[during] *= cause.share
        return now


def history(
    site: Site,
    start: datetime,
    end: datetime,
    *,
    seed: int = 0,
    step_s: int = 900,
    causes: Sequence[Cause] = (),
    noise: float = 0.003,
) -> pd.DataFrame:
    """A readings frame. With no causes and no noise, it is the design at an availability of 1."""
    first, last = (pd.Timestamp(time).tz_convert("UTC") for time in (start, end))
    times = pd.date_range(first, last, freq=f"{step_s}s", inclusive="left", name="time")
    local = times.tz_convert(site.zone).tz_localize(None)
    plant, rated = optional_plant(site), ratings(site)
    river = River(site, plant, seed)
    conditions = _Conditions.of(causes, times)

    daily_m3s = pd.concat([river.year_m3s(year) for year in local.year.unique()])
    readings = pd.DataFrame({"interval_s": float(step_s)}, index=times)
    readings["river_flow_m3s"] = daily_m3s[local.normalize()].to_numpy() * conditions.river
    readings["river_level_m"] = model.river_level_m(readings["river_flow_m3s"], river.usual_m3s)
    if plant and rated:
        _add_water(readings, plant, rated, conditions)
    random = np.random.default_rng(seed)
    noisy = [name for name in _NOISY if name in readings]
    readings[noisy] *= 1 + noise * random.standard_normal((len(times), len(noisy)))
    if rated:
        load = model.village_load(local.hour + local.minute / 60)
        _add_machine(readings, rated, model.shaft_speed_rpm(site, rated), load)
    return readings


def _add_water(readings: pd.DataFrame, plant: Plant, rated: Ratings, now: _Conditions) -> None:
    reserved_m3s = plant.environmental_flow_m3s
    spare_m3s = np.maximum(0.0, readings["river_flow_m3s"].to_numpy() - reserved_m3s)
    point = plant.operate(reserved_m3s + np.minimum(spare_m3s, now.valve * rated.flow_m3s))
    fouled_m = now.fouling * rated.gross_head_m * (point.flow_m3s / rated.flow_m3s) ** 2
    readings["intake_flow_m3s"] = np.minimum(spare_m3s, model.INTAKE_CAPACITY * rated.flow_m3s)
    readings["forebay_level_m"] = model.forebay_depth_m(rated)
    readings["flow_m3s"] = point.flow_m3s
    readings["head_m"] = point.net_head_m - fouled_m
    readings["power_w"] = 1000 * point.power_kw * (1 - fouled_m / point.net_head_m) * now.efficiency


def _add_machine(
    readings: pd.DataFrame, rated: Ratings, speed_rpm: float, load: np.ndarray
) -> None:
    power_w = readings["power_w"]
    running = power_w > 0
    delivered_w = np.minimum(load * rated.power_w, (1 - model.BALLAST_RESERVE) * power_w)
    factor = model.power_factor((delivered_w / power_w).where(running, 0.0), rated)
    readings["delivered_power_w"] = delivered_w
    readings["energy_wh"] = power_w * readings["interval_s"] / 3600
    readings["delivered_energy_wh"] = delivered_w * readings["interval_s"] / 3600
    readings["voltage_v"] = rated.voltage_v * running
    readings["current_a"] = power_w / (rated.phases * rated.voltage_v * factor)
    readings["power_factor"] = factor
    readings["frequency_hz"] = rated.frequency_hz * running
    readings["speed_rpm"] = speed_rpm * running
    readings["torque_nm"] = power_w / model.DRIVE_AND_GENERATOR / (speed_rpm * model.RAD_S_PER_RPM)
    readings["temperature_c"] = model.AIR_C + model.BEARING_RISE_C * running
