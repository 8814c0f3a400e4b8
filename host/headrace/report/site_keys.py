"""The manual's page of every key of site.toml."""

import datetime
import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from headrace.site import Site
from headrace.site.base import Table

_OPENING = """\
# site.toml

One file describes a site. `headrace init DIR` writes one to fill in, and `headrace check SITE`
tries it. A command takes the file or its folder, and asks only for the keys that it needs.

- Keys carry their units, and shares and efficiencies are fractions. Paths are relative to the file.
- An unknown key is an error that suggests the nearest known one.
- In a password or a contact's URL, `${NAME}` is read from the environment when it is needed.
- It may be saved as UTF-8, UTF-16 or Windows-1252.

This page is generated from the code that checks the file.
"""


def site_keys() -> str:
    lines, first_headings = [_OPENING], dict[tuple[type[Table], ...], str]()
    for path, tables in _sections("", (Site,)):
        heading = f"`{path}`" if path else "Top level"
        lines += [f"## {heading}", ""]
        if (first := first_headings.setdefault(tables, heading)) != heading:
            lines += [f"As {first}.", ""]
        else:
            lines += ["| Key | Default | Meaning |", "|---|---|---|", *_rows(tables), ""]
    return "\n".join(lines)


def _sections(
    path: str, tables: tuple[type[Table], ...]
) -> Iterator[tuple[str, tuple[type[Table], ...]]]:
    """Several tables share a path where it takes any one of them, as a sensor does."""
    yield path, tables
    fields = {name: field for table in tables for name, field in table.model_fields.items()}
    for name, field in fields.items():
        if inner := tuple(dict.fromkeys(_tables_in(field.annotation))):
            origin = get_origin(field.annotation)
            step = name + (".NAME" if origin is dict else "[]" if origin is list else "")
            yield from _sections(f"{path}.{step}".lstrip("."), inner)


def _tables_in(annotation: Any) -> Iterator[type[Table]]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for part in get_args(annotation):
        yield from _tables_in(part)


def _rows(tables: tuple[type[Table], ...]) -> Iterator[str]:
    kinds: dict[tuple[str, str, str], list[str]] = {}
    for table in tables:
        kind = _kind(table) if len(tables) > 1 else ""
        for name, field in table.model_fields.items():
            if name in ("driver", "type") and kind:
                key = (name, "required", "What it is")
            else:
                key = (field.alias or name, _default(field), field.description or "")
            kinds.setdefault(key, []).append(kind)
    for (name, default, meaning), among in kinds.items():
        listed = ", ".join(among)
        if meaning == "What it is":
            meaning += f": {listed}."
        elif len(among) < len(tables):
            meaning += f" For {listed}."
        yield f"| `{name}` | {default} | {meaning} |"


def _kind(table: type[Table]) -> str:
    field = table.model_fields.get("driver") or table.model_fields["type"]
    assert get_origin(field.annotation) is Literal
    return ", ".join(f"`{name}`" for name in get_args(field.annotation))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, [], {}, (), ""):
        return ""
    if isinstance(field.default, datetime.time):
        return f'`"{field.default:%H:%M}"`'
    return f"`{json.dumps(field.default)}`"
