"""Turbine and generator efficiency, and which turbine suits a site.

The curves are CANMET's, as RETScreen and HydroGenerate use them. A turbine's `load` is its flow
over its own design flow.
"""

from dataclasses import dataclass

import numpy as np

from headrace.locales.language import Text
from headrace.plant.penstock import Values
from headrace_core.physics import GRAVITY_MS2, hydraulic_power_w


@dataclass(frozen=True)
class TurbineType:
    min_flow_fraction: float
    head_range_m: tuple[float, float]


TURBINES = {
    "crossflow": TurbineType(0.15, (2, 200)),
    "pelton": TurbineType(0.11, (20, 1300)),
    "turgo": TurbineType(0.15, (3, 250)),
    "francis": TurbineType(0.40, (25, 350)),
    "kaplan": TurbineType(0.20, (2, 40)),
    "propeller": TurbineType(0.65, (1, 40)),
    # A pump run backwards has no guide vanes: it takes its one flow, or stands still.
    "pump": TurbineType(1.0, (5, 150)),
}

MANUFACTURE_COEFFICIENT = 4.5
TURGO_PENALTY = 0.03
LARGE_PUMP_PEAK = 0.75
LEAST_RUNNER_IN_JETS = {"pelton": 8, "turgo": 4}  # its diameter over the jet's

# CANMET's peaks were fitted to large machines, and give anything from 0 to over 1 for small ones.
# They hold from 100 kW of water power. Below, the peak falls to that of a workshop-built runner.
PICO_PEAK, HIGHEST_PEAK = 0.65, 0.95
PICO_WATER_KW, CANMET_WATER_KW = 2.0, 100.0


def peak_efficiency(turbine: str, head_m: Values, flow_m3s: Values, jets: int = 1) -> Values:
    """The best efficiency of one turbine with this rated net head and design flow."""
    kw_per_m3s = hydraulic_power_w(1.0, head_m) / 1000
    large_m3s = np.maximum(flow_m3s, CANMET_WATER_KW / kw_per_m3s)
    large = np.clip(_canmet_peak(turbine, head_m, large_m3s, jets), PICO_PEAK, HIGHEST_PEAK)
    water_kw = np.clip(flow_m3s * kw_per_m3s, PICO_WATER_KW, CANMET_WATER_KW)
    size = np.log(water_kw / PICO_WATER_KW) / np.log(CANMET_WATER_KW / PICO_WATER_KW)
    return PICO_PEAK + size * (large - PICO_PEAK)


def part_load_efficiency(
    turbine: str, load: Values, peak: Values, head_m: Values, jets: int = 1
) -> Values:
    """A turbine's efficiency at a load between 0 and 1."""
    if turbine == "turgo":
        pelton = part_load_efficiency("pelton", load, peak + TURGO_PENALTY, head_m, jets)
        return np.maximum(pelton - TURGO_PENALTY, 0)
    if turbine == "pelton":
        off_peak = np.abs(1 - load / (0.662 + 0.001 * jets))
        drop = (1.31 + 0.025 * jets) * off_peak ** (5.6 + 0.4 * jets)
    elif turbine == "kaplan":
        drop = 3.5 * np.abs(1 - load / 0.75) ** 6
    elif turbine == "francis":
        drop = _francis_drop(load, head_m)
    elif turbine == "crossflow":
        drop = (0.15 * (1 - load) + 1.37 * (1 - load) ** 14) / 0.79
    else:
        drop = 1.25 * (1 - load) ** 1.13
    return peak * np.maximum(1 - drop, 0)


def usual_generator_efficiency(shaft_power_kw: Values) -> Values:
    """0.80 at 1 kW or less, rising to 0.95 at 100 kW."""
    size = np.log(np.maximum(shaft_power_kw, 1))
    return np.interp(size, np.log([1, 5, 20, 100]), [0.80, 0.85, 0.90, 0.95])


def specific_speed(speed_rpm: float, flow_m3s: float, head_m: float) -> float:
    """nQE = n √Q / (gH)^0.75, with n in turns a second."""
    return speed_rpm / 60 * flow_m3s**0.5 / (GRAVITY_MS2 * head_m) ** 0.75


