"""Find the best design for a site, and compare it with the one in site.toml."""

import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from math import isnan
from typing import Any

from headrace.analysis.design.design_warnings import design_warnings, runner_warnings
from headrace.analysis.design.site_plant import design_record, site_plant
from headrace.analysis.value.search import (
    has_stated_size,
    river_flow_range_m3s,
    scales_one_cost,
    search_assumptions,
    site_search,
)
from headrace.economics.appraisal import Appraiser, Figures, Objective
from headrace.economics.design_space import DesignSpace
from headrace.economics.optimiser import best_designs, trade_off
from headrace.economics.river import River
from headrace.economics.seasonal_designs import seasonal_alternatives
from headrace.errors import InputError
from headrace.hydrology import FlowRecord
from headrace.locales.language import Text
from headrace.plant import Plant, crossflow
from headrace.site import Site
from headrace_core.physics import HOURS_PER_YEAR

log = logging.getLogger(__name__)

# The share of time usual for a plant on a grid, where the site claims none.
_SEASONAL_EXCEEDANCE = 70.0


@dataclass(frozen=True)
class Candidate(Figures):
    turbine: str
    design_flow_m3s: float
    units: int
    unit_shares: list[float]
    capacity_factor: float
    penstock_diameter_m: float | None
    runner_diameter_m: float | None
    runner_widths_m: list[float] | None
    speed_rpm: float | None
    belt_ratio: float | None


@dataclass(frozen=True)
class SeasonalRow(Candidate):
    curves: int
    split: str
    gain: float | None  # in energy, over a single unit sized on one curve


@dataclass(frozen=True)
class Optimisation:
    site: str
    name: str
    currency: str
    objective: Objective
    seed: int
    seasonal_exceedance: float
    seasonal: list[SeasonalRow]
    stated: Candidate | None  # the design in site.toml
    best: Candidate
    bounds: list[str]  # those that the best lies on
    site_toml: str
    candidates: list[Candidate]  # the best of each turbine and number of units
    trade_off: list[Candidate] | None
    assumptions: list[str]
    warnings: list[str]


def optimise_site(
    site: Site, objective: Objective = "npv", *, seed: int = 0, with_trade_off: bool = False
) -> Optimisation:
    record = design_record(site)
    if record is None:
        raise site.lacks("design.flows", "to try designs on the river")
    plant, is_stated = _starting_plant(site, record), has_stated_size(site)
    space, appraiser = site_search(site, plant, record, objective)
    if with_trade_off and appraiser.costs is None:
        raise site.lacks("finance.capital_cost", "to plot cost against energy")
    river = River.of_record(record)

    def describe(design: Plant, capital_cost: float | None = None) -> Candidate:
        return _candidate(space, design, appraiser.figures(design, river, capital_cost))

    plants = best_designs(
        space, river, appraiser, objective, seed=seed, progress=_progress("optimize.searching")
    )
    if not plants:
        raise InputError(
            f"{site.path}: no design fits the limits on penstock and runner. Widen those in "
            "[optimize], try another turbine there, or add a wider pipe to finance.costs.pipes."
        )
    # The cost is rounded as it is printed, so that `value` gives the same NPV from the lines.
    best = describe(plants[0], float(f"{describe(plants[0]).capital_cost:.6g}"))
    front = None
    if with_trade_off:
        found = trade_off(
            space, river, appraiser, seed=seed, progress=_progress("optimize.trading_off")
        )
        front = [describe(design) for design in found]

    known_cost = site.finance.capital_cost if site.finance else None
    can_price = known_cost is not None or _is_priced(appraiser, plant.turbine)
    exceedance = site.design.exceedance or _SEASONAL_EXCEEDANCE
    turbine = plant.turbine if _is_priced(appraiser, plant.turbine) else best.turbine
    warnings = design_warnings(site, plant if is_stated else None, record)
    return Optimisation(
        site=site.id,
        name=site.name,
        currency=site.finance.currency if site.finance else "",
        objective=objective,
        seed=seed,
        seasonal_exceedance=exceedance,
        seasonal=_seasonal_rows(space, turbine, record, appraiser, exceedance),
        stated=describe(plant, known_cost if can_price else float("nan")) if is_stated else None,
        best=best,
        bounds=space.bounds_met(plants[0]),
        site_toml=_site_toml(site, best, record),
        candidates=[best, *map(describe, plants[1:])],
        trade_off=front,
        assumptions=search_assumptions(site, space, appraiser),
        warnings=warnings + _warnings(site, space, appraiser, plants[0], best),
    )


def _progress(key: str) -> Callable[[str], None]:
    return lambda step: log.info(Text(key, step=step))


