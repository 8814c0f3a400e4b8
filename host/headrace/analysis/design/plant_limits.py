"""A plant's ratings, and the alarm limits that follow from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from headrace.analysis.design.site_plant import optional_plant
from headrace.plant import Plant
from headrace.site import Site
from headrace.site.alarms import AlarmsTable
from headrace.store.readings.summaries import LEAST_STOP_LIMIT_W
from headrace_core.physics import electrical_power_w, hydraulic_power_w

USUAL_VOLTAGE_V = 230.0
USUAL_FREQUENCY_HZ = 50.0
NAMEPLATE_POWER_FACTOR = 0.8
STOPPED_SHARE = 0.01  # of rated power or design flow


@dataclass(frozen=True)
class Ratings:
    """A frequency of 0 means direct current. Voltage and current are those of one phase."""

    power_w: float
    flow_m3s: float
    min_flow_m3s: float
    gross_head_m: float
    net_head_m: float
    voltage_v: float
    frequency_hz: float
    phases: int

    @property
    def current_a(self) -> float:
        factor = NAMEPLATE_POWER_FACTOR if self.frequency_hz else 1.0
        return self.power_w / electrical_power_w(self.voltage_v, 1.0, factor, self.phases)


def ratings(site: Site) -> Ratings | None:
    """None for a site that has no plant yet."""
    plant = optional_plant(site)
    return None if plant is None else _ratings(site, plant)


def _nameplate(site: Site) -> tuple[float, float, int]:
    if site.plant is None:
        return USUAL_VOLTAGE_V, USUAL_FREQUENCY_HZ, 1
    hertz = USUAL_FREQUENCY_HZ if site.plant.frequency_hz is None else site.plant.frequency_hz
    return site.plant.voltage_v or USUAL_VOLTAGE_V, hertz, site.plant.phases


def _ratings(site: Site, plant: Plant) -> Ratings:
    return Ratings(
        float(plant.rated_power_kw) * 1000,
        float(plant.design_flow_m3s),
        float(plant.min_flow_m3s),
        float(plant.gross_head_m),
        float(plant.rated_net_head_m),
        *_nameplate(site),
    )


def alarm_limits(site: Site) -> dict[str, Any]:
    """What `headrace_core.alarm_rules.Watcher` is given. A limit that can't be had is left out."""
    table = site.alarms
    voltage_v, frequency_hz, _ = _nameplate(site)
    limits: dict[str, Any] = {"voltage_sag_v": 0.95 * voltage_v}
    # A battery under charge stands a fifth above its nominal voltage.
    highest_v = (1.1 if frequency_hz else 1.25) * voltage_v
    band_v = table.voltage_band_v or (0.9 * voltage_v, highest_v)
    limits["voltage_low_v"], limits["voltage_high_v"] = band_v
    if frequency_hz:
        band_hz = table.frequency_band_hz or (0.95 * frequency_hz, 1.05 * frequency_hz)
        limits["frequency_low_hz"], limits["frequency_high_hz"] = band_hz
        limits["frequency_hz"] = frequency_hz
        limits["runaway_hz"] = table.runaway_ratio * frequency_hz
    if site.plant and site.plant.speed_rpm:
        limits["speed_rpm"] = site.plant.speed_rpm
    if plant := optional_plant(site):
        limits |= _plant_limits(plant, _ratings(site, plant))
    return limits | _given_limits(table) | stop_limits(site, plant)


def stop_limits(site: Site, plant: Plant | None) -> dict[str, float]:
    """What `headrace_core.running.is_running` is given."""
    rated_kw = plant.rated_power_kw if plant else site.plant and site.plant.rated_power_kw
    power_w = site.alarms.stopped_power_w or STOPPED_SHARE * (float(rated_kw or 0) * 1000)
    limits = {"stopped_power_w": max(power_w, LEAST_STOP_LIMIT_W)}
    if plant:
        limits["stopped_flow_m3s"] = STOPPED_SHARE * float(plant.design_flow_m3s)
    return limits


def _plant_limits(plant: Plant, rated: Ratings) -> dict[str, Any]:
    least_m3s = max(1.001 * rated.min_flow_m3s, 0.02 * rated.flow_m3s)
    flows = np.maximum(np.linspace(0, rated.flow_m3s, 16), least_m3s)
    # Past its rating, a generator makes no more of more water.
    most = rated.power_w / hydraulic_power_w(flows, np.asarray(plant.net_head_m(flows)))
    efficiencies = np.minimum(plant.efficiency_at(flows), most)
    return {
        "flow_m3s": rated.flow_m3s,
        "gross_head_m": rated.gross_head_m,
        "head_loss_m": rated.gross_head_m - rated.net_head_m,
        "environmental_flow_m3s": float(plant.environmental_flow_m3s),
        "low_flow_m3s": min(1.15 * rated.min_flow_m3s, 0.9 * rated.flow_m3s),
        "overload_current_a": 1.1 * rated.current_a,
        "efficiency_permille": [round(1000 * efficiency) for efficiency in efficiencies.tolist()],
    }


def _given_limits(table: AlarmsTable) -> dict[str, Any]:
    not_for_a_node = {
        "voltage_band_v",
        "frequency_band_hz",
        "planned_stop_hours",
        "silent_after_s",
        "below_design_fraction",
        "efficiency_drift_fraction",
    }
    given = table.model_dump(exclude=not_for_a_node, exclude_none=True)
    return given | {"planned_stop_s": table.planned_stop_hours * 3600}
