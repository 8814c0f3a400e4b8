"""Axes in the reader's language, and the parts that the report's and the design's figures share."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from headrace.analysis.findings import Curve
from headrace.locales.language import Language, Unit

MOST_MONTH_TICKS = 13


def numbers(values: Sequence[float | None]) -> np.ndarray:
    """Unknown becomes NaN, which is drawn as a gap."""
    return np.array(values, dtype=float)


def points(curve: Curve, unit: Unit) -> tuple[list[float], np.ndarray]:
    return list(curve), numbers(list(curve.values())) / unit.size


def label(axis: Axis, text: str, language: Language) -> None:
    axis.set_label_text(text)
    axis.set_major_formatter(FuncFormatter(lambda value, _: language.exact(value)))


def duration_axes(axes: Axes, flow_label: str, language: Language, log: bool = False) -> None:
    """A log scale shows the low flows, on which a design rests. It can't show a dry river."""
    lowest, highest = axes.dataLim.intervaly
    if log and highest > 10 * lowest > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1,) if highest > 500 * lowest else (1, 2, 5)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.08 * highest if highest > 0 else 1)
    axes.set_xlim(0, 100)
    label(axes.xaxis, language.say("figure.exceedance"), language)
    label(axes.yaxis, flow_label, language)


def month_ticks(
    axes: Axes,
    months: Sequence[date],
    language: Language,
    places: Sequence[float] | None = None,
    most: int = MOST_MONTH_TICKS,
) -> None:
    """Name some of the months, with the year wherever it changes."""
    every = next(n for n in (1, 2, 3, 6, *range(12, 12000, 12)) if len(months) <= n * most)
    shown = [n for n, day in enumerate(months) if (day.year * 12 + day.month - 1) % every == 0]
    names, year = [], None
    for day in (months[n] for n in shown):
        names.append(language.month_name(day.month) + f"\n{day.year}" * (day.year != year))
        year = day.year
    axes.set_xticks([places[n] for n in shown] if places else shown, names)
    axes.grid(axis="x", visible=False)


def hour_axes(axes: Axes, unit: Unit, language: Language) -> None:
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3))
    axes.set_ylim(0, 1.1 * axes.dataLim.y1 or 1)
    label(axes.xaxis, language.say("figure.hour"), language)
    label(axes.yaxis, language.say("figure.power", unit=unit.name), language)


def legend_below(figure: Figure, columns: int = 3) -> None:
    """One entry for each label, where it can hide no data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)
