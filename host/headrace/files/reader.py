"""A plant's readings, or a river's flows, from a user's file."""

import re
from dataclasses import dataclass
from datetime import UTC

import numpy as np
import pandas as pd

from headrace.files import electrical
from headrace.files.pipeline import FileColumns, extent, read_series
from headrace.files.quantities.column_choice import WantedColumns
from headrace.files.source import FileLike, Source, quantity_name
from headrace.files.spelling import vocabulary
from headrace.files.spelling.vocabulary import KEY_OF, MEANINGS
from headrace.files.spelling.words import words
from headrace.files.spelling.zones import has_hours, local_clock_s
from headrace.files.timing.timeline import Timeline, merged
from headrace.hydrology import FlowRecord
from headrace.locales.language import Text
from headrace.site import Site
from headrace.site.gauge import GaugeTable
from headrace_core.physics import pressure_head_m
from headrace_core.quantities import BY_NAME, STORED

_ENERGIES = ("energy", "energy_total", "delivered_energy")
_REQUIRED = ("flow", "river_flow", "head", "power", "delivered_power", *_ENERGIES)
# Where only a gauge is in question, H and "tinggi" are the level on it.
_HEIGHT_ON_A_GAUGE = {"head": "level"}
_EXTRA = (*(KEY_OF[q.name] for q in STORED if KEY_OF[q.name] not in _REQUIRED), "pressure")


@dataclass(frozen=True)
class Readings:
    """`frame` is as `headrace.readings` describes it; `taken` says how the file was read."""

    frame: pd.DataFrame
    taken: list[str]


def read_readings(file: FileLike, site: Site | None = None) -> Readings:
    """Every quantity that the file holds. Times with no zone are the site's, or else UTC."""
    source = Source(file, site)
    gauge = site.gauge if site else None
    same = _HEIGHT_ON_A_GAUGE if gauge and site and not site.plant else {}
    wants = WantedColumns(
        Text("file.wanted.readings"), _REQUIRED + ("level",) * bool(gauge), _EXTRA, same
    )
    series = read_series(source, wants, UTC)
    parts = series.parts
    if not series.is_export:
        parts = [
            each
            for part in parts
            for each in electrical.split_off_meter_totals(part, series, source)
        ]
    rows = merged([_converted(part, series, source) for part in parts], electrical.ENERGIES)
    if not series.is_export:
        _add_derived(rows.values, series, source)
    columns = {
        MEANINGS[key].column if key in MEANINGS else key: v for key, v in rows.values.items()
    }
    _check_ranges(columns, source)
    index = _index(rows.start_s).tz_localize("UTC")
    frame = pd.DataFrame({"interval_s": rows.interval_s, **columns}, index=index, copy=False)
    return Readings(frame, source.log_summary(extent(rows)))


def read_flow(file: FileLike, site: Site | None = None) -> FlowRecord:
    """The file's one flow. A site gives the zone, and the gauge for a file of water levels."""
    source = Source(file, site)
    flows = dict.fromkeys(("river_flow", "intake_flow", "estimated_flow"), "flow")
    gauge = site.gauge if site else None
    levels = _HEIGHT_ON_A_GAUGE if gauge else {}
    wants = WantedColumns(
        quantity_name("flow"), ("flow",), ("level",) * bool(gauge), flows | levels
    )
    series = read_series(source, wants)
    parts = sorted(series.parts, key=lambda part: "flow" not in part.values)
    rows = _converted(parts[0], series, source)
    if gauge and "flow" not in rows.values:
        rows.values["flow"] = _gauged(rows.values["level"], gauge, source)
    flow = rows.values["flow"]
    if negative := int((flow < 0).sum()):
        source.warn(Text("file.warning.negative_flows", count=negative))
        flow = np.where(flow < 0, np.nan, flow)
    _check_ranges({"river_flow_m3s": flow}, source)
    clock_s = local_times_s(rows, site)
    order = np.argsort(clock_s, kind="stable")
    flows_m3s = pd.Series(flow[order], _index(clock_s[order]), name="flow_m3s")
    return FlowRecord(flows_m3s, rows.interval_s[order], taken=source.log_summary(extent(rows)))


