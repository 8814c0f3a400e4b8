"""Classify the plant's operation in each quarter hour, and infer the river's flow from it.

Turbine flow is the river's only while the plant takes all that there is. At full flow it is a
lower bound, in a stop for lack of water an upper bound, and otherwise it tells nothing.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from headrace.analysis.days import Days, runs
from headrace.analysis.measured.quarter_hours import QUARTER_S, QuarterHours
from headrace.analysis.measured.sensor_checks import Flags, suspect_days
from headrace.plant import Plant
from headrace.sampling import DAY_S
from headrace_core.running import is_running

FULL_SHARE = 0.97
NEAR_MINIMUM = 1.5
FOREBAY_DRAWN_DOWN_M = 0.03
RESPONDING_SHARE = 0.1
# A river does not fall by this share and come back within a day, or fall by it and hold still.
STEP_SHARE = 0.15
STILL_SHARE = 0.02
STILL_DAYS = 5
# Nor does it spend this much of its time at its own highest flow.
CEILING_TIME_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Operation:
    running: np.ndarray  # the share of the row
    flow_m3s: np.ndarray  # while running: measured where `metered`, or else estimated
    metered: np.ndarray
    from_power: np.ndarray
    head_m: np.ndarray  # while running
    opening_m3s: np.ndarray  # what the same opening would pass at the design's head
    limited: np.ndarray  # it takes all that the river has to spare
    topped: np.ndarray  # it takes the most that it ever does
    dry: np.ndarray  # stopped for lack of water
    held: np.ndarray  # too steady for a river, but with no sensor to show water to spare
    capped: np.ndarray  # held at a ceiling of its own, under full flow
    spare_m3s: np.ndarray  # the river less the environmental flow, as far as it matters


def running_share(rows: QuarterHours, limits: dict[str, float]) -> np.ndarray:
    """NaN where neither power nor flow is known."""
    with np.errstate(divide="ignore", invalid="ignore"):
        share = 1 - rows.stopped_s / rows.covered_s["power_w"]
        share = share * is_running({"power_w": rows.mean["power_w"] / share}, limits)
    flow_m3s = rows.mean["flow_m3s"]
    by_flow = is_running({"flow_m3s": flow_m3s}, limits)
    if by_flow is not None:
        share = np.where(np.isnan(share) & ~np.isnan(flow_m3s), by_flow, share)
    return np.clip(share, 0, 1)


def interpret(
    rows: QuarterHours, days: Days, plant: Plant, flags: Flags, running: np.ndarray
) -> Operation:
    def trusted(values: np.ndarray, *quantities: str) -> np.ndarray:
        return np.where(suspect_days(flags, *quantities)[days.of_row], np.nan, values)

    turning = np.where(running > 0, 1.0, np.nan)
    head_m = trusted(rows.running_head_m, "head_m", "power_w") * turning
    metered_m3s = trusted(rows.running_flow_m3s, "flow_m3s") * turning
    sensed_m3s = _or(metered_m3s, rows.mean["estimated_flow_m3s"] * turning)
    power_kw = trusted(rows.mean["power_w"], "power_w") / 1000 / (running * turning)
    flow_m3s = _or(sensed_m3s, plant.flow_for_power_m3s(power_kw))
    # Through one opening, flow goes with the root of the head.
    head_share = np.clip(_or(head_m / plant.rated_net_head_m, 1.0), 0.25, 1)
    opening_m3s = flow_m3s / np.sqrt(head_share)

    gauged_m3s = np.maximum(rows.mean["river_flow_m3s"] - plant.environmental_flow_m3s, 0)
    gauged = ~np.isnan(gauged_m3s)
    full = opening_m3s >= FULL_SHARE * plant.flow_for_power_m3s(plant.rated_power_kw)
    part_load = ~np.isnan(flow_m3s) & ~full
    spilling, drawn_down = _forebay(rows.mean["forebay_level_m"], full, part_load)
    unsensed = part_load & ~gauged & ~spilling & ~drawn_down
    # A mean over several days is pulled down by its dry days, and hides the full ones.
    partly_full = rows.coarse & (flow_m3s > 0.75 * plant.design_flow_m3s)
    ceiling = unsensed & (_at_ceiling(flow_m3s) | partly_full)
    # Spread over its days, such a mean would pass for a flow that is held still.
    stepped_down = unsensed & ~rows.coarse & _stepped_down(flow_m3s, days)
    dipped = unsensed & ~ceiling & _dipped(flow_m3s, rows)
    throttled = spilling | dipped | (gauged_m3s * (1 - STEP_SHARE) > opening_m3s)
    held = (ceiling | stepped_down) & ~throttled
    limited = part_load & ~throttled & ~held
    dry = _dry_stops(running == 0, np.where(limited, flow_m3s, np.inf * turning), plant)
    dry = np.where(gauged, (running == 0) & (gauged_m3s < 1.1 * plant.min_flow_m3s), dry)

    spare_m3s = np.select(
        [gauged, full, limited | (held & ceiling), dry],
        [gauged_m3s, plant.design_flow_m3s, flow_m3s, 0.0],
        np.nan,
    )
    known = ~np.isnan(spare_m3s)
    if known.any():
        usable_m3s = np.minimum(spare_m3s[known], plant.design_flow_m3s)
        spare_m3s = np.interp(rows.time_s, rows.time_s[known], usable_m3s)
        spare_m3s = np.fmax(spare_m3s, np.minimum(flow_m3s, plant.design_flow_m3s))
    return Operation(
        running=running,
        flow_m3s=flow_m3s,
        metered=~np.isnan(metered_m3s),
        from_power=np.isnan(sensed_m3s),
        head_m=head_m,
        opening_m3s=opening_m3s,
        limited=limited,
        topped=full | (held & ceiling),
        dry=dry,
        held=held,
        capped=held & ceiling & ~partly_full,
        spare_m3s=spare_m3s,
    )


def _or(values: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    return np.where(np.isnan(values), otherwise, values)


def _forebay(
    level_m: np.ndarray, full: np.ndarray, part_load: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """At part load: where the forebay is as high as at full flow, and where it is drawn down."""
    at_full_m = level_m[full & ~np.isnan(level_m)]
    brim_m = np.quantile(at_full_m, 0.25) if len(at_full_m) >= 4 else np.nan
    drawn_down = part_load & (level_m < brim_m - FOREBAY_DRAWN_DOWN_M)
    # A governor that follows the river holds the level still. A full forebay then tells nothing.
    responds = drawn_down.sum() >= RESPONDING_SHARE * part_load.sum()
    return part_load & (level_m >= brim_m - FOREBAY_DRAWN_DOWN_M) & responds, drawn_down


def _at_ceiling(flow_m3s: np.ndarray) -> np.ndarray:
    known_m3s = flow_m3s[~np.isnan(flow_m3s)]
    if not len(known_m3s):
        return np.zeros(len(flow_m3s), dtype=bool)
    near_top = flow_m3s >= FULL_SHARE * np.quantile(known_m3s, 0.95)
    return near_top & (near_top.sum() >= CEILING_TIME_SHARE * len(known_m3s))


def _dipped(flow_m3s: np.ndarray, rows: QuarterHours) -> np.ndarray:
    """Well under the flow of some time in the day before, and of some time in the day after."""
    day = DAY_S // QUARTER_S
    recent_m3s = pd.Series(np.append(flow_m3s, np.full(day - 1, np.nan))).rolling(day, 1).max()
    before_m3s, after_m3s = recent_m3s.to_numpy()[: 1 - day], recent_m3s.to_numpy()[day - 1 :]
    low = flow_m3s < (1 - STEP_SHARE) * np.minimum(before_m3s, after_m3s)
    return low & (rows.resolution_s <= DAY_S / 2)


def _stepped_down(flow_m3s: np.ndarray, days: Days) -> np.ndarray:
    """On days when the flow holds still, after a sudden fall."""
    daily_m3s = days.mean(flow_m3s, np.ones(len(flow_m3s)))
    moved = ~(np.abs(np.diff(daily_m3s)) <= STILL_SHARE * daily_m3s[1:])
    held = np.zeros(len(daily_m3s), dtype=bool)
    for start, end in zip(*runs(~np.isnan(daily_m3s), moved), strict=True):
        still_m3s = daily_m3s[start:end]
        if end - start >= STILL_DAYS and np.ptp(still_m3s) <= STILL_SHARE * still_m3s[0]:
            before_m3s = daily_m3s[max(start - 2, 0) : start]
            held[start:end] = (still_m3s[0] < (1 - STEP_SHARE) * before_m3s).any()
    return held[days.of_row]


def _dry_stops(stopped: np.ndarray, flow_m3s: np.ndarray, plant: Plant) -> np.ndarray:
    """Stops that begin or end with the river near the turbine's minimum."""
    flows = pd.Series(flow_m3s)
    nearest_m3s = np.fmin(flows.ffill().to_numpy(), flows.bfill().to_numpy())
    return stopped & (nearest_m3s <= NEAR_MINIMUM * plant.min_flow_m3s)
