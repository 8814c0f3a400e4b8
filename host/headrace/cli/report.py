"""`report`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import headrace
from headrace.cli.common import (
    DEFAULT_DATABASE,
    AsJson,
    Database,
    FirstDay,
    HtmlOption,
    LanguageOption,
    LastDay,
    SiteFile,
    print_json,
    use_language,
    write_page,
)
from headrace.cli.file_options import FileOptions, with_file_options
from headrace.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from headrace.site import Site

app = typer.Typer()


DataOption = Annotated[
    Path | None,
    typer.Option("--data", metavar="FILE", help="Take the readings from a file, not the store."),
]


def file_readings(site: "Site", data: Path | None, options: FileOptions) -> "pd.DataFrame | None":
    if data is None and options.hints:
        raise InputError("--column, --unit and the like describe a file. Name one with --data.")
    return None if data is None else headrace.read_readings(data, site, **options.hints)


@app.command()
@with_file_options
def report(
    site_file: SiteFile,
    options: FileOptions,
    data: DataOption = None,
    first_day: FirstDay = None,
    last_day: LastDay = None,
    html: HtmlOption = None,
    language_code: LanguageOption = None,
    database: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Hold what was measured against the design."""
    from headrace.report.measured.text import report_text

    site = headrace.load_site(site_file)
    language = use_language(language_code, site)
    readings = file_readings(site, data, options)
    result = headrace.assess(site, readings, database, first_day, last_day)
    if html is not None:
        from headrace.report.html import report_page

        write_page(html, report_page(site, result, language), site, data, database)
    if as_json:
        print_json(result)
    else:
        print(report_text(site.name, result, language))
