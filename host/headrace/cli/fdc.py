"""`fdc`"""

import re
from pathlib import Path
from typing import Annotated

import typer

import headrace
from headrace.cli.common import AsJson, LanguageOption, number, print_result, use_language
from headrace.cli.file_options import FileOptions, with_file_options
from headrace.errors import InputError

app = typer.Typer()


@app.command()
@with_file_options
def fdc(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A record of flow.")],
    options: FileOptions,
    seasons: Annotated[
        int | None, typer.Option(min=1, max=4, metavar="N", help="Find this many seasons.")
    ] = None,
    season: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=MONTHS", help="Name a season, as in wet=11-4 or dry=5,6,7."),
    ] = None,
    exceedance: Annotated[
        list[float] | None, number("--exceedance", "Give this percentage's flow too.", most=100)
    ] = None,
    area_km2: Annotated[
        float | None, number("--area-km2", "The site's catchment: for runoff in mm, or a transfer.")
    ] = None,
    gauge_area_km2: Annotated[
        float | None, number("--gauge-area-km2", "Transfer the flows from a gauge of this area.")
    ] = None,
    synthetic_years: Annotated[
        int | None,
        typer.Option(min=10, max=10_000, metavar="N", help="Add this many generated years."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="For resampled years.")] = 0,
    plot: Annotated[Path | None, typer.Option(metavar="OUT", help="Draw the curves.")] = None,
    language_code: LanguageOption = None,
    as_json: AsJson = False,
) -> None:
    """The flow-duration curve of a file, with its dependable flows."""
    from headrace.analysis.water.flow_summary import summarise_flows
    from headrace.hydrology import FlowRecord
    from headrace.hydrology.transfer import transfer_by_area, transfer_warnings
    from headrace.report.water.text import flow_summary_text

    language = use_language(language_code)
    if season and seasons:
        raise InputError("--seasons finds seasons and --season names them. Give only one.")
    if gauge_area_km2 and not area_km2:
        raise InputError("--gauge-area-km2 needs --area-km2, the catchment at the site.")
    named = _named_seasons(season) if season else None
    hints = options.hints | {"area_km2": gauge_area_km2 or area_km2}
    record, more_warnings = FlowRecord.of(headrace.read_flows(file, None, **hints)), []
    if gauge_area_km2 and area_km2:
        record = transfer_by_area(record, gauge_area_km2, area_km2)
        more_warnings = transfer_warnings(gauge_area_km2, area_km2)
    summary = summarise_flows(
        record, named or seasons or 1, exceedance or (), synthetic_years or 0, seed
    )
    summary.warnings.extend(more_warnings)
    if plot:
        from headrace.report.style import save
        from headrace.report.water.figure import duration_figure

        save(duration_figure(record, summary, file.name, language), plot)
    print_result(summary, flow_summary_text(summary, language), as_json, summary.warnings)


def _named_seasons(given: list[str]) -> dict[str, list[int]]:
    from headrace.hydrology.seasons import check_seasons

    seasons: dict[str, list[int]] = {}
    month = r"(?:0?[1-9]|1[0-2])"
    span = rf"{month}(?:-{month})?"
    for text in given:
        found = re.fullmatch(rf"([^=]+)=({span}(?:,{span})*)", text)
        if not found:
            raise InputError(f"--season is {text!r}, but it is written as wet=11-4 or dry=5,6,7.")
        for part in found[2].split(","):
            first, last = int(part.split("-")[0]), int(part.split("-")[-1])
            run = [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]
            seasons.setdefault(found[1], []).extend(run)
    try:
        check_seasons(seasons)
    except InputError as error:
        raise InputError(f"--season {error}") from None
    return seasons
