"""Which column holds each wanted quantity, and in what unit."""

import re
from dataclasses import dataclass, field

import numpy as np

from headrace.files.layout.table import Column, Table, column_named
from headrace.files.quantities.header_meaning import (
    column_meaning,
    column_unit,
    fitting_units,
    mentioned_meaning,
    stated_meaning,
    wind_height_m,
)
from headrace.files.source import NoMatchingTable, Source, listed, quantity_name, quoted
from headrace.files.spelling import vocabulary
from headrace.files.spelling.cells import Kind, text_of
from headrace.files.spelling.units import (
    Unit,
    labels_of,
    stated_units,
    trailing_unit,
    unit_named,
)
from headrace.files.spelling.vocabulary import KEY_OF, MEANINGS, OTHER
from headrace.files.spelling.words import words
from headrace.locales.language import Text
from headrace.site.base import did_you_mean

_METERED = {"energy", "energy_total"}


@dataclass(frozen=True)
class WantedColumns:
    """An unclear column is an error for a `required` quantity. An `extra` one is left out.

    `same` takes one quantity for another: to a duration curve, any flow is the flow.
    """

    what: str
    required: tuple[str, ...]
    extra: tuple[str, ...] = ()
    same: dict[str, str] = field(default_factory=dict)

    def key(self, key: str | None) -> str | None:
        key = self.same.get(key or "", key)
        return key if key in self.required + self.extra else None


@dataclass
class Choice:
    """Three columns are three phases. `is_exact` marks one named as Headrace names it."""

    columns: list[Column]
    unit: Unit | None = None
    is_named: bool = False
    is_exact: bool = False
    is_assumed: bool = False

    @property
    def label(self) -> str:
        return self.columns[0].label


def choose(
    table: Table, columns: list[Column], wants: WantedColumns, source: Source
) -> dict[str, Choice]:
    """`columns` are those that may hold values."""
    named = _hints(source.file.columns, "column", source)
    units = _hints(source.file.units, "unit", source)
    chosen: dict[str, Choice] = {}
    for hinted, name in named.items():
        if name and (key := wants.key(hinted)):
            is_exact = MEANINGS[hinted].column in source.file.columns
            column = _named_column(name, hinted, table, columns, source)
            chosen[key] = Choice([column], is_named=True, is_exact=is_exact)
    taken = [choice.columns[0] for choice in chosen.values()]
    free = [column for column in columns if column not in taken and _may_hold_numbers(column)]
    unit_keys = [key for key in map(wants.key, units) if key and key not in chosen]
    meanings = _meanings(free, unit_keys, table, wants, source)
    for key in dict.fromkeys(wants.required + wants.extra):
        if key not in map(wants.key, named):
            fitting = [column for column in free if wants.key(meanings[column]) == key]
            if picked := _pick(key, fitting, wants, source):
                chosen[key] = Choice(picked, is_exact=picked[0].name == MEANINGS[key].column)
                taken += picked
    if not chosen:
        raise _no_column_error(columns, meanings, wants, source)
    unused = [column.name for column in free if column not in taken and column.sample()]
    if unused and len(wants.required) > 1:
        source.note(Text("file.note.unused", columns=listed(unused, 4)))
    _warn_of_running_hours(unused, chosen, source)
    for key, choice in chosen.items():
        shared = (unit for hinted, unit in units.items() if _is_for(hinted, key, wants))
        hint = units.get(key) or next(shared, None)
        choice.unit = (
            _hinted_unit(key, hint, source) if hint else column_unit(key, choice.columns[0], table)
        )
    return chosen


def _warn_of_running_hours(unused: list[str], chosen: dict[str, Choice], source: Source) -> None:
    hours = [name for name in unused if vocabulary.RUNNING_HOURS.search(words(name))]
    if hours and chosen.keys() & {"power", "current"} and not chosen.keys() & _METERED:
        source.warn(Text("file.warning.running_hours", column=quoted(hours[0])))


def _named_column(
    name: str, key: str, table: Table, columns: list[Column], source: Source
) -> Column:
    known = list(dict.fromkeys(table.columns + columns))
    column = column_named(name, known, source, "column", f"{key}=NUMBER")
    variables = [other for other in columns if other.cells is column.cells]
    if column.rows is None and len(variables) > 1:
        cause = f"{quoted(name)} holds {listed(variable.name for variable in variables)}."
        raise source.error(cause, "column", f"{key}=NAME")
    return column


def _may_hold_numbers(column: Column) -> bool:
    if column.share(Kind.NUMBER) > 0.3 or not column.sample():
        return True
    return column.share(Kind.DATE) == 0 and bool(stated_units(column.name))


