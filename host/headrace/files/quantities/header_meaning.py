"""Find a column's quantity and unit from its header, its legend and the titles."""

import re
from collections.abc import Callable

from headrace.files.layout.table import Column, Table
from headrace.files.spelling import vocabulary
from headrace.files.spelling.units import (
    Unit,
    stated_units,
    trailing_unit,
    unit_named,
    units_within,
)
from headrace.files.spelling.vocabulary import KEY_OF, KEY_OF_DIMENSION, MEANINGS, OTHER
from headrace.files.spelling.words import words

# Of any other quantity, a day's highest or lowest would pass for its mean.
_EXTREMES_SERVE = ("temperature_min", "temperature_max", "battery", "level")


def column_meaning(column: Column, is_wanted: Callable[[str], object]) -> str | None:
    if column.name in KEY_OF:
        return KEY_OF[column.name]
    key = _named_meaning(column, is_wanted) or _implied_by_unit(column)
    label = re.sub(r"(\d|\b(l|lt|m3|gal|r|per|liter|litre)) min\b", "", words(column.label))
    return OTHER if key not in _EXTREMES_SERVE and vocabulary.EXTREME.search(label) else key


def _name(column: Column) -> str:
    """What follows a comma or a bracket, such as a serial number, is not the name."""
    return re.split(r"[,(\[]", column.name)[0].strip()


def _named_meaning(column: Column, is_wanted: Callable[[str], object]) -> str | None:
    name, header = _name(column), f"{column.name} | {column.detail}"
    units = stated_units(header) or units_within(column.legend)
    if not units and (trailing := trailing_unit(name)) and len(trailing.label) > 1:
        units = [trailing]
    for text in (f"{name} {column.detail.split('|')[0]}", header, column.legend):
        keys = vocabulary.keys_for(words(text))
        if OTHER in keys:
            return OTHER
        if keys := [key for key in keys if not units or fitting_units(key, units)]:
            # P is power to a plant, and rain to a catchment.
            return next(filter(is_wanted, keys), keys[0]) if len(words(name)) <= 4 else keys[0]
    return None


def _implied_by_unit(column: Column) -> str | None:
    units = stated_units(f"{column.name} | {column.detail}")
    trailing = trailing_unit(_name(column))
    # The A of "Gate A" is no ampere.
    if trailing and (len(trailing.label) > 1 or trailing.label == _name(column)):
        units = [*units, trailing]
    return next(filter(None, (KEY_OF_DIMENSION.get(unit.dimension) for unit in units)), None)


def stated_meaning(titles: list[str]) -> str | None:
    """The quantity of the nearest title that gives one with its unit."""
    for title in reversed(titles):
        units = units_within(title)
        for key in _title_keys(title):
            if fitting_units(key, units):
                return key
        names_unit = units and re.search(r"\b(units?|satuan)\b", words(title))
        if names_unit and units[0].dimension in KEY_OF_DIMENSION:
            return KEY_OF_DIMENSION[units[0].dimension]
    return None


def mentioned_meaning(texts: list[str]) -> str | None:
    return next((key for text in texts for key in _title_keys(text)), None)


def _title_keys(text: str) -> list[str]:
    patterns = vocabulary.TITLE_WORDS.items()
    return [key for key, names in patterns if re.search(rf"\b({names})\b", words(text))]


def fitting_units(key: str, units: list[Unit]) -> list[Unit]:
    """A flow in a unit of length is runoff, which is in mm or inches."""
    dimensions = MEANINGS[key].dimensions
    unfit = ("m", "cm", "ft") if dimensions[0] == "flow" else ()
    return [unit for unit in units if unit.dimension in dimensions and unit.label not in unfit]


def column_unit(key: str, column: Column, table: Table) -> Unit | None:
    """From the header, its legend, or the titles."""
    coded = (unit for code, unit in vocabulary.CODED_UNITS.items() if re.search(code, column.name))
    units = [
        *stated_units(f"{column.name} | {column.detail}"),
        trailing_unit(column.name),
        *(unit for unit in units_within(column.name) if unit.dimension in ("power", "energy")),
        *units_within(column.legend),
        *map(unit_named, coded),
    ]
    if fitting := fitting_units(key, list(filter(None, units))):
        return fitting[0]
    has_unknown_unit = re.search(r"[(\[](?!LGR).*[/\d]", f"{column.name} {column.detail}")
    return None if has_unknown_unit else _title_unit(key, table)


def _title_unit(key: str, table: Table) -> Unit | None:
    """The one unit in the notes that speak of the quantity, or in a yearbook's nearest."""
    names = vocabulary.TITLE_WORDS.get(key.rpartition("_")[2], key)
    notes = table.titles[::-1] + table.footnotes
    telling = [note for note in notes if re.search(rf"\b(units?|satuan|{names})\b", words(note))]
    groups = [[note] for note in telling] if table.is_yearbook else [telling]
    for group in [*groups, table.titles]:
        units = set(fitting_units(key, [unit for note in group for unit in units_within(note)]))
        if group is table.titles:
            # A title may give a height or a rating in passing, but hardly a flow or an energy.
            units = {unit for unit in units if unit.dimension in ("flow", "energy")}
        if len(units) == 1:
            return units.pop()
    return None


def wind_height_m(label: str) -> float | None:
    pattern = r"\b(?:ws|u)(\d+)m?\b|\b(\d+) ?(?:m|meters?|metres?)\b(?! (s|det))"
    found = re.search(pattern, words(label))
    return float(found[1] or found[2]) if found else None
