"""Days on which the sensors contradict each other or the plant, and which to suspect."""

import numpy as np
import pandas as pd

from headrace.analysis.days import Days
from headrace.analysis.findings import Check
from headrace.analysis.measured.quarter_hours import QuarterHours
from headrace.plant import Plant
from headrace_core.physics import hydraulic_power_w

# Each margin lies well beyond the usual error of field instruments.
POWER_OVER_RATING = 1.5
FLOW_OVER_DESIGN = 1.5
HEAD_OVER_GROSS = 1.25
POWER_OVER_GROSS_WATER = 1.1
HEAD_UNDER_NET = 0.7
TURBINE_OVER_RIVER = 1.3
DELIVERED_OVER_GENERATED = 1.05
# Where kilowatts that were taken for watts fall, as shares of the rating.
THOUSANDTH_OF_POWER = (1e-4, 1.5e-3)

Flags = dict[tuple[str, str], np.ndarray]  # by problem and suspect quantity: a flag for each day


def flag_days(rows: QuarterHours, days: Days, plant: Plant | None) -> Flags:
    def mean(name: str, alongside: str | None = None) -> np.ndarray:
        both_s = np.minimum(rows.covered_s[name], rows.covered_s[alongside or name])
        return days.mean(rows.mean[name], both_s)

    def exceeds(name: str, other: str, margin: float) -> np.ndarray:
        return (mean(name, other) > margin * mean(other, name)) & has_output

    rated_w = float(plant.rated_power_kw) * 1000 if plant else np.nan
    gross_head_m = float(plant.gross_head_m) if plant else np.nan
    design_flow_m3s = plant.design_flow_m3s if plant else np.nan
    power_w, flow_m3s = mean("power_w"), mean("flow_m3s", "power_w")
    # A meter's small offset at a standstill contradicts nothing.
    has_output = ~(power_w <= (0.02 * rated_w if plant else 0))
    # With no head sensor, the gross head still bounds what the water holds.
    gross_water_w = hydraulic_power_w(1.0, gross_head_m) * flow_m3s
    too_efficient = has_output & np.where(
        days.sum(rows.paired_s) > 0,
        days.sum(rows.paired_kwh) > days.sum(rows.hydraulic_kwh),
        mean("power_w", "flow_m3s") > POWER_OVER_GROSS_WATER * gross_water_w,
    )
    high_power = power_w > POWER_OVER_RATING * rated_w
    head_m = days.mean(rows.running_head_m, rows.covered_s["power_w"] - rows.stopped_s)
    low_head = head_m < HEAD_UNDER_NET * (plant.rated_net_head_m if plant else np.nan)
    high_head = mean("head_m") > HEAD_OVER_GROSS * gross_head_m
    return {
        ("efficiency_above_one", "power_w"): too_efficient & high_power,
        ("efficiency_above_one", "head_m"): too_efficient & ~high_power & low_head,
        ("efficiency_above_one", "flow_m3s"): too_efficient & ~high_power & ~low_head,
        ("power_above_rating", "power_w"): high_power & ~too_efficient,
        ("power_below_rating", "power_w"): _a_thousandth(power_w / rated_w),
        ("flow_above_design", "flow_m3s"): flow_m3s > FLOW_OVER_DESIGN * design_flow_m3s,
        ("head_above_gross", "head_m"): high_head,
        ("turbine_above_river", "river_flow_m3s"): exceeds(
            "flow_m3s", "river_flow_m3s", TURBINE_OVER_RIVER
        ),
        ("delivered_above_generated", "delivered_power_w"): exceeds(
            "delivered_power_w", "power_w", DELIVERED_OVER_GENERATED
        ),
        ("implausible", "any"): days.sum(rows.odd_s) > 0,
    }


def _a_thousandth(load: np.ndarray) -> np.ndarray:
    """The days with power, if all of them read as a thousandth of a working plant's."""
    least, most = THOUSANDTH_OF_POWER
    # A stopped plant's meter may show an offset, but then a steady one.
    follows_a_plant = len(np.unique(load[load > least].round(6))) > 1
    return (load > 0) & follows_a_plant & ~(load > most).any()


def suspect_days(flags: Flags, *quantities: str) -> np.ndarray:
    """The days on which any of these quantities is suspect."""
    return np.any([flag for (_, name), flag in flags.items() if name in quantities], axis=0)


def list_checks(parts: list[Flags], dates: pd.DatetimeIndex) -> list[Check]:
    """`parts` follow one another through the dates."""
    checks = []
    for key in parts[0]:
        flagged = np.concatenate([part[key] for part in parts])
        if flagged.any():
            days = dates[flagged]
            checks.append(Check(*key, len(days), days[0].date(), days[-1].date()))
    return checks
