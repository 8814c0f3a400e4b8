"""The river day by day as the sensors show it: a flow, or a bound on one."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from headrace.analysis.design.years import DesignYears
from headrace.analysis.findings import Source
from headrace.sampling import DAY_S

LEAST_S_A_DAY = 3600
# A gauge that has this share of the days is used alone, as it is never censored.
GAUGE_ALONE_SHARE = 0.8
COARSE_DAYS = 1.5
LEAST_SHARE_OF_STEP = 0.6
# Floods lift a month's mean, so a few days at the turbine's limit make that mean a bound.
TOPPED_SHARE_OF_STEP = 0.1

# A plant at this share of its design flow may be wide open, but fouled or worn. Wear shows in
# power sooner than in flow.
WIDE_OPEN_SHARE = 0.85
WIDE_OPEN_SHARE_BY_POWER = 0.75


@dataclass(frozen=True, eq=False)
class RiverDays:
    dates: pd.DatetimeIndex
    flow_m3s: np.ndarray
    at_least: np.ndarray
    at_most: np.ndarray
    source: Source
    step_days: float = 1.0
    sure_below_m3s: float = np.inf  # above this, a plant past its best may be taking all it can

    def where(self, keep: np.ndarray) -> "RiverDays":
        return replace(
            self,
            dates=self.dates[keep],
            flow_m3s=self.flow_m3s[keep],
            at_least=self.at_least[keep],
            at_most=self.at_most[keep],
        )


def river_days(days: pd.DataFrame, design: DesignYears) -> RiverDays:
    """From `PeriodTotals.days`."""
    gauged = (days["river_flow_m3s_s"] >= LEAST_S_A_DAY).to_numpy()
    implied = np.zeros(len(days), dtype=bool)
    if design.plant:
        implied = (days["implied_s"] >= LEAST_S_A_DAY).to_numpy() & ~gauged
    steps_s = days["resolution"].dropna()
    step_days = float(steps_s.median()) / DAY_S if len(steps_s) else 1.0
    dates, flow_m3s = pd.DatetimeIndex(days.index), days["gauged_m3s"].to_numpy()
    if design.plant is None or gauged.sum() >= GAUGE_ALONE_SHARE * (gauged | implied).sum():
        no_bound = np.zeros(len(days), dtype=bool)
        return RiverDays(dates, flow_m3s, no_bound, no_bound, "river_gauge", step_days).where(
            gauged
        )

    metered_s, from_power_s = days["metered_s"].sum(), days["from_power_s"].sum()
    nozzle_s = days["implied_s"].sum() - days["dry_s"].sum() - metered_s - from_power_s
    seconds: dict[Source, float] = {
        "turbine_flow": metered_s,
        "nozzle": nozzle_s,
        "power": from_power_s,
    }
    source = max(seconds, key=seconds.__getitem__)
    topped = implied & (days["topped_s"] >= days["implied_s"] / 2).to_numpy()
    taken_m3s = np.where(topped, days["topped_m3s"], days["implied_m3s"])
    wide_open = WIDE_OPEN_SHARE_BY_POWER if source == "power" else WIDE_OPEN_SHARE
    reserved_m3s = design.environmental_flow_m3s
    return RiverDays(
        dates,
        np.where(gauged, flow_m3s, taken_m3s + reserved_m3s),
        at_least=topped,
        at_most=implied & (days["dry_s"] > days["implied_s"] / 2).to_numpy(),
        source=source,
        step_days=step_days,
        sure_below_m3s=wide_open * design.plant.design_flow_m3s + reserved_m3s,
    ).where(gauged | implied)


def steps_of(dates: pd.DatetimeIndex, step_days: float) -> tuple[np.ndarray, float]:
    """Number the dates' months, half months or ten-day periods, and give their length."""
    parts = max(1, round(30.4 / step_days))
    part = np.minimum((dates.day.to_numpy() - 1) * parts // 30, parts - 1)
    label = (dates.year.to_numpy() * 12 + dates.month.to_numpy()) * parts + part
    return np.unique(label, return_inverse=True)[1], 30.4 / parts


def step_means(values: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Each value along the last axis replaced by its step's mean. NaN stays NaN."""
    starts = np.flatnonzero(np.diff(step, prepend=-1))
    counts = np.add.reduceat(np.isfinite(values).astype(int), starts, axis=-1)
    means = np.add.reduceat(np.nan_to_num(values), starts, axis=-1) / np.maximum(counts, 1)
    return np.where(np.isfinite(values), means[..., step], np.nan)


def averaged(river: RiverDays, step_days: float) -> RiverDays:
    """The river as a record with a longer step would hold it, less the steps that it lacks."""
    if step_days < COARSE_DAYS or not len(river.dates):
        return replace(river, step_days=1.0)
    step, length_days = steps_of(river.dates, step_days)
    at_least = step_means(river.at_least.astype(float), step) > TOPPED_SHARE_OF_STEP
    return replace(
        river,
        flow_m3s=step_means(river.flow_m3s, step),
        at_least=at_least,
        at_most=~at_least & (step_means(river.at_most.astype(float), step) > 0.5),
        step_days=length_days,
    ).where(np.bincount(step)[step] >= LEAST_SHARE_OF_STEP * length_days)