def _meanings(
    columns: list[Column], unit_keys: list[str], table: Table, wants: WantedColumns, source: Source
) -> dict[Column, str | None]:
    """From each header; failing that, from the titles, or from the one unit that was hinted."""
    meanings = {column: column_meaning(column, wants.key) for column in columns}
    for key in ("power", "energy"):
        alike = [column for column in columns if meanings[column] == key]
        loads = [column for column in alike if vocabulary.LOAD.search(words(column.name))]
        if len(loads) == 1 and len(alike) == 2:
            meanings[loads[0]] = f"delivered_{key}"
    unclaimed = [column for column in columns if meanings[column] is None and column.sample()]
    bare = [c for c in unclaimed if vocabulary.GENERIC.fullmatch(words(c.name.split("(")[0]))]
    if not any(map(wants.key, meanings.values())):
        # Columns that bear the names of stations hold what a title with a unit says.
        meanings |= dict.fromkeys(unclaimed, stated_meaning(table.titles))
    if bare:
        texts = [*table.titles, source.sheet, source.file.path.stem]
        titled = stated_meaning(table.titles) or mentioned_meaning(texts)
        meanings |= dict.fromkeys(unclaimed) | dict.fromkeys(bare, titled)
    if len(unclaimed) == len(unit_keys) == 1 and unit_keys[0] not in map(
        wants.key, meanings.values()
    ):
        meanings[unclaimed[0]] = unit_keys[0]
    return meanings


def _is_for(hinted: str, key: str, wants: WantedColumns) -> bool:
    """`--unit flow=L/s` serves every flow that has no hint of its own."""
    family = key.removesuffix("_total").rpartition("_")[2]
    return wants.key(hinted) == key or (
        hinted == family and family in ("flow", "power", "energy", "level")
    )


def _hints(given: dict[str, str], flag: str, source: Source) -> dict[str, str]:
    hints = {KEY_OF.get(key, key): value for key, value in given.items() if key != "time"}
    for key in hints.keys() - MEANINGS.keys():
        mend = did_you_mean(key, ["time", *MEANINGS])
        raise source.error(f"{quoted(key)} is no quantity, so it has no {flag}. {mend}")
    return hints


def _pick(key: str, fitting: list[Column], wants: WantedColumns, source: Source) -> list[Column]:
    best = min((_rank(key, column) for column in fitting), default=None)
    fitting = [column for column in fitting if _rank(key, column) == best]
    if _are_phases(key, fitting):
        return fitting
    # A logbook gives the meter's readings, and beside them the production that they come to.
    made = [c for c in fitting if not vocabulary.METER_READING.search(words(c.name))]
    if key == "energy" and len(made) == 1 and vocabulary.PRODUCTION.search(words(made[0].name)):
        return made
    if all(c.rows is None and np.array_equal(c.cells, fitting[0].cells) for c in fitting[1:]):
        return fitting[:1]
    names = listed(column.name for column in fitting)
    cause = Text("file.warning.several_columns", columns=names, quantity=quantity_name(key))
    if key in wants.required:
        raise source.error(cause, "column", f"{key}=NAME")
    source.warn(Text("file.warning.none_taken", cause=cause), "column", f"{key}=NAME")
    return []


def _are_phases(key: str, columns: list[Column]) -> bool:
    """Three names that differ only as L1, L2, L3 or R, S, T do."""
    if key not in ("voltage", "current", "power") or len(columns) != 3:
        return False
    bare = {vocabulary.PHASE.sub("", words(f"{c.name} {c.detail.split('|')[0]}")) for c in columns}
    return len(bare) == 1 and not re.search("unit|turbin|gen|plant|sensor", bare.pop())


def _rank(key: str, column: Column) -> tuple[float, ...]:
    """The lowest is best: filled before empty, a flow before a depth, a low wind before a high."""
    units = [*stated_units(f"{column.name} | {column.detail}"), trailing_unit(column.name)]
    return (
        column.name != MEANINGS[key].column,
        all(re.match(r"-9{3}", text_of(cell)) for cell in column.sample()),
        key.endswith("flow") and any(unit and unit.dimension == "length" for unit in units),
        key == "rain" and " sum" not in words(column.label),
        (wind_height_m(column.label) or np.inf) if key == "wind" else 0,
    )


def _no_column_error(
    columns: list[Column], meanings: dict[Column, str | None], wants: WantedColumns, source: Source
) -> Exception:
    cause = f"it has no {wants.what} among {listed(column.name for column in columns)}."
    holds = [
        key.replace("_", " ") for key in dict.fromkeys(meanings.values()) if key and key != OTHER
    ]
    if holds:
        cause += f" It holds {', '.join(holds)}."
    if holds == ["level"] and None not in meanings.values():
        mend = "Give its weir or rating as [gauge] in site.toml, and name or import it there."
        return source.error(f"{cause} {mend}", kind=NoMatchingTable)
    return source.error(cause, "column", f"{wants.required[0]}=NAME", kind=NoMatchingTable)


def _hinted_unit(key: str, hint: str, source: Source) -> Unit:
    unit = unit_named(hint)
    if unit is None or not fitting_units(key, [unit]):
        choices = labels_of(MEANINGS[key].dimensions)
        raise source.error(f"{quoted(hint)} is no unit of {key}. Use one such as {choices}.")
    return unit
