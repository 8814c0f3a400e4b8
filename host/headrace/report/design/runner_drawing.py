"""A dimensioned drawing of a cross-flow runner, in millimetres."""

from math import cos, pi, radians, sin
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from headrace.locales.language import ENGLISH
from headrace.plant.crossflow import Runner
from headrace.report.style import INK, MEASURED, NEUTRAL, new_figure

Point = complex  # x + iy, so that a turn is a product
THIN = {"color": NEUTRAL, "linewidth": 0.6}


def runner_drawing(runner: Runner) -> Figure:
    figure, placeholder = new_figure(height_in=7.6)
    placeholder.remove()
    views = figure.subplot_mosaic([["end", "end"], ["side", "blade"]], height_ratios=(3, 2))
    _end_view(views["end"], runner)
    _side_view(views["side"], runner)
    _blade_view(views["blade"], runner)
    for axes in views.values():
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.08)
        axes.set_axis_off()
    figure.suptitle(
        f"Cross-flow runner: {runner.flow_m3s:g} m³/s at {runner.head_m:g} m, "
        f"{runner.speed_rpm:.0f} rpm, {ENGLISH.number(runner.torque_nm)} N·m"
    )
    figure.supxlabel(
        "Millimetres. Each view has its own scale. Size the shaft, discs and plate for the torque.",
        fontsize=8.5,
    )
    return figure


def _mm(length_m: float) -> str:
    return f"{1000 * length_m:.{0 if length_m >= 0.1 else 1}f}"


def _turn(angle: float) -> Point:
    return complex(cos(angle), sin(angle))


def _line(axes: Any, points: Any, **style: Any) -> None:
    axes.plot(np.real(points), np.imag(points), **style)


def _text(axes: Any, at: Point, text: str, **style: Any) -> None:
    axes.text(at.real, at.imag, text, **{"ha": "center", "va": "center"} | style)


def _dimension(axes: Any, start: Point, end: Point, offset: Point, text: str) -> None:
    """Arrows between two points, drawn `offset` away from them."""
    for point in (start, end):
        _line(axes, [point, point + 1.05 * offset], **THIN)
    ends = [((point + offset).real, (point + offset).imag) for point in (start, end)]
    arrows = {"arrowstyle": "<->", "color": INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", *ends, arrowprops=arrows)
    upright = abs((end - start).imag) > abs((end - start).real)
    _text(
        axes,
        (start + end) / 2 + offset,
        text,
        rotation=90 * upright,
        bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
    )


def _blade(runner: Runner) -> tuple[np.ndarray, Point]:
    """The arc whose outer tip is at the top of the rim, from its inner tip; and its centre."""
    # The blade is radial at its inner tip, so its centre lies along the tangent there.
    centre = complex(runner.inner_diameter_m / 2, runner.blade_radius_m)
    sweep = np.linspace(0, radians(runner.blade_arc_deg), 30)
    arc = centre - 1j * runner.blade_radius_m * np.exp(1j * sweep)
    to_top = 1j * abs(arc[-1]) / arc[-1]
    return arc * to_top, centre * to_top


def _end_view(axes: Any, runner: Runner) -> None:
    radius = runner.diameter_m / 2
    axes.set_title(f"End disc: {runner.blades} blades, {360 / runner.blades:.4g}° apart")
    axes.add_patch(Circle((0, 0), radius, fill=False, color=INK))
    circles = {
        runner.inner_diameter_m: ("inner tips", "--"),
        runner.blade_centre_diameter_m: ("centres of the arcs", "-."),
    }
    for number, (diameter, (name, dashes)) in enumerate(circles.items()):
        axes.add_patch(Circle((0, 0), diameter / 2, fill=False, linestyle=dashes, **THIN))
        away = radius * (1.15 + 0.17 * number)
        _dimension(axes, -0.5j * diameter, 0.5j * diameter, away, f"Ø{_mm(diameter)} {name}")
    arc, centre = _blade(runner)
    for number in range(runner.blades):
        turn = _turn(2 * pi * number / runner.blades)
        _line(axes, arc * turn, color=INK, linewidth=1.5)
        _line(axes, [centre * turn], marker="+", markersize=4, color=NEUTRAL)
    _line(axes, [0], marker="+", markersize=12, color=INK)
    _dimension(axes, -radius, radius, -1.15j * radius, f"Ø{_mm(runner.diameter_m)}")
    _jet(axes, runner)


def _jet(axes: Any, runner: Runner) -> None:
    """The jet meets the top of the rim from the left, and turns the runner clockwise."""
    radius, thickness = runner.diameter_m / 2, runner.jet_thickness_m
    along = _turn(-radians(runner.attack_angle_deg))
    across = 1j * along
    middle = cos(radians(runner.attack_angle_deg)) * radius
    start = 1j * radius - 1.3 * radius * along
    heights = np.minimum(middle + np.linspace(-0.5, 0.5, 20) * thickness, radius)
    rim = heights * across - np.sqrt(radius**2 - heights**2) * along
    outline = [start + thickness / 2 * across, start - thickness / 2 * across, *rim]
    corners = np.column_stack([np.real(outline), np.imag(outline)])
    axes.add_patch(Polygon(corners, color=MEASURED, alpha=0.3, linewidth=0))
    _line(axes, [1j * radius, radius * (1j - 1.3)], **THIN)
    _line(axes, [1j * radius, start], color=MEASURED, linewidth=0.6, linestyle="-.")
    words = f"Jet, {_mm(thickness)} thick,\nat {runner.attack_angle_deg:g}° to the rim"
    _text(axes, start - 0.08 * radius, words, ha="right")
    _text(axes, 0.3j * radius, "Turns clockwise", color=NEUTRAL)


def _side_view(axes: Any, runner: Runner) -> None:
    radius, width = runner.diameter_m / 2, runner.width_m
    disc, stub = 0.05 * radius, 0.4 * radius
    axes.set_title("Side")
    for left in (-disc, width):
        axes.add_patch(Rectangle((left, -radius), disc, 2 * radius, color=INK))
    for height in radius * np.cos(2 * pi * np.arange(runner.blades // 2 + 1) / runner.blades):
        _line(axes, [1j * height, width + 1j * height], color=INK, linewidth=0.7)
    _line(axes, [-stub, width + stub], linestyle="-.", **THIN)
    _dimension(axes, -1j * radius, width - 1j * radius, -0.3j * radius, _mm(width))
    _dimension(axes, -1j * radius, 1j * radius, -1.4 * stub, f"Ø{_mm(runner.diameter_m)}")


def _blade_view(axes: Any, runner: Runner) -> None:
    radius, half = runner.blade_radius_m, radians(runner.blade_arc_deg) / 2
    arc = radius * np.exp(1j * (pi / 2 + np.linspace(-half, half, 30)))
    axes.set_title(f"Blade: cut {runner.blades} strips, {_mm(2 * half * radius)} wide")
    _line(axes, arc, color=INK, linewidth=2.5)
    _line(axes, [arc[0], 0, arc[-1]], **THIN)
    _dimension(axes, arc[-1], arc[0], 0.4j * radius, _mm(2 * radius * sin(half)))
    _text(axes, 0.25j * radius, f"{runner.blade_arc_deg:.0f}°")
    _text(axes, arc[0] / 2 + 0.06 * radius, f"R{_mm(radius)}", ha="left")
    _text(axes, -0.12j * radius, f"Outer tip at {runner.blade_angle_deg:.0f}° to the rim")
