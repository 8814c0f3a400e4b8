"""The figures of a valuation and of a search for the best design."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from headrace.analysis.value.valuation import Valuation
from headrace.locales.language import Language, Unit, energy_unit
from headrace.plant.turbines import kind_name
from headrace.report.axes import label
from headrace.report.style import DESIGN, GAIN, INK, LOSS, MEASURED, SERIES, literal, new_figure

if TYPE_CHECKING:
    from headrace.analysis.value.optimisation import Optimisation

_MARKERS = {1: "o", 2: "s", 3: "^"}


def risk_figure(valuation: Valuation, language: Language) -> Figure:
    """A histogram of the draws, and a tornado chart of each risk alone."""
    figure, (left, right) = new_figure(3.4, columns=2)
    npvs = valuation.npv_draws
    unit = language.money_unit([npvs.min(), npvs.max()], valuation.currency)
    _histogram(left, valuation, unit, language)
    _tornado(right, valuation, unit, language)
    for axes in (left, right):
        axes.axvline(valuation.npv / unit.size, color=INK, linewidth=1)
        axes.locator_params(axis="x", nbins=4)
        label(axes.xaxis, literal(f"NPV, {unit.name}"), language)
    title = language.say(
        "value.figure.title",
        name=valuation.name,
        npv=language.within(valuation.npv, unit, 0),
        at_risk=language.within(valuation.npv_at_risk, unit, 0),
        unit=unit.name,
    )
    figure.suptitle(literal(title), fontsize=10, wrap=True)
    return figure


def trade_off_figure(result: "Optimisation", language: Language) -> Figure:
    """The most energy that each capital cost can buy."""
    figure, axes = new_figure(3.8)
    say, front = language.say, result.trade_off or []
    money = language.money_unit([each.capital_cost for each in front], result.currency)
    energy = energy_unit(result.best.annual_energy_kwh)

    def draw(designs: list, name: str, **look: object) -> None:
        costs = [each.capital_cost / money.size for each in designs]
        energies = [each.annual_energy_kwh / energy.size for each in designs]
        axes.plot(costs, energies, linestyle="none", label=name, **look)

    colours = dict(zip(sorted({each.turbine for each in front}), cycle(SERIES)))
    for turbine, units in sorted({(each.turbine, each.units) for each in front}):
        kind = [each for each in front if (each.turbine, each.units) == (turbine, units)]
        draw(
            kind,
            language.show(kind_name(turbine, units)),
            marker=_MARKERS[units],
            markersize=3.5,
            color=colours[turbine],
        )
    if result.stated:
        draw([result.stated], say("optimize.stated"), marker="X", markersize=8, color=INK)
    draw(
        [result.best],
        say("optimize.best"),
        marker="*",
        markersize=13,
        color=LOSS,
        markeredgecolor=INK,
    )
    axes.set(title=literal(say("optimize.figure.title", name=result.name)), xlim=0, ylim=0)
    label(axes.xaxis, literal(say("optimize.figure.cost", unit=money.name)), language)
    label(axes.yaxis, say("optimize.figure.energy", unit=energy.name), language)
    axes.legend(loc="lower right")
    return figure


def _histogram(axes: Axes, valuation: Valuation, unit: Unit, language: Language) -> None:
    at_risk = valuation.npv_at_risk / unit.size
    counts, edges = np.histogram(valuation.npv_draws / unit.size, bins=50)
    colours = np.where(edges[1:] <= at_risk, DESIGN, MEASURED)
    axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=colours)
    axes.axvline(at_risk, color=INK, linewidth=1, linestyle="--")
    axes.set(title=language.say("value.figure.together"), ylabel=language.say("value.figure.draws"))


def _tornado(axes: Axes, valuation: Valuation, unit: Unit, language: Language) -> None:
    risk, npv = valuation.risk, valuation.npv
    for place, spread in enumerate(risk.alone.values()):
        low, high = spread.npv_at_risk, spread.npv_upside
        middle = min(max(npv, low), high)
        for start, end, colour in ((low, middle, LOSS), (middle, high, GAIN)):
            axes.barh(place, (end - start) / unit.size, 0.6, start / unit.size, color=colour)
    labels = [
        language.say(f"value.risk.{name}")
        + "\nSpearman "
        + language.show(risk.spearman[name], "+.2f")
        for name in risk.alone
    ]
    axes.set_yticks(range(len(labels)), labels)
    axes.use_sticky_edges = False
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_title(language.say("value.figure.alone"))
