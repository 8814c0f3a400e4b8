"""The `headrace` program: gathers the commands, and turns errors into exit statuses."""

import io
import logging
import sys
from contextlib import suppress
from typing import Annotated

import typer

from headrace import __version__
from headrace.cli import (
    alerts,
    database,
    demo,
    design,
    fdc,
    gauging,
    node,
    readings,
    report,
    runoff,
    serve,
    setup,
    simulate,
    value,
)
from headrace.cli.common import use_language
from headrace.errors import HeadraceError, InputError, called_from

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for group in (demo, setup, serve, simulate, report, readings, fdc, runoff, design, value, database):
    app.add_typer(group.app)
app.add_typer(gauging.app, name="gauging")
app.add_typer(alerts.app, name="alerts")
app.add_typer(node.app, name="node")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"headrace {__version__}")
        raise typer.Exit


@app.callback()
def headrace(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Monitor a pico or micro hydro plant, and hold it against its design."""


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # A log on the disk that has just filled must not stop the host that warns of it.
        with suppress(OSError):
            print(self.format(record), file=sys.stderr, flush=True)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page may lack ³ or ₂, which is no reason to fail.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    log = logging.getLogger("headrace")
    log.handlers = [_StandardError()]
    use_language(None)
    log.setLevel(logging.INFO)
    try:
        with called_from("command"):
            app(arguments, prog_name="headrace")
    except HeadraceError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        print(f"{error.filename}: {error.strerror}." if error.filename else error, file=sys.stderr)
        bad_path = FileNotFoundError | IsADirectoryError | NotADirectoryError
        sys.exit(2 if isinstance(error, bad_path) else 1)
