"""Read site.toml, and explain each error by its key."""

import codecs
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from headrace.errors import InputError
from headrace.site.base import KeyProblem, Table, UnknownKey
from headrace.site.model import Site
from headrace.site.nodes import NodeTable

_RULES = {
    "model_type": "it should be a table of keys",
    "dict_type": "it should be a table of keys",
    "list_type": "it should be a list, in square brackets",
    "tuple_type": "it should be a pair, as in [from, to]",
    "string_type": "it should be text, in quotes",
    "bool_type": "it should be true or false, with no quotes",
}


def load_site(path: Path | str) -> Site:
    """The site that a site.toml, or the folder that holds one, describes."""
    path = Path(path)
    if path.is_dir():
        path /= "site.toml"
    try:
        text = _decode(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name a site.toml; `headrace init DIR` writes one."
        ) from None
    return parse_site(text, path)


def parse_site(text: str, path: Path = Path("site.toml")) -> Site:
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}. {_syntax_mend(text, str(error))}") from None
    try:
        site = Site.model_validate(tables, context={"folder": path.parent})
    except ValidationError as error:
        lines = (f"{path}: {_explain(problem, tables)}" for problem in error.errors())
        raise InputError("\n".join(dict.fromkeys(lines))) from None
    site._path = path
    return site


def _decode(raw: bytes) -> str:
    """Any of the encodings that Notepad offers."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _syntax_mend(text: str, error: str) -> str:
    # The line itself is never shown: it may hold a password.
    found = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(found[1]) - 1 if found else -1]
    if error.startswith(("Cannot overwrite", "Cannot declare")):
        return "That is given twice. Keep one, or add the [table] line that should part them."
    if re.search("[“”‘’]", line):
        return 'Use straight quotes (").'
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write a number with a decimal point and no thousands separator, as in 1200.5."
    if "\\" in line:
        return "Write a path with / between its folders."
    return 'Each line is [table], key = 1.5 or key = "text", with no unit after a number.'


def _explain(problem: ErrorDetails, tables: dict[str, Any]) -> str:
    cause = problem.get("ctx", {}).get("error")
    steps = [*problem["loc"], *([cause.key] if isinstance(cause, KeyProblem) else [])]
    place = _place(steps, tables)
    if misplaced := _misplaced(problem, cause, place):
        return misplaced
    if cause is not None:
        return f"{place} {cause}"
    if problem["type"] == "missing":
        mend = 'Add the lines [site] and id = "my-site".' if place == "site" else "Add it."
        return f"{place} is missing. {mend}"
    given = problem["input"]
    rule = _RULES.get(problem["type"]) or problem["msg"].replace("Input should", "it should")
    if problem["type"] in ("float_type", "int_type") and isinstance(given, str):
        rule = "it should be a number, with no quotes and no unit"
    if problem["type"] == "less_than_equal" and place.endswith(("diameter_m", "width_m")):
        rule += f". If that is millimetres, write {given / 1000:g}"
    secret = re.search("password|url|broker|token", place) or isinstance(given, dict | list)
    return f"{place}: {rule}." if secret else f"{place} is {given!r}, but {rule}."


def _misplaced(problem: ErrorDetails, cause: Exception | None, place: str) -> str | None:
    """What to say where a [table] line is missing, or has the wrong form."""
    steps = problem["loc"]
    headings = {name: heading for name, heading, _ in _top_tables()}
    if len(steps) == 1 and problem["type"] in ("list_type", "dict_type", "model_type"):
        name = str(steps[0])
        return f"{name} should begin with the line {headings[name]}." if name in headings else None
    if len(steps) > 1 and steps[0] == "nodes" and steps[1] in NodeTable.model_fields:
        return "[nodes] lacks the node's name. Write it as [nodes.powerhouse]."
    if isinstance(cause, UnknownKey) and not any(isinstance(step, str) for step in steps[2:]):
        homes = [heading for _, heading, table in _top_tables() if cause.key in table.model_fields]
        if homes:
            nearest = f" {cause.mend}" if cause.mend.startswith("Did") else ""
            return (
                f"{place} is not a known key.{nearest} {cause.key} belongs under "
                f"{' or '.join(homes)}: move it, or add that line above it, with no #."
            )
    return None


def _top_tables() -> Iterator[tuple[str, str, type[Table]]]:
    """Each table's name, the line that begins it, and its keys."""
    for name, field in Site.model_fields.items():
        kind = field.annotation
        forms: dict[Any, str] = {list: f"[[{name}]]", dict: f"[{name}.NAME]"}
        for table in get_args(kind) or [kind]:
            if isinstance(table, type) and issubclass(table, Table):
                yield name, forms.get(get_origin(kind), f"[{name}]"), table


def _place(steps: list[int | str], tables: Any) -> str:
    """The dotted key, less the steps that only name a branch of a union."""
    place = ""
    for number, step in enumerate(steps, 1):
        if isinstance(step, int) and isinstance(tables, list) and step < len(tables):
            place, tables = f"{place}[{step + 1}]", tables[step]
        elif isinstance(tables, dict) and step in tables:
            place, tables = f"{place}.{step}", tables[step]
        elif number == len(steps) and isinstance(tables, dict):
            place = f"{place}.{step}"
    return place.lstrip(".")
