"""A report's figures of energy, losses, efficiency and coverage."""

from datetime import date, timedelta

import numpy as np
from matplotlib.figure import Figure

from headrace.analysis.findings import Delivery, Report
from headrace.locales.language import Language, energy_unit, flow_unit, power_unit
from headrace.plant import Plant
from headrace.report.axes import hour_axes, label, legend_below, month_ticks, numbers
from headrace.report.design.figures import part_load
from headrace.report.measured.tables import loss_name, loss_text
from headrace.report.style import DESIGN, GAIN, INK, LOSS, MEASURED, NEUTRAL, new_figure

WHOLE_MONTH_SHARE = 0.95
LEAST_MONTH_SLOTS = 6


def monthly_energy(report: Report, language: Language) -> Figure:
    figure, axes = new_figure(2.4)
    months, places = report.months, np.arange(len(report.months))
    unit = energy_unit(report.measured.energy_kwh)
    made = numbers([each.measured.energy_kwh for each in months]) / unit.size
    hours = numbers([each.covered_hours for each in months])
    days = numbers([((m.month + timedelta(31)).replace(day=1) - m.month).days for m in months])
    whole = hours >= WHOLE_MONTH_SHARE * 24 * days
    if whole.any():
        name = language.say("figure.measured")
        axes.bar(places[whole], made[whole], 0.7, color=MEASURED, label=name)
    if (partial := ~whole & (hours > 0)).any():
        name = language.say("figure.part_month")
        axes.bar(places[partial], made[partial], 0.7, fc="w", ec=MEASURED, hatch="////", label=name)
    design, low, high = (
        numbers([getattr(each.design, name) for each in months]) / unit.size
        for name in ("energy_kwh", "energy_low_kwh", "energy_high_kwh")
    )
    if np.isfinite(low).any():
        axes.vlines(places, low, high, DESIGN, lw=2, label=language.say("figure.design_years"))
    if np.isfinite(design).any():
        size, name = 6 if len(months) < 40 else 3, language.say("figure.design")
        axes.plot(places, design, "D", ms=size, color=DESIGN, mec=INK, mew=0.6, label=name)
    if len(months) < 40:
        for place in places[hours == 0]:
            name = "  " + language.say("figure.no_data")
            axes.text(place, 0, name, rotation=90, ha="center", va="bottom", color=NEUTRAL)
    axes.set_xlim(-0.6, max(len(months), LEAST_MONTH_SLOTS) - 0.4)
    axes.set_ylim(bottom=0)
    month_ticks(axes, [each.month for each in months], language)
    label(axes.yaxis, language.say("figure.energy", unit=unit.name), language)
    legend_below(figure, 4)
    return figure


