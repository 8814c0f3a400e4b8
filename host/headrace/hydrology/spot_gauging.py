"""Flow by current meter, float or salt dilution, and a rating curve from several gaugings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from headrace.errors import InputError
from headrace_core.gauging import rating_flow_m3s
from headrace_core.physics import flow_m3s

FLOAT_COEFFICIENT = 0.85  # mean velocity over surface velocity
SALT_MG_L_PER_US_CM = 0.5
LEAST_GAUGINGS = 3


@dataclass(frozen=True)
class Rating:
    """Q = a (h − h0)^b. It is known only between the lowest and highest gauged levels."""

    a: float
    zero_level_m: float
    b: float
    lowest_level_m: float
    highest_level_m: float
    scatter: float | None  # the gaugings' standard error, as a share; None with none to spare

    def flow_m3s(self, level_m: float) -> float:
        return rating_flow_m3s(level_m, self.a, self.zero_level_m, self.b)


def mid_section_flows_m3s(
    distance_m: ArrayLike, depth_m: ArrayLike, velocity_ms: ArrayLike
) -> np.ndarray:
    """The flow that each vertical stands for, out to halfway to its neighbours. Sum them."""
    distance = np.asarray(distance_m, dtype=float)
    edges_m = np.concatenate([distance[:1], (distance[1:] + distance[:-1]) / 2, distance[-1:]])
    area_m2 = np.abs(np.diff(edges_m)) * np.asarray(depth_m, dtype=float)
    return flow_m3s(area_m2, np.asarray(velocity_ms, dtype=float))


def float_flow_m3s(
    area_m2: float, length_m: float, seconds: float, coefficient: float = FLOAT_COEFFICIENT
) -> float:
    """From a float's time over a reach with this mean section."""
    return flow_m3s(area_m2, coefficient * length_m / seconds)


def salt_flow_m3s(
    salt_kg: float,
    seconds: ArrayLike,
    excess_us_cm: ArrayLike,
    mg_l_per_us_cm: float = SALT_MG_L_PER_US_CM,
) -> float:
    """Q = M / ∫C dt, from the conductivity above the background as a slug of salt passes."""
    excess_kg_m3 = np.asarray(excess_us_cm, dtype=float) * mg_l_per_us_cm / 1000
    passed = float(np.trapezoid(excess_kg_m3, np.asarray(seconds, dtype=float)))
    if passed <= 0:
        raise InputError("The conductivity never rises above the background: no salt passed.")
    return salt_kg / passed


def fit_rating(
    levels_m: ArrayLike,
    flows_m3s: ArrayLike,
    zero_level_m: float | None = None,
    names: Sequence[str] | None = None,
) -> Rating:
    """Least squares in logs. Unless it is given, h0 is sought below every gauged level.

    `names` say where each gauging stands, for errors.
    """
    from scipy.optimize import minimize_scalar

    levels, flows = np.asarray(levels_m, dtype=float), np.asarray(flows_m3s, dtype=float)
    _check_gaugings(levels, flows, zero_level_m, names)

    def line(zero_m: float) -> tuple[float, float, float]:
        depths, logs = np.log(levels - zero_m), np.log(flows)
        b, log_a = np.polyfit(depths, logs, 1)
        return float(np.sum((log_a + b * depths - logs) ** 2)), float(log_a), float(b)

    spare = len(levels) - (3 if zero_level_m is None else 2)
    if zero_level_m is None:
        span_m = np.ptp(levels)
        best = minimize_scalar(
            lambda log_depth: line(levels.min() - np.exp(log_depth))[0],
            bounds=np.log([span_m / 1000, span_m * 10]),
            method="bounded",
            options={"xatol": 1e-9},
        )
        zero_level_m = float(levels.min() - np.exp(best.x))
    squares, log_a, b = line(zero_level_m)
    if b <= 0:
        raise InputError("The flow falls as the level rises. Give levels, not distances down.")
    scatter = (squares / spare) ** 0.5 if spare else None
    return Rating(
        float(np.exp(log_a)), zero_level_m, b, float(levels.min()), float(levels.max()), scatter
    )


def _check_gaugings(
    levels: np.ndarray, flows: np.ndarray, zero_level_m: float | None, names: Sequence[str] | None
) -> None:
    for row, (level, flow) in enumerate(zip(levels, flows, strict=True)):
        name = names[row] if names else f"Gauging {row + 1}"
        if not np.isfinite(level + flow):
            raise InputError(f"{name} lacks its level or its flow. Fill it in or remove it.")
        if flow <= 0:
            raise InputError(
                f"{name} has a flow of {flow:g}, and a fit in logs takes only flows above 0. "
                "Remove it. The level at which the flow stops can be given as the zero level."
            )
        if zero_level_m is not None and level <= zero_level_m:
            raise InputError(f"{name} has flow at {level:g} m, at or under the zero level.")
    least = LEAST_GAUGINGS if zero_level_m is None else LEAST_GAUGINGS - 1
    if len(np.unique(levels)) < least:
        raise InputError(f"A rating needs gaugings at {least} different levels or more.")