def local_times_s(rows: Timeline, site: Site | None) -> np.ndarray:
    """By the site's clock, where there is one. A date stays the date that the file gives."""
    if site is None or not has_hours(rows.clock_s):
        return rows.clock_s
    return local_clock_s(rows.start_s, site.zone)


def _index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((seconds.astype(np.int64) * 10**9).view("M8[ns]"), name="time")


def _converted(rows: Timeline, series: FileColumns, source: Source) -> Timeline:
    """In Headrace's units, with runoff as a flow and pressure as a head."""
    for key in rows.values.keys() & series.choices.keys():
        unit = series.unit(key)
        values = rows.values[key] * unit.factor + unit.offset
        if unit.per_s:
            values *= rows.interval_s / unit.per_s
        if unit.dimension == "pressure":
            values = pressure_head_m(values)
        elif unit.dimension == "length" and key.endswith("flow"):
            if source.file.area_km2 is None:
                cause = f"runoff in {unit.label} needs the catchment's area to become a flow."
                raise source.error(cause, "area-km2", "AREA")
            source.note(Text("file.note.area", area=source.file.area_km2))
            values *= source.file.area_km2 * 1e6 / rows.interval_s
        rows.values[key] = values
    return rows


def _add_derived(values: dict[str, np.ndarray], series: FileColumns, source: Source) -> None:
    """Add the power, head and flow that follow from the other quantities."""
    gauge = source.site.gauge if source.site else None
    electrical.add_power(values, series, source)
    if "pressure" in values:
        source.note(
            Text("file.note.no_pressure" if "head" in values else "file.note.pressure_head")
        )
        values.setdefault("head", values.pop("pressure"))
    if _is_a_river_gauge(series, source):
        source.note(Text("file.note.as_river"))
        values["river_flow"] = values.pop("flow")
    if gauge and "level" in values and gauge.measures not in values:
        values[gauge.measures] = _gauged(values["level"], gauge, source)


def _is_a_river_gauge(series: FileColumns, source: Source) -> bool:
    """A plain "flow" is the turbine's, unless it stands alone in a file about a river."""
    flow = series.choices.get("flow")
    if flow is None or flow.is_named or flow.is_exact or re.search("turbin", words(flow.label)):
        return False
    if series.choices.keys() - {"flow", "level", "temperature", "battery", "velocity"}:
        return False
    has_no_plant = source.site is not None and source.site.plant is None
    about = " ".join(map(words, [flow.label, *series.notes]))
    if has_no_plant or series.unit("flow").dimension == "length" or vocabulary.RIVER.search(about):
        return True
    hint = source.file.hint("column", f"river_flow={flow.columns[0].name}")
    source.note(Text("file.note.as_turbine", hint=hint))
    return False


def _gauged(levels_m: np.ndarray, gauge: GaugeTable, source: Source) -> np.ndarray:
    source.note(
        Text("file.note.gauged", quantity=quantity_name(gauge.measures), gauge=gauge.driver)
    )
    distinct, which = np.unique(levels_m, return_inverse=True)
    weir = gauge.as_sensor()
    return np.array([np.nan if np.isnan(h) else weir.flow_m3s(h) for h in distinct])[which]


def _check_ranges(columns: dict[str, np.ndarray], source: Source) -> None:
    """Warn of values out of range, and keep them. Refuse a file with no value at all."""
    measured = {BY_NAME[name]: values for name, values in columns.items() if name in BY_NAME}
    if all(np.isnan(values).all() for values in measured.values()):
        raise source.error("every value in it is missing.")
    for quantity, values in measured.items():
        if odd := int(((values < quantity.low) | (values > quantity.high)).sum()):
            source.warn(
                Text(
                    "file.warning.out_of_range",
                    quantity=quantity.name,
                    count=odd,
                    low=quantity.low,
                    high=quantity.high,
                    hint=source.file.hint("missing", "NUMBER"),
                )
            )
