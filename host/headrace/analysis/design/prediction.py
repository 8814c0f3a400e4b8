"""What a site's design predicts."""

from dataclasses import dataclass, field, replace

import numpy as np

from headrace.analysis.design.assumptions import Assumption, list_assumptions
from headrace.analysis.design.design_warnings import design_warnings
from headrace.analysis.design.site_plant import (
    USUAL_EXCEEDANCE,
    claimed_exceedance,
    design_record,
    optional_plant,
    site_plant,
    suited_turbines,
)
from headrace.analysis.water.flow_summary import SeasonCurve, season_curves
from headrace.hydrology import FlowRecord
from headrace.plant import (
    Plant,
    firm_power_kw,
    mean_annual_energy_kwh,
    monthly_energy_kwh,
    pump_duty,
    yearly_energy_kwh,
)
from headrace.plant.demand import demand_profile_kw, served_kw
from headrace.plant.energy import dry_year_energy_kwh
from headrace.results import Result
from headrace.site import Site
from headrace.site.demand import DemandTable
from headrace_core.physics import HOURS_PER_YEAR


@dataclass(frozen=True)
class Unit:
    design_flow_m3s: float
    rated_power_kw: float
    # For a pump run as a turbine: the best point to look for in its catalogue.
    pump_flow_m3s: float | None = None
    pump_head_m: float | None = None


@dataclass(frozen=True)
class Season:
    """`dependable_flow_m3s` is the river's, at the stated exceedance or else at 80 %."""

    name: str
    months: list[int]
    flow_m3s: dict[float, float]
    exceedance: float
    dependable_flow_m3s: float
    mean_power_kw: float
    demand_served: float | None  # the share of the village's energy
    peak_met: float | None  # the share of the time in which the plant could carry the peak


@dataclass(frozen=True)
class Demand:
    profile_kw: list[float]  # the mean of each hour, from midnight
    peak_kw: float
    peak_hour: float
    daily_energy_kwh: float
    served: float | None


@dataclass(frozen=True)
class Prediction(Result):
    site: str
    name: str
    turbine: str
    suited_turbines: list[str]
    design_flow_m3s: float
    min_flow_m3s: float
    exceedance: float | None
    gross_head_m: float
    net_head_m: float
    efficiency: float  # water to wire, at design flow
    rated_power_kw: float
    units: list[Unit]
    availability: float
    annual_energy_kwh: float | None
    capacity_factor: float | None
    avoided_co2_t: float | None
    carbon_credits: int | None  # one for each whole tonne a year
    diesel_displaced_l: float | None
    demand: Demand | None
    assumptions: list[Assumption]
    warnings: list[str]
    # The rest needs a flow record.
    record_years: float | None = None
    flow_m3s: dict[float, float] | None = None
    firm_power_kw: float | None = None
    dry_year_energy_kwh: float | None = None
    monthly_energy_kwh: list[float | None] = field(default_factory=lambda: [None] * 12)
    yearly_energy_kwh: dict[int, float] = field(default_factory=dict)
    seasons: list[Season] = field(default_factory=list)


def predict(site: Site) -> Prediction:
    record = design_record(site)
    plant = site_plant(site, record)
    design, exceedance = site.design, claimed_exceedance(site, record)
    energy_kwh = mean_annual_energy_kwh(plant, record) if record else design.annual_energy_kwh

    def per_kwh(factor: float) -> float | None:
        return None if energy_kwh is None else float(energy_kwh * factor)

    co2_t = per_kwh(design.emission_t_per_mwh / 1000)
    prediction = Prediction(
        site=site.id,
        name=site.name,
        turbine=plant.turbine,
        suited_turbines=suited_turbines(plant),
        design_flow_m3s=plant.design_flow_m3s,
        min_flow_m3s=float(plant.min_flow_m3s),
        exceedance=exceedance,
        gross_head_m=plant.gross_head_m,
        net_head_m=float(plant.rated_net_head_m),
        efficiency=float(plant.efficiency_at(plant.design_flow_m3s)),
        rated_power_kw=float(plant.rated_power_kw),
        units=_units(plant),
        availability=plant.availability,
        annual_energy_kwh=energy_kwh,
        capacity_factor=per_kwh(1 / (plant.rated_power_kw * HOURS_PER_YEAR)),
        avoided_co2_t=co2_t,
        carbon_credits=None if co2_t is None else int(co2_t),
        diesel_displaced_l=per_kwh(design.diesel_l_per_kwh),
        demand=_demand(site.demand, plant, record) if site.demand else None,
        assumptions=list_assumptions(site, plant, exceedance),
        warnings=design_warnings(site, plant, record),
    )
    return _with_river(prediction, site, plant, record) if record else prediction


