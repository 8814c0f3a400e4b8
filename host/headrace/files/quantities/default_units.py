"""Read a chosen column, with the default unit and missing-value codes of its quantity."""

import re
from dataclasses import replace

import numpy as np

from headrace.files.layout.table import Column, Table
from headrace.files.quantities.column_choice import Choice, WantedColumns
from headrace.files.quantities.values import column_values, without_codes
from headrace.files.source import Source, quantity_name, quoted
from headrace.files.spelling import vocabulary
from headrace.files.spelling.cells import text_of
from headrace.files.spelling.numbers import is_number
from headrace.files.spelling.units import labels_of, unit_named
from headrace.files.spelling.vocabulary import MEANINGS
from headrace.files.spelling.words import words
from headrace.locales.language import Text


def read_choice(
    key: str, choice: Choice, table: Table, others: list[Column], source: Source
) -> np.ndarray:
    """A quantity's numbers: those of three phases are summed for power, and else averaged."""
    phases = []
    for column in choice.columns:
        if key.endswith("flow") and column.cells.dtype == object:
            column = _with_low_flows(column, source)
        values, unit = column_values(column, table, others, source)
        if unit and unit.dimension in MEANINGS[key].dimensions and key not in source.file.units:
            choice.unit = unit
        if key == "rain" and table.is_yearbook:
            values = _with_dry_days(values, column, table, source)
        is_own = choice.is_exact and table.is_export
        phases.append(values if is_own else without_codes(values, table.notes, source))
    if len(phases) == 1:
        return phases[0]
    return np.sum(phases, axis=0) if key == "power" else np.mean(phases, axis=0)


def _with_low_flows(column: Column, source: Source) -> Column:
    """Left as missing, "Dry" and "<0.01" would take the driest days out of a duration curve."""
    codes, labels = column.labels()
    cells = column.cells
    for code, label in enumerate(labels):
        if label.lower() in vocabulary.NO_FLOW:
            source.note(Text("file.note.no_flow", cell=quoted(label)))
            cells = np.where(codes == code, 0.0, cells)
    is_under = np.array([label[:1] == "<" and is_number(label[1:]) for label in labels], dtype=bool)
    if is_under.any():
        source.note(Text("file.note.under_limit", cell=quoted(labels[is_under.argmax()])))
        limits = np.array([label[1:] for label in labels], dtype=object)
        cells = np.where(is_under[codes], limits[codes], cells)
    return replace(column, cells=cells)


def _with_dry_days(values: np.ndarray, column: Column, table: Table, source: Source) -> np.ndarray:
    """A daily rain table that never writes 0 marks a dry day with a dash, or leaves it empty."""
    parts = {c.name: c.cells for c in table.columns if c.name in ("year", "month", "day")}
    dash_is_gap = re.search(
        r"(?i)-\W*[:=]\s*(tidak ada data|no data|missing)", " ".join(table.notes)
    )
    if len(parts) < 3 or np.any(values == 0) or dash_is_gap:
        return values
    texts = np.array([text_of(cell) for cell in column.cells])
    dry = np.isin(texts, ["-", "–", "."])
    if not dry.any():
        months = (parts["year"] * 12 + parts["month"]).astype(int)
        dry = (texts == "") & np.isin(months, months[np.isfinite(values)])
    if dry.any():
        source.note(Text("file.note.dry_day", cell=quoted(texts[dry][0])))
    return np.where(dry, 0.0, values)


def choose_unit(
    key: str, choice: Choice, wants: WantedColumns, source: Source, is_daily: bool = False
) -> bool:
    """Fall back on a quantity's usual unit. False where it has none, and can be left out."""
    names = " + ".join(dict.fromkeys(quoted(column.name) for column in choice.columns))
    meaning = MEANINGS[key]
    # Indonesian and Latin American agencies publish daily flows in m³/s, and seldom say so.
    is_an_agencys = is_daily and vocabulary.AGENCY_FLOW.fullmatch(words(choice.label))
    if choice.unit is None and choice.is_exact:
        choice.unit = unit_named(meaning.usual_unit or meaning.column.rpartition("_")[2])
    elif choice.unit is None and key.endswith("flow") and is_an_agencys:
        choice.unit = unit_named("m3/s")
        source.warn(Text("file.warning.taken_as_m3s", column=names), "unit", f"{key}=L/s")
    elif choice.unit is None and meaning.usual_unit:
        choice.unit, choice.is_assumed = unit_named(meaning.usual_unit), True
    if choice.unit is None:
        cause = Text("file.warning.no_unit", column=names, units=labels_of(meaning.dimensions))
        if key in wants.required or choice.is_named:
            raise source.error(cause, "unit", f"{key}=UNIT")
        source.warn(Text("file.warning.left_out", cause=cause), "unit", f"{key}=UNIT")
        return False
    note = Text("file.note.column", quantity=quantity_name(key), column=names)
    if choice.unit.label != "fraction":
        text = "file.note.in_assumed_unit" if choice.is_assumed else "file.note.in_unit"
        note = Text(text, column=note, unit=_unit_name(choice.unit.label))
    source.note(note)
    return True


def _unit_name(label: str) -> str:
    """Most are symbols, which every language shares."""
    if label.endswith("/day"):
        return Text("file.per_day", unit=label.removesuffix("/day"))
    return Text(f"file.unit.{label}") if label in ("knots", "h") else label
