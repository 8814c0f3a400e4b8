"""A climate file as each period's rain, rain days and potential evapotranspiration."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from headrace import files
from headrace.errors import InputError
from headrace.hydrology import evapotranspiration as et
from headrace.hydrology.periods import (
    fill_by_season,
    period_starts,
    period_totals,
    spread_over_days,
    whole_months,
)
from headrace.locales.language import Text
from headrace.site.datafile import DataFile

RAIN_DAY_MM = 1.0
USUAL_WIND_MS = 2.0  # FAO-56's stand-in where there is no record
FREEZING_MONTH_C = 0.0


@dataclass(frozen=True)
class Station:
    """A weather station's place and method. None takes the file's value, or else a default."""

    latitude_deg: float | None = None
    elevation_m: float | None = None
    wind_height_m: float | None = None
    method: str | None = None  # "penman" or "fao56"; None prefers the file's own ET
    penman_correction: float = 1.0
    sunshine_coefficient: float = et.ANGSTROM_SUNNY


@dataclass
class Notes:
    methods: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def climate_periods(
    source: DataFile, rain_source: DataFile | None, station: Station, per_month: int, notes: Notes
) -> pd.DataFrame:
    """`days`, `rain_mm`, `rain_days` and `et_mm` by period, and whether its rain is `known`.

    Unknown days take their calendar month's mean, so that the soil and groundwater carry on.
    """
    climate = files.read_climate(source)
    rain = files.read_climate(rain_source) if rain_source else climate
    rain_path = (rain_source or source).path
    daily = _daily_rain(rain.frame, rain_path, per_month, notes)
    weather = _daily(climate.frame)
    if "et_mm" in weather and station.method is None:
        notes.methods.append(Text("runoff.note.own_et"))
        et_mm = weather["et_mm"]
    else:
        et_mm = _reference_et_mm(weather, _complete(station, climate, notes), source, notes)
    daily["et_mm"] = et_mm
    _note_gaps(daily, notes)
    # The weather may be of other years than the rain, or of a few months only.
    if months := _months(daily["rain_mm"]) - _months(et_mm):
        notes.warnings.append(Text("runoff.warning.no_weather", months=len(months)))
    daily["et_mm"] = fill_by_season(et_mm.reindex(et_mm.index.union(daily.index)))

    known = period_totals(daily["rain_mm"], per_month).notna()
    if not known.any():
        raise InputError(f"{rain_path}: no period has rain on enough of its days to work with.")
    filled = daily.apply(fill_by_season).assign(days=1)
    periods = filled.groupby(period_starts(pd.DatetimeIndex(daily.index), per_month)).sum()
    periods = periods.assign(known=known).loc[known.idxmax() : known[::-1].idxmax()]
    if unknown := int((~periods["known"]).sum()):
        notes.warnings.append(Text("runoff.warning.no_rain", count=unknown))
    return periods


def _months(daily: pd.Series) -> set[int]:
    return set(pd.DatetimeIndex(daily.dropna().index).month)


def _daily(frame: pd.DataFrame) -> pd.DataFrame:
    """Totals become rates a day, on every day of the file's months."""
    rates = frame.dropna(axis="columns", how="all").copy()
    days = frame["days"].round().clip(lower=1).astype(int)
    for total in {"rain_mm", "rain_days", "et_mm"} & set(rates):
        rates[total] = rates[total] / days
    return whole_months(spread_over_days(rates, days.to_numpy()))


def _daily_rain(frame: pd.DataFrame, path: Path, per_month: int, notes: Notes) -> pd.DataFrame:
    daily, row_days = _daily(frame), frame["days"].median()
    if "rain_mm" not in daily:
        raise InputError(
            f"{path}: rain is lacking, and runoff needs it. Name its column with "
            "--column rain=NAME, or give a file of rain with --rain."
        )
    if row_days > 31 / per_month + 1:
        raise InputError(f"{path}: its rows, of {row_days:.0f} days, are longer than --period.")
    rain_mm = daily["rain_mm"]
    if "rain_days" in daily:
        return daily[["rain_mm", "rain_days"]].copy()
    if row_days <= 1:
        rain_days = (rain_mm >= RAIN_DAY_MM).astype(float).where(rain_mm.notna())
    else:
        # 8 days for 100 mm in a month, and 20 for 350: usual for tropical showers.
        rain_days = (0.25 * (30 * rain_mm) ** 0.75 / 30).clip(upper=1)
        notes.warnings.append(Text("runoff.warning.no_rain_days"))
    return pd.DataFrame({"rain_mm": rain_mm, "rain_days": rain_days})


