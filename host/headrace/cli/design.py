"""`design` and `crossflow`"""

from pathlib import Path
from typing import Annotated

import typer

import headrace
from headrace.cli.common import (
    AsJson,
    HtmlOption,
    LanguageOption,
    SiteFiles,
    number,
    print_result,
    use_language,
    write_page,
)
from headrace.errors import InputError
from headrace.locales.language import Text

app = typer.Typer()


@app.command()
def design(
    site_files: SiteFiles,
    html: HtmlOption = None,
    language_code: LanguageOption = None,
    as_json: AsJson = False,
) -> None:
    """Predict a site's power and energy. For several sites, a row each and the totals."""
    from headrace.analysis.design.several_sites import predict_several
    from headrace.report.design.text import prediction_text, several_sites_text

    if html and len(site_files) > 1:
        raise InputError("--html writes one site's page. Run it once for each site.")
    sites = [headrace.load_site(path) for path in site_files]
    language = use_language(language_code, sites[0])
    if len(sites) > 1:
        result = predict_several(sites)
        warnings = [
            Text("command.about", name=each.name, message=text)
            for each in result.sites
            for text in each.warnings
        ]
        print_result(result, several_sites_text(result, language), as_json, warnings)
        return
    prediction = headrace.predict(sites[0])
    if html:
        from headrace.report.html import design_page

        write_page(html, design_page(sites[0], prediction, language), sites[0])
    print_result(prediction, prediction_text(prediction, language), as_json, prediction.warnings)


@app.command()
def crossflow(
    flow_m3s: Annotated[float, number("--flow-m3s", "The design flow.")],
    head_m: Annotated[float, number("--head-m", "The net head.", most=2000)],
    diameter_m: Annotated[
        float | None, number("--diameter-m", "The runner's. Default: about its width.", most=2.5)
    ] = None,
    speed_rpm: Annotated[
        float | None, number("--speed-rpm", "The runner's. Default: the best for its diameter.")
    ] = None,
    attack_angle_deg: Annotated[
        float, number("--attack-angle-deg", "Between the jet and the rim.", 10, 40)
    ] = 16.0,
    jet_ratio: Annotated[
        float, number("--jet-ratio", "The jet's thickness over the diameter.", 0.05, 0.15)
    ] = 0.087,
    drawing: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Write a dimensioned drawing.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Size a cross-flow runner for a workshop to build."""
    from headrace.plant import size_runner
    from headrace.report.design.text import runner_text

    runner = size_runner(flow_m3s, head_m, diameter_m, speed_rpm, attack_angle_deg, jet_ratio)
    if drawing:
        from headrace.report.design.runner_drawing import runner_drawing
        from headrace.report.style import save

        save(runner_drawing(runner), drawing)
    print_result(runner, runner_text(runner), as_json, runner.warnings)
