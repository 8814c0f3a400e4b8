"""A record's duration curves, for the year and each season."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from headrace.analysis.water.flow_summary import FlowSummary
from headrace.hydrology import FlowRecord
from headrace.locales.language import Language
from headrace.report.axes import label
from headrace.report.style import INK, NEUTRAL, literal, new_figure

PERCENTS = np.linspace(0.5, 99.5, 397)
LINE_STYLES = ("--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))


def duration_figure(
    record: FlowRecord, summary: FlowSummary, name: str, language: Language
) -> Figure:
    say = language.say
    figure, axes = new_figure(height_in=4.2)

    def draw(months: list[int] | None, text: str, **style: object) -> None:
        curve = record.curve(months)
        percents = [percent for percent in PERCENTS if curve.covers(percent)]
        text += f": Q80 {language.show(curve.flow_m3s(80), '.3g')} m³/s"
        axes.plot(percents, curve.flow_m3s(percents), label=literal(text), **style)

    draw(None, say("flows.all_year"), color=INK, linewidth=2)
    if intervals := summary.flow_interval_m3s:
        low, high = np.transpose(list(intervals.values()))
        axes.fill_between(
            list(intervals),
            low,
            high,
            color=NEUTRAL,
            alpha=0.3,
            linewidth=0,
            label=say("flows.interval"),
        )
    if len(summary.seasons) > 1:
        for season, line in zip(summary.seasons, LINE_STYLES, strict=False):
            text = f"{language.season(season.name)}, {language.month_runs(season.months)}"
            draw(season.months, text, linestyle=line)

    # Low flows need a log scale, and one that reaches zero where the river runs dry.
    if record.flow_m3s.min() > 0:
        axes.set_yscale("log")
        decades = np.log10(np.divide(*axes.get_ylim()[::-1]))
        steps = (1,) if decades > 3 else (1, 2, 5) if decades > 1 else range(1, 10)
        axes.yaxis.set_major_locator(LogLocator(subs=tuple(steps)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(summary.mean_m3s or 1) - 1))
        axes.set_ylim(bottom=0)
    axes.set(xlim=(0, 100), xlabel=say("flows.figure.time"))
    label(axes.yaxis, say("flows.flow"), language)
    title = say("flows.figure.title", name=name, first=summary.start.year, last=summary.end.year)
    axes.set_title(literal(title))
    axes.legend(loc="upper right")
    return figure
