"""`import` and `export`: readings in and out of the store."""

import enum
import logging
from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.common import (
    DEFAULT_DATABASE,
    AsJson,
    Database,
    FirstDay,
    LastDay,
    SiteFile,
    print_json,
)
from headrace.cli.file_options import FileOptions, with_file_options

app = typer.Typer()
log = logging.getLogger(__name__)


class Step(enum.StrEnum):
    minute = "minute"
    hour = "hour"
    day = "day"


@app.command("import")
@with_file_options
def import_files(
    site_file: SiteFile,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Logbooks or exports.")],
    options: FileOptions,
    database: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Store the readings in files: all of them, or none."""
    from headrace.files import read_readings
    from headrace.site import load_site
    from headrace.store import Added, open_store

    site = load_site(site_file)
    read = [read_readings(options.file(file), site) for file in files]
    added = Added()
    with open_store(database) as store, store.writing():
        for file, readings in zip(files, read, strict=True):
            if len(readings.frame) > 500_000:
                log.info("%s: storing", file)
            added += store.add_frame(site.id, readings.frame)
    if as_json:
        print_json(vars(added) | {"taken": [line for each in read for line in each.taken]})
    else:
        print(
            f"{site.name}: {added.new:,} new, {added.changed:,} changed, "
            f"{added.repeated:,} already stored."
        )


@app.command()
def export(
    site_file: SiteFile,
    output: Annotated[Path, typer.Option("--output", metavar="OUT", help="The CSV to write.")],
    by: Annotated[
        Step, typer.Option(help="A row for each stored reading, hour or day.")
    ] = Step.minute,
    first_day: FirstDay = None,
    last_day: LastDay = None,
    database: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Write a site's readings as CSV."""
    from headrace.analysis.export import csv_pieces
    from headrace.files.output import inputs_of, write_csv
    from headrace.site import load_site
    from headrace.store.copying import open_for_reading

    site = load_site(site_file)
    with open_for_reading(database) as store:
        pieces = csv_pieces(site, store, by.value, first_day, last_day)
        rows = write_csv(output, pieces, never=inputs_of(site, database)) - 1
    if not rows:
        log.warning("%s has no readings for these days.", site.name)
    if as_json:
        print_json({"output": output, "rows": rows})
    else:
        print(f"{output}: {rows:,} row{'s' * (rows != 1)}.")