def _starting_plant(site: Site, record: FlowRecord) -> Plant:
    table = site.plant
    if table is None or has_stated_size(site):
        return site_plant(site, record)
    least_m3s, _ = river_flow_range_m3s(site, record)
    unsized = table.model_copy(update={"design_flow_m3s": least_m3s, "rated_power_kw": None})
    return site_plant(site.model_copy(update={"plant": unsized}), record)


def _is_priced(appraiser: Appraiser, turbine: str) -> bool:
    return appraiser.costs is None or turbine in appraiser.costs.turbines


def _candidate(space: DesignSpace, plant: Plant, figures: Figures) -> Candidate:
    diameter_m = widths_m = speed_rpm = None
    if plant.runner_diameter_m is not None:
        diameter_m, speed_rpm = float(plant.runner_diameter_m), float(plant.speed_rpm)
        widths_m = [
            float(crossflow.runner_width_m(flow_m3s, plant.rated_net_head_m, diameter_m))
            for flow_m3s in plant.unit_flows_m3s
        ]
    return Candidate(
        **{name: float(figure) for name, figure in vars(figures).items()},
        turbine=plant.turbine,
        design_flow_m3s=float(plant.design_flow_m3s),
        units=len(plant.unit_shares),
        unit_shares=[float(share) for share in plant.unit_shares],
        capacity_factor=float(figures.annual_energy_kwh / figures.rated_power_kw / HOURS_PER_YEAR),
        penstock_diameter_m=float(plant.penstock.diameter_m) if plant.penstock else None,
        runner_diameter_m=diameter_m,
        runner_widths_m=widths_m,
        speed_rpm=speed_rpm,
        belt_ratio=space.generator_rpm / speed_rpm if speed_rpm else None,
    )


def _seasonal_rows(
    space: DesignSpace, turbine: str, record: FlowRecord, appraiser: Appraiser, exceedance: float
) -> list[SeasonalRow]:
    alternatives = seasonal_alternatives(space, turbine, record, appraiser, exceedance)
    simplest = [each for each in alternatives if (each.curves, each.split) == (1, "single")]
    base_kwh = float(simplest[0].figures.annual_energy_kwh) if simplest else 0.0
    return [
        SeasonalRow(
            **vars(_candidate(space, each.plant, each.figures)),
            curves=each.curves,
            split=each.split,
            gain=float(each.figures.annual_energy_kwh) / base_kwh - 1 if base_kwh else None,
        )
        for each in alternatives
    ]


def _warnings(
    site: Site, space: DesignSpace, appraiser: Appraiser, plant: Plant, best: Candidate
) -> list[str]:
    found: list[str] = [
        Text("optimize.warning.doubtful", warning=warning) for warning in runner_warnings(plant)
    ]
    scale = best.design_flow_m3s / space.base.design_flow_m3s
    if not scales_one_cost(site):
        found += appraiser.costs.warnings(plant) if appraiser.costs else []
    elif not 0.5 <= scale <= 2:
        found.append(Text("optimize.warning.rough_cost", scale=scale))
    if best.npv < 0:
        found.append(Text("optimize.warning.loss"))
    if space.limit_excess(space.base) > 1 and has_stated_size(site):
        found.append(Text("optimize.warning.outside_limits"))
    return found


def _site_toml(site: Site, best: Candidate, record: FlowRecord) -> str:
    """A whole [plant] table, and the keys of other tables that change with it."""
    assert site.plant
    plant: dict[str, Any] = site.plant.model_dump(exclude_unset=True) | {
        "design_flow_m3s": best.design_flow_m3s,
        "turbine": best.turbine,
        # Rounded up, since a rating caps the output.
        "rated_power_kw": float(f"{best.rated_power_kw * 1.0005:.4g}"),
        "unit_shares": best.unit_shares,
        "runner_diameter_m": best.runner_diameter_m,
        "speed_rpm": best.speed_rpm,
    }
    tables: dict[str, dict[str, Any]] = {"plant": plant}
    if penstock := plant.pop("penstock", None):
        tables["plant.penstock"] = penstock | {"diameter_m": best.penstock_diameter_m}
    if site.design.exceedance is not None:
        needed_m3s = best.design_flow_m3s + site.design.environmental_flow_m3s
        reached = round(float(record.curve().exceedance(needed_m3s)), 1)
        tables["design"] = {"exceedance": max(reached, 1.1)}  # the least that site.toml takes
    if not isnan(best.capital_cost):
        tables["finance"] = {"capital_cost": best.capital_cost}
    return "\n".join(
        f"[{name}]\n"
        + "".join(
            f"{key} = {json.dumps(value)}\n" for key, value in keys.items() if value is not None
        )
        for name, keys in tables.items()
    )
