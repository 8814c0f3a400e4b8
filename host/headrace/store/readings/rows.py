"""Hold readings as named columns of one NumPy array."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from headrace_core.quantities import BY_NAME, STORED

QUANTITIES = tuple(quantity.name for quantity in STORED)

_MOST_STEPS = 2.0**62


class Rows:
    """Named columns of floats, NaN for unknown. Each row has `time_ms` and `interval_ms`.

    This is the readings frame without pandas, which costs too much for one record at a time.
    """

    def __init__(self, names: tuple[str, ...], values: np.ndarray) -> None:
        self.names = names
        self.values = values

    @classmethod
    def of(cls, columns: Mapping[str, Any]) -> "Rows":
        """From arrays of one length, or single numbers that stand for every row."""
        values = np.empty((len(columns), len(columns["time_ms"])))
        for place, column in enumerate(columns.values()):
            values[place] = column
        return cls(tuple(columns), values)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Rows":
        kept = [*QUANTITIES, *(f"{name}_covered_s" for name in QUANTITIES), "planned_stop_s"]
        if frame.empty:
            return NO_ROWS
        rows = cls.of(
            {
                "time_ms": pd.DatetimeIndex(frame.index).as_unit("ms").astype("int64"),
                "interval_ms": np.maximum(np.rint(frame["interval_s"].to_numpy(float) * 1000), 1),
                **{name: frame[name].to_numpy(float) for name in kept if name in frame},
            }
        )
        rows.values[np.isinf(rows.values)] = np.nan
        return rows

    def to_frame(self) -> pd.DataFrame:
        time = pd.DatetimeIndex(self["time_ms"].astype("datetime64[ms]"), tz="UTC", name="time")
        names = [name for name in QUANTITIES if name in self]
        names += [name for name in self.names if name not in names and not _is_internal(name)]
        columns = {"interval_s": self["interval_ms"] / 1000} | {name: self[name] for name in names}
        return pd.DataFrame(columns, index=time.as_unit("ns"), copy=False)

    def __len__(self) -> int:
        return self.values.shape[1]

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> np.ndarray:
        """A column, all unknown where these rows lack it."""
        if name in self.names:
            return self.values[self.names.index(name)]
        return np.full(len(self), np.nan)

    @property
    def end_ms(self) -> np.ndarray:
        return self["time_ms"] + self["interval_ms"]

    def take(self, which: np.ndarray | slice) -> "Rows":
        return Rows(self.names, self.values[:, which])

    def only(self, names: Iterable[str]) -> "Rows":
        kept = tuple(name for name in names if name in self.names)
        return Rows(kept, self.values[[self.names.index(name) for name in kept]])

    def having(self, **columns: Any) -> "Rows":
        """A copy with these columns added or replaced."""
        return Rows.of(dict(zip(self.names, self.values, strict=True)) | columns)

    def without_unknown_columns(self) -> "Rows":
        known = ~np.isnan(self.values).all(axis=1)
        if known.all() or not len(self):
            return self
        names = tuple(name for name, keep in zip(self.names, known, strict=True) if keep)
        return Rows(names, self.values[known])

    def in_time_order(self) -> "Rows":
        time = self["time_ms"]
        return self if (time[1:] >= time[:-1]).all() else self.take(np.argsort(time, kind="stable"))

    def as_stored(self) -> "Rows":
        """Rounded as a block would round them."""
        return Rows(self.names, self.steps() / scales_of(self.names))

    def steps(self) -> np.ndarray:
        """The values as whole numbers of their stored resolution."""
        scales = scales_of(self.names)
        most = _MOST_STEPS / scales
        return np.rint(np.maximum(np.minimum(self.values, most), -most) * scales)


NO_ROWS = Rows(("time_ms", "interval_ms"), np.empty((2, 0)))


def join(parts: Sequence[Rows]) -> Rows:
    parts = [part for part in parts if len(part)]
    if len(parts) < 2:
        return parts[0] if parts else NO_ROWS
    layouts = dict.fromkeys(part.names for part in parts)
    names = tuple(dict.fromkeys(name for layout in layouts for name in layout))
    if len(layouts) == 1:
        return Rows(names, np.concatenate([part.values for part in parts], axis=1))
    places = {layout: np.array([names.index(name) for name in layout]) for layout in layouts}
    values = np.full((len(names), sum(len(part) for part in parts)), np.nan)
    start = 0
    for part in parts:
        values[places[part.names], start : start + len(part)] = part.values
        start += len(part)
    return Rows(names, values)


def _is_internal(name: str) -> bool:
    return name.startswith("_") or name.endswith("_ms") and name not in QUANTITIES


@lru_cache(maxsize=256)
def scales_of(names: tuple[str, ...]) -> np.ndarray:
    return np.array([[float(_scale(name))] for name in names])


def _scale(name: str) -> int:
    """Stored steps to a unit. Every database depends on these: never change one."""
    if quantity := BY_NAME.get(re.sub("^(running|lowest|highest)_", "", name)):
        return quantity.scale
    return {"s": 1000, "wh": 1000, "m3": 1_000_000}.get(name.rsplit("_", 1)[-1], 1)
