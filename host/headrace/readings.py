"""The frame of readings that files and the store hand to the analysis.

Its index, `time`, is the UTC start of each row's interval: sorted, with no overlap. `interval_s`
is the time that the row stands for, and a gap has no row. Other columns carry the names and units
of `headrace_core.quantities`: means over the interval, energies summed over it, NaN for unknown.

A row may know a quantity for part of its interval only. `<name>_covered_s` then gives that part,
and the mean, or the power's energy, is over that part.
"""

import logging
from datetime import tzinfo

import numpy as np
import pandas as pd

from headrace.errors import InputError
from headrace.sampling import index_held_s
from headrace_core.quantities import ENERGY_OF, STORED

log = logging.getLogger(__name__)


def as_readings(frame: object, zone: tzinfo) -> pd.DataFrame:
    """A user's own frame in this form. Times with no zone are in `zone`."""
    if not isinstance(frame, pd.DataFrame) or not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError("readings must be a DataFrame with times as its index, or a file's path.")
    if frame.columns.has_duplicates:
        raise InputError("readings has two columns of one name. Keep one.")
    names = [quantity.name for quantity in STORED if quantity.name in frame]
    if not names and len(frame):
        raise InputError(
            "readings has no column that is named as a quantity, such as power_w or flow_m3s. "
            "Rename its columns, and convert them to those units."
        )
    frame = _with_utc_times(frame, frame.index, zone)
    for name in [*names, "interval_s"]:
        try:
            frame[name] = frame[name].astype(float)
        except (TypeError, ValueError):
            raise InputError(f"readings has text in {name}. Use NaN for no value.") from None
    if not frame["interval_s"].between(0, 1e9, "neither").all():
        raise InputError(
            "readings has an interval_s that is no length of time. Mend it, or drop it."
        )
    to_next_s = frame.index.to_series().diff().dt.total_seconds().to_numpy()[1:]
    if (frame["interval_s"].to_numpy()[:-1] > to_next_s + 1).any():
        raise InputError(
            "readings has rows whose interval_s runs past the next row, which would count twice. "
            "After resampling, drop interval_s."
        )
    numbers = frame.select_dtypes("number").columns.map(str)
    if unused := [name for name in numbers if name not in names and not name.endswith("_s")]:
        log.warning("These columns are no quantities, and are not used: %s.", ", ".join(unused))
    return frame


def _with_utc_times(frame: pd.DataFrame, times: pd.DatetimeIndex, zone: tzinfo) -> pd.DataFrame:
    """A sorted copy that has `interval_s`."""
    try:
        times = times if times.tz else times.tz_localize(zone, ambiguous="infer")
    except Exception as error:  # pandas 2 raises pytz's errors, and pandas 3 ValueError.
        raise InputError(f"readings has a time that {zone} lacks or repeats: {error}") from None
    if times.hasnans or times.has_duplicates:
        raise InputError("readings has a time that is missing or comes twice. Drop those rows.")
    if "interval_s" not in frame and len(times) > 1 and times.is_month_end.all():
        times = times - pd.offsets.MonthBegin()  # pandas labels a month by its end.
    frame = frame.set_axis(times.tz_convert("UTC")).sort_index()
    if "interval_s" not in frame:
        frame["interval_s"] = index_held_s(times.sort_values())
    return frame


def column(readings: pd.DataFrame, name: str) -> pd.Series:
    """A column, all unknown where the readings lack it."""
    return readings[name] if name in readings else pd.Series(np.nan, index=readings.index)


def covered_s(readings: pd.DataFrame, name: str) -> pd.Series:
    """The seconds of each row for which a quantity is known. A power is known by its energy too."""
    known = column(readings, name).notna()
    if name in ENERGY_OF:
        known |= column(readings, ENERGY_OF[name]).notna()
    seconds = column(readings, f"{name}_covered_s").fillna(readings["interval_s"])
    return seconds.where(known, 0.0)


def energy_wh(readings: pd.DataFrame, power: str = "power_w") -> pd.Series:
    """Each row's energy. A counted energy beats power times time."""
    from_power = column(readings, power) * covered_s(readings, power) / 3600
    return column(readings, ENERGY_OF[power]).fillna(from_power)
