"""What a design makes, costs and is worth. A Plant may be one design or a population."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from headrace.economics.cashflow import Finance, cash_flow
from headrace.economics.costs import Costs
from headrace.economics.river import River
from headrace.plant import Plant
from headrace.plant.demand import served_kw
from headrace.plant.penstock import Values
from headrace_core.physics import HOURS_PER_YEAR

Objective = Literal["npv", "lcoe", "energy", "firm"]

# Of designs with like energy or firm power, the cheaper wins: doubling it must add 0.07 %.
_THRIFT = 1e-3


@dataclass(frozen=True)
class Figures:
    """Each is a number, or has one for each design. Money that is not known is NaN."""

    annual_energy_kwh: Values
    rated_power_kw: Values
    firm_power_kw: Values
    capital_cost: Values
    npv: Values
    lcoe_per_kwh: Values

    def score(self, objective: Objective) -> Values:
        """More is better."""
        if objective == "npv":
            return self.npv
        if objective == "lcoe":
            return 1 / np.maximum(self.lcoe_per_kwh, 1e-12)
        size = np.where(self.capital_cost > 0, self.capital_cost, self.rated_power_kw)
        output = self.annual_energy_kwh if objective == "energy" else self.firm_power_kw
        return output / np.maximum(size, 1e-12) ** _THRIFT


def useful_energy_kwh(
    plant: Plant, flows_m3s: np.ndarray, shares: np.ndarray, demand_kw: np.ndarray | None = None
) -> Values:
    """A year's energy that has a taker: all of it, or what meets a day's profile of demand."""
    if demand_kw is None:
        return plant.annual_energy_kwh(flows_m3s, shares)
    mean_kw = served_kw(plant.power_kw(flows_m3s), demand_kw) @ shares
    return mean_kw * HOURS_PER_YEAR * plant.availability


@dataclass(frozen=True)
class Appraiser:
    """The capital cost in `finance` gives way to each design's own, from `costs`."""

    firm_flow_m3s: float
    costs: Costs | None = None
    finance: Finance | None = None
    demand_kw: np.ndarray | None = None  # at the powerhouse

    def figures(self, plant: Plant, river: River, capital_cost: float | None = None) -> Figures:
        """`capital_cost` is for a design whose cost is known."""
        energy_kwh = plant.annual_energy_kwh(river.flows_m3s, river.shares)
        cost: Values = np.nan if capital_cost is None else capital_cost
        if capital_cost is None and self.costs:
            cost = self.costs.capital_cost(plant)
        npv = lcoe = np.nan * energy_kwh
        if self.finance:
            sent_kwh = energy_kwh
            if self.demand_kw is not None:
                sent_kwh = useful_energy_kwh(plant, river.flows_m3s, river.shares, self.demand_kw)
            flow = cash_flow(replace(self.finance, capital_cost=cost), sent_kwh[..., None])
            npv = flow.npv(self.finance.discount_rate)
            lcoe = flow.lcoe_per_kwh(self.finance.discount_rate)

        def each(column: Values) -> Values:
            return np.broadcast_to(np.squeeze(column), np.shape(energy_kwh))[()]

        firm_kw = plant.power_kw(self.firm_flow_m3s)
        return Figures(*map(each, (energy_kwh, plant.rated_power_kw, firm_kw, cost, npv, lcoe)))
