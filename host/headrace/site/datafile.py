"""A file named in site.toml, with the hints that settle what the file itself does not tell."""

import os
import re
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationError, model_validator

from headrace.errors import InputError, option
from headrace.locales.language import Text
from headrace.site.base import KeyProblem, Positive, RelativePath, Table

_FLAG_OF_KEY = {"columns": "column", "units": "unit"}
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def _duration_s(given: Any) -> Any:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|min|h|d)", str(given))
    if not found or not 1 <= float(found[1]) * _SECONDS[found[2]] <= 366 * 86400:
        raise ValueError(f"is {given!r}, but a step is written as 30s, 15min, 6h or 1d.")
    return float(found[1]) * _SECONDS[found[2]]


class DataFile(Table):
    path: RelativePath = Field(description="The file, relative to site.toml.")
    columns: dict[str, str] = Field({}, description="Each quantity's column, by name or number.")
    units: dict[str, str] = Field({}, description="Each quantity's unit.")
    area_km2: Positive | None = Field(None, description="The catchment, for runoff given in mm.")
    dates: Literal["day-first", "month-first", "year-first"] | None = Field(
        None, description="How to read a date such as 01/02/03."
    )
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark.")
    sheet: str | None = Field(None, description="The workbook's sheet.")
    where: dict[str, str] = Field({}, description="Take only rows with these values in columns.")
    year: int | None = Field(None, ge=1700, le=2200, description="The year of a yearbook table.")
    start: date | None = Field(
        None,
        ge=date(1700, 1, 1),
        le=date(2200, 1, 1),
        description="The first day of a file with no dates. Rows are a step or a day apart.",
    )
    timezone: str | None = Field(None, description="The zone of its times, if not the site's.")
    missing: list[float] = Field([], description="More numbers that mean no value.")
    step_s: Annotated[float, BeforeValidator(_duration_s)] | None = Field(
        None, alias="step", description="The longest time that a row stands for, such as 15min."
    )
    stamps: Literal["start", "end"] = Field(
        "start", description="Which end of its interval a row's time marks."
    )
    phases: Literal[1, 3] | None = Field(
        None, description="The phases behind one voltage and one current column."
    )

    _in_site_file: bool = PrivateAttr(False)

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | Path) else given

    def model_post_init(self, context: Any) -> None:
        self._in_site_file = context is not None

    @classmethod
    def with_hints(cls, path: Path | str, hints: dict[str, Any]) -> Self:
        """A file that a command or a program names. A hint of None is not given."""
        if not isinstance(path, str | os.PathLike):
            raise InputError("path must be a file's path. It is the first argument.")
        try:
            return cls(path=path, **{key: hint for key, hint in hints.items() if hint is not None})
        except ValidationError as error:
            problem = error.errors()[0]
        cause = problem.get("ctx", {}).get("error")
        key = cause.key if isinstance(cause, KeyProblem) else str(problem["loc"][0])
        rule = problem["msg"].replace("Input should", "it should")
        if problem["type"] == "dict_type":
            rule = f'it should be pairs, as in {key}={{"flow": "…"}}'
        name = option("--" + _FLAG_OF_KEY.get(key, key.replace("_", "-")), key)
        cause = cause or f"is {problem['input']}, but {rule}."
        raise InputError(f"{name} {cause}")

    def hint(self, flag: str, value: str) -> str:
        """How the user gives a hint for this file: as a flag, an argument or a key in site.toml."""
        key = {flag: key for key, flag in _FLAG_OF_KEY.items()}.get(flag, flag.replace("-", "_"))
        name, is_pair, given = value.partition("=")
        if is_pair:
            in_toml, in_python = f'{{ {name} = "{given}" }}', f'{{"{name}": "{given}"}}'
        elif key == "missing":
            in_toml = in_python = f"[{value}]"
        else:
            in_python = value if key in ("area_km2", "year", "phases") else f'"{value}"'
            in_toml = value if key == "start" else in_python
        if self._in_site_file:
            return Text(
                "file.in_site_toml", keys=f'{{ path = "{self.path.name}", {key} = {in_toml} }}'
            )
        as_flag = f'--{flag} "{value}"' if " " in value else f"--{flag} {value}"
        return option(as_flag, f"{key}={in_python}")
