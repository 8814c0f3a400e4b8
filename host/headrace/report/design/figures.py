"""The figures of a design's page."""

import numpy as np
from matplotlib.figure import Figure

from headrace.analysis.design.prediction import Demand, Prediction
from headrace.analysis.findings import CURVE_EXCEEDANCES
from headrace.hydrology import FlowRecord
from headrace.locales.language import Language, energy_unit, flow_unit, power_unit
from headrace.plant import Plant
from headrace.report.axes import duration_axes, hour_axes, label, legend_below, numbers
from headrace.report.style import DESIGN, INK, MEASURED, NEUTRAL, new_figure
from headrace_core.physics import hydraulic_power_w

PERCENTS = np.linspace(CURVE_EXCEEDANCES[0], CURVE_EXCEEDANCES[-1], 197)


def record_curve(
    record: FlowRecord, plant: Plant, exceedance: float | None, language: Language
) -> Figure:
    figure, axes = new_figure(3.1)
    needed_m3s = plant.needed_flow_m3s
    unit = flow_unit(needed_m3s)
    years = [year.curve().flow_m3s(PERCENTS) / unit.size for year in record.whole_years().values()]
    river = record.curve().flow_m3s(PERCENTS) / unit.size
    axes.plot(PERCENTS, river, color=INK, lw=1.8, label=language.say("figure.record"))
    if len(years) > 1:
        low, high, name = np.min(years, 0), np.max(years, 0), language.say("figure.design_years")
        axes.fill_between(PERCENTS, low, high, color=DESIGN, alpha=0.2, lw=0, label=name)
    name = language.say("figure.design_flow")
    axes.plot([0, 100], [needed_m3s / unit.size] * 2, ":", color=INK, label=name)
    if exceedance is not None:
        name = language.say("figure.claim")
        axes.plot(exceedance, needed_m3s / unit.size, "D", color=INK, ms=5, label=name)
    duration_axes(axes, language.say("figure.river_flow", unit=unit.name), language, log=True)
    legend_below(figure, 2)
    return figure


def energy_by_month_and_year(prediction: Prediction, language: Language) -> Figure:
    yearly_kwh = prediction.yearly_energy_kwh
    figure, axes = new_figure(2.4, 2 if len(yearly_kwh) > 1 else 1)
    by_month, *by_year = np.atleast_1d(axes)
    unit = energy_unit(prediction.annual_energy_kwh)
    by_month.bar(range(12), numbers(prediction.monthly_energy_kwh) / unit.size, color=DESIGN)
    shown = range(0, 12, 2 if by_year else 1)
    by_month.set_xticks(shown, [language.month_name(month + 1) for month in shown])
    label(by_month.yaxis, language.say("figure.month_energy", unit=unit.name), language)
    for each in by_year:
        each.bar(list(yearly_kwh), numbers(list(yearly_kwh.values())) / unit.size, color=DESIGN)
        each.locator_params(axis="x", integer=True, nbins=6)
        label(each.yaxis, language.say("figure.year_energy", unit=unit.name), language)
        if dry_kwh := prediction.dry_year_energy_kwh:
            name = language.say("design.dry_year")
            each.axhline(dry_kwh / unit.size, ls="--", color=INK, lw=1, label=name)
            legend_below(figure)
    for each in figure.axes:
        each.grid(axis="x", visible=False)
    return figure


def part_load(plant: Plant) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Turbine flows, with the power in kW and the efficiency that the rating leaves at each."""
    least_m3s = max(plant.min_flow_m3s, plant.design_flow_m3s / 50)
    offered_m3s = np.linspace(least_m3s, plant.design_flow_m3s, 200)
    run = plant.operate(offered_m3s + plant.environmental_flow_m3s)
    water_kw = hydraulic_power_w(run.flow_m3s, run.net_head_m) / 1000
    return offered_m3s, run.power_kw, run.power_kw / np.where(water_kw > 0, water_kw, np.nan)


def plant_curves(plant: Plant, language: Language) -> Figure:
    figure, (power, efficiency) = new_figure(2.2, 2)
    flow, size = flow_unit(plant.design_flow_m3s), power_unit(plant.rated_power_kw)
    flows_m3s, power_kw, efficiencies = part_load(plant)
    power.plot(flows_m3s / flow.size, power_kw / size.size, color=DESIGN, lw=2)
    efficiency.plot(flows_m3s / flow.size, 100 * efficiencies, color=DESIGN, lw=2)
    label(power.yaxis, language.say("figure.power", unit=size.name), language)
    label(efficiency.yaxis, language.say("figure.efficiency"), language)
    power.set_ylim(bottom=0)
    efficiency.set_ylim(0, 100)
    for axes in figure.axes:
        axes.set_xlim(left=0)
        label(axes.xaxis, language.say("figure.turbine_flow", unit=flow.name), language)
    return figure


def demand_profile(demand: Demand, prediction: Prediction, language: Language) -> Figure:
    figure, axes = new_figure(2.2)
    unit = power_unit(demand.peak_kw)
    profile, name = numbers(demand.profile_kw) / unit.size, language.say("figure.demand")
    axes.stairs(profile, range(25), fill=True, color=MEASURED, label=name)
    for key, power_kw, line, colour in (
        ("rated_power", prediction.rated_power_kw, "--", INK),
        ("firm_power", prediction.firm_power_kw, ":", NEUTRAL),
    ):
        if power_kw is not None:
            name = language.say(f"design.{key}")
            axes.plot([0, 24], [power_kw / unit.size] * 2, line, color=colour, label=name)
    hour_axes(axes, unit, language)
    legend_below(figure)
    return figure
