"""The store's quarter-hour summaries as plain arrays, NaN where unknown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from headrace.analysis.days import COARSE_S
from headrace_core.physics import hydraulic_power_w

QUARTER_S = 900
QUANTITIES = (
    "power_w",
    "delivered_power_w",
    "flow_m3s",
    "estimated_flow_m3s",
    "river_flow_m3s",
    "head_m",
    "forebay_level_m",
)
COLUMNS = (
    *QUANTITIES,
    *("energy_wh", "stopped_s", "planned_stop_s", "odd_s", "resolution_s"),
    *("running_flow_m3s", "running_head_m", "paired_s", "paired_energy_wh", "paired_hydraulic_wh"),
)


@dataclass(frozen=True, eq=False)
class QuarterHours:
    time_s: np.ndarray
    mean: dict[str, np.ndarray]  # by quantity
    covered_s: dict[str, np.ndarray]
    energy_kwh: np.ndarray
    stopped_s: np.ndarray
    planned_stop_s: np.ndarray
    odd_s: np.ndarray
    resolution_s: np.ndarray  # the interval of the readings behind a row
    running_flow_m3s: np.ndarray
    running_head_m: np.ndarray
    paired_s: np.ndarray  # the time with power, measured flow and head, and its energies
    paired_kwh: np.ndarray
    hydraulic_kwh: np.ndarray

    @classmethod
    def of(cls, summaries: pd.DataFrame) -> "QuarterHours":
        def values(name: str, otherwise: np.ndarray | float = np.nan) -> np.ndarray:
            if name not in summaries:
                return np.broadcast_to(np.asarray(otherwise, dtype=float), len(summaries))
            found = summaries[name].to_numpy(dtype=float)
            return np.where(np.isnan(found), otherwise, found)

        mean = {name: values(name) for name in QUANTITIES}
        seconds = {
            name: values(f"{name}_covered_s", QUARTER_S) * ~np.isnan(mean[name])
            for name in QUANTITIES
        }
        # A correction leaves a row without its paired sums: its means then stand in for them.
        paired_s = np.minimum.reduce([seconds[name] for name in ("power_w", "flow_m3s", "head_m")])
        paired_s = values("paired_s", paired_s)
        paired_h = np.where(paired_s > 0, paired_s / 3600, np.nan)
        water_w = hydraulic_power_w(mean["flow_m3s"], mean["head_m"])
        return cls(
            time_s=pd.DatetimeIndex(summaries.index).as_unit("s").astype("int64").to_numpy(),
            mean=mean,
            covered_s=seconds,
            energy_kwh=values("energy_wh") / 1000,
            stopped_s=values("stopped_s", 0),
            planned_stop_s=values("planned_stop_s", 0),
            odd_s=values("odd_s", 0),
            resolution_s=values("resolution_s", QUARTER_S),
            running_flow_m3s=values("running_flow_m3s", mean["flow_m3s"]),
            running_head_m=values("running_head_m", mean["head_m"]),
            paired_s=paired_s,
            paired_kwh=values("paired_energy_wh", mean["power_w"] * paired_h) / 1000,
            hydraulic_kwh=values("paired_hydraulic_wh", water_w * paired_h) / 1000,
        )

    @property
    def coarse(self) -> np.ndarray:
        """Rows from weekly or monthly readings, which hide both the stops and the full days."""
        return self.resolution_s > COARSE_S

    @property
    def read_s(self) -> np.ndarray:
        """The time for which anything is known."""
        return np.maximum.reduce(list(self.covered_s.values()))
