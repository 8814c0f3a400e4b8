"""Value a site's plant: cash flow, NPV, IRR, LCOE and the value at risk."""

from dataclasses import dataclass, field, replace
from math import log

import numpy as np

from headrace.analysis.design.design_warnings import design_warnings
from headrace.analysis.design.site_plant import design_record, optional_plant, site_plant
from headrace.analysis.findings import Estimate, Report
from headrace.analysis.value.finance import (
    demand_assumption,
    finance_assumptions,
    finance_table,
    powerhouse_demand_kw,
    quoted_costs,
    require_price,
    site_finance,
)
from headrace.analysis.value.risks import site_risks
from headrace.economics import (
    CashFlow,
    Finance,
    capital_recovery_factor,
    cash_flow,
    internal_rates,
    payback_years,
)
from headrace.economics.appraisal import useful_energy_kwh
from headrace.economics.cashflow import reconciled
from headrace.economics.discounting import discounted, levelised_cost
from headrace.economics.risk import Risks, Simulation, Z, interval_table_kwh, simulate
from headrace.economics.river import River
from headrace.errors import InputError, option
from headrace.hydrology import FlowRecord
from headrace.locales.language import Text
from headrace.results import NOT_IN_JSON, Result
from headrace.site import Site
from headrace_core.physics import HOURS_PER_YEAR


@dataclass(frozen=True)
class FinancialResult:
    annual_energy_kwh: float  # generated
    sold_kwh: float  # in year 1
    npv: float
    irr: float | None  # None unless there is exactly one
    irr_roots: list[float]
    payback_years: float | None
    discounted_payback_years: float | None
    lcoe_per_kwh: float


@dataclass(frozen=True)
class Diesel:
    lcoe_per_kwh: float | None  # None without [finance.diesel]
    break_even_fuel_per_litre: float | None  # at which the set's LCOE equals the plant's


