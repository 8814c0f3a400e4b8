"""Warnings about a design that is possible, but unlikely."""

from headrace.analysis.design.site_plant import suited_turbines
from headrace.analysis.water.flow_summary import record_warnings
from headrace.errors import InputError
from headrace.hydrology import FlowRecord
from headrace.hydrology.transfer import transfer_warnings
from headrace.plant import TURBINES, Plant, mean_annual_energy_kwh
from headrace.plant.turbines import (
    CANMET_WATER_KW,
    LEAST_RUNNER_IN_JETS,
    fastest_impulse_rpm,
    suits_head,
)
from headrace.site import Site
from headrace.site.plant import litres_mend
from headrace_core.physics import HOURS_PER_YEAR, hydraulic_power_w

EXCEEDANCE_TOLERANCE = 5  # percentage points
ENERGY_TOLERANCE = 0.1
USUAL_LOSS_SHARE = 0.1
SLOWEST_PENSTOCK_MS = 0.05
SLOWEST_RUNNER_RPM = 250
SMALL_PLANT_EFFICIENCY, LARGE_PLANT_EFFICIENCY = 0.75, 0.93
# Past this, a turbine of the kinds that villages use is far larger than any built.
SMALL_TURBINES, LARGEST_SMALL_TURBINE_M3S = ("crossflow", "turgo", "pump"), 15


def design_warnings(site: Site, plant: Plant | None, record: FlowRecord | None) -> list[str]:
    found = []
    design = site.design
    if plant is not None:
        _refuse_impossible_energy(site, plant)
        found += _efficiency_warnings(plant) + _machine_warnings(plant) + runner_warnings(plant)
    if record is not None:
        found += record_warnings(record)
        if design.gauge_area_km2 and design.catchment_area_km2:
            found += transfer_warnings(design.gauge_area_km2, design.catchment_area_km2)
        if plant is not None:
            found += _claim_warnings(site, plant, record)
    return found


def _refuse_impossible_energy(site: Site, plant: Plant) -> None:
    stated_kwh, most_kwh = site.design.annual_energy_kwh, plant.rated_power_kw * HOURS_PER_YEAR
    # A study rounds its figures.
    if stated_kwh is not None and stated_kwh > 1.01 * most_kwh:
        raise InputError(
            f"{site.path}: design.annual_energy_kwh is {stated_kwh:,.0f}, but "
            f"{plant.rated_power_kw:,.2f} kW makes at most {most_kwh:,.0f} kWh a year. "
            "Check its unit, and the plant's flow and head."
        )


def _efficiency_warnings(plant: Plant) -> list[str]:
    found = []
    water_kw = hydraulic_power_w(plant.design_flow_m3s, plant.rated_net_head_m) / 1000
    efficiency = plant.efficiency_at(plant.design_flow_m3s)
    small = water_kw < CANMET_WATER_KW
    if efficiency > (SMALL_PLANT_EFFICIENCY if small else LARGE_PLANT_EFFICIENCY):
        usual = "0.5 to 0.7" if small else "0.7 to 0.9"
        found.append(
            f"An efficiency of {efficiency:.2f} from water to wire is hard to believe. "
            f"Plants of this size reach {usual}."
        )
    power_kw = efficiency * water_kw
    if not 0.75 * power_kw <= plant.rated_power_kw <= 1.1 * power_kw:
        found.append(
            f"plant.rated_power_kw is {plant.rated_power_kw:g}, but flow, head and efficiency "
            f"give {power_kw:,.2f} kW. The lesser limits the energy."
        )
    return found


def _machine_warnings(plant: Plant) -> list[str]:
    found = []
    head_m = plant.rated_net_head_m
    if not suits_head(plant.turbine, head_m):
        lowest_m, highest_m = TURBINES[plant.turbine].head_range_m
        other = suited_turbines(plant)[0]
        found.append(
            f"A {plant.turbine} suits heads of {lowest_m:g} to {highest_m:g} m, not "
            f"{head_m:.3g} m." + (f" Consider a {other}." if other != plant.turbine else "")
        )
    if plant.turbine in SMALL_TURBINES and max(plant.unit_flows_m3s) > LARGEST_SMALL_TURBINE_M3S:
        found.append(
            f"{plant.design_flow_m3s:g} m³/s is more than a {plant.turbine} takes. "
            + litres_mend(plant.design_flow_m3s)
        )
    loss = 1 - head_m / plant.gross_head_m
    if loss > USUAL_LOSS_SHARE:
        found.append(
            f"The penstock loses {100 * loss:.0f} % of the head at design flow, where 5 to 10 % "
            "is usual. Consider a wider pipe."
        )
    if plant.penstock and plant.penstock.velocity_ms(plant.design_flow_m3s) < SLOWEST_PENSTOCK_MS:
        found.append(
            f"A penstock of {plant.penstock.diameter_m:g} m is far wider than "
            f"{plant.design_flow_m3s:g} m³/s needs. Check that its bore is in metres, not inches."
        )
    return found


def runner_warnings(plant: Plant) -> list[str]:
    if plant.turbine not in LEAST_RUNNER_IN_JETS:
        return []
    unit_m3s, head_m = float(max(plant.unit_flows_m3s)), float(plant.rated_net_head_m)
    speed_rpm = fastest_impulse_rpm(plant.turbine, unit_m3s / plant.jets, head_m)
    if speed_rpm >= SLOWEST_RUNNER_RPM:
        return []
    jets = f"{plant.jets} jet{'s' * (plant.jets > 1)}"
    return [
        f"A {plant.turbine} with {jets} for {unit_m3s:.3g} m³/s under {head_m:.3g} m needs so "
        f"large a runner that it turns at {speed_rpm:.0f} rpm at most. Raise plant.jets, or "
        "choose another turbine."
    ]


def _claim_warnings(site: Site, plant: Plant, record: FlowRecord) -> list[str]:
    found = []
    curve, design = record.curve(), site.design
    reserved_m3s = plant.environmental_flow_m3s
    needed_m3s = plant.needed_flow_m3s
    recorded = curve.exceedance(needed_m3s)
    if design.exceedance is not None:
        claimed_m3s = curve.flow_m3s(design.exceedance)
        apart = abs(claimed_m3s - needed_m3s) > 0.01 * needed_m3s
        if apart and abs(recorded - design.exceedance) > EXCEEDANCE_TOLERANCE:
            found.append(
                f"design.exceedance claims the design flow for {design.exceedance:g} % of the "
                f"time, but design.flows gives it for {recorded:.0f} %. "
                f"Its Q{design.exceedance:g} is {claimed_m3s:.3g} m³/s"
                + (f", of which {reserved_m3s:g} must stay in the river." if reserved_m3s else ".")
            )
        if not curve.covers(design.exceedance):
            found.append(
                f"The samples are too few to reach Q{design.exceedance:g}. The record's own "
                "highest or lowest flow stands in for it."
            )
    elif recorded == 0:
        found.append("The river in design.flows never reaches the design flow.")
    if design.annual_energy_kwh is not None:
        energy_kwh = mean_annual_energy_kwh(plant, record)
        if abs(energy_kwh / design.annual_energy_kwh - 1) > ENERGY_TOLERANCE:
            found.append(
                f"design.annual_energy_kwh is {design.annual_energy_kwh:,.0f}, but design.flows "
                f"gives {energy_kwh:,.0f} kWh, which is the figure used."
            )
    return found
