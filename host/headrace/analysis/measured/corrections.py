"""Apply site.toml's corrections to summaries on their way into a report."""

from typing import Any

import numpy as np
import pandas as pd

from headrace.analysis.measured.quarter_hours import QUARTER_S
from headrace.readings import column, covered_s
from headrace.site import Site
from headrace.site.corrections import Correction
from headrace.store.readings.summaries import LEAST_STOP_LIMIT_W
from headrace_core.gauging import rating_flow_m3s
from headrace_core.quantities import ENERGY_OF

_PAIRED = ("paired_s", "paired_energy_wh", "paired_hydraulic_wh")
_rated_flows_m3s = np.vectorize(rating_flow_m3s, otypes=[float])


def corrected(summaries: pd.DataFrame, site: Site) -> pd.DataFrame:
    """A copy with each correction applied in turn."""
    for correction in site.corrections:
        times_s = pd.DatetimeIndex(summaries.index).as_unit("s").astype("int64").to_numpy()
        within = _within(correction, site, times_s)
        if correction.quantity is None:
            summaries = summaries[~within]
        elif within.any():
            changes = _changes(summaries[within], correction, correction.quantity)
            summaries = summaries.copy()
            for name, values in changes.items():
                summaries.loc[within, name] = values
    return summaries


def uncorrected_power_w(power_w: float, site: Site, times_s: np.ndarray) -> np.ndarray:
    """For each quarter hour, the stored power that the corrections turn into this one."""
    stored_w = np.full(len(times_s), power_w)
    for each in reversed(site.corrections):
        if each.quantity == "power_w" and not each.set_aside:
            within = _within(each, site, times_s)
            stored_w[within] = (stored_w[within] - (each.offset or 0)) / (each.scale or 1)
    return stored_w


def limits_as_read(limits: dict[str, Any], site: Site, time_s: float) -> dict[str, Any]:
    """The same limits, for a live power to which no correction has been applied."""
    [limit_w] = uncorrected_power_w(limits["stopped_power_w"], site, np.array([time_s]))
    return limits | {"stopped_power_w": max(float(limit_w), LEAST_STOP_LIMIT_W)}


def _within(correction: Correction, site: Site, times_s: np.ndarray) -> np.ndarray:
    """A row that is partly bad is set aside. One that is partly recalibrated goes by its middle."""
    start_s, end_s = correction.span_s(site.zone)
    reach_s = QUARTER_S / 2 if correction.set_aside else 0
    middle_s = times_s + QUARTER_S / 2
    return (middle_s + reach_s > start_s) & (middle_s - reach_s < end_s)


def _changes(
    rows: pd.DataFrame, correction: Correction, name: str
) -> dict[str, np.ndarray | pd.Series | float]:
    scale = np.nan if correction.set_aside else correction.scale or 1.0

    def recalibrated(values: pd.Series) -> pd.Series:
        # An offset is no reason to think that a stopped plant ran.
        stopped = (values == 0) & (name in ENERGY_OF)
        return (values * scale + np.where(stopped, 0, correction.offset or 0)).clip(lower=0)

    changes: dict[str, np.ndarray | pd.Series | float] = {
        each: recalibrated(rows[each]) for each in (name, f"running_{name}") if each in rows
    }
    if rating := correction.rating:
        level_m = column(rows, rating.level)
        flow_m3s = _rated_flows_m3s(level_m.fillna(0), rating.a, rating.zero_flow_level_m, rating.b)
        changes = dict.fromkeys(changes, np.nan)
        changes[name] = np.where(level_m.isna(), np.nan, flow_m3s)
        changes[f"{name}_covered_s"] = covered_s(rows, rating.level)
    if name in ENERGY_OF and name in changes:
        changes[ENERGY_OF[name]] = changes[name] * covered_s(rows, name) / 3600
    if name in ("power_w", "flow_m3s", "head_m"):
        changes |= dict.fromkeys(_PAIRED, np.nan)
    return changes
