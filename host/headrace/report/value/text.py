"""A valuation, for a terminal."""

import numpy as np

from headrace.analysis.value.valuation import FinancialResult, Valuation
from headrace.economics.risk import Spread
from headrace.locales.language import Language, Unit
from headrace.report.terminal import bullets, table, wrap


def valuation_text(valuation: Valuation, language: Language) -> str:
    years = len(valuation.cash_flow.free_cash_flow) - 1
    rate = language.percent(valuation.discount_rate, 2)
    parts = [
        language.say("value.heading", name=valuation.name, count=years, rate=rate),
        _summary(valuation, language),
        _diesel(valuation, language),
        _cash_flow(valuation, language),
        _risk(valuation, language),
        assumptions_text(valuation.assumptions, language),
    ]
    return "\n\n".join(part for part in parts if part)


def assumptions_text(assumptions: list[str], language: Language) -> str:
    return f"{language.say('value.assumed')}\n{bullets(map(language.show, assumptions))}"


def _summary(valuation: Valuation, language: Language) -> str:
    say, currency = language.say, valuation.currency
    own = _financial_result(valuation, currency, language) | {
        say("value.npv_at_risk"): language.money(valuation.npv_at_risk, currency),
        say("value.chance_of_loss"): language.percent(valuation.chance_of_loss, 1),
    }
    if valuation.design is None:
        return table(list(own.items()), "ll")
    design = _financial_result(valuation.design, currency, language)
    header = ("", say("table.measured"), say("table.design"))
    rows = [(name, text, design.get(name, "")) for name, text in own.items()]
    change = valuation.npv - valuation.design.npv
    amount = language.money(abs(change), currency)
    effect = say("value.measured_less" if change < 0 else "value.measured_more", amount=amount)
    return f"{table([header, *rows], 'lll')}\n\n{effect}"


def _financial_result(result: FinancialResult, currency: str, language: Language) -> dict[str, str]:
    say = language.say
    rates = [language.percent(rate, 2) for rate in result.irr_roots] or [say("value.no_irr")]
    return {
        say("value.generated"): language.energy(result.annual_energy_kwh),
        say("value.sold"): language.energy(result.sold_kwh),
        "NPV": language.money(result.npv, currency),
        "IRR": say("value.several_irrs", rates=rates) if len(rates) > 1 else rates[0],
        say("value.payback"): _payback(result.payback_years, language),
        say("value.discounted_payback"): _payback(result.discounted_payback_years, language),
        say("value.lcoe"): language.money(result.lcoe_per_kwh, currency),
    }


def _payback(years: float | None, language: Language) -> str:
    if years is None:
        return language.say("value.no_payback")
    return language.say("value.years" if years else "value.nothing_owed", years=years)


def _diesel(valuation: Valuation, language: Language) -> str:
    diesel, currency = valuation.diesel, valuation.currency
    if diesel.break_even_fuel_per_litre is None:
        return ""
    key = "cheaper" if diesel.break_even_fuel_per_litre else "never_cheaper"
    sentence = language.say(
        "value.diesel." + ("fuel_alone" if diesel.lcoe_per_kwh is None else key),
        lcoe=language.money(diesel.lcoe_per_kwh, currency),
        fuel=language.money(diesel.break_even_fuel_per_litre, currency),
    )
    return wrap(sentence)


def _cash_flow(valuation: Valuation, language: Language) -> str:
    flow = valuation.cash_flow
    unit = language.money_unit([*flow.sales, *flow.free_cash_flow], valuation.currency)
    profit = {
        "sales": flow.sales,
        "carbon": flow.carbon_income,
        "operating_cost": -flow.operating_cost,
        "business_cost": -flow.business_cost,
        "revenue_tax": -flow.revenue_tax,
        "ebitda": flow.ebitda,
        "depreciation": -flow.depreciation,
        "interest": -flow.interest,
        "tax": -flow.tax,
        "net_profit": flow.net_profit,
    }
    cash = {
        "net_profit": flow.net_profit,
        "depreciation": flow.depreciation,
        "interest": flow.interest_after_tax,
        "capital": -flow.capital_spending,
        "working_capital": -flow.working_capital_change,
        "other": flow.other_cash,
        "free_cash": flow.free_cash_flow,
        "cumulative": flow.free_cash_flow.cumsum(),
    }
    return "\n".join(
        [
            language.say("value.cash.profit_title", unit=unit.name),
            _by_year(profit, unit, 1, language),
            "",
            language.say("value.cash.cash_title", unit=unit.name),
            _by_year(cash, unit, 0, language),
        ]
    )


def _by_year(lines: dict[str, np.ndarray], unit: Unit, first_year: int, language: Language) -> str:
    """Lines that are zero throughout are left out."""
    shown = {name: line for name, line in lines.items() if line.any()}
    rows = [
        [str(year), *(language.within(line[year], unit, 1) for line in shown.values())]
        for year in range(first_year, len(lines["net_profit"]))
    ]
    return table([[language.say(f"value.cash.{name}") for name in ("year", *shown)], *rows], "r")


def _risk(valuation: Valuation, language: Language) -> str:
    say, risk = language.say, valuation.risk
    unit = language.money_unit([valuation.npv, risk.with_inflation.npv_at_risk], valuation.currency)

    def amount(value: float) -> str:
        return language.within(value, unit, 1)

    def row(name: str, spread: Spread, spearman: str = "") -> list[str]:
        share = spread.value_lost / valuation.npv if valuation.npv > 0 else None
        return [
            name,
            amount(spread.npv_at_risk),
            amount(spread.value_lost),
            language.percent(share, 1),
            language.percent(spread.chance_of_loss, 1),
            spearman,
        ]

    header = (say(f"value.risk.{key}") for key in ("npv_at_risk", "value_lost", "of_npv"))
    rows = [
        ["", *header, "NPV < 0", "Spearman"],
        *(
            row(say(f"value.risk.{name}"), spread, language.fixed(risk.spearman[name], 2))
            for name, spread in risk.alone.items()
        ),
        row(say("value.risk.together"), risk.together),
        row(say("value.risk.with_inflation", extra=risk.extra_inflation), risk.with_inflation),
    ]
    note = say(
        "value.risk.note",
        mean=amount(risk.together.mean),
        sd=amount(risk.together.sd),
        low=amount(risk.together.mean_less_z_sd),
    )
    title = say("value.risk.title", unit=unit.name, draws=risk.draws, seed=risk.seed)
    return f"{title}\n{table(rows)}\n\n{wrap(note)}"
