"""Rain, evapotranspiration and weather from a user's file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from headrace.files.layout import titles
from headrace.files.pipeline import extent, read_series
from headrace.files.quantities.column_choice import Choice, WantedColumns
from headrace.files.quantities.header_meaning import wind_height_m
from headrace.files.reader import local_times_s
from headrace.files.source import FileLike, Source, quantity_name
from headrace.files.spelling.units import Unit
from headrace.files.spelling.vocabulary import MEANINGS
from headrace.files.spelling.words import words
from headrace.files.timing.timeline import merged
from headrace.locales.language import Text
from headrace.sampling import DAY_S
from headrace.site import Site

_WEATHER = ("rain_days", "temperature", "temperature_min", "temperature_max", "humidity", "wind")
_WANTS = WantedColumns(
    Text("file.wanted.climate"), ("rain", "et"), (*_WEATHER, "sunshine", "radiation")
)
_TOTALS = frozenset({"rain_mm", "et_mm", "rain_days"})
# A day put together from shorter rows needs this share of them.
_LEAST_COVER = 0.9


@dataclass(frozen=True)
class Climate:
    """`frame` has a row for each day or longer period, by its local start.

    `days` is the period's length. Rain, ET and rain days are its totals; sunshine and radiation
    are for a mean day.
    """

    frame: pd.DataFrame
    wind_height_m: float | None
    latitude_deg: float | None
    elevation_m: float | None
    taken: list[str]


def read_climate(file: FileLike, site: Site | None = None) -> Climate:
    source = Source(file, site)
    series = read_series(source, _WANTS)
    for part in series.parts:
        part.values = dict(
            _converted(key, values, part.interval_s, series.unit(key), series.choices[key], source)
            for key, values in part.values.items()
            if key in series.choices
        )
    rows = merged(series.parts, _TOTALS)
    index = pd.DatetimeIndex(local_times_s(rows, site).astype("M8[s]").astype("M8[ns]"))
    frame = pd.DataFrame({"days": rows.interval_s / DAY_S, **rows.values}, index=index.normalize())
    if np.median(rows.interval_s) < 0.9 * DAY_S or frame.index.has_duplicates:
        frame = _by_day(frame)
        source.note(Text("file.note.by_day"))
    frame["days"] = frame["days"].round().clip(lower=1)
    wind = series.choices.get("wind")
    return Climate(
        frame.rename_axis("time"),
        wind_height_m(wind.label) if wind else None,
        titles.latitude_deg(series.notes),
        titles.elevation_m(series.notes),
        source.log_summary(extent(rows)),
    )


def _converted(
    key: str, values: np.ndarray, interval_s: np.ndarray, unit: Unit, choice: Choice, source: Source
) -> tuple[str, np.ndarray]:
    name, values = MEANINGS[key].column, values * unit.factor + unit.offset
    days = np.where(interval_s > 0.9 * DAY_S, np.round(interval_s / DAY_S), interval_s / DAY_S)
    if key not in ("et", "radiation") and "temperature" not in key and (values < 0).any():
        count, quantity = int((values < 0).sum()), quantity_name(key)
        source.warn(Text("file.warning.negative_values", count=count, quantity=quantity))
        values = np.where(values < 0, np.nan, values)
    known = values[np.isfinite(values)]
    usual, top = (np.median(known), known.max()) if len(known) else (0.0, 0.0)
    if key in ("rain", "et"):
        if unit.per_s and " sum" not in words(choice.label):
            values = values * days * DAY_S / unit.per_s
        elif key == "et" and np.median(days) >= 8 and usual < 0.01:
            # No ten days evaporate as little as 10 mm.
            source.note(Text("file.note.daily_et"))
            values = values * days
        return name, values * 1000
    if key == "humidity":
        return name, values * (10_000 if choice.is_assumed and top <= 0.01 else 100)
    if key == "sunshine":
        return _sunshine(
            values / unit.factor if choice.is_assumed else values, days, unit, choice, source
        )
    if key == "radiation":
        # More than reaches the top of the atmosphere in a day is the period's sum.
        is_sum = np.median(days) < 1 or usual > 45
        return name, values * DAY_S if unit.per_s else values / days if is_sum else values
    return name, values


def _sunshine(
    values: np.ndarray, days: np.ndarray, unit: Unit, choice: Choice, source: Source
) -> tuple[str, np.ndarray]:
    """Hours a day, or the share of the possible hours."""
    top = np.nanmax(np.r_[values, 0])
    if choice.is_assumed and np.median(days) >= 1 and (24 < top <= 100 or top <= 1):
        source.note(Text("file.note.sunshine_share"))
        return "sunshine_fraction", values / (100 if top > 1 else 1)
    if unit.dimension == "share":
        return "sunshine_fraction", values
    hours = values if choice.is_assumed else values / 3600
    is_sum = np.median(days) < 1 or np.nanmax(np.r_[hours, 0]) > 24
    return "sunshine_h", hours / days if is_sum else hours


def _by_day(frame: pd.DataFrame) -> pd.DataFrame:
    weights = frame.notna().mul(frame["days"], axis=0)
    cover = weights.groupby(level=0).sum()
    daily = frame.mul(weights).groupby(level=0).sum() / cover
    groups = frame.groupby(level=0)
    for name in _TOTALS & set(frame.columns):
        daily[name] = groups[name].sum()
    for name, extreme in (("temperature_min_c", "min"), ("temperature_max_c", "max")):
        if given := next((column for column in (name, "temperature_c") if column in frame), None):
            daily[name], cover[name] = groups[given].agg(extreme), cover[given]
    return daily.where(cover >= _LEAST_COVER).assign(days=1.0)
