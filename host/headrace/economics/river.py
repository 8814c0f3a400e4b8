"""A mean year's flows, reduced to the few points that a sum of energy needs."""

from dataclasses import dataclass

import numpy as np

from headrace.hydrology import FlowRecord


@dataclass(frozen=True)
class River:
    """Flows in rising order, and the share of the year that each lasts."""

    flows_m3s: np.ndarray
    shares: np.ndarray

    @classmethod
    def of(cls, flows_m3s: np.ndarray, weights: np.ndarray | None = None) -> "River":
        """Equal flows become one point. Missing ones are left out."""
        weights = np.ones(len(flows_m3s)) if weights is None else weights
        known = np.isfinite(flows_m3s) & (weights > 0)
        flows, point = np.unique(flows_m3s[known], return_inverse=True)
        time = np.bincount(point, weights[known])
        return cls(flows, time / time.sum())

    @classmethod
    def of_record(cls, record: FlowRecord) -> "River":
        return cls.of(record.flow_m3s.to_numpy(), record.year_shares())

    @property
    def mean_m3s(self) -> float:
        return float(self.flows_m3s @ self.shares)

    def scaled(self, factor: float) -> "River":
        return River(self.flows_m3s * factor, self.shares)

    def compressed(self, points: int) -> "River":
        """About `points` bins, each at its mean flow, so that no water is lost or made.

        Half the edges divide the time evenly and half the logarithm of flow, since either alone
        leaves a wide bin somewhere, and a turbine's limits may fall inside it.
        """
        if len(self.flows_m3s) <= points:
            return self
        steps = np.linspace(0, 1, points // 2)
        by_time = self.flows_m3s[np.searchsorted(self.shares.cumsum(), steps[:-1])]
        by_flow = np.geomspace(
            by_time[by_time > 0].min(initial=self.flows_m3s[-1]), self.flows_m3s[-1], points // 2
        )
        bins = np.searchsorted(np.sort(np.concatenate([by_time, by_flow])), self.flows_m3s)
        time = np.bincount(bins, self.shares)
        volume = np.bincount(bins, self.shares * self.flows_m3s)
        return River(volume[time > 0] / time[time > 0], time[time > 0])
