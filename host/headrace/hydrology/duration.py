"""Flow-duration curves."""

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from headrace.errors import InputError
from headrace.sampling import HELD_ATTRIBUTE, series_held_s

# 97.3 % is a year less ten days of overhaul.
EXCEEDANCES = (5.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 85.0, 90.0, 95.0, 97.3)

# Months, and ten-day periods of 8 to 11 days, are ranked as equals, as hydrologists rank them.
EVEN_WEIGHT_RATIO = 1.4


@runtime_checkable
class _Record(Protocol):
    """A FlowRecord, which this module cannot import."""

    def to_series(self) -> pd.Series: ...


def _is_from_a_file(flows: pd.Series) -> bool:
    return HELD_ATTRIBUTE in flows.attrs and isinstance(flows.index, pd.DatetimeIndex)


class DurationCurve:
    """How much of the time each flow is reached. Zeros are kept; NaN is skipped and counted.

    Evenly weighted flows take Weibull positions, rank / (n + 1), joined by straight lines.
    Otherwise Qp is the largest flow that is reached for at least p of the total weight.
    A FlowRecord, or a Series from `headrace.read_flows`, is weighted by the time each flow holds.
    """

    def __init__(self, flows_m3s: ArrayLike | _Record, weights: ArrayLike | None = None) -> None:
        if isinstance(flows_m3s, _Record):
            flows_m3s = flows_m3s.to_series()
        if weights is None and isinstance(flows_m3s, pd.Series) and _is_from_a_file(flows_m3s):
            weights = series_held_s(flows_m3s)
        flows = np.asarray(flows_m3s, dtype=float).ravel()
        held = np.ones_like(flows) if weights is None else np.asarray(weights, dtype=float).ravel()
        known = np.isfinite(flows) & (held > 0)
        if not known.any():
            raise InputError("There is no known flow to draw a duration curve from.")
        flows, held = flows[known], held[known]
        if flows.min() < 0:
            raise InputError(f"A flow is {flows.min():g} m³/s, but none can be negative.")
        self.samples = len(flows)
        self.missing = len(known) - self.samples
        self.mean_m3s = float(np.average(flows, weights=held))

        order = np.argsort(-flows)
        self._descending_m3s = flows[order]
        self._even = bool(held.max() <= EVEN_WEIGHT_RATIO * held.min())
        self._time_percent = 100 * np.cumsum(held[order]) / held.sum()

    def flow_m3s(self, exceedance: ArrayLike) -> Any:
        """The flow reached for a percentage of the time. Beyond the record, its nearest end."""
        percent = np.asarray(exceedance, dtype=float)
        if self._even:
            rank = percent / 100 * (self.samples + 1)
            return np.interp(rank, np.arange(1, self.samples + 1), self._descending_m3s)
        index = np.searchsorted(self._time_percent, percent - 1e-9)
        return self._descending_m3s[np.minimum(index, self.samples - 1)]

    def exceedance(self, flow_m3s: ArrayLike) -> Any:
        """The percentage of the time for which a flow is equalled or exceeded."""
        # A flow that was computed from this curve may be a rounding error above its sample.
        wanted_m3s = np.asarray(flow_m3s, dtype=float) * (1 - 1e-12)
        reached = np.searchsorted(-self._descending_m3s, -wanted_m3s, side="right")
        return np.where(reached > 0, self._time_percent[reached - 1], 0.0)[()]

    def covers(self, exceedance: float) -> bool:
        """Whether there are samples enough to reach this far into the curve's tail."""
        return 1 - 1e-9 <= exceedance / 100 * (self.samples + 1) <= self.samples + 1e-9

    def is_censored(self, exceedance: float, limit_m3s: float) -> bool:
        """Whether this flow is only a lower bound, in a record that cannot pass `limit_m3s`."""
        saturated = int(np.sum(self._descending_m3s >= limit_m3s))
        if self._even and saturated:
            # So is a flow interpolated between the last saturated sample and the next.
            return exceedance / 100 * (self.samples + 1) < saturated + 1 - 1e-9
        return bool(self.flow_m3s(exceedance) >= limit_m3s)

    def table(self, exceedances: Sequence[float] = EXCEEDANCES) -> dict[float, float]:
        """Dependable flows, by exceedance in percent."""
        return dict(zip(exceedances, self.flow_m3s(exceedances).tolist(), strict=True))
