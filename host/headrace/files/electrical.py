"""Power from voltage and current, and energy from a meter's running total."""

import re

import numpy as np

from headrace.files.pipeline import FileColumns
from headrace.files.source import Source, quantity_name, quoted
from headrace.files.spelling import vocabulary
from headrace.files.spelling.words import words
from headrace.files.spelling.zones import has_hours
from headrace.files.timing.timeline import Timeline
from headrace.locales.language import Text
from headrace.meter import step_energies, trusted
from headrace_core.physics import electrical_power_w

ENERGIES = frozenset({"energy", "delivered_energy"})
# Fewer changes than this could rise one after another by chance.
_TELLING_CHANGES = 8


def split_off_meter_totals(rows: Timeline, series: FileColumns, source: Source) -> list[Timeline]:
    """The rows, with each running total turned into a timeline of energies."""
    parts = []
    has_total = np.isfinite(rows.values.get("energy_total", np.nan)).any()
    if has_total and "energy" not in series.choices:
        rows.values["energy"] = rows.values.pop("energy_total")
        series.choices["energy"] = series.choices.pop("energy_total")
        parts.append(_energies(rows, "energy", source))
    for key in sorted(ENERGIES & rows.values.keys()):
        if _is_running_total(key, rows, series, source):
            parts.append(_energies(rows, key, source))
    return [rows, *parts] if rows.values else parts


def _is_running_total(key: str, rows: Timeline, series: FileColumns, source: Source) -> bool:
    choice, values = series.choices[key], rows.values[key]
    if choice.is_exact or series.unit(key).per_s:
        return False
    changes = np.diff(values[np.isfinite(values)])
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    is_called_total = bool(vocabulary.RUNNING_TOTAL.search(words(choice.label)))
    is_called_daily = vocabulary.DAILY.search(words(choice.label)) and not is_called_total
    if is_called_daily and not has_hours(rows.clock_s - rows.clock_s[0]):
        return False
    if rises + falls >= _TELLING_CHANGES:
        return falls <= (rises + falls) * (0.3 if is_called_total else 0.15)
    if is_called_total or rises < 2 or falls > rises / 2:
        return is_called_total
    name = choice.columns[0].name
    raise source.error(
        f"{quoted(name)} could be a meter's running total (energy_total) or the energy of each "
        "step (energy_wh).",
        "column",
        f"energy_total={name}",
    )


def _energies(rows: Timeline, key: str, source: Source) -> Timeline:
    """Take a total out of the rows. The meter counted through any gap, so a step spans it."""
    totals = rows.values.pop(key)
    times_s, clock_s = rows.start_s + rows.stamp_s, rows.clock_s + rows.stamp_s
    good = trusted(totals, times_s)
    if good.sum() < 2:
        raise source.error("a meter's running total needs two readings to give an energy.")
    energies = step_energies(totals, times_s)[np.flatnonzero(good)[1:] - 1]
    source.note(Text("file.note.running_total", quantity=quantity_name(key)))
    fell = np.diff(totals[good]) < 0
    for count, fault in (
        (np.isfinite(totals).sum() - good.sum(), "faulty_readings"),
        (fell.sum(), "restarts"),
        ((np.isnan(energies) & ~fell).sum(), "leaps"),
    ):
        if count:
            source.note(Text(f"file.note.{fault}", count=int(count)))
    return Timeline(times_s[good][:-1], np.diff(times_s[good]), clock_s[good][:-1], {key: energies})


def add_power(values: dict[str, np.ndarray], series: FileColumns, source: Source) -> None:
    """Where the file has voltage and current, but neither power nor energy."""
    if not {"voltage", "current"} <= values.keys() or {"power", "energy"} & values.keys():
        return
    plant = source.site.plant if source.site else None
    phases = source.file.phases or len(series.choices["current"].columns)
    if not source.file.phases and phases == 1:
        phases = plant.phases if plant else 1
        if not plant or "phases" not in plant.model_fields_set:
            source.warn(Text("file.warning.one_phase"), "phases", "3")
    running = values["voltage"][values["voltage"] > 0]
    between_lines = re.search(
        r"\b(v?ll|l l|line to line|v?rs|l1 l2)\b", words(series.choices["voltage"].label)
    )
    if phases == 3 and (between_lines or (len(running) and 330 < np.median(running) < 500)):
        values["voltage"] = values["voltage"] / np.sqrt(3)
        source.note(Text("file.note.line_voltage"))
    factor = values.get("power_factor", 1.0)
    values["power"] = electrical_power_w(values["voltage"], values["current"], factor, phases)
    key = "file.note.power" if "power_factor" in values else "file.note.power_without_factor"
    source.note(Text(key, count=phases))
