"""A cross-flow runner, after Mockmore and Merryfield's theory of the Banki turbine."""

from dataclasses import dataclass
from math import atan, ceil, cos, degrees, pi, radians, sin, sqrt, tan

import numpy as np

from headrace.errors import InputError
from headrace.plant.penstock import Values
from headrace.plant.turbines import suits_head
from headrace_core.physics import GRAVITY_MS2, hydraulic_power_w, shaft_power_w

NOZZLE_COEFFICIENT = 0.98
BLADE_COEFFICIENT = 0.98
ATTACK_ANGLE_DEG = 16.0
JET_RATIO = 0.087  # the jet's thickness over the runner's diameter
MEASURED_PEAK = 0.68  # what Mockmore and Merryfield's own runner reached

# What a small workshop can build and a belt can drive.
DIAMETER_RANGE_M = (0.1, 0.5)
WIDTH_RATIO_RANGE = (0.3, 1.5)
MAX_BELT_RATIO = 4.0
LARGEST_DIAMETER_M, LARGEST_WIDTH_M = 2.5, 10


@dataclass(frozen=True)
class Runner:
    flow_m3s: float
    head_m: float
    diameter_m: float
    inner_diameter_m: float
    width_m: float
    blades: int
    blade_pitch_m: float
    blade_radius_m: float
    blade_centre_diameter_m: float  # of the circle on which the blades' arcs are centred
    blade_arc_deg: float
    blade_angle_deg: float
    attack_angle_deg: float
    jet_thickness_m: float
    jet_velocity_ms: float
    speed_rpm: float
    theoretical_efficiency: float
    efficiency: float
    shaft_power_kw: float
    torque_nm: float
    warnings: list[str]


def jet_velocity_ms(head_m: Values) -> Values:
    return NOZZLE_COEFFICIENT * np.sqrt(2 * GRAVITY_MS2 * head_m)


def runner_width_m(
    flow_m3s: Values, head_m: Values, diameter_m: Values, jet_ratio: float = JET_RATIO
) -> Values:
    """From Q = kD·L·V, which gives LD = 2.648 Q/√H."""
    return flow_m3s / (jet_ratio * diameter_m * jet_velocity_ms(head_m))


def best_speed_rpm(
    head_m: Values, diameter_m: Values, attack_angle_deg: Values = ATTACK_ANGLE_DEG
) -> Values:
    """The rim moves at half the jet's tangential speed: N = 39.85 √H/D."""
    return 30 * jet_velocity_ms(head_m) * np.cos(np.radians(attack_angle_deg)) / (pi * diameter_m)


def speed_ratio(head_m: Values, diameter_m: Values, speed_rpm: Values) -> Values:
    """The rim's speed over the jet's."""
    return pi * diameter_m * speed_rpm / 60 / jet_velocity_ms(head_m)


def theoretical_efficiency(ratio: Values, attack_angle_deg: Values = ATTACK_ANGLE_DEG) -> Values:
    """η = 2C² (1 + ψ) x (cos α − x), at speed ratio x."""
    slip = np.maximum(np.cos(np.radians(attack_angle_deg)) - ratio, 0)
    return 2 * NOZZLE_COEFFICIENT**2 * (1 + BLADE_COEFFICIENT) * ratio * slip


def share_of_peak(ratio: Values, attack_angle_deg: Values = ATTACK_ANGLE_DEG) -> Values:
    """Efficiency as a share of that at 16° and the best speed."""
    best_ratio = cos(radians(ATTACK_ANGLE_DEG)) / 2
    return theoretical_efficiency(ratio, attack_angle_deg) / theoretical_efficiency(best_ratio)


