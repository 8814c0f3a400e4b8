"""The search for the best design, for a terminal."""

from collections.abc import Callable
from math import isnan

from headrace.analysis.value.optimisation import Candidate, Optimisation
from headrace.locales.language import ENGLISH
from headrace.report.layout import bullets, table, wrap
from headrace.report.value.money import MoneyUnit, money

AIMS = {
    "npv": "the highest NPV",
    "lcoe": "the lowest LCOE",
    "energy": "the most energy",
    "firm": "the most firm power",
}


def optimum_text(result: Optimisation) -> str:
    parts = [
        f"{result.name}: the design with {AIMS[result.objective]}",
        _best(result),
        "The best design lies on a bound\n" + bullets(result.bounds) if result.bounds else "",
        _candidates(result),
        _seasonal(result),
        "Assumed\n" + bullets(result.assumptions),
        "# For site.toml: replace [plant], and set the other keys in their tables.\n"
        + result.site_toml.rstrip(),
    ]
    return "\n\n".join(part for part in parts if part)


def _unit(result: Optimisation) -> MoneyUnit:
    return MoneyUnit.fitting([result.best.capital_cost, result.best.npv], result.currency)


def _title(result: Optimisation, title: str) -> str:
    return title if isnan(result.best.capital_cost) else f"{title}; money in {_unit(result).name}"


def _seasonal(result: Optimisation) -> str:
    level = f"Q{result.seasonal_exceedance:g}"
    if not result.seasonal:
        return f"No season's {level} leaves water for a plant, so there is no seasonal table."
    unit = _unit(result)
    rows = [
        [
            str(row.curves),
            row.split,
            ENGLISH.number(row.design_flow_m3s),
            ENGLISH.number(row.annual_energy_kwh),
            ENGLISH.percent(row.gain, 1),
            ENGLISH.fixed(row.capacity_factor, 2),
            unit.show(row.capital_cost),
            unit.show(row.npv),
        ]
        for row in result.seasonal
    ]
    header = ["Curves", "Units", "Flow m³/s", "kWh a year", "Gain", "Cap. factor", "Cost", "NPV"]
    title = _title(result, f"Sized on the wettest season's {level}: {result.seasonal[0].turbine}")
    note = (
        "Gain is over a single unit on one curve. More curves add no water: they choose a larger "
        "plant, at the cost shown. The order of two units makes no difference."
    )
    return f"{title}\n{table([header, *rows], 'rl')}\n\n{wrap(note)}"


def _candidates(result: Optimisation) -> str:
    unit = _unit(result)
    rows = [
        [
            f"{each.units} × {each.turbine}",
            ENGLISH.number(each.design_flow_m3s),
            ENGLISH.number(each.annual_energy_kwh),
            ENGLISH.number(each.firm_power_kw),
            unit.show(each.capital_cost),
            unit.show(each.npv),
            ENGLISH.number(each.lcoe_per_kwh),
        ]
        for each in result.candidates
    ]
    header = ["", "Flow m³/s", "kWh a year", "Firm kW", "Cost", "NPV", "LCOE, a kWh"]
    return f"{_title(result, 'The best of each kind')}\n{table([header, *rows])}"


def _best(result: Optimisation) -> str:
    def amount(value: float) -> str:
        return "" if isnan(value) else money(value, result.currency)

    def metres(*sizes: float | None) -> str:
        return ", ".join(f"{size:.3f} m" for size in sizes if size)

    lines: dict[str, Callable[[Candidate], str]] = {
        "Turbine": lambda each: f"{each.units} × {each.turbine}",
        "Design flow": lambda each: ENGLISH.flow(each.design_flow_m3s),
        "Shares of the flow": lambda each: " : ".join(f"{s:.3g}" for s in each.unit_shares),
        "Penstock bore": lambda each: metres(each.penstock_diameter_m),
        "Runner diameter": lambda each: metres(each.runner_diameter_m),
        "Runner width": lambda each: metres(*(each.runner_widths_m or ())),
        "Belt ratio": lambda each: (
            f"{each.belt_ratio:.2f}, from {each.speed_rpm:.0f} rpm" if each.belt_ratio else ""
        ),
        "Rated power": lambda each: ENGLISH.power(each.rated_power_kw),
        "Firm power (95%)": lambda each: ENGLISH.power(each.firm_power_kw),
        "Energy a year": lambda each: ENGLISH.energy(each.annual_energy_kwh),
        "Capacity factor": lambda each: ENGLISH.fixed(each.capacity_factor, 2),
        "Capital cost": lambda each: amount(each.capital_cost),
        "NPV": lambda each: amount(each.npv),
        "LCOE, a kWh": lambda each: amount(each.lcoe_per_kwh),
    }
    designs = {"Best": result.best} | ({"In site.toml": result.stated} if result.stated else {})
    rows = [[name, *map(show, designs.values())] for name, show in lines.items()]
    return table([["", *designs], *(row for row in rows if any(row[1:]))], "lll")
