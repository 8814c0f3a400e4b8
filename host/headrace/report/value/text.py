"""A valuation, for a terminal."""

import numpy as np

from headrace.analysis.value.valuation import FinancialResult, Valuation
from headrace.economics.risk import Spread
from headrace.locales.language import ENGLISH
from headrace.report.layout import bullets, table, wrap
from headrace.report.value.money import MoneyUnit, money

RISK_NAMES = {
    "yearly_flow": "Flow, year to year",
    "mean_flow": "Flow, error in the mean",
    "operating_cost": "Site costs",
    "business_cost": "Business costs",
    "capital_cost": "Capital cost",
}


def valuation_text(valuation: Valuation) -> str:
    years = len(valuation.cash_flow.free_cash_flow) - 1
    parts = [
        f"{valuation.name}: {years} years at {ENGLISH.percent(valuation.discount_rate, 2)}",
        _summary(valuation),
        _diesel(valuation),
        _cash_flow(valuation),
        _risk(valuation),
        "Assumed\n" + bullets(valuation.assumptions),
    ]
    return "\n\n".join(part for part in parts if part)


def _summary(valuation: Valuation) -> str:
    currency = valuation.currency
    own = _financial_result(valuation, currency) | {
        "NPV at risk (95%)": money(valuation.npv_at_risk, currency),
        "Chance of a loss": ENGLISH.percent(valuation.chance_of_loss, 1),
    }
    if valuation.design is None:
        return table(list(own.items()), "ll")
    design = _financial_result(valuation.design, currency)
    rows = [(name, text, design.get(name, "")) for name, text in own.items()]
    change = valuation.npv - valuation.design.npv
    verb = "take" if change < 0 else "add"
    effect = f"{money(abs(change), currency)} {'from' if change < 0 else 'to'}"
    return (
        table([("", "Measured", "Design"), *rows], "lll")
        + f"\n\nThe measurements {verb} {effect} the value."
    )


def _financial_result(worth: FinancialResult, currency: str) -> dict[str, str]:
    rates = [ENGLISH.percent(rate, 2) for rate in worth.irr_roots]
    several = "several: " if len(rates) > 1 else ""
    return {
        "Generated in a mean year": ENGLISH.energy(worth.annual_energy_kwh),
        "Sold in year 1": ENGLISH.energy(worth.sold_kwh),
        "NPV": money(worth.npv, currency),
        "IRR": several + " and ".join(rates) or "none: no rate gives an NPV of 0",
        "Payback": _payback(worth.payback_years),
        "Discounted payback": _payback(worth.discounted_payback_years),
        "LCOE, a kWh": money(worth.lcoe_per_kwh, currency),
    }


def _payback(years: float | None) -> str:
    if years is None:
        return "not within the years valued"
    return f"{years:.1f} years" if years else "nothing to pay back"


def _diesel(valuation: Valuation) -> str:
    diesel, currency = valuation.diesel, valuation.currency
    if diesel.break_even_fuel_per_litre is None:
        return ""
    fuel = f"{money(diesel.break_even_fuel_per_litre, currency)} a litre"
    if diesel.lcoe_per_kwh is None:
        return wrap(
            f"A diesel set's fuel alone costs more than this plant's energy at any price above "
            f"{fuel}. For a set's LCOE, describe it in [finance.diesel]."
        )
    even = f"with fuel under {fuel}" if diesel.break_even_fuel_per_litre else "at no price of fuel"
    return wrap(
        f"A diesel set's LCOE is {money(diesel.lcoe_per_kwh, currency)} a kWh. "
        f"It beats this plant {even}."
    )


def _cash_flow(valuation: Valuation) -> str:
    flow = valuation.cash_flow
    unit = MoneyUnit.fitting([*flow.sales, *flow.free_cash_flow], valuation.currency)
    profit = {
        "Sales": flow.sales,
        "Carbon": flow.carbon_income,
        "Site": -flow.operating_cost,
        "Business": -flow.business_cost,
        "Levies": -flow.revenue_tax,
        "EBITDA": flow.ebitda,
        "Deprec.": -flow.depreciation,
        "Interest": -flow.interest,
        "Tax": -flow.tax,
        "Net profit": flow.net_profit,
    }
    cash = {
        "Net profit": flow.net_profit,
        "Deprec.": flow.depreciation,
        "Interest": flow.interest_after_tax,
        "Capital": -flow.capital_spending,
        "Working": -flow.working_capital_change,
        "Other": flow.other_cash,
        "Free cash": flow.free_cash_flow,
        "So far": flow.free_cash_flow.cumsum(),
    }
    return (
        f"Profit, in {unit.name}\n{_by_year(profit, unit, 1)}\n\n"
        f"Cash flow, in {unit.name}\n{_by_year(cash, unit, 0)}"
    )


def _by_year(lines: dict[str, np.ndarray], unit: MoneyUnit, first_year: int) -> str:
    """Lines that are zero throughout are left out."""
    shown = {name: line for name, line in lines.items() if line.any()}
    years = range(first_year, len(lines["Net profit"]))
    rows = [[str(year), *(unit.show(line[year]) for line in shown.values())] for year in years]
    return table([["Year", *shown], *rows], "r")


def _risk(valuation: Valuation) -> str:
    risk, currency = valuation.risk, valuation.currency
    unit = MoneyUnit.fitting([valuation.npv, risk.with_inflation.npv_at_risk], currency)

    def row(name: str, spread: Spread, spearman: str = "") -> list[str]:
        share = spread.value_lost / valuation.npv if valuation.npv > 0 else None
        return [
            name,
            unit.show(spread.npv_at_risk),
            unit.show(spread.value_lost),
            ENGLISH.percent(share, 1),
            ENGLISH.percent(spread.chance_of_loss, 1),
            spearman,
        ]

    rows = [
        ["", "NPV at risk", "Value lost", "of NPV", "NPV < 0", "Spearman"],
        *(
            row(RISK_NAMES[name], spread, ENGLISH.fixed(risk.spearman[name], 2))
            for name, spread in risk.alone.items()
        ),
        row("All together", risk.together),
        row(f"All, inflation {risk.extra_inflation:+.1%}", risk.with_inflation),
    ]
    together = risk.together
    note = (
        f"The NPV at risk is exceeded in 95% of the draws. Their mean is {unit.show(together.mean)}"
        f" and their σ {unit.show(together.sd)}, so mean − 1.645σ is "
        f"{unit.show(together.mean_less_z_sd)}."
    )
    title = f"Risk, in {unit.name}: {risk.draws:,} draws, seed {risk.seed}"
    return f"{title}\n{table(rows)}\n\n{wrap(note)}"
