"""The prices, costs and demand that a site.toml describes."""

import numpy as np

from headrace.economics import Finance, moving_average_forecast, wacc
from headrace.economics.cashflow import Amount
from headrace.economics.costs import Costs
from headrace.errors import InputError
from headrace.locales.language import Text
from headrace.plant import Plant
from headrace.plant.demand import demand_profile_kw
from headrace.site import Site
from headrace.site.finance import CostsTable, FinanceTable, PastYears

_PURPOSE = "to value the plant"


def finance_table(site: Site) -> FinanceTable:
    if site.finance is None:
        raise site.lacks(
            "[finance]", f"{_PURPOSE}, with capital_cost, tariff_per_kwh, years and discount_rate"
        )
    return site.finance


def site_finance(site: Site, capital_cost: float) -> Finance:
    table = finance_table(site)
    if table.tariff_per_kwh is None:
        raise site.lacks("finance.tariff_per_kwh", _PURPOSE)
    if (years := table.years) is None:
        raise site.lacks("finance.years", _PURPOSE)
    return Finance(
        years=years,
        discount_rate=_discount_rate(site, table),
        capital_cost=capital_cost,
        tariff_per_kwh=_by_year(table.tariff_per_kwh, years),
        tariff_growth=table.tariff_growth,
        carbon_income_per_kwh=table.carbon_price_per_t * site.design.emission_t_per_mwh / 1000,
        energy_growth=table.energy_growth,
        line_loss=_line_loss(site),
        operating_cost_per_kwh=_by_year(table.operating_cost_per_kwh, years),
        operating_cost_per_year=_by_year(table.operating_cost_per_year, years),
        maintenance_share=table.maintenance_share,
        business_cost_per_kwh=_by_year(table.business_cost_per_kwh, years),
        business_cost_per_year=_by_year(table.business_cost_per_year, years),
        inflation=table.inflation,
        replacements=tuple((each.year, each.cost) for each in table.replacements),
        debt_share=table.debt_share,
        debt_rate=table.debt_rate or 0.0,
        loan_years=table.loan_years,
        tax_rate=table.tax_rate,
        revenue_tax_rate=table.revenue_tax_rate,
        depreciation_years=table.depreciation_years,
        depreciation_per_kwh=_by_year(table.depreciation_per_kwh, years),
        working_capital_share=table.working_capital_share,
    )


def finance_assumptions(site: Site) -> list[str]:
    table = finance_table(site)
    unstated = {
        "running_costs": not running_costs(table),
        "tax": not (table.tax_rate or table.revenue_tax_rate),
        "debt": not table.debt_share,
        "inflation": not table.inflation,
        "line_loss": not _line_loss(site),
        "replacements": not table.replacements,
        "final_value": True,
    }
    absent = [Text(f"value.absent.{name}") for name, is_absent in unstated.items() if is_absent]
    found: list[str] = [Text("value.note.absent", items=absent)]
    if table.discount_rate is None:
        found.append(Text("value.note.wacc"))
    if table.inflation and not table.tariff_growth:
        found.append(Text("value.note.fixed_tariff"))
    return found


def running_costs(table: FinanceTable) -> list[str]:
    """Those of operating_cost and business_cost that the plant has."""
    given = {
        "operating_cost": (
            table.operating_cost_per_kwh or table.operating_cost_per_year or table.maintenance_share
        ),
        "business_cost": table.business_cost_per_kwh or table.business_cost_per_year,
    }
    return [name for name, cost in given.items() if cost]


def demand_assumption(site: Site) -> str:
    return Text("value.note.demand" if site.demand else "value.note.no_demand")


def powerhouse_demand_kw(site: Site) -> np.ndarray | None:
    """The village's demand through a day, with what the lines lose on the way."""
    if site.demand is None:
        return None
    return demand_profile_kw(site.demand.village_loads) / (1 - _line_loss(site))


def quoted_costs(site: Site, table: CostsTable, plant: Plant) -> Costs:
    """[finance.costs], once it is known to have a price for the penstock."""
    if plant.penstock and not table.pipes:
        raise site.lacks("finance.costs.pipes", "to price the penstock")
    units: dict[str, list[tuple[float, float]]] = {}
    for quote in table.units:
        units.setdefault(quote.turbine, []).append((quote.power_kw, quote.cost))
    return Costs(
        fixed=table.fixed,
        civil_per_m3s=table.civil_per_m3s,
        units={turbine: tuple(sorted(quotes)) for turbine, quotes in units.items()},
        pipes=tuple(sorted((pipe.diameter_m, pipe.cost_per_m) for pipe in table.pipes)),
        per_euro=table.per_euro,
    )


def require_price(site: Site, costs: Costs, turbine: str) -> None:
    if turbine not in costs.turbines:
        raise InputError(
            f"{site.path}: finance.costs.units has no price for a {turbine}. Add one, as in "
            f'{{ turbine = "{turbine}", power_kw = 15, cost = 20000 }}.'
        )


def _discount_rate(site: Site, table: FinanceTable) -> float:
    if table.discount_rate is not None:
        return table.discount_rate
    if table.equity_rate is None and table.debt_share < 1:
        raise site.lacks("finance.discount_rate", f"{_PURPOSE}, unless equity_rate gives a WACC")
    return wacc(table.equity_rate or 0.0, table.debt_rate or 0.0, table.debt_share, table.tax_rate)


def _line_loss(site: Site) -> float:
    if site.finance and site.finance.line_loss is not None:
        return site.finance.line_loss
    return site.demand.line_loss if site.demand else 0.0


def _by_year(given: float | list[float] | PastYears, years: int) -> Amount:
    if isinstance(given, PastYears):
        return moving_average_forecast(given.past, years, given.weights)
    if isinstance(given, list):
        return np.array((given + given[-1:] * years)[:years])
    return given