def size_runner(
    flow_m3s: float,
    head_m: float,
    diameter_m: float | None = None,
    speed_rpm: float | None = None,
    attack_angle_deg: float = ATTACK_ANGLE_DEG,
    jet_ratio: float = JET_RATIO,
) -> Runner:
    """A runner for a flow and net head.

    Diameter and speed each follow from the other. With neither, the runner is about as wide as
    it is across, in whole centimetres, and passes a workshop's 0.5 m only to keep its blades short.
    """
    if diameter_m is None and speed_rpm is not None:
        diameter_m = float(best_speed_rpm(head_m, 1.0, attack_angle_deg)) / speed_rpm
    elif diameter_m is None:
        square_m = sqrt(runner_width_m(flow_m3s, head_m, 1.0, jet_ratio))
        stiff_m = ceil(100 * square_m / sqrt(WIDTH_RATIO_RANGE[1])) / 100
        diameter_m = max(float(np.clip(round(square_m, 2), *DIAMETER_RANGE_M)), stiff_m)
    speed = speed_rpm or float(best_speed_rpm(head_m, diameter_m, attack_angle_deg))
    width_m = float(runner_width_m(flow_m3s, head_m, diameter_m, jet_ratio))

    # tan β = 2 tan α, to the whole degree that a workshop can set.
    blade_angle_deg = round(degrees(atan(2 * tan(radians(attack_angle_deg)))))
    blade_angle = radians(blade_angle_deg)
    # A radial inner tip needs r⁴ + r² tan²β − tan²β = 0, for the ratio r of the diameters.
    slope = tan(blade_angle) ** 2
    inner_ratio = sqrt((sqrt(slope**2 + 4 * slope) - slope) / 2)
    blade_radius_m = diameter_m * (1 - inner_ratio**2) / (4 * cos(blade_angle))
    blades = round(pi * sin(blade_angle) / jet_ratio)

    ratio = speed_ratio(head_m, diameter_m, speed)
    efficiency = MEASURED_PEAK * float(share_of_peak(ratio, attack_angle_deg))
    _refuse_impossible(flow_m3s, diameter_m, width_m, efficiency)
    power_w = efficiency * hydraulic_power_w(flow_m3s, head_m)
    return Runner(
        flow_m3s=flow_m3s,
        head_m=head_m,
        diameter_m=diameter_m,
        inner_diameter_m=inner_ratio * diameter_m,
        width_m=width_m,
        blades=blades,
        blade_pitch_m=pi * diameter_m / blades,
        blade_radius_m=blade_radius_m,
        blade_centre_diameter_m=sqrt((inner_ratio * diameter_m) ** 2 + 4 * blade_radius_m**2),
        blade_arc_deg=2 * degrees(atan(cos(blade_angle) / (sin(blade_angle) + inner_ratio))),
        blade_angle_deg=blade_angle_deg,
        attack_angle_deg=attack_angle_deg,
        jet_thickness_m=jet_ratio * diameter_m,
        jet_velocity_ms=float(jet_velocity_ms(head_m)),
        speed_rpm=speed,
        theoretical_efficiency=float(theoretical_efficiency(ratio, attack_angle_deg)),
        efficiency=efficiency,
        shaft_power_kw=power_w / 1000,
        torque_nm=power_w / shaft_power_w(1.0, speed),
        warnings=_warnings(head_m, diameter_m, width_m),
    )


def _refuse_impossible(
    flow_m3s: float, diameter_m: float, width_m: float, efficiency: float
) -> None:
    if diameter_m > LARGEST_DIAMETER_M or width_m > LARGEST_WIDTH_M:
        raise InputError(
            f"That needs a runner {diameter_m:,.2f} m across and {width_m:,.2f} m wide, which "
            f"cannot be built. If the flow is in litres a second, give {flow_m3s / 1000:g}."
        )
    if efficiency == 0:
        raise InputError("At that diameter and speed the rim outruns the jet. Give only one.")


def _warnings(head_m: float, diameter_m: float, width_m: float) -> list[str]:
    found = []
    if not suits_head("crossflow", head_m):
        found.append(f"A head of {head_m:g} m is outside a cross-flow's usual 2 to 200 m.")
    if not DIAMETER_RANGE_M[0] <= diameter_m <= DIAMETER_RANGE_M[1]:
        found.append(
            f"A runner of {diameter_m:.2f} m is outside a workshop's usual 0.1 to 0.5 m. "
            "Check that the flow is in m³/s."
        )
    ratio = width_m / diameter_m
    if ratio > WIDTH_RATIO_RANGE[1]:
        found.append(
            f"The runner is {ratio:.1f} diameters wide, and its blades may bend. "
            "Add discs between the ends, or use a larger diameter or several units."
        )
    if ratio < WIDTH_RATIO_RANGE[0]:
        found.append(
            f"The runner is only {ratio:.2f} diameters wide, and will lose much at its sides. "
            "Use a smaller diameter, or a Pelton or Turgo."
        )
    return found
