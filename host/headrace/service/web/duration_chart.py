"""The duration curve as the coordinates of a small SVG, which costs a phone under 2 kB."""

import math
from dataclasses import dataclass

from headrace.analysis.findings import Curve, Report
from headrace.locales.language import flow_unit

# The plot's edges in a picture 340 wide and 220 high.
LEFT, RIGHT, TOP, BOTTOM = 44, 326, 22, 180
# The floods beyond this would flatten the flows that a plant lives on.
_FIRST_PERCENT = 5


@dataclass(frozen=True)
class Chart:
    water: str  # "river" or "turbine"
    unit: str
    measured: str  # as a polyline's points
    design: str
    flow_ticks: list[tuple[float, float]]  # the label's number, and its place
    time_ticks: list[tuple[int, float]]


def duration_chart(report: Report) -> Chart | None:
    """Of the river where it is gauged, else of the turbine. None with no flow measured."""
    water, measured, design = "river", report.measured.river_flow_m3s, report.design.river_flow_m3s
    if not _known(measured):
        water, measured, design = "turbine", report.measured.flow_m3s, report.design.flow_m3s
    if not _known(measured):
        return None
    highest_m3s = max(flow for _, flow in _known(measured) + _known(design)) or 0.001
    unit, unit_m3s = flow_unit(highest_m3s)
    step_m3s = _round_step(highest_m3s / 5)
    steps = math.floor(highest_m3s / step_m3s) + 1

    def y(flow_m3s: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * flow_m3s / (steps * step_m3s), 1)

    def points(curve: Curve) -> str:
        return " ".join(f"{_x(percent)},{y(flow)}" for percent, flow in _known(curve))

    return Chart(
        water,
        unit,
        points(measured),
        points(design),
        [(each * step_m3s / unit_m3s, y(each * step_m3s)) for each in range(steps + 1)],
        [(percent, _x(percent)) for percent in range(0, 101, 20)],
    )


def _known(curve: Curve) -> list[tuple[float, float]]:
    return sorted(
        (p, flow) for p, flow in curve.items() if flow is not None and p >= _FIRST_PERCENT
    )


def _x(percent: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * percent / 100, 1)


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)
