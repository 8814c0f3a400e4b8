"""Warnings about a design that is possible, but unlikely."""

from headrace.analysis.design.site_plant import suited_turbines
from headrace.analysis.water.flow_summary import record_warnings
from headrace.errors import InputError
from headrace.hydrology import FlowRecord
from headrace.hydrology.transfer import transfer_warnings
from headrace.locales.language import Text
from headrace.plant import TURBINES, Plant, mean_annual_energy_kwh
from headrace.plant.turbines import (
    CANMET_WATER_KW,
    LEAST_RUNNER_IN_JETS,
    fastest_impulse_rpm,
    suits_head,
    turbine_name,
)
from headrace.site import Site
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
    found: list[str] = []
    water_kw = hydraulic_power_w(plant.design_flow_m3s, plant.rated_net_head_m) / 1000
    efficiency = plant.efficiency_at(plant.design_flow_m3s)
    small = water_kw < CANMET_WATER_KW
    if efficiency > (SMALL_PLANT_EFFICIENCY if small else LARGE_PLANT_EFFICIENCY):
        low, high = (0.5, 0.7) if small else (0.7, 0.9)
        found.append(Text("design.warning.efficiency", efficiency=efficiency, low=low, high=high))
    power_kw = efficiency * water_kw
    if not 0.75 * power_kw <= plant.rated_power_kw <= 1.1 * power_kw:
        found.append(Text("design.warning.rating", rated=plant.rated_power_kw, power=power_kw))
    return found


def _machine_warnings(plant: Plant) -> list[str]:
    found: list[str] = []
    head_m, flow_m3s = plant.rated_net_head_m, plant.design_flow_m3s
    turbine = turbine_name(plant.turbine)
    if not suits_head(plant.turbine, head_m):
        low_m, high_m = TURBINES[plant.turbine].head_range_m
        warning = Text("design.warning.head", turbine=turbine, low=low_m, high=high_m, head=head_m)
        if (other := suited_turbines(plant)[0]) != plant.turbine:
            warning = Text("design.warning.consider", warning=warning, turbine=turbine_name(other))
        found.append(warning)
    if plant.turbine in SMALL_TURBINES and max(plant.unit_flows_m3s) > LARGEST_SMALL_TURBINE_M3S:
        # To be typed into site.toml, so it keeps its decimal point.
        setting = f"{flow_m3s / 1000:g}"
        found.append(Text("design.warning.flow", flow=flow_m3s, turbine=turbine, setting=setting))
    loss = 1 - head_m / plant.gross_head_m
    if loss > USUAL_LOSS_SHARE:
        found.append(Text("design.warning.narrow_penstock", percent=100 * loss))
    if plant.penstock and plant.penstock.velocity_ms(flow_m3s) < SLOWEST_PENSTOCK_MS:
        bore_m = plant.penstock.diameter_m
        found.append(Text("design.warning.wide_penstock", bore=bore_m, flow=flow_m3s))
    return found


def runner_warnings(plant: Plant) -> list[str]:
    if plant.turbine not in LEAST_RUNNER_IN_JETS:
        return []
    unit_m3s, head_m = float(max(plant.unit_flows_m3s)), float(plant.rated_net_head_m)
    speed_rpm = fastest_impulse_rpm(plant.turbine, unit_m3s / plant.jets, head_m)
    if speed_rpm >= SLOWEST_RUNNER_RPM:
        return []
    return [
        Text(
            "design.warning.slow_runner",
            turbine=turbine_name(plant.turbine),
            jets=Text("design.jets", count=plant.jets),
            flow=unit_m3s,
            head=head_m,
            speed=speed_rpm,
        )
    ]


def _claim_warnings(site: Site, plant: Plant, record: FlowRecord) -> list[str]:
    found: list[str] = []
    curve, design = record.curve(), site.design
    reserved_m3s = plant.environmental_flow_m3s
    needed_m3s = plant.needed_flow_m3s
    recorded = curve.exceedance(needed_m3s)
    if design.exceedance is not None:
        claimed_m3s = curve.flow_m3s(design.exceedance)
        apart = abs(claimed_m3s - needed_m3s) > 0.01 * needed_m3s
        if apart and abs(recorded - design.exceedance) > EXCEEDANCE_TOLERANCE:
            reserved = Text("design.warning.reserved", flow=reserved_m3s) if reserved_m3s else ""
            found.append(
                Text(
                    "design.warning.exceedance",
                    claimed=design.exceedance,
                    recorded=recorded,
                    flow=claimed_m3s,
                    reserved=reserved,
                )
            )
        if not curve.covers(design.exceedance):
            found.append(Text("design.warning.few_samples", percent=design.exceedance))
    elif recorded == 0:
        found.append(Text("design.warning.never_reached"))
    if (stated_kwh := design.annual_energy_kwh) is not None:
        energy_kwh = mean_annual_energy_kwh(plant, record)
        if abs(energy_kwh / stated_kwh - 1) > ENERGY_TOLERANCE:
            found.append(Text("design.warning.energy", stated=stated_kwh, energy=energy_kwh))
    return found