def _complete(station: Station, climate: files.Climate, notes: Notes) -> Station:
    def first(*values: float | None) -> float | None:
        return next((value for value in values if value is not None), None)

    given, stated = station.latitude_deg, climate.latitude_deg
    if given is not None and stated is not None and abs(given - stated) > 1:
        notes.warnings.append(Text("runoff.warning.latitude", given=given, stated=stated))
    return replace(
        station,
        latitude_deg=first(given, stated),
        elevation_m=first(station.elevation_m, climate.elevation_m),
        wind_height_m=first(station.wind_height_m, climate.wind_height_m),
    )


def _reference_et_mm(
    daily: pd.DataFrame, station: Station, source: DataFile, notes: Notes
) -> pd.Series:
    def lacks(what: str, name: str) -> InputError:
        return InputError(
            f"{source.path}: evapotranspiration needs {what}, or a column of its own. "
            f"Name one with --column {name}=NAME or --column et=NAME."
        )

    def column(name: str) -> pd.Series | None:
        return fill_by_season(daily[name]) if name in daily else None

    mean_c, lowest_c, highest_c = (column(f"temperature{each}_c") for each in ("", "_min", "_max"))
    range_c = None
    if lowest_c is not None and highest_c is not None:
        mean_c, range_c = (lowest_c + highest_c) / 2, (highest_c - lowest_c).abs()
    if mean_c is None:
        raise lacks("temperature", "temperature")
    if station.latitude_deg is None:
        raise InputError("Evapotranspiration needs --latitude, in degrees, negative in the south.")
    if mean_c.groupby(pd.DatetimeIndex(daily.index).month).mean().min() < FREEZING_MONTH_C:
        notes.warnings.append(Text("runoff.warning.snow"))

    humidity = column("humidity_pct")
    if humidity is None:
        if lowest_c is None:
            raise lacks("humidity or the lowest temperature", "humidity")
        humidity = 100 * et.saturation_kpa(lowest_c) / et.saturation_kpa(mean_c)
        notes.warnings.append(Text("runoff.warning.no_humidity"))
    radiation = _radiation_mj_m2(daily, range_c, station, notes)
    if radiation is None:
        raise lacks("sunshine or radiation", "sunshine")
    weather = et.Weather(
        day_of_year=pd.DatetimeIndex(daily.index).day_of_year.to_numpy(),
        latitude_deg=station.latitude_deg,
        temperature_c=mean_c,
        humidity_pct=humidity.clip(0, 100),
        wind_ms=_wind_ms(column("wind_ms"), station.wind_height_m, notes),
        radiation_mj_m2=radiation,
        elevation_m=station.elevation_m or 0.0,
        temperature_range_c=0.0 if range_c is None else range_c,
    )
    name = "FAO-56" if station.method == "fao56" else Text("runoff.note.penman")
    notes.methods.append(
        Text(
            "runoff.note.et", method=name, latitude=weather.latitude_deg, height=weather.elevation_m
        )
    )
    if station.method == "fao56":
        return et.fao56_mm(weather)
    return et.modified_penman_mm(weather, station.penman_correction, station.sunshine_coefficient)


def _wind_ms(wind_ms: pd.Series | None, height_m: float | None, notes: Notes) -> pd.Series | float:
    if wind_ms is None:
        notes.warnings.append(Text("runoff.warning.no_wind", speed=USUAL_WIND_MS))
        return USUAL_WIND_MS
    if height_m is None:
        notes.warnings.append(Text("runoff.warning.wind_height"))
    else:
        notes.methods.append(Text("runoff.note.wind", height=height_m))
    return et.wind_at_2m_ms(wind_ms, height_m or 2)


def _radiation_mj_m2(
    daily: pd.DataFrame, range_c: pd.Series | None, station: Station, notes: Notes
) -> pd.Series | None:
    place = pd.DatetimeIndex(daily.index).day_of_year.to_numpy(), station.latitude_deg or 0.0
    if "radiation_mj_m2" in daily:
        return fill_by_season(daily["radiation_mj_m2"])
    if "sunshine_fraction" in daily:
        sunshine = fill_by_season(daily["sunshine_fraction"])
    elif "sunshine_h" in daily:
        sunshine = fill_by_season(daily["sunshine_h"]) / np.maximum(et.daylight_h(*place), 1e-9)
    elif range_c is not None:
        notes.warnings.append(Text("runoff.warning.no_sunshine"))
        return et.radiation_from_temperature_mj_m2(range_c, *place)
    else:
        return None
    return et.radiation_from_sunshine_mj_m2(
        sunshine.clip(0, 1), *place, station.sunshine_coefficient
    )


def _note_gaps(daily: pd.DataFrame, notes: Notes) -> None:
    recorded = daily.loc[daily["rain_mm"].first_valid_index() : daily["rain_mm"].last_valid_index()]
    for name, key in (("rain_mm", "rain_gaps"), ("et_mm", "et_gaps")):
        if missing := int(recorded[name].isna().sum()):
            notes.warnings.append(
                Text(f"runoff.warning.{key}", missing=missing, days=len(recorded))
            )