def warnings(site: Site) -> list[str]:
    """What is doubtful in a site's design. What is impossible raises InputError."""
    record = design_record(site)
    return design_warnings(site, optional_plant(site, record), record)


def _units(plant: Plant) -> list[Unit]:
    head_m, is_pump = float(plant.rated_net_head_m), plant.turbine == "pump"
    parts = zip(plant.unit_flows_m3s, plant.unit_powers_kw, plant.peak_efficiencies, strict=True)
    return [
        Unit(flow_m3s, float(kw), *(pump_duty(flow_m3s, head_m, float(peak)) if is_pump else ()))
        for flow_m3s, kw, peak in parts
    ]


def _with_river(prediction: Prediction, site: Site, plant: Plant, record: FlowRecord) -> Prediction:
    curve, yearly_kwh = record.curve(), yearly_energy_kwh(plant, record)
    seasons = season_curves(record, site.design.seasons) if len(record.known_months) == 12 else []
    exceedance = site.design.exceedance or USUAL_EXCEEDANCE
    return replace(
        prediction,
        record_years=record.years,
        flow_m3s=curve.table(),
        firm_power_kw=firm_power_kw(plant, curve),
        dry_year_energy_kwh=dry_year_energy_kwh(yearly_kwh),
        monthly_energy_kwh=[
            None if np.isnan(kwh) else float(kwh) for kwh in monthly_energy_kwh(plant, record)
        ],
        yearly_energy_kwh=dict(zip(yearly_kwh.index, yearly_kwh, strict=True)),
        seasons=[_season(season, exceedance, site.demand, plant, record) for season in seasons],
    )


def _season(
    season: SeasonCurve,
    exceedance: float,
    demand: DemandTable | None,
    plant: Plant,
    record: FlowRecord,
) -> Season:
    flows_m3s = record.flow_m3s.fillna(0).to_numpy()
    shares = record.year_shares() * record.times.month.isin(season.months)
    served, peak_met = _demand_served(demand, plant, flows_m3s, shares) if demand else (None, None)
    return Season(
        name=season.name,
        months=season.months,
        flow_m3s=season.flow_m3s,
        exceedance=exceedance,
        dependable_flow_m3s=float(record.curve(season.months).flow_m3s(exceedance)),
        mean_power_kw=float(plant.annual_energy_kwh(flows_m3s, shares)) / HOURS_PER_YEAR,
        demand_served=served,
        peak_met=peak_met,
    )


def _demand(demand: DemandTable, plant: Plant, record: FlowRecord | None) -> Demand:
    profile_kw = demand_profile_kw(demand.village_loads)
    served = None
    if record:
        flows_m3s = record.flow_m3s.fillna(0).to_numpy()
        served, _ = _demand_served(demand, plant, flows_m3s, record.year_shares())
    return Demand(
        profile_kw=profile_kw.reshape(24, -1).mean(axis=1).tolist(),
        peak_kw=float(profile_kw.max()),
        peak_hour=int(profile_kw.argmax()) / 60,
        daily_energy_kwh=24 * float(profile_kw.mean()),
        served=served,
    )


def _demand_served(
    demand: DemandTable, plant: Plant, flows_m3s: np.ndarray, shares: np.ndarray
) -> tuple[float, float]:
    """The share of the village's energy that is served, and of the time that its peak is."""
    profile_kw = demand_profile_kw(demand.village_loads)
    supply_kw = plant.power_kw(flows_m3s) * (1 - demand.line_loss)
    served = np.average(served_kw(supply_kw, profile_kw), weights=shares) / profile_kw.mean()
    peak_met = np.average(supply_kw >= profile_kw.max(), weights=shares)
    return float(served * plant.availability), float(peak_met * plant.availability)
