"""Estimate the ratio of the measured river to the design record, with its interval.

The statistic is the mean log flow over a band of ranks. Each design year gives it for the same
calendar days and the same ranks, so a censored record needs no other treatment than a narrower
band. The interval is the prediction interval of a regression over the design years.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from headrace.analysis.findings import Estimate, known

# The standard deviation of a year's log low flow, where too few design years are there to tell.
USUAL_SCATTER = 0.5
LEAST_YEARS_FOR_SCATTER = 3
MOST_PERSISTENCE = 0.8

_LOG_RATIOS = np.linspace(7, -7, 141)


@dataclass(frozen=True, eq=False)
class Band:
    """Some ranks of up to a year's measured flows, and the design years' flows at those ranks."""

    measured_m3s: np.ndarray
    design_m3s: np.ndarray  # a row for each design year
    weight: float  # among the bands of other measured years; they sum to 1

    def quarter(self, number: int) -> "Band":
        count = len(self.measured_m3s)
        ranks = slice(count * number // 4, count * (number + 1) // 4)
        return Band(self.measured_m3s[ranks], self.design_m3s[:, ranks], self.weight)


@dataclass(frozen=True)
class Expectation:
    """What the design years lead one to expect of the measured stretch: a Student's t."""

    centre: float
    scale: float
    freedom: float

    def reach(self, confidence: float = 0.9) -> float:
        return float(stdtrit(self.freedom, (1 + confidence) / 2)) * self.scale


def expect(
    outcomes: np.ndarray,
    predictors: np.ndarray | None = None,
    measured_predictors: np.ndarray | None = None,
    *,
    years: float = 1.0,
    error: float = 0.0,
) -> Expectation:
    """Predict the mean of `years` new outcomes, read by a sensor with a standard `error`.

    `outcomes` and the rows of `predictors` are the design years, in order.
    """
    count = len(outcomes)
    if count < LEAST_YEARS_FOR_SCATTER:
        scatter = max(USUAL_SCATTER, float(outcomes.std()) * np.sqrt(2))
        scale = np.hypot(scatter * np.sqrt(1 / years + 1 / count), error)
        return Expectation(float(outcomes.mean()), float(scale), np.inf)
    terms, point = np.ones((count, 1)), np.ones(1)
    if predictors is not None and measured_predictors is not None:
        centre = predictors.mean(axis=0)
        terms = np.column_stack([terms, predictors - centre])
        point = np.append(point, measured_predictors - centre)
    inverse = np.linalg.pinv(terms, rtol=1e-6)
    residuals = outcomes - terms @ inverse @ outcomes
    freedom = count - terms.shape[1]
    weights = point @ inverse
    variance = residuals @ residuals / freedom * (_of_mean(residuals, years) + weights @ weights)
    return Expectation(float(weights @ outcomes), float(np.sqrt(variance + error**2)), freedom)


def _of_mean(residuals: np.ndarray, years: float) -> float:
    """The variance of a mean of years over that of one. Dry years come in runs."""
    spread = residuals @ residuals
    if years <= 1 or spread == 0:
        return 1.0
    # A short series shows too little of its own persistence, by about 1/n.
    lag_one = residuals[1:] @ residuals[:-1] / spread + 1 / len(residuals)
    persistence = float(np.clip(lag_one, 0, MOST_PERSISTENCE))
    lags = np.arange(1, np.ceil(years))
    return float(1 + 2 * (1 - lags / years) @ persistence**lags) / years


def design_levels(bands: Sequence[Band], floor_m3s: float) -> np.ndarray:
    """The statistic in each design year. `floor_m3s` keeps the log of a dry day finite."""
    return np.sum([b.weight * np.log(b.design_m3s + floor_m3s).mean(axis=1) for b in bands], axis=0)


def sensitivity(bands: Sequence[Band], floor_m3s: float) -> float:
    """How far the statistic moves with the log of the ratio: 1 for a river, 0 for a dry bed."""
    return sum(b.weight * float(np.mean(b.design_m3s / (b.design_m3s + floor_m3s))) for b in bands)


def measured_level(bands: Sequence[Band], floor_m3s: float, ratio: ArrayLike = 1.0) -> np.ndarray:
    """The statistic of the measured flows, divided by a ratio or by each of several."""
    divisor = np.asarray(ratio)[..., None]
    return np.sum(
        [b.weight * np.log(b.measured_m3s / divisor + floor_m3s).mean(axis=-1) for b in bands],
        axis=0,
    )


def ratio_of(
    bands: Sequence[Band], floor_m3s: float, expected: Expectation, confidence: float = 0.9
) -> Estimate:
    """The divisors that bring the measured flows to what is expected, and to its two limits."""
    levels = measured_level(bands, floor_m3s, np.exp(_LOG_RATIOS))
    reach = expected.reach(confidence)
    targets = expected.centre + np.array([0, reach, -reach])
    logs = np.interp(targets, levels, _LOG_RATIOS, left=np.inf, right=-np.inf)
    return Estimate(*(known(each) for each in np.exp(logs)))
