"""Arguments and output that several commands share."""

import json
import logging
import math
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from headrace.errors import InputError
from headrace.interface import DATABASE_VARIABLE
from headrace.interface import DEFAULT_DATABASE as DEFAULT_DATABASE
from headrace.locales.language import DEFAULT_LANGUAGE, LANGUAGES, Language, Text

if TYPE_CHECKING:
    from headrace.site import Site

log = logging.getLogger(__name__)

SiteFile = Annotated[Path, typer.Argument(metavar="SITE", help="The site's site.toml.")]
SiteFiles = Annotated[list[Path], typer.Argument(metavar="SITE...", help="Each site's site.toml.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Database = Annotated[
    str,
    typer.Option(
        "--database",
        envvar=DATABASE_VARIABLE,
        metavar="PATH_OR_URL",
        help="A SQLite file, or a postgresql:// URL.",
    ),
]


def local_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a day. Write it as 2026-03-01.") from None


FirstDay = Annotated[
    date | None,
    typer.Option("--from", parser=local_day, metavar="DAY", help="The first local day."),
]
LastDay = Annotated[
    date | None,
    typer.Option("--to", parser=local_day, metavar="DAY", help="The last local day, included."),
]
HtmlOption = Annotated[
    Path | None, typer.Option("--html", metavar="OUT", help="Also write a page that prints on A4.")
]
LanguageOption = Annotated[
    str | None,
    typer.Option(
        "--language",
        metavar="|".join(LANGUAGES),
        help="The output's language. Absent: the site's, or else English.",
    ),
]


class _TranslatingFormatter(logging.Formatter):
    def __init__(self, language: Language) -> None:
        super().__init__()
        self._language = language

    def format(self, record: logging.LogRecord) -> str:
        message = record.msg if isinstance(record.msg, Text) else super().format(record)
        if record.levelno == logging.WARNING:
            message = Text("command.warning", message=message)
        return self._language.show(message)


def use_language(code: str | None, site: "Site | None" = None) -> Language:
    """The one given, or the site's, or English. Warnings and progress are printed in it too."""
    if code is not None and code not in LANGUAGES:
        raise InputError(f"--language is {code!r}. Use one of: {', '.join(LANGUAGES)}.")
    language = Language(code or (site.site.language if site else DEFAULT_LANGUAGE))
    for handler in logging.getLogger("headrace").handlers:
        handler.setFormatter(_TranslatingFormatter(language))
    return language


def number(flag: str, text: str, least: float | None = None, most: float = math.inf) -> Any:
    """An option for finite numbers from `least` to `most`. Without `least`, for those over 0."""

    def check(given: float | list[float] | None) -> Any:
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is None:
                continue
            high_enough = value > 0 if least is None else value >= least
            if not (high_enough and value <= most and math.isfinite(value)):
                lower = "over 0" if least is None else f"at least {least:g}"
                upper = "" if most == math.inf else f" and at most {most:g}"
                raise InputError(f"{flag} is {value:g}, but it must be {lower}{upper}.")
        return given

    return typer.Option(flag, metavar="NUMBER", help=text, callback=check)


def print_json(result: Any) -> None:
    from headrace.results import plain

    print(json.dumps(plain(result), indent=2, allow_nan=False))


def print_result(result: Any, text: str, as_json: bool, warnings: Iterable[str]) -> None:
    """Warnings come last, where a long result does not scroll them away."""
    if as_json:
        print_json(result)
    else:
        print(text, flush=True)
    for warning in warnings:
        log.warning(warning)


def write_page(path: Path, page: str, site: "Site", *inputs: Path | str | None) -> None:
    from headrace.files.output import inputs_of, write_whole

    write_whole(path, [page], never=inputs_of(site, *inputs))
    log.info(Text("command.wrote", path=path))