def loss_waterfall(report: Report, language: Language) -> Figure:
    figure, axes = new_figure(2.2)
    unit = energy_unit(report.measured.energy_kwh or report.design.energy_kwh)
    level_kwh = report.design.energy_kwh or 0
    name = language.say("figure.design")
    bars = [(name, 0.0, level_kwh, DESIGN, language.within(level_kwh, unit))]
    for cause, kwh in report.losses_kwh.items():
        lost_kwh, text = kwh or 0, loss_text(report, cause, unit, language).lstrip("-")
        if cause in report.unmeasured_losses:
            text = language.say("figure.not_measured")
        elif text.strip("0.,"):
            text = ("−" if lost_kwh > 0 else "+") + text
        name = loss_name(report, cause, language)
        bars.append((name, level_kwh, -lost_kwh, LOSS if lost_kwh > 0 else GAIN, text))
        level_kwh -= lost_kwh
    name = language.say("figure.measured")
    bars.append((name, 0.0, level_kwh, MEASURED, language.within(level_kwh, unit)))
    for place, (_, start_kwh, size_kwh, colour, text) in enumerate(bars):
        start, end = start_kwh / unit.size, (start_kwh + size_kwh) / unit.size
        axes.barh(place, end - start, 0.7, start, color=colour)
        if place < len(bars) - 1:
            axes.vlines(end, place - 0.35, place + 1.35, INK, lw=0.5)
        axes.annotate(
            text, (max(start, end), place), (4, 0), textcoords="offset points", va="center"
        )
    axes.set_yticks(range(len(bars)), [bar[0].capitalize() for bar in bars])
    axes.set(xlim=(0, 1.2 * axes.dataLim.x1 or 1), ylim=(len(bars) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
    label(axes.xaxis, language.say("figure.energy", unit=unit.name), language)
    return figure


def load_profile(delivery: Delivery, language: Language) -> Figure | None:
    generated_kw = numbers(delivery.generated_by_hour_kw)
    if np.isnan(generated_kw).all():
        return None
    figure, axes = new_figure(2.2)
    unit, edges = power_unit(np.nanmax(generated_kw)), range(25)
    generated, delivered = (
        generated_kw / unit.size,
        numbers(delivery.delivered_by_hour_kw) / unit.size,
    )
    axes.stairs(delivered, edges, fill=True, color=MEASURED, label=language.say("figure.delivered"))
    axes.fill_between(
        np.repeat(edges, 2)[1:-1],
        np.repeat(delivered, 2),
        np.repeat(generated, 2),
        color=NEUTRAL,
        alpha=0.3,
        lw=0,
        label=language.say("figure.ballast"),
    )
    axes.stairs(generated, edges, baseline=None, color=INK, label=language.say("figure.generated"))
    hour_axes(axes, unit, language)
    legend_below(figure)
    return figure


def efficiency_curves(report: Report, plant: Plant | None, language: Language) -> Figure | None:
    found = report.efficiency
    if not found.by_flow:
        return None
    figure, axes = new_figure(2.5, 2 if len(found.like_flow_by_month) > 1 else 1)
    by_flow, *by_month = np.atleast_1d(axes)
    unit = flow_unit(found.by_flow[-1].flow_m3s)
    flows_m3s, efficiencies, hours = np.transpose(
        [(each.flow_m3s, each.efficiency, each.hours) for each in found.by_flow]
    )
    if plant:
        trials_m3s, _, design = part_load(plant)
        name = language.say("figure.design")
        by_flow.plot(trials_m3s / unit.size, 100 * design, "--", color=DESIGN, label=name)
    sizes, name = 6 + 70 * hours / hours.max(), language.say("figure.by_time")
    by_flow.scatter(
        flows_m3s / unit.size, 100 * efficiencies, sizes, MEASURED, label=name, zorder=3
    )
    by_flow.set_xlim(left=0)
    label(by_flow.xaxis, language.say("figure.turbine_flow", unit=unit.name), language)
    label(by_flow.yaxis, language.say("figure.efficiency"), language)
    for trend in by_month:
        months = [each.month for each in report.months]
        levels = numbers([found.like_flow_by_month.get(f"{month:%Y-%m}") for month in months])
        trend.plot(100 * levels, "o-", color=MEASURED, ms=3.5)
        month_ticks(trend, months, language, most=7)
        label(trend.yaxis, language.say("figure.like_flow"), language)
    # One scale, and never so fine that noise looks like a trend.
    low = min(each.dataLim.y0 for each in figure.axes)
    high = max(each.dataLim.y1 for each in figure.axes)
    for each in figure.axes:
        each.set_ylim(max(low - 5, 0), min(high + 5, 100))
    legend_below(figure)
    return figure


def daily_coverage(report: Report, first: date, language: Language) -> Figure:
    figure, axes = new_figure(1.3)
    count = len(report.daily_coverage)
    axes.stairs(100 * numbers(report.daily_coverage), range(count + 1), fill=True, color=MEASURED)
    axes.set(xlim=(0, count), ylim=(0, 100), yticks=(0, 50, 100))
    if count > 70:
        months = [each.month for each in report.months if each.month >= first]
        month_ticks(axes, months, language, [(month - first).days for month in months])
    else:
        days = range(0, count, count // 7 + 1)
        axes.set_xticks(
            [n + 0.5 for n in days], [language.date(first + timedelta(n)) for n in days]
        )
    label(axes.yaxis, language.say("figure.coverage"), language)
    return figure
