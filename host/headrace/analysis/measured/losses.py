"""Split the difference between the design's energy and the measured energy by cause."""

import numpy as np

from headrace.analysis.design.years import DesignYears
from headrace.analysis.measured.operation import Operation
from headrace.analysis.measured.quarter_hours import QuarterHours
from headrace.plant import Plant


def split_losses(
    rows: QuarterHours,
    operation: Operation,
    design: DesignYears,
    plant: Plant,
    design_kw: np.ndarray,
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The design plant's kW on each row's water, and the row's loss in kWh to each cause.

    Each step replaces one thing that the design assumed with what was measured. A loss that the
    sensors can't tell is NaN.
    """
    hours = np.where(rows.covered_s["power_w"] > 0, rows.covered_s["power_w"] / 3600, np.nan)
    running_h = operation.running * hours
    flow_m3s, stopped = operation.flow_m3s, operation.running == 0
    gauged = ~np.isnan(rows.mean["river_flow_m3s"])
    sensed = ~operation.from_power

    river_known = ~np.isnan(operation.spare_m3s)
    river_kw = plant.power_kw(operation.spare_m3s + plant.environmental_flow_m3s)
    river_kw = np.where(river_known, river_kw, design_kw / design.availability)
    with_river_kwh = river_kw * design.availability * hours
    with_stops_kwh = river_kw * running_h
    # Flow that a wide-open turbine loses for lack of head is lost to the head.
    wide_open_m3s = np.fmax(np.fmin(operation.opening_m3s, operation.spare_m3s), flow_m3s)
    taken_m3s = np.where(operation.topped, wide_open_m3s, flow_m3s)
    with_opening_kwh = _power_kw(plant, taken_m3s) * running_h
    design_head_m = plant.net_head_m(np.minimum(flow_m3s, plant.design_flow_m3s))
    with_head_kwh = _power_kw(plant, flow_m3s) * operation.head_m / design_head_m * running_h

    # Power alone can't tell a low river from a worn runner.
    water_known = gauged | operation.dry | (river_known & sensed.any() & (sensed | stopped))
    throttle_known = sensed & river_known & ~operation.held
    # Under a ceiling the river gave at least this, and is taken to have given what it usually does.
    usual_kw = np.fmax(river_kw, design_kw / design.availability)
    return np.where(operation.capped, usual_kw, river_kw), {
        "water": _where_known(water_known & ~operation.held, design_kw * hours - with_river_kwh),
        "downtime": with_river_kwh - with_stops_kwh,
        "curtailment": _where_known(throttle_known, with_stops_kwh - with_opening_kwh),
        "head": _where_known(sensed, with_opening_kwh - with_head_kwh),
        "efficiency": _where_known(operation.metered, with_head_kwh - rows.energy_kwh),
    }


def _where_known(known: np.ndarray, loss_kwh: np.ndarray) -> np.ndarray:
    return np.where(known, loss_kwh, np.nan)


def _power_kw(plant: Plant, flow_m3s: np.ndarray) -> np.ndarray:
    """The design plant's power from a turbine flow, carried on past the design flow."""
    power_kw = plant.power_kw(flow_m3s + plant.environmental_flow_m3s)
    if plant.flow_for_power_m3s(plant.rated_power_kw) < 0.99 * plant.design_flow_m3s:
        return power_kw  # the rating binds first, so more flow adds nothing
    return power_kw * np.maximum(flow_m3s / plant.design_flow_m3s, 1)
