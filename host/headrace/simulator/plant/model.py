"""The simulated plant's parameters, shared by the stepped plant and the history.

It uses none of `headrace_core`'s arithmetic, so that it can be the truth that a node is held to.
Functions take numbers or arrays.
"""

from math import pi
from typing import Any

import numpy as np

from headrace.analysis.design.plant_limits import Ratings
from headrace.site import Site

WATER_WEIGHT_NM3 = 9810.0
RAD_S_PER_RPM = 2 * pi / 60
# From the turbine's shaft to the terminals.
DRIVE_AND_GENERATOR = 0.92
# The intake passes more than the turbine takes. The rest spills at the forebay.
INTAKE_CAPACITY = 1.3
TAILWATER_LEVEL_M = 0.3
AIR_C = 26.0
BEARING_RISE_C = 20.0
BATTERY_V = 13.4

# The village's load over the plant's rating, from midnight: lamps at dawn and dusk, a mill by day.
_HOURS = (0, 4, 5.5, 7, 9, 12, 15, 17, 18.5, 20.5, 22.5, 24)
_LOADS = (0.2, 0.2, 0.5, 0.3, 0.4, 0.3, 0.4, 0.4, 0.88, 0.85, 0.35, 0.2)
# When water is short the village rations itself, and leaves the ballast this share.
BALLAST_RESERVE = 0.08


def village_load(local_hour: Any) -> Any:
    return np.interp(local_hour, _HOURS, _LOADS)


def power_factor(delivered_share: Any, rated: Ratings) -> Any:
    """The ballast is a plain resistor; the village has motors and lamps."""
    return 1 - (0.08 if rated.frequency_hz else 0.0) * delivered_share


def river_level_m(flow_m3s: Any, usual_m3s: float) -> Any:
    """A wide channel, whose flow goes with depth to the power 5/3."""
    return 0.5 * (flow_m3s / usual_m3s) ** 0.6


def forebay_depth_m(rated: Ratings) -> float:
    return min(1.0, 0.4 * rated.gross_head_m)


def shaft_speed_rpm(site: Site, rated: Ratings) -> float:
    """As given, or that of a runner whose rim moves at half the jet's speed."""
    if site.plant and site.plant.speed_rpm:
        return site.plant.speed_rpm
    jet_ms = (2 * 9.81 * rated.net_head_m) ** 0.5
    diameter_m = max(0.1, 3.5 * (rated.flow_m3s / jet_ms) ** 0.5)
    return float(round(min(3000, max(100, jet_ms / diameter_m / RAD_S_PER_RPM)), -1))