@dataclass(frozen=True)
class Valuation(FinancialResult, Result):
    site: str
    name: str
    currency: str
    capital_cost: float
    discount_rate: float
    npv_at_risk: float
    chance_of_loss: float
    diesel: Diesel
    design: FinancialResult | None  # beside a valuation from measurements
    risk: Simulation
    cash_flow: CashFlow
    assumptions: list[str]
    warnings: list[str]
    npv_draws: np.ndarray = field(repr=False, compare=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class _MeanYear:
    """A mean year of the plant, on the river that goes with it."""

    generated_kwh: float
    sent_kwh: float
    record: FlowRecord | None
    notes: list[str]
    river_error: float | None = None
    forecast_kwh: Estimate = Estimate()


def value_site(
    site: Site, measured: Report | None = None, *, draws: int = 10_000, seed: int = 0
) -> Valuation:
    """Value the plant on the design's energy, or on the forecast in `measured`."""
    table, record = finance_table(site), design_record(site)
    warnings = design_warnings(site, optional_plant(site, record), record)
    capital_cost, more_warnings = _capital_cost(site, record)
    finance = site_finance(site, capital_cost)

    designed = _design_output(site, record)
    output = _measured_output(site, measured, record) if measured else designed
    if output is None:
        raise site.lacks("design.flows", "for the energy, unless annual_energy_kwh states it")
    if table.free_cash_flow is not None:
        finance = reconciled(finance, (designed or output).sent_kwh, table.free_cash_flow)

    risks, risk_notes, gaps = _risks(site, output, seed)
    risk, npvs = simulate(
        finance,
        output.sent_kwh,
        risks,
        extra_inflation=table.risk.extra_inflation,
        draws=draws,
        seed=seed,
    )
    result = _financial_result(finance, output)
    return Valuation(
        **vars(result),
        site=site.id,
        name=site.name,
        currency=table.currency,
        capital_cost=capital_cost,
        discount_rate=finance.discount_rate,
        npv_at_risk=risk.together.npv_at_risk,
        chance_of_loss=risk.together.chance_of_loss,
        diesel=_diesel(site, finance, output, result.lcoe_per_kwh),
        design=_financial_result(finance, designed) if measured and designed else None,
        risk=risk,
        cash_flow=cash_flow(finance, output.sent_kwh),
        assumptions=[*output.notes, *_cash_notes(site), *finance_assumptions(site), *risk_notes],
        warnings=[*warnings, *more_warnings, *gaps, *_irr_warnings(result)],
        npv_draws=npvs,
    )


def _capital_cost(site: Site, record: FlowRecord | None) -> tuple[float, list[str]]:
    table = finance_table(site)
    if table.capital_cost is not None:
        return table.capital_cost, []
    if table.costs is None:
        raise site.lacks("finance.capital_cost", "to value the plant; it is 0 for one already paid")
    plant = site_plant(site, record)
    costs = quoted_costs(site, table.costs, plant)
    require_price(site, costs, plant.turbine)
    return float(costs.capital_cost(plant)), costs.warnings(plant)


def _design_output(site: Site, record: FlowRecord | None) -> _MeanYear | None:
    if record:
        plant, river = site_plant(site, record), River.of_record(record)
        energy_kwh = float(plant.annual_energy_kwh(river.flows_m3s, river.shares))
        source = Text("value.note.design_energy", years=record.years)
    elif site.design.annual_energy_kwh:
        energy_kwh, source = site.design.annual_energy_kwh, Text("value.note.stated_energy")
    else:
        return None
    notes = [source, demand_assumption(site)]
    return _MeanYear(energy_kwh, _used_by_demand_kwh(site, record, energy_kwh), record, notes)


def _measured_output(site: Site, report: Report, record: FlowRecord | None) -> _MeanYear:
    forecast = report.forecast
    if forecast is None or forecast.annual_energy_kwh.value is None:
        raise InputError(
            f"{site.path}: too little was measured to forecast a year's energy. "
            f"{option('`headrace report`', '`assess`')} shows what there is. Leave out "
            f"{option('--measured', 'readings, database and measured')} to value the design."
        )
    energy_kwh, factor, error = forecast.annual_energy_kwh.value, forecast.river_factor, None
    notes: list[str] = [Text("value.note.measured_energy", count=forecast.days)]
    if record and factor and factor.value:
        record = record.scaled(factor.value)
        notes.append(Text("value.note.river_factor", factor=factor.value))
        if factor.low and factor.high:
            error = log(factor.high / factor.low) / (2 * Z)
    elif record:
        notes.append(Text("value.note.river_unchanged"))
    if report.delivery and (share := report.delivery.delivered_share) is not None:
        sent_kwh = energy_kwh * share
        notes.append(Text("value.note.delivered", share=share))
    else:
        sent_kwh = _used_by_demand_kwh(site, record, energy_kwh)
        notes.append(demand_assumption(site))
    return _MeanYear(energy_kwh, sent_kwh, record, notes, error, forecast.annual_energy_kwh)


def _used_by_demand_kwh(site: Site, record: FlowRecord | None, energy_kwh: float) -> float:
    demand_kw = powerhouse_demand_kw(site)
    if demand_kw is None:
        return energy_kwh
    if record is None:
        return min(energy_kwh, demand_kw.mean() * HOURS_PER_YEAR * site.design.availability)
    plant, river = site_plant(site, record), River.of_record(record)
    useful_kwh = useful_energy_kwh(plant, river.flows_m3s, river.shares, demand_kw)
    modelled_kwh = plant.annual_energy_kwh(river.flows_m3s, river.shares)
    # A plant that makes more than its design finds no more demand.
    return float(useful_kwh * min(energy_kwh / modelled_kwh, 1)) if modelled_kwh else 0.0


def _risks(site: Site, output: _MeanYear, seed: int) -> tuple[Risks, list[str], list[str]]:
    """The risks, what was assumed of them, and a warning of any that had to be left out."""
    risks, notes = site_risks(site, output.record, output.sent_kwh, seed, output.river_error)
    if risks.energy_table_kwh is not None:
        return risks, notes, []
    warning, forecast = Text("value.warning.no_river_risk"), output.forecast_kwh
    if forecast.value and forecast.low is not None and forecast.high is not None:
        table_kwh = interval_table_kwh(forecast.low, forecast.value, forecast.high)
        risks = replace(risks, energy_table_kwh=table_kwh * output.sent_kwh / forecast.value)
        notes = [Text("value.note.error_of_forecast"), *notes]
        warning = Text("value.warning.no_yearly_risk")
    return risks, notes, [warning]


def _financial_result(finance: Finance, output: _MeanYear) -> FinancialResult:
    flow, rate = cash_flow(finance, output.sent_kwh), finance.discount_rate
    rates = internal_rates(flow.free_cash_flow)
    return FinancialResult(
        annual_energy_kwh=output.generated_kwh,
        sold_kwh=float(flow.sold_kwh[1]),
        npv=float(flow.npv(rate)),
        irr=rates[0] if len(rates) == 1 else None,
        irr_roots=rates,
        payback_years=payback_years(flow.free_cash_flow),
        discounted_payback_years=payback_years(discounted(flow.free_cash_flow, rate)),
        lcoe_per_kwh=float(flow.lcoe_per_kwh(rate)),
    )


def _diesel(site: Site, finance: Finance, output: _MeanYear, lcoe_per_kwh: float) -> Diesel:
    """A diesel set that sells the same energy over the same lines, its costs rising alike."""
    given, rate = finance_table(site).diesel, finance.discount_rate
    unit_cost = replace(finance, operating_cost_per_kwh=1.0, operating_cost_per_year=0.0)
    flow = cash_flow(replace(unit_cost, maintenance_share=0.0), output.sent_kwh)
    if not flow.sold_kwh.any():
        return Diesel(None, None)
    # What a cost of 1 for each kWh generated adds to the LCOE.
    per_kwh = float(levelised_cost(flow.operating_cost, flow.sold_kwh, rate))
    litres = per_kwh * site.design.diesel_l_per_kwh
    lcoe, without_fuel = None, 0.0
    if given:
        yearly = given.capital_cost * capital_recovery_factor(rate, given.years)
        capital = levelised_cost([0] + [yearly] * finance.years, flow.sold_kwh, rate)
        without_fuel = float(capital) + per_kwh * given.operating_cost_per_kwh
        lcoe = without_fuel + litres * given.fuel_per_litre
    return Diesel(lcoe, max(lcoe_per_kwh - without_fuel, 0) / litres if litres else None)


def _cash_notes(site: Site) -> list[str]:
    table = finance_table(site)
    notes: list[str] = []
    if table.free_cash_flow is not None:
        notes.append(Text("value.note.stated_cash_flow"))
    if table.capital_cost is None:
        notes.append(Text("value.note.priced"))
    if table.capital_cost == 0:
        notes.append(Text("value.note.no_capital"))
    return notes


def _irr_warnings(result: FinancialResult) -> list[str]:
    if len(result.irr_roots) < 2:
        return []
    rates = [Text("value.rate", rate=rate) for rate in result.irr_roots]
    return [Text("value.warning.several_irrs", rates=rates)]
