"""The plant and the river that a site.toml describes."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from headrace.errors import InputError
from headrace.files import read_flow
from headrace.hydrology import FlowRecord
from headrace.hydrology.transfer import transfer_by_area
from headrace.plant import Plant, suggest_turbines
from headrace.site import Site
from headrace.site.base import KeyProblem
from headrace.site.plant import litres_mend

USUAL_EXCEEDANCE = 80.0
# A design flow this many times the river's mean is a slip of units, not optimism.
ABSURD_FLOW_RATIO = 30


@dataclass(frozen=True)
class DesignCacheKey:
    """Equal for as long as the design's settings, and the files that it names, stay the same."""

    settings: str
    files: tuple[tuple[str, int, int], ...]
    site: Site = field(compare=False)

    @classmethod
    def of(cls, site: Site) -> "DesignCacheKey":
        paths = [file.path for file in (site.design.flows, site.design.rain) if file]
        found = {str(path.resolve()): path.stat() for path in paths if path.exists()}
        files = tuple((name, stat.st_mtime_ns, stat.st_size) for name, stat in found.items())
        return cls(repr((site.site, site.plant, site.design, site.gauge)), files, site)


def design_record(site: Site) -> FlowRecord | None:
    """The river at the intake, before the environmental flow comes off.

    It is read once for each version of the file, and shared: do not change it.
    """
    return _read_design_record(DesignCacheKey.of(site))


@lru_cache(maxsize=32)
def _read_design_record(version: DesignCacheKey) -> FlowRecord | None:
    site, design = version.site, version.site.design
    if design.flows is None:
        return None
    source = design.flows
    if source.area_km2 is None and (area := design.gauge_area_km2 or design.catchment_area_km2):
        source = source.model_copy(update={"area_km2": area})
    record = read_flow(source, site)
    if design.gauge_area_km2 and design.catchment_area_km2:
        return transfer_by_area(record, design.gauge_area_km2, design.catchment_area_km2)
    return record


def optional_plant(site: Site, record: FlowRecord | None = None) -> Plant | None:
    """The site's plant, or None where site.toml does not tell its head and flow."""
    table = site.plant
    if table is None or table.gross_head_m is None:
        return None
    if table.design_flow_m3s is None and record is None and site.design.flows is None:
        return None
    return site_plant(site, record)


def site_plant(site: Site, record: FlowRecord | None = None) -> Plant:
    """The site's plant. The design record is read only where it sets the design flow."""
    table = site.plant
    if table is None or table.gross_head_m is None:
        raise site.lacks("plant.gross_head_m", "to work out the plant's power")
    flow_m3s = table.design_flow_m3s or _available_flow_m3s(site, record)
    if record is not None:
        _check_against_river(site, flow_m3s, record)
    try:
        table.check_against_flow(flow_m3s)
    except KeyProblem as problem:
        raise InputError(f"{site.path}: plant.{problem.key} {problem}") from None
    plant = Plant(
        gross_head_m=table.gross_head_m,
        design_flow_m3s=flow_m3s,
        unit_shares=tuple(table.unit_shares),
        penstock=table.penstock.penstock if table.penstock else None,
        efficiency=table.efficiency,
        turbine_efficiency=table.turbine_efficiency,
        efficiency_curve=tuple(table.efficiency_curve) if table.efficiency_curve else None,
        generator_efficiency=table.generator_efficiency,
        drive_efficiency=table.drive_efficiency,
        transformer_efficiency=table.transformer_efficiency,
        min_flow_fraction=table.min_flow_fraction,
        power_limit_kw=table.rated_power_kw,
        environmental_flow_m3s=site.design.environmental_flow_m3s,
        availability=site.design.availability,
        jets=table.jets,
        runner_diameter_m=table.runner_diameter_m,
        speed_rpm=table.speed_rpm,
    )
    return replace(plant, turbine=table.turbine or suited_turbines(plant)[0])


def suited_turbines(plant: Plant) -> list[str]:
    return suggest_turbines(plant.rated_net_head_m, max(plant.unit_flows_m3s))


def claimed_exceedance(site: Site, record: FlowRecord | None) -> float | None:
    """The percentage of time that the design counts on its design flow."""
    if site.design.exceedance is not None or record is None or site.plant is None:
        return site.design.exceedance
    if site.plant.design_flow_m3s is None:
        return USUAL_EXCEEDANCE
    needed_m3s = site.plant.design_flow_m3s + site.design.environmental_flow_m3s
    return float(record.curve().exceedance(needed_m3s))


def _available_flow_m3s(site: Site, record: FlowRecord | None) -> float:
    record = record or design_record(site)
    if record is None:
        raise site.lacks("plant.design_flow_m3s", "unless design.flows names a river record")
    _check_environmental_flow(site, record)
    exceedance = site.design.exceedance or USUAL_EXCEEDANCE
    curve, reserved_m3s = record.curve(), site.design.environmental_flow_m3s
    river_m3s = float(curve.flow_m3s(exceedance))
    if river_m3s <= reserved_m3s:
        spare = curve.exceedance(reserved_m3s + 1e-9)
        raise InputError(
            f"{site.path}: at design.exceedance {exceedance:g} the river gives {river_m3s:.3g} "
            f"m³/s, which leaves nothing for the plant. It has water to spare {spare:.0f} % of "
            "the time: lower the exceedance, or give plant.design_flow_m3s."
        )
    return river_m3s - reserved_m3s


def _check_environmental_flow(site: Site, record: FlowRecord) -> None:
    reserved_m3s, highest_m3s = site.design.environmental_flow_m3s, record.flow_m3s.max()
    if highest_m3s == 0:
        raise InputError(f"{site.path}: design.flows holds no flow but 0. Name another column.")
    if reserved_m3s >= min(highest_m3s, ABSURD_FLOW_RATIO * record.flow_m3s.mean()):
        raise InputError(
            f"{site.path}: design.environmental_flow_m3s is {reserved_m3s:g}, but the river's "
            f"mean is only {record.flow_m3s.mean():.3g} m³/s. {litres_mend(reserved_m3s)}"
        )


def _check_against_river(site: Site, flow_m3s: float, record: FlowRecord) -> None:
    _check_environmental_flow(site, record)
    mean_m3s = record.flow_m3s.mean()
    if flow_m3s > ABSURD_FLOW_RATIO * mean_m3s:
        raise InputError(
            f"{site.path}: plant.design_flow_m3s is {flow_m3s:g}, but the river's mean in "
            f"design.flows is only {mean_m3s:.3g} m³/s. {litres_mend(flow_m3s)}"
        )
