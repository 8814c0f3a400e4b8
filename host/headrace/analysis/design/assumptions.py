"""List a prediction's assumptions, each marked as given or default."""

from dataclasses import dataclass

from headrace.analysis.design.site_plant import suited_turbines
from headrace.locales.language import Text
from headrace.plant import Plant
from headrace.plant.turbines import turbine_name
from headrace.site import Site
from headrace.site.base import Table

Value = float | str | list[float] | list[list[float]] | None


@dataclass(frozen=True)
class Assumption:
    """`key` is the site.toml key that sets it. `note` says where a default came from."""

    key: str
    value: Value
    given: bool
    note: str = ""


def list_assumptions(site: Site, plant: Plant, exceedance: float | None) -> list[Assumption]:
    design = site.design
    others = [turbine_name(other) for other in suited_turbines(plant)[1:3]]
    at_exceedance = Text("default.design_flow", percent=exceedance or 0)
    choice = Text("default.other_turbines", turbines=others) if others else Text("default.turbine")
    found = _given_or_default(
        "plant",
        site.plant,
        gross_head_m=(plant.gross_head_m, ""),
        design_flow_m3s=(plant.design_flow_m3s, at_exceedance),
        turbine=(turbine_name(plant.turbine), choice),
        rated_power_kw=(plant.rated_power_kw, Text("default.rated_power")),
        unit_shares=(list(plant.unit_shares), Text("default.units")),
        min_flow_fraction=(plant.min_load, Text("default.min_flow")),
        **_efficiencies(plant),
    )
    found += _penstock(site, plant)
    derived = site.plant is not None and site.plant.design_flow_m3s is None
    flows: dict[str, tuple[Value, str]] = {
        "flows": (design.flows.path.name if design.flows else None, ""),
        "catchment_area_km2": (design.catchment_area_km2, ""),
        "gauge_area_km2": (design.gauge_area_km2, ""),
        "annual_energy_kwh": (design.annual_energy_kwh, ""),
        "exceedance": (exceedance, Text("default.exceedance" if derived else "default.recorded")),
    }
    found += _given_or_default(
        "design",
        design,
        **{key: entry for key, entry in flows.items() if entry[0] is not None},
        environmental_flow_m3s=(design.environmental_flow_m3s, Text("default.environmental_flow")),
        availability=(design.availability, Text("default.availability")),
        emission_t_per_mwh=(design.emission_t_per_mwh, ""),
        diesel_l_per_kwh=(design.diesel_l_per_kwh, Text("default.diesel")),
    )
    if demand := site.demand:
        found += _given_or_default(
            "demand", demand, households=(demand.households, ""), line_loss=(demand.line_loss, "")
        )
        if demand.households and not demand.lists_household_loads:
            value, note = Text("default.usual"), Text("default.loads")
            found.append(Assumption("demand.loads", value, False, note))
    return found


def _given_or_default(
    name: str, table: Table | None, **entries: tuple[Value, str]
) -> list[Assumption]:
    given = table.model_fields_set if table else set()
    return [
        Assumption(f"{name}.{key}", value, key in given, "" if key in given else note)
        for key, (value, note) in entries.items()
    ]


def _efficiencies(plant: Plant) -> dict[str, tuple[Value, str]]:
    found: dict[str, tuple[Value, str]] = {}
    if plant.runner_diameter_m is not None:
        found["runner_diameter_m"] = (plant.runner_diameter_m, "")
        found["speed_rpm"] = (plant.speed_rpm, "")
    if plant.efficiency is not None:
        return found | {"efficiency": (plant.efficiency, "")}
    if plant.efficiency_curve:
        found["efficiency_curve"] = ([list(point) for point in plant.efficiency_curve], "")
    else:
        note = Text("default.turbine_efficiency")
        found["turbine_efficiency"] = (_by_unit(plant.peak_efficiencies), note)
        if plant.turbine in ("pelton", "turgo"):
            found["jets"] = (plant.jets, "")
    return found | {
        "drive_efficiency": (plant.drive_efficiency, Text("default.drive")),
        "generator_efficiency": (_by_unit(plant.generator_efficiencies), Text("default.generator")),
        "transformer_efficiency": (plant.transformer_efficiency, Text("default.transformer")),
    }


def _by_unit(values: tuple[float, ...]) -> Value:
    return float(values[0]) if len(set(values)) == 1 else [float(value) for value in values]


def _penstock(site: Site, plant: Plant) -> list[Assumption]:
    table = site.plant.penstock if site.plant else None
    if table is None or plant.penstock is None:
        return [Assumption("plant.penstock", None, False, Text("default.penstock"))]
    return _given_or_default(
        "plant.penstock",
        table,
        length_m=(table.length_m, ""),
        diameter_m=(table.diameter_m, ""),
        roughness_mm=(plant.penstock.roughness_mm, Text(f"default.roughness.{table.material}")),
        fittings_k=(table.fittings_k, Text("default.fittings")),
    )
