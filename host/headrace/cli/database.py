"""`backup` and `migrate`"""

from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.common import DEFAULT_DATABASE, AsJson, Database, print_json

app = typer.Typer()


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The new SQLite file.")],
    database: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Take a consistent copy of the store, even while `serve` runs."""
    from headrace.store.copying import back_up

    _print_copied(str(file), back_up(database, file), as_json)


@app.command()
def migrate(
    target: Annotated[str, typer.Argument(metavar="PATH_OR_URL", help="An empty database.")],
    database: Database = DEFAULT_DATABASE,
    as_json: AsJson = False,
) -> None:
    """Copy the whole store to another database, such as PostgreSQL. Stop `serve` first."""
    from headrace.store.copying import copy_store

    _print_copied(*copy_store(database, target), as_json)


def _print_copied(target: str, rows: dict[str, int], as_json: bool) -> None:
    if as_json:
        print_json({"database": target, "rows": rows})
    else:
        sites = "1 site" if rows["sites"] == 1 else f"{rows['sites']} sites"
        print(f"Copied the readings of {sites}, with the alarms and alerts, to {target}.")
