"""`runoff`"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import headrace
from headrace.cli.common import (
    DEFAULT_DATABASE,
    AsJson,
    Database,
    LanguageOption,
    number,
    print_result,
    use_language,
)
from headrace.cli.file_options import FileOptions, with_file_options
from headrace.errors import InputError

if TYPE_CHECKING:
    from headrace.analysis.water.runoff import Gauge
    from headrace.site import Site

app = typer.Typer()
Number = float | None


class Period(StrEnum):
    MONTH = "month"
    HALF_MONTH = "half-month"
    TEN_DAY = "ten-day"


class Method(StrEnum):
    PENMAN = "penman"
    FAO56 = "fao56"


@app.command()
@with_file_options
def runoff(
    climate: Annotated[Path, typer.Argument(metavar="CLIMATE", help="Rain, and weather or ET.")],
    options: FileOptions,
    area_km2: Annotated[float, number("--area-km2", "The catchment at the intake.")],
    output: Annotated[Path, typer.Option(metavar="OUT", help="The CSV of flows to write.")],
    latitude: Annotated[
        Number, number("--latitude", "Degrees; south is negative.", -90, 90)
    ] = None,
    rain: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the rain from here.")
    ] = None,
    period: Annotated[Period, typer.Option(help="The model's step.")] = Period.MONTH,
    gauged: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Calibrate on this record of flow.")
    ] = None,
    site_file: Annotated[
        Path | None, typer.Option("--site", metavar="SITE", help="Calibrate on its river gauge.")
    ] = None,
    database: Database = DEFAULT_DATABASE,
    gauge_area_km2: Annotated[
        Number, number("--gauge-area-km2", "The gauge's catchment, if not the intake's.")
    ] = None,
    et: Annotated[
        Method | None, typer.Option(help="Default: the file's own ET, or else penman.")
    ] = None,
    elevation_m: Annotated[Number, number("--elevation-m", "The station's.", -500, 6000)] = None,
    wind_height_m: Annotated[Number, number("--wind-height-m", "The mast's.", 0.5, 100)] = None,
    penman_correction: Annotated[float, number("--penman-correction", "Its c.", 0.5, 1.5)] = 1.0,
    sunshine_coefficient: Annotated[
        float, number("--sunshine-coefficient", "The b of Rs = (0.25 + b n/N) Ra.", 0.3, 0.75)
    ] = 0.5,
    exposed_fraction: Annotated[
        Number, number("--exposed-fraction", "Mock's m: the share of bare land.", 0, 1)
    ] = None,
    soil_capacity_mm: Annotated[
        Number, number("--soil-capacity-mm", "Mock's SMC: what the soil holds.", 1, 2000)
    ] = None,
    infiltration: Annotated[
        Number, number("--infiltration", "Mock's i: the surplus that goes underground.", 0, 1)
    ] = None,
    recession: Annotated[
        Number, number("--recession", "Mock's k: groundwater left after a month.", 0, 0.999)
    ] = None,
    storm_fraction: Annotated[
        Number, number("--storm-fraction", "Mock's PF: rain that runs straight off.", 0, 1)
    ] = None,
    language_code: LanguageOption = None,
    as_json: AsJson = False,
) -> None:
    """Turn a climate record into river flow, by Mock's method."""
    from headrace.analysis.water.climate import Station
    from headrace.analysis.water.runoff import model_runoff
    from headrace.files.output import write_csv
    from headrace.report.water.text import runoff_text

    if gauged and site_file:
        raise InputError("--gauged and --site both give a record to calibrate on. Give only one.")
    site = headrace.load_site(site_file) if site_file else None
    language = use_language(language_code, site)
    parameters = {
        "exposed_fraction": exposed_fraction,
        "soil_capacity_mm": soil_capacity_mm,
        "infiltration": infiltration,
        "recession": recession,
        "storm_fraction": storm_fraction,
    }
    result, series = model_runoff(
        options.file(climate),
        area_km2,
        Station(latitude, elevation_m, wind_height_m, et, penman_correction, sunshine_coefficient),
        period.value,
        {name: value for name, value in parameters.items() if value is not None},
        _gauge(gauged, site, database, gauge_area_km2 or area_km2, options),
        options.file(rain) if rain else None,
    )
    flows = series.to_csv(float_format="%.6g", lineterminator="\n")
    write_csv(output, [flows], never=(climate, rain, gauged, site_file, database))
    print_result(result, runoff_text(result, output, language), as_json, result.warnings)


def _gauge(
    gauged: Path | None,
    site: "Site | None",
    database: str,
    area_km2: float,
    options: FileOptions,
) -> "Gauge | None":
    from headrace.analysis.water.runoff import Gauge, measured_river
    from headrace.files import read_flow
    from headrace.store.copying import open_for_reading

    if gauged:
        source = options.file(gauged).model_copy(update={"area_km2": area_km2})
        return Gauge(read_flow(source), area_km2)
    if site:
        with open_for_reading(database) as store:
            return Gauge(measured_river(site, store), area_km2)
    return None
