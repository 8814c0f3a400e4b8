"""A report's duration curves: the river's, and the turbine's."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from headrace.analysis.findings import LOWER_BOUND_ONLY, Curve, Report
from headrace.analysis.verdict.decision import LEAST_DAYS
from headrace.locales.language import Language, Unit, flow_unit
from headrace.report.axes import duration_axes, legend_below, points
from headrace.report.style import DESIGN, INK, MEASURED, NEUTRAL, new_figure

# A claim this close to its record needs no line of its own.
SAME_SCALE = 0.05


def _any(curve: Curve) -> bool:
    return any(flow is not None for flow in curve.values())


def duration_curves(
    report: Report, design_flow_m3s: float | None, language: Language
) -> Figure | None:
    verdict, measured = report.verdict, report.measured
    with_turbine = _any(measured.flow_m3s)
    with_river = bool(verdict.days) or _any(measured.river_flow_m3s)
    if not (with_turbine or with_river):
        return None
    figure, axes = new_figure(3.3, with_river + with_turbine)
    panels = np.atleast_1d(axes)
    usual_m3s = verdict.needed_flow_m3s or measured.river_flow_m3s[50] or measured.flow_m3s[50]
    unit = flow_unit(usual_m3s)
    if with_river:
        _river(panels[0], report, design_flow_m3s, unit, language)
    if with_turbine:
        _turbine(panels[-1], report, design_flow_m3s, unit, language)
    legend_below(figure)
    return figure


def _river(
    axes: Axes, report: Report, design_flow_m3s: float | None, unit: Unit, language: Language
) -> None:
    verdict, design = report.verdict, report.design
    gauged = verdict.source in ("river_gauge", None)
    curve = verdict.river_flow_m3s
    if gauged and verdict.days < LEAST_DAYS:
        curve = report.measured.river_flow_m3s
    name = language.say("figure.measured" if gauged else "figure.inferred")
    marker = None if gauged else "."
    axes.plot(*points(curve, unit), color=MEASURED, lw=2, marker=marker, label=name, zorder=3)
    percents, design_flows = points(design.river_flow_m3s, unit)
    if _any(design.river_flow_m3s):
        axes.plot(percents, design_flows, "--", color=DESIGN, label=language.say("figure.design"))
        if abs((verdict.record_scale or 1) - 1) > SAME_SCALE:
            claimed = design_flows * (verdict.record_scale or 1)
            axes.plot(
                percents, claimed, "-.", color=INK, lw=1, label=language.say("figure.implied")
            )
    if _any(design.river_low_m3s):
        low, high = points(design.river_low_m3s, unit)[1], points(design.river_high_m3s, unit)[1]
        name = language.say("figure.design_years")
        axes.fill_between(percents, low, high, color=DESIGN, alpha=0.2, lw=0, label=name)
    if verdict.needed_flow_m3s:
        needed = verdict.needed_flow_m3s / unit.size
        reserves = design_flow_m3s and verdict.needed_flow_m3s > 1.001 * design_flow_m3s
        _design_flow(axes, needed, language, "needed_flow" if reserves else "design_flow")
        if verdict.exceedance is not None:
            name = language.say("figure.claim")
            axes.plot(verdict.exceedance, needed, "D", color=INK, ms=5, label=name, zorder=4)
    all_bounds = verdict.reason in LOWER_BOUND_ONLY
    _censored(axes, 0, 100 * (1 if all_bounds else verdict.at_least_share), language)
    _censored(axes, 100 - 100 * verdict.at_most_share, 100, language)
    duration_axes(axes, language.say("figure.river_flow", unit=unit.name), language, log=True)


def _turbine(
    axes: Axes, report: Report, design_flow_m3s: float | None, unit: Unit, language: Language
) -> None:
    percents, flows = points(report.measured.flow_m3s, unit)
    axes.plot(percents, flows, color=MEASURED, lw=2, label=language.say("figure.measured"))
    if _any(report.design.flow_m3s):
        name = language.say("figure.design")
        axes.plot(*points(report.design.flow_m3s, unit), "--", color=DESIGN, label=name)
    if design_flow_m3s:
        _design_flow(axes, design_flow_m3s / unit.size, language)
        full = np.array(percents)[flows >= 0.97 * design_flow_m3s / unit.size]
        _censored(axes, 0, full.max(initial=0), language)
    duration_axes(axes, language.say("figure.turbine_flow", unit=unit.name), language)


def _design_flow(axes: Axes, flow: float, language: Language, name: str = "design_flow") -> None:
    style = ":" if name == "design_flow" else (0, (1, 1, 1, 4))
    axes.plot([0, 100], [flow, flow], ls=style, color=INK, label=language.say(f"figure.{name}"))


def _censored(axes: Axes, start: float, end: float, language: Language) -> None:
    if end > start:
        name = language.say("figure.censored")
        axes.axvspan(start, end, fc="none", ec=NEUTRAL, alpha=0.7, hatch="//", lw=0, label=name)
