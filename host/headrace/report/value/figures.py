"""The figures of a valuation and of a search for the best design."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from headrace.analysis.value.valuation import Valuation
from headrace.locales.language import energy_unit
from headrace.report.style import DESIGN, GAIN, INK, LOSS, MEASURED, SERIES, literal, new_figure
from headrace.report.value.money import MoneyUnit
from headrace.report.value.text import RISK_NAMES

if TYPE_CHECKING:
    from headrace.analysis.value.optimisation import Optimisation

_MARKERS = {1: "o", 2: "s", 3: "^"}


def risk_figure(valuation: Valuation, npvs: np.ndarray) -> Figure:
    """A histogram of the draws, and a tornado chart of each risk alone."""
    figure, (left, right) = new_figure(3.4, columns=2)
    unit = MoneyUnit.fitting([npvs.min(), npvs.max()], valuation.currency)
    _histogram(left, valuation, npvs / unit.size, unit)
    _tornado(right, valuation, unit)
    for axes in (left, right):
        axes.axvline(valuation.npv / unit.size, color=INK, linewidth=1)
        axes.set_xlabel(literal(f"NPV, {unit.name}"))
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter("{x:,g}")
    figure.suptitle(
        literal(
            f"{valuation.name}: NPV {unit.show(valuation.npv, 0)} (black), at risk "
            f"{unit.show(valuation.npv_at_risk, 0)} (dashed), in {unit.name}"
        ),
        fontsize=10,
    )
    return figure


def trade_off_figure(result: "Optimisation") -> Figure:
    """The most energy that each capital cost can buy."""
    figure, axes = new_figure(3.8)
    front = result.trade_off or []
    unit = MoneyUnit.fitting([each.capital_cost for each in front], result.currency)
    energy_name, size_kwh = energy_unit(result.best.annual_energy_kwh)

    def draw(designs: list, label: str, **look: object) -> None:
        costs = [each.capital_cost / unit.size for each in designs]
        energies = [each.annual_energy_kwh / size_kwh for each in designs]
        axes.plot(costs, energies, linestyle="none", label=label, **look)

    colours = dict(zip(sorted({each.turbine for each in front}), cycle(SERIES)))
    for turbine, units in sorted({(each.turbine, each.units) for each in front}):
        kind = [each for each in front if (each.turbine, each.units) == (turbine, units)]
        draw(
            kind,
            f"{units} × {turbine}",
            marker=_MARKERS[units],
            markersize=3.5,
            color=colours[turbine],
        )
    if result.stated:
        draw([result.stated], "In site.toml", marker="X", markersize=8, color=INK)
    draw([result.best], "Best", marker="*", markersize=13, color=LOSS, markeredgecolor=INK)
    axes.set(
        title=literal(f"{result.name}: the most energy for each cost"),
        xlabel=literal(f"Capital cost, {unit.name}"),
        ylabel=f"Energy, {energy_name} a year",
        xlim=0,
        ylim=0,
    )
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.yaxis.set_major_formatter("{x:,.7g}")
    axes.legend(loc="lower right")
    return figure


def _histogram(axes: Axes, valuation: Valuation, npvs: np.ndarray, unit: MoneyUnit) -> None:
    at_risk = valuation.npv_at_risk / unit.size
    counts, edges = np.histogram(npvs, bins=50)
    colours = np.where(edges[1:] <= at_risk, DESIGN, MEASURED)
    axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=colours)
    axes.axvline(at_risk, color=INK, linewidth=1, linestyle="--")
    axes.set(title="All risks together", ylabel="Draws")


def _tornado(axes: Axes, valuation: Valuation, unit: MoneyUnit) -> None:
    risk, npv = valuation.risk, valuation.npv
    for place, spread in enumerate(risk.alone.values()):
        low, high = spread.npv_at_risk, spread.npv_upside
        middle = min(max(npv, low), high)
        for start, end, colour in ((low, middle, LOSS), (middle, high, GAIN)):
            axes.barh(place, (end - start) / unit.size, 0.6, start / unit.size, color=colour)
    labels = [f"{RISK_NAMES[name]}\nSpearman {risk.spearman[name]:+.2f}" for name in risk.alone]
    axes.set_yticks(range(len(labels)), labels)
    axes.use_sticky_edges = False
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_title("Each alone, 5% to 95%")
