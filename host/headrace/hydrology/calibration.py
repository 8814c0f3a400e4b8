"""Fit Mock's parameters to a gauged river, and test them on years left out of the fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from headrace.errors import InputError
from headrace.hydrology.duration import DurationCurve
from headrace.hydrology.mock_water_balance import MockParameters, run_mock
from headrace.hydrology.scores import score

BOUNDS = {
    "exposed_fraction": (0.0, 0.5),
    "soil_capacity_mm": (25.0, 500.0),
    "infiltration": (0.05, 0.95),
    "recession": (0.2, 0.99),
    "storm_fraction": (0.0, 0.3),
}
LEAST_MONTHS = 6
LEAST_MONTHS_TO_TEST = 24


@dataclass(frozen=True)
class FitScores:
    """The model against the gauge, from the start of one period to that of another."""

    start: date
    end: date
    periods: int
    nse: float | None
    kge: float | None
    root_nse: float | None  # on √Q, which weighs the low flows more
    volume_ratio: float | None  # simulated over gauged, as is the next
    q80_ratio: float | None


@dataclass(frozen=True)
class Calibration:
    parameters: MockParameters
    fit: FitScores
    validation: FitScores | None  # None where there is too little to hold any back
    on_bounds: list[str]  # the fitted parameters that a limit holds back


def calibrate_mock(
    climate: pd.DataFrame,
    gauged_mm: np.ndarray,
    periods_per_month: int = 1,
    fixed: Mapping[str, float] | None = None,
) -> Calibration:
    """Least squares on √Q over the first half of the gauged periods, tested on the second.

    `gauged_mm` has each period's runoff, NaN where unknown. `fixed` parameters are not fitted.
    """
    known = np.flatnonzero(np.isfinite(gauged_mm))
    months = len(known) / periods_per_month
    if months < LEAST_MONTHS:
        raise InputError(
            f"The gauged flow and the climate have {months:.0f} months in common, but a fit "
            f"needs {LEAST_MONTHS}. Give the climate of the gauged years."
        )
    half = len(known) // 2 if months >= LEAST_MONTHS_TO_TEST else len(known)
    fitted, held_back = known[:half], known[half:]
    parameters = _fit(climate, gauged_mm, fitted, periods_per_month, fixed or {})
    runoff_mm = run_mock(climate, parameters, periods_per_month).runoff_mm

    def scores_on(periods: np.ndarray) -> FitScores:
        days = climate["days"].to_numpy()[periods]
        return _fit_scores(
            climate.index[periods], runoff_mm[periods] / days, gauged_mm[periods] / days
        )

    on_bounds = [
        name
        for name, (low, high) in BOUNDS.items()
        if name not in (fixed or {}) and _is_on_bound(getattr(parameters, name), low, high)
    ]
    validation = scores_on(held_back) if len(held_back) else None
    return Calibration(parameters, scores_on(fitted), validation, on_bounds)


def _is_on_bound(value: float, low: float, high: float) -> bool:
    """0 is a value that a catchment can have, not a limit put on the search."""
    margin = (high - low) / 200
    return value > high - margin or (low > 0 and value < low + margin)


def _fit(
    climate: pd.DataFrame,
    gauged_mm: np.ndarray,
    periods: np.ndarray,
    per_month: int,
    fixed: Mapping[str, float],
) -> MockParameters:
    from scipy.optimize import differential_evolution

    free = [name for name in BOUNDS if name not in fixed]
    if not free:
        return MockParameters(**fixed)
    so_far = climate.iloc[: max(periods[-1] + 1, 12 * per_month)]
    roots = np.sqrt(gauged_mm[periods])[:, None]

    def misfit(population: np.ndarray) -> np.ndarray:
        candidates = MockParameters(**fixed, **dict(zip(free, population, strict=True)))
        runoff_mm = run_mock(so_far, candidates, per_month).runoff_mm[periods]
        return ((np.sqrt(runoff_mm) - roots) ** 2).mean(axis=0)

    best = differential_evolution(
        misfit,
        [BOUNDS[name] for name in free],
        popsize=30,
        maxiter=80,
        tol=1e-3,
        seed=0,
        vectorized=True,
        updating="deferred",
        polish=False,
    )
    return MockParameters(**fixed, **dict(zip(free, best.x.tolist(), strict=True)))


def _fit_scores(starts: pd.Index, simulated: np.ndarray, gauged: np.ndarray) -> FitScores:
    plain = score(simulated, gauged)
    low, gauged_low = (DurationCurve(each).flow_m3s(80) for each in (simulated, gauged))
    return FitScores(
        start=starts[0].date(),
        end=starts[-1].date(),
        periods=plain.pairs,
        nse=plain.nse,
        kge=plain.kge,
        root_nse=score(np.sqrt(simulated), np.sqrt(gauged)).nse,
        volume_ratio=float(simulated.sum() / gauged.sum()) if gauged.any() else None,
        q80_ratio=float(low / gauged_low) if gauged_low else None,
    )
