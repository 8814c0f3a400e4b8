"""The options of every command that reads a user's file."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from headrace.errors import InputError

if TYPE_CHECKING:
    from headrace.site.datafile import DataFile

# Each option's type, the form of its value, and its help.
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "column": (list[str], "QUANTITY=NAME", "A quantity's column, as in flow=Debit or time=1."),
    "unit": (list[str], "QUANTITY=UNIT", "A quantity's unit, as in flow=L/s or power=kW."),
    "area_km2": (float, "AREA", "The catchment, for runoff given in mm."),
    "dates": (str, "ORDER", "day-first, month-first or year-first."),
    "decimal": (str, "MARK", "The decimal mark: point or comma."),
    "sheet": (str, "NAME", "The workbook's sheet."),
    "where": (list[str], "COLUMN=VALUE", "Take only these rows: one station of several."),
    "year": (int, "YEAR", "The year of a yearbook table."),
    "start": (str, "DAY", "The first day of a file with no dates, as in 2020-01-01."),
    "timezone": (str, "ZONE", "The zone of the file's times, as in Asia/Jakarta or UTC+7."),
    "missing": (list[float], "NUMBER", "A number that means no value."),
    "step": (str, "TIME", "The longest time that a row stands for, as in 15min or 6h."),
    "stamps": (str, "END", "Which end of its interval a row's time marks: start or end."),
    "phases": (int, "N", "The phases behind one voltage and one current column: 1 or 3."),
}
_HINT_OF_PAIRS = {"column": "columns", "unit": "units", "where": "where"}


@dataclass(frozen=True)
class FileOptions:
    given: dict[str, Any]

    @property
    def hints(self) -> dict[str, Any]:
        """Those that were given, by their names in site.toml and in the Python interface."""
        return {
            _HINT_OF_PAIRS.get(name, name): _pairs(name, value) if name in _HINT_OF_PAIRS else value
            for name, value in self.given.items()
            if value is not None
        }

    def file(self, path: Path) -> "DataFile":
        from headrace.site.datafile import DataFile

        return DataFile.with_hints(path, self.hints)


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options above, gathered in its `options` parameter.

    An option that the command declares itself stands, and is a hint as well.
    """
    own = dict(inspect.signature(command).parameters)
    del own["options"]
    added = [_parameter(name) for name in _OPTIONS if name not in own]

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        options = FileOptions({name: arguments[name] for name in _OPTIONS})
        command(options=options, **{name: arguments[name] for name in own})

    parameters = [*own.values(), *added]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, text = _OPTIONS[name]
    option = typer.Option(_flag(name), metavar=metavar, help=text)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _pairs(name: str, given: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in given:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"{_flag(name)} is {pair!r}, but it takes {_OPTIONS[name][1]}.")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"{_flag(name)} names {key} twice. Give it once.")
    return pairs