def fastest_impulse_rpm(turbine: str, jet_flow_m3s: float, head_m: float) -> float:
    """The speed of the smallest Pelton or Turgo runner that takes such a jet."""
    jet_ms = 0.97 * (2 * GRAVITY_MS2 * head_m) ** 0.5
    jet_m = (4 * jet_flow_m3s / (np.pi * jet_ms)) ** 0.5
    return 60 * 0.46 * jet_ms / (np.pi * LEAST_RUNNER_IN_JETS[turbine] * jet_m)


def pump_duty(flow_m3s: float, head_m: float, efficiency: float) -> tuple[float, float]:
    """The catalogue flow and head of a pump that runs best as a turbine at this flow and head.

    Sharma's rule, at equal speed. It is good to about 20 %.
    """
    return flow_m3s * efficiency**0.8, head_m * efficiency**1.2


def suggest_turbines(head_m: float, flow_m3s: float) -> list[str]:
    """The turbines whose range holds this head, the likeliest first.

    They are ranked by the specific speed that a usual shaft speed would give.
    """
    small = hydraulic_power_w(flow_m3s, head_m) < 1000 * 2 * CANMET_WATER_KW
    speed = specific_speed(750, flow_m3s, head_m)
    if speed < 0.025:
        ranked = ["pelton", "turgo", "crossflow", "pump"]
    elif speed < 0.05:
        ranked = ["turgo", "crossflow", "pelton", "pump"]
    elif speed < 0.3 and small:
        ranked = ["crossflow", "turgo", "pump", "propeller"]
    elif speed < 0.3:
        ranked = ["francis", "crossflow", "kaplan", "turgo", "pelton"]
    elif small:
        ranked = ["propeller", "crossflow", "kaplan"]
    else:
        ranked = ["kaplan", "francis", "propeller", "crossflow", "pelton"]
    return [name for name in ranked if suits_head(name, head_m)] or ranked[:1]


def turbine_name(turbine: str) -> Text:
    """For a message. In English it is the name that site.toml uses."""
    return Text(f"turbine_name.{turbine}")


def kind_name(turbine: str, units: int) -> Text:
    return Text("optimize.kind", units=units, turbine=turbine_name(turbine))


def suits_head(turbine: str, head_m: float) -> bool:
    lowest_m, highest_m = TURBINES[turbine].head_range_m
    return lowest_m <= head_m <= highest_m


def _canmet_peak(turbine: str, head_m: Values, flow_m3s: Values, jets: int) -> Values:
    if turbine == "crossflow":
        return 0.79
    if turbine == "pump":
        return LARGE_PUMP_PEAK
    if turbine in ("pelton", "turgo"):
        speed_rpm = 31 * np.sqrt(head_m * flow_m3s / jets)
        diameter_m = 49.4 * np.sqrt(head_m) * jets**0.02 / speed_rpm
        return 0.864 * diameter_m**0.04 - (TURGO_PENALTY if turbine == "turgo" else 0)
    if turbine == "francis":
        best, size_gain, speed_loss = 0.919, 0.081, ((600 / np.sqrt(head_m) - 56) / 256) ** 2
    else:
        best, size_gain, speed_loss = 0.905, 0.095, ((800 / np.sqrt(head_m) - 170) / 700) ** 2
    throat_m = 0.46 * flow_m3s**0.473
    throat_m = np.where(throat_m < 1.8, throat_m, throat_m * 0.41 / 0.46)
    size = (size_gain + speed_loss) * (1 - 0.789 * throat_m**-0.2)
    return best - speed_loss + size - 0.0305 + 0.005 * MANUFACTURE_COEFFICIENT


def _francis_drop(load: Values, head_m: Values) -> Values:
    # Under its range of head the exponent would turn negative.
    speed = 600 / np.sqrt(np.maximum(head_m, TURBINES["francis"].head_range_m[0]))
    best_load = 0.65 * speed**0.05
    below = 1.25 * np.maximum(1 - load / best_load, 0) ** (3.94 - 0.0195 * speed)
    above = 0.0072 * speed**0.4 * (np.maximum(load - best_load, 0) / (1 - best_load)) ** 2
    return below + above
