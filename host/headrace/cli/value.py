"""`value` and `optimize`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

import typer

import headrace
from headrace.cli.common import (
    DEFAULT_DATABASE,
    AsJson,
    Database,
    LanguageOption,
    SiteFile,
    print_result,
    use_language,
)
from headrace.cli.file_options import FileOptions, with_file_options
from headrace.cli.report import file_readings
from headrace.interface import DRAWS

app = typer.Typer()

Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same result.")]


class ObjectiveName(StrEnum):
    NPV = "npv"
    LCOE = "lcoe"
    ENERGY = "energy"
    FIRM = "firm"


@app.command()
@with_file_options
def value(
    site_file: SiteFile,
    options: FileOptions,
    measured: Annotated[
        bool, typer.Option("--measured", help="Take the energy from the plant's own record.")
    ] = False,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="That record, if not the store's. Implies --measured."),
    ] = None,
    database: Database = DEFAULT_DATABASE,
    draws: Annotated[
        int, typer.Option(min=DRAWS[0], max=DRAWS[-1], metavar="N", help="The Monte Carlo's draws.")
    ] = 10_000,
    seed: Seed = 0,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw the histogram and the tornado chart.")
    ] = None,
    language_code: LanguageOption = None,
    as_json: AsJson = False,
) -> None:
    """Cash flow, NPV, IRR and LCOE, and the value at risk."""
    from headrace.report.value.text import valuation_text

    site = headrace.load_site(site_file)
    language = use_language(language_code, site)
    readings = file_readings(site, data, options) if measured or data else None
    valuation = headrace.appraise(
        site, readings, database if measured else None, draws=draws, seed=seed
    )
    if plot:
        from headrace.report.style import save
        from headrace.report.value.figures import risk_figure

        save(risk_figure(valuation, language), plot)
    print_result(valuation, valuation_text(valuation, language), as_json, valuation.warnings)


@app.command()
def optimize(
    site_file: SiteFile,
    objective: Annotated[
        ObjectiveName,
        typer.Option(help="What to seek. firm is the power available 95 % of the time."),
    ] = ObjectiveName.NPV,
    seed: Seed = 0,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw the trade-off of cost and energy.")
    ] = None,
    language_code: LanguageOption = None,
    as_json: AsJson = False,
) -> None:
    """Choose the design flow, turbine, units and penstock."""
    from headrace.analysis.value.optimisation import optimise_site
    from headrace.economics.appraisal import Objective
    from headrace.report.value.optimum_text import optimum_text

    site = headrace.load_site(site_file)
    language = use_language(language_code, site)
    aim = cast(Objective, objective.value)
    result = optimise_site(site, aim, seed=seed, with_trade_off=plot is not None)
    if plot:
        from headrace.report.style import save
        from headrace.report.value.figures import trade_off_figure

        save(trade_off_figure(result, language), plot)
    print_result(result, optimum_text(result, language), as_json, result.warnings)
