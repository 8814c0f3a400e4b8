"""Set up the search for a design: its bounds and its objective."""

from dataclasses import replace

import numpy as np

from headrace.analysis.design.site_plant import ABSURD_FLOW_RATIO
from headrace.analysis.value.finance import (
    demand_assumption,
    finance_assumptions,
    finance_table,
    powerhouse_demand_kw,
    quoted_costs,
    require_price,
    site_finance,
)
from headrace.economics.appraisal import Appraiser, Objective
from headrace.economics.costs import ASSUMED_SHARES, PIPE_EXPONENT, UNIT_EXPONENT, Costs
from headrace.economics.design_space import USUAL_BORES_M, DesignSpace
from headrace.errors import InputError
from headrace.hydrology import DurationCurve, FlowRecord
from headrace.locales.language import Text
from headrace.plant import TURBINES, Plant
from headrace.plant.energy import FIRM_EXCEEDANCE
from headrace.plant.turbines import suits_head, turbine_name
from headrace.site import Site

# How far a plant's one known cost is stretched, to a larger or a smaller design flow.
WIDEST_SCALING = 10
# The keys of [plant] that describe one turbine, and that every design tried then shares.
_TURBINE_KEYS = ("efficiency", "turbine_efficiency", "efficiency_curve", "min_flow_fraction")
_RUNNER_KEYS = {"runner_diameter_m", "runner_width_ratio", "max_belt_ratio", "generator_rpm"}


def has_stated_size(site: Site) -> bool:
    """Whether site.toml describes a plant of some size. A search needs none."""
    flow_m3s = site.plant.design_flow_m3s if site.plant else None
    return bool(flow_m3s or site.design.exceedance or scales_one_cost(site))


def scales_one_cost(site: Site) -> bool:
    """Whether a single capital cost is all that is known of prices."""
    return bool(site.finance and site.finance.capital_cost and not site.finance.costs)


def site_search(
    site: Site, plant: Plant, record: FlowRecord, objective: Objective
) -> tuple[DesignSpace, Appraiser]:
    table = site.finance
    costs = quoted_costs(site, table.costs, plant) if table and table.costs else None
    space = _space(site, plant, record, costs)
    if table and table.capital_cost and not costs:
        known = space.resized(plant.turbine, plant.design_flow_m3s, plant.unit_shares)
        costs = Costs.spread_over(known, table.capital_cost, [plant.turbine, *space.turbines])

    finance = None
    if objective in ("npv", "lcoe") or (costs and _can_be_valued(site)):
        finance = site_finance(site, capital_cost=0.0)
        if costs is None:
            raise site.lacks("finance.capital_cost", "to price designs, unless finance.costs does")
        if finance_table(site).free_cash_flow is not None:
            raise InputError(
                f"{site.path}: finance.free_cash_flow belongs to one design. Remove it to try more."
            )
    firm_flow_m3s = float(record.curve().flow_m3s(FIRM_EXCEEDANCE))
    if objective == "firm" and firm_flow_m3s <= plant.environmental_flow_m3s:
        raise InputError(
            f"{site.path}: design.flows has no water to spare for over "
            f"{100 - FIRM_EXCEEDANCE:g}% of the time, so no design has firm power. "
            "Choose another --objective."
        )
    return space, Appraiser(firm_flow_m3s, costs, finance, powerhouse_demand_kw(site))


def river_flow_range_m3s(site: Site, record: FlowRecord) -> tuple[float, float]:
    """Design flows worth trying: from well under the low flows to the rarely reached."""
    spare_m3s = record.flow_m3s.to_numpy() - site.design.environmental_flow_m3s
    if not (spare_m3s > 0).any():
        raise InputError(
            f"{site.path}: design.flows never exceeds design.environmental_flow_m3s. Check both."
        )
    curve = DurationCurve(np.where(spare_m3s > 0, spare_m3s, np.nan), record.held_s)
    least_m3s = min(curve.flow_m3s(50) / 20, curve.flow_m3s(96))
    most_m3s = min(curve.flow_m3s(1), record.flow_m3s.mean() * ABSURD_FLOW_RATIO / 2)
    return float(min(least_m3s, most_m3s)), float(most_m3s)


