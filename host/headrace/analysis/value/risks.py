"""The Monte Carlo's inputs, from a site's flow record and [finance.risk]."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import sqrt

import numpy as np

from headrace.analysis.design.site_plant import site_plant
from headrace.analysis.value.finance import finance_table, powerhouse_demand_kw, running_costs
from headrace.economics.appraisal import useful_energy_kwh
from headrace.economics.risk import Risks, energy_table_kwh, lognormal_years, mean_year_kwh
from headrace.economics.river import River
from headrace.errors import InputError
from headrace.hydrology import FlowRecord, synthetic_years
from headrace.locales.language import Text
from headrace.site import Site
from headrace.site.finance import FinanceTable, RiskTable
from headrace_core.physics import HOURS_PER_YEAR

USUAL_COST_RANGE = (0.8, 1.0, 1.2)
# The sd over the mean of a year's flow, where the record is too short to tell.
USUAL_VARIATION = 0.3
LEAST_YEARS = 5
_SYNTHETIC_YEARS = 200


@dataclass(frozen=True)
class _Flows:
    years: list[River]  # equally likely
    mean_error: float
    notes: list[str]


def site_risks(
    site: Site,
    record: FlowRecord | None,
    energy_kwh: float,
    seed: int,
    measured_error: float | None = None,
) -> tuple[Risks, list[str]]:
    """The risks around a mean year's `energy_kwh`, and what was assumed about them."""
    table = finance_table(site).risk
    costs, cost_notes = _cost_ranges(finance_table(site))
    yearly = table.costs_drawn == "yearly"
    flows = _recorded_flows(site, table, record, seed) if record else _stated_flows(site, table)
    if flows is None:
        return Risks(None, costs, yearly), cost_notes

    error, source = flows.mean_error, Text("value.note.error_of_record")
    if measured_error is not None:
        error, source = measured_error, Text("value.note.error_measured")
    elif table.river_mean_error is not None:
        error, source = table.river_mean_error, Text("value.note.error_stated")
    error_note = Text(
        "value.note.error" if error else "value.note.no_error", error=error, source=source
    )

    plant = site_plant(site, record)
    energy = partial(useful_energy_kwh, plant, demand_kw=powerhouse_demand_kw(site))
    table_kwh = energy_table_kwh(energy, flows.years, error)
    # The draws vary about the energy that is valued, which a study or a meter may have set.
    if record:
        modelled_kwh = mean_year_kwh(table_kwh)
    else:
        modelled_kwh = energy(np.array([table.flow_mean_m3s]), np.ones(1))
    if modelled_kwh > 0:
        most_kwh = max(plant.rated_power_kw * HOURS_PER_YEAR, energy_kwh)
        table_kwh = np.minimum(table_kwh * energy_kwh / modelled_kwh, most_kwh)
    elif energy_kwh > 0:
        key = "design.flows" if record else "finance.risk.flow_mean_m3s"
        raise InputError(f"{site.path}: the plant would never run on {key}. Check the flows.")
    return Risks(table_kwh, costs, yearly), [*flows.notes, error_note, *cost_notes]


def _cost_ranges(table: FinanceTable) -> tuple[dict[str, Sequence[float]], list[str]]:
    stated = {name: getattr(table.risk, name) for name in running_costs(table)}
    ranges = {name: given or USUAL_COST_RANGE for name, given in stated.items()}
    notes: list[str] = [
        Text("value.note.cost_range", name=name) for name, given in stated.items() if not given
    ]
    if table.risk.capital_cost:
        ranges["capital_cost"] = table.risk.capital_cost
    else:
        notes.append(Text("value.note.certain_cost"))
    return ranges, notes


def _stated_flows(site: Site, table: RiskTable) -> _Flows | None:
    if table.flow not in (None, "lognormal"):
        raise site.lacks("design.flows", f"for {table.flow} years")
    if table.flow is None and table.flow_mean_m3s is None and table.flow_sd_m3s is None:
        return None
    if table.flow_mean_m3s is None or table.flow_sd_m3s is None:
        key = "flow_mean_m3s" if table.flow_mean_m3s is None else "flow_sd_m3s"
        raise site.lacks(f"finance.risk.{key}", "to draw flows with no design.flows")
    steady = River(np.array([table.flow_mean_m3s]), np.ones(1))
    note = Text("value.note.steady_years", mean=table.flow_mean_m3s, sd=table.flow_sd_m3s)
    return _Flows(lognormal_years(steady, table.flow_sd_m3s / table.flow_mean_m3s), 0.0, [note])


def _recorded_flows(site: Site, table: RiskTable, record: FlowRecord, seed: int) -> _Flows:
    years = [River.of_record(year) for year in record.whole_years().values()]
    means_m3s = np.array([year.mean_m3s for year in years])
    river, enough = River.of_record(record), len(years) >= LEAST_YEARS
    variation = float(means_m3s.std(ddof=1) / river.mean_m3s) if enough else USUAL_VARIATION
    if table.flow_sd_m3s is not None:
        variation = table.flow_sd_m3s / (table.flow_mean_m3s or river.mean_m3s)
    error = variation / sqrt(max(record.years, 1))

    resample = enough and table.flow_sd_m3s is None
    model = table.flow or ("resampled" if resample else "lognormal")
    if model == "lognormal":
        note = Text("value.note.lognormal_years", variation=variation)
        if not enough and table.flow_sd_m3s is None:
            note = Text("value.note.short_record", note=note)
        return _Flows(lognormal_years(_usual_year(river, years), variation), error, [note])
    if not enough:
        raise InputError(
            f"{site.path}: finance.risk.flow is {model!r}, which needs {LEAST_YEARS} whole years, "
            f"but design.flows has {len(years)}. Use 'lognormal'."
        )
    if model == "synthetic":
        drawn = [River.of(days) for days in synthetic_years(record, _SYNTHETIC_YEARS, seed)]
        note = Text("value.note.synthetic_years", count=_SYNTHETIC_YEARS)
        return _Flows(drawn, error, [note])
    return _Flows(years, error, [Text("value.note.recorded_years", count=len(years))])


def _usual_year(river: River, years: list[River]) -> River:
    """The record with every year brought to the same mean, so that its spread counts only once."""
    level = [year.scaled(river.mean_m3s / year.mean_m3s) for year in years if year.mean_m3s > 0]
    if not level:
        return river
    return River.of(
        np.concatenate([year.flows_m3s for year in level]),
        np.concatenate([year.shares for year in level]),
    )
