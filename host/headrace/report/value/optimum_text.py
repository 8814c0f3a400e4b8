"""The search for the best design, for a terminal."""

from math import isnan

from headrace.analysis.value.optimisation import Candidate, Optimisation
from headrace.locales.language import Language, Unit
from headrace.plant.turbines import kind_name, turbine_name
from headrace.report.terminal import bullets, table, wrap
from headrace.report.value.text import assumptions_text


def optimum_text(result: Optimisation, language: Language) -> str:
    say = language.say
    unit = language.money_unit([result.best.capital_cost, result.best.npv], result.currency)
    bounds = bullets(map(language.show, result.bounds))
    parts = [
        say(f"optimize.heading.{result.objective}", name=result.name),
        _best(result, language),
        f"{say('optimize.on_bounds')}\n{bounds}" if bounds else "",
        _candidates(result, unit, language),
        _seasonal(result, unit, language),
        assumptions_text(result.assumptions, language),
        f"# {say('optimize.site_toml')}\n{result.site_toml.rstrip()}",
    ]
    return "\n\n".join(part for part in parts if part)


def _with_money(title: str, result: Optimisation, unit: Unit, language: Language) -> str:
    if isnan(result.best.capital_cost):
        return title
    return language.say("optimize.with_money", title=title, unit=unit.name)


def _seasonal(result: Optimisation, unit: Unit, language: Language) -> str:
    say, percent = language.say, result.seasonal_exceedance
    if not result.seasonal:
        return say("optimize.no_seasonal", percent=percent)
    rows = [
        [
            str(row.curves),
            say("optimize.single") if row.units == 1 else row.split,
            language.number(row.design_flow_m3s),
            language.number(row.annual_energy_kwh),
            language.percent(row.gain, 1),
            language.fixed(row.capacity_factor, 2),
            language.within(row.capital_cost, unit, 1),
            language.within(row.npv, unit, 1),
        ]
        for row in result.seasonal
    ]
    header = [
        *(say(f"optimize.column.{key}") for key in ("curves", "units", "flow")),
        say("design.yearly_kwh"),
        *(say(f"optimize.column.{key}") for key in ("gain", "capacity_factor", "cost")),
        "NPV",
    ]
    turbine = turbine_name(result.seasonal[0].turbine)
    title = say("optimize.seasonal", percent=percent, turbine=turbine)
    return (
        f"{_with_money(title, result, unit, language)}\n{table([header, *rows], 'rl')}\n\n"
        + wrap(say("optimize.seasonal_note"))
    )


def _candidates(result: Optimisation, unit: Unit, language: Language) -> str:
    say = language.say
    rows = [
        [
            language.show(kind_name(each.turbine, each.units)),
            language.number(each.design_flow_m3s),
            language.number(each.annual_energy_kwh),
            language.number(each.firm_power_kw),
            language.within(each.capital_cost, unit, 1),
            language.within(each.npv, unit, 1),
            language.number(each.lcoe_per_kwh),
        ]
        for each in result.candidates
    ]
    header = ["", say("optimize.column.flow"), say("design.yearly_kwh")]
    header += [say("optimize.column.firm_power"), say("optimize.column.cost")]
    header += ["NPV", say("value.lcoe")]
    title = _with_money(say("optimize.candidates"), result, unit, language)
    return f"{title}\n{table([header, *rows])}"


def _best(result: Optimisation, language: Language) -> str:
    best = _description(result.best, result.currency, language)
    columns = [["", *best], [language.say("optimize.best"), *best.values()]]
    if result.stated:
        stated = _description(result.stated, result.currency, language)
        columns.append([language.say("optimize.stated"), *stated.values()])
    return table([row for row in zip(*columns, strict=True) if any(row[1:])], "lll")


def _description(design: Candidate, currency: str, language: Language) -> dict[str, str]:
    """Each figure by its name. One that the design lacks is empty."""
    say, show = language.say, language.show

    def amount(value: float) -> str:
        return "" if isnan(value) else language.money(value, currency)

    def metres(*sizes: float | None) -> str:
        return say("design.numbers", items=[f"{show(size, '.3f')} m" for size in sizes if size])

    belt = ""
    if design.belt_ratio:
        belt = say("optimize.belt", ratio=design.belt_ratio, speed=design.speed_rpm)
    return {
        say("setting.plant.turbine"): show(kind_name(design.turbine, design.units)),
        say("design.design_flow"): language.flow(design.design_flow_m3s),
        say("optimize.shares"): " : ".join(show(share, ".3g") for share in design.unit_shares),
        say("optimize.bore"): metres(design.penstock_diameter_m),
        say("optimize.runner_diameter"): metres(design.runner_diameter_m),
        say("optimize.runner_width"): metres(*(design.runner_widths_m or ())),
        say("optimize.belt_ratio"): belt,
        say("design.rated_power"): language.power(design.rated_power_kw),
        say("optimize.firm_power"): language.power(design.firm_power_kw),
        say("optimize.energy"): language.energy(design.annual_energy_kwh),
        say("design.capacity_factor"): language.fixed(design.capacity_factor, 2),
        say("value.risk.capital_cost"): amount(design.capital_cost),
        "NPV": amount(design.npv),
        say("value.lcoe"): amount(design.lcoe_per_kwh),
    }