def search_assumptions(site: Site, space: DesignSpace, appraiser: Appraiser) -> list[str]:
    least_m3s, most_m3s = space.design_flow_m3s
    found: list[str] = [
        Text(
            "optimize.note.tried",
            turbines=[turbine_name(turbine) for turbine in space.turbines],
            units=space.max_units,
            least=least_m3s,
            most=most_m3s,
        )
    ]
    if scales_one_cost(site):
        found.append(_scaling_note(space.base))
    if not site.optimize.turbines and scales_one_cost(site):
        found.append(Text("optimize.note.one_price", turbine=turbine_name(space.base.turbine)))
    elif len(space.turbines) > 1 and scales_one_cost(site):
        found.append(Text("optimize.note.same_price"))
    stated = [key for key in _TURBINE_KEYS if getattr(space.base, key) is not None]
    if stated:
        found.append(Text("optimize.note.kept", keys=stated))
    if space.base.power_limit_kw is not None:
        found.append(Text("optimize.note.full_rating"))
    if not space.sizes_runner:
        found.append(Text("optimize.note.no_runner"))
    if space.base.penstock is None:
        found.append(Text("optimize.note.no_penstock"))
    if appraiser.finance:
        found += [demand_assumption(site), *finance_assumptions(site)]
    return found


def _scaling_note(plant: Plant) -> str:
    share = ASSUMED_SHARES
    pipe = Text("optimize.note.scaled_pipe", share=share["penstock"], exponent=PIPE_EXPONENT)
    return Text(
        "optimize.note.scaled",
        fixed=share["fixed"],
        civil=share["civil"] + (0 if plant.penstock else share["penstock"]),
        units=share["units"],
        exponent=UNIT_EXPONENT,
        pipe=pipe if plant.penstock else "",
    )


def _can_be_valued(site: Site) -> bool:
    table = finance_table(site)
    has_rate = table.discount_rate is not None or table.equity_rate is not None
    return has_rate and table.tariff_per_kwh is not None and table.years is not None


def _space(site: Site, plant: Plant, record: FlowRecord, quoted: Costs | None) -> DesignSpace:
    table = site.optimize
    space = DesignSpace(
        base=plant,
        turbines=_turbines(site, plant, quoted),
        design_flow_m3s=_flow_range_m3s(site, plant, record),
        bores_m=_bores_m(plant, quoted),
    )
    limits = table.model_dump(exclude_none=True, exclude={"turbines", "design_flow_m3s"})
    space = replace(space, **limits)
    # A cross-flow that is already beyond a workshop is not held to a workshop's limits.
    stated = plant.turbine == "crossflow" and has_stated_size(site)
    if stated and _RUNNER_KEYS.isdisjoint(limits) and not space.has_runner_for(plant):
        return replace(space, sizes_runner=False)
    return space


def _turbines(site: Site, plant: Plant, quoted: Costs | None) -> tuple[str, ...]:
    turbines: list[str]
    if site.optimize.turbines:
        turbines = list(dict.fromkeys(site.optimize.turbines))
    elif scales_one_cost(site):
        turbines = [plant.turbine]
    else:
        priced = quoted.turbines if quoted else TURBINES
        turbines = [name for name in priced if suits_head(name, plant.gross_head_m)]
    turbines = turbines or [plant.turbine]
    if quoted:
        for turbine in turbines:
            require_price(site, quoted, turbine)
    return tuple(turbines)


def _flow_range_m3s(site: Site, plant: Plant, record: FlowRecord) -> tuple[float, float]:
    if site.optimize.design_flow_m3s:
        return site.optimize.design_flow_m3s
    least_m3s, most_m3s = river_flow_range_m3s(site, record)
    own_m3s = plant.design_flow_m3s
    if scales_one_cost(site):
        return own_m3s / WIDEST_SCALING, float(np.clip(most_m3s, own_m3s, own_m3s * WIDEST_SCALING))
    return min(least_m3s, own_m3s), max(most_m3s, own_m3s)


def _bores_m(plant: Plant, quoted: Costs | None) -> tuple[float, ...]:
    if plant.penstock is None:
        return USUAL_BORES_M
    if quoted:
        return tuple(bore_m for bore_m, _ in quoted.pipes)
    return tuple(sorted({*USUAL_BORES_M, plant.penstock.diameter_m}))
