"""F. J. Mock's water balance, in a form that conserves mass."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from headrace.sampling import DAY_S

STORM_LIMIT_MM = 200  # a month's rain above which all of it goes through the soil
SPIN_UP_YEARS = 100


@dataclass(frozen=True)
class MockParameters:
    """Numbers, or arrays of one length to run many catchments at once. All are by the month."""

    exposed_fraction: Any = 0.3  # m: 0 under forest, up to 0.5 on farmland
    soil_capacity_mm: Any = 200.0
    infiltration: Any = 0.4  # i: the share of the surplus that reaches groundwater
    recession: Any = 0.6  # k: the share of groundwater left after a month
    storm_fraction: Any = 0.05  # PF: the share of a drier month's rain that runs straight off


class WaterBalance(NamedTuple):
    """Each period's depths in mm. The stores are those at its end."""

    evapotranspiration_mm: np.ndarray
    runoff_mm: np.ndarray
    soil_mm: np.ndarray
    groundwater_mm: np.ndarray
    storage_change_mm: Any  # over the whole run


def run_mock(
    climate: pd.DataFrame,
    parameters: MockParameters,
    periods_per_month: int = 1,
    start_mm: tuple[float, float] | None = None,
) -> WaterBalance:
    """The balance for each period's `rain_mm`, `rain_days` and potential `et_mm`.

    `start_mm` is the water in the soil and in the ground. Without it, the first year is repeated
    until both settle.
    """
    periods = climate[["rain_mm", "rain_days", "et_mm"]].to_numpy(dtype=float)
    soil_mm, ground_mm = start_mm or _settled_mm(periods, parameters, periods_per_month)
    return _run(periods, parameters, periods_per_month, soil_mm, ground_mm)


def runoff_to_flow_m3s(runoff_mm: Any, area_km2: float, days: Any) -> Any:
    return runoff_mm * area_km2 * 1000 / (DAY_S * days)


def _run(
    periods: np.ndarray, given: MockParameters, per_month: int, soil_mm: Any, ground_mm: Any
) -> WaterBalance:
    recession = given.recession ** (1 / per_month)
    stored_mm = soil_mm + ground_mm
    rows = []
    for rain_mm, rain_days, potential_mm in periods:
        # Bare ground dries between rains, and then gives up less than its potential.
        dryness = max(18 - rain_days * per_month, 0) / 20
        limited_mm = potential_mm * (1 - given.exposed_fraction * dryness)
        storm_mm = given.storm_fraction * rain_mm * (rain_mm * per_month < STORM_LIMIT_MM)
        water_mm = soil_mm + rain_mm - storm_mm
        evaporated_mm = np.minimum(limited_mm, water_mm)
        soil_mm = np.minimum(water_mm - evaporated_mm, given.soil_capacity_mm)
        surplus_mm = water_mm - evaporated_mm - soil_mm
        recharge_mm = 0.5 * (1 + recession) * given.infiltration * surplus_mm
        runoff_mm = storm_mm + surplus_mm - recharge_mm + (1 - recession) * ground_mm
        ground_mm = recession * ground_mm + recharge_mm
        rows.append((evaporated_mm, runoff_mm, soil_mm, ground_mm))
    evaporated, runoff, soil, ground = (np.array(column) for column in zip(*rows, strict=True))
    return WaterBalance(evaporated, runoff, soil, ground, soil_mm + ground_mm - stored_mm)


def _settled_mm(periods: np.ndarray, given: MockParameters, per_month: int) -> tuple[Any, Any]:
    year = periods[: 12 * per_month]
    empty_mm = np.zeros(np.broadcast(*vars(given).values()).shape)
    soil_mm = empty_mm + given.soil_capacity_mm
    for _ in range(SPIN_UP_YEARS):
        balance = _run(year, given, per_month, soil_mm, empty_mm)
        if np.allclose(balance.soil_mm[-1], soil_mm):
            break
        soil_mm = balance.soil_mm[-1]
    # Groundwater is linear: each repeat keeps a fixed share and adds the same, a geometric series.
    kept = given.recession ** (len(year) / per_month)
    return soil_mm, balance.groundwater_mm[-1] / (1 - kept)
