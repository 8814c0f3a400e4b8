"""A run-of-river plant: from the river's flow to power."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from headrace.plant import crossflow, turbines
from headrace.plant.dispatch import Sharing, sharings
from headrace.plant.penstock import Penstock, Values
from headrace_core.physics import HOURS_PER_YEAR, hydraulic_power_w

BELT_EFFICIENCY = 0.95

# Keeps the formulas finite for a design whose penstock loses all the head.
LEAST_HEAD_M = 1e-3
# Loads at which to look for a peak of power. They crowd towards full load, where it lies.
TRIAL_LOADS = 1 - np.linspace(1, 0, 40) ** 2


class Operation(NamedTuple):
    flow_m3s: Values
    unit_flows_m3s: tuple[Values, ...]
    net_head_m: Values
    power_kw: Values


@dataclass(frozen=True, eq=False)
class Plant:
    """One design, or a population of them.

    For a population, give the design flow, unit shares, penstock bore, runner diameter or speed
    as columns of shape (P, 1). Flows of shape (F,) then give results of shape (P, F).

    `efficiency` is water to wire at every flow. Without it, each unit has its turbine's curve,
    scaled to the peak `turbine_efficiency` if that is given, or the points of `efficiency_curve`
    (load, turbine efficiency). A cross-flow with a stated runner diameter and speed also loses
    what its speed ratio costs at each head. `power_limit_kw` is the generators' rating.
    """

    gross_head_m: float
    design_flow_m3s: Values
    turbine: str = "crossflow"
    unit_shares: tuple[Values, ...] = (1.0,)
    penstock: Penstock | None = None
    efficiency: float | None = None
    turbine_efficiency: float | None = None
    efficiency_curve: tuple[tuple[float, float], ...] | None = None
    generator_efficiency: float | None = None
    drive_efficiency: float = BELT_EFFICIENCY
    transformer_efficiency: float = 1.0
    min_flow_fraction: float | None = None
    power_limit_kw: float | None = None
    environmental_flow_m3s: float = 0.0
    availability: float = 1.0
    jets: int = 1
    runner_diameter_m: Values = None
    speed_rpm: Values = None

    @cached_property
    def unit_flows_m3s(self) -> tuple[Values, ...]:
        return tuple(share * self.design_flow_m3s for share in self.unit_shares)

    @cached_property
    def min_load(self) -> float:
        """The least share of its own design flow on which a unit runs."""
        if self.min_flow_fraction is not None:
            return self.min_flow_fraction
        if self.efficiency_curve:
            return self.efficiency_curve[0][0]
        return turbines.TURBINES[self.turbine].min_flow_fraction

    @cached_property
    def min_flow_m3s(self) -> Values:
        return self.min_load * np.min(np.broadcast_arrays(*self.unit_flows_m3s), axis=0)

    @property
    def needed_flow_m3s(self) -> Values:
        """The river that gives the design flow."""
        return self.design_flow_m3s + self.environmental_flow_m3s

    @cached_property
    def rated_net_head_m(self) -> Values:
        return self.net_head_m(self.design_flow_m3s)

    @cached_property
    def rated_power_kw(self) -> Values:
        """The stated rating, or else the most that the plant gives."""
        if self.power_limit_kw is not None:
            return self.power_limit_kw
        return self._dispatch(self.design_flow_m3s).power_kw

    @cached_property
    def unit_powers_kw(self) -> tuple[Values, ...]:
        """The rated power, shared as the units share it at full flow."""
        outputs = [
            share * self._unit_efficiency(unit, 1.0) for unit, share in enumerate(self.unit_shares)
        ]
        return tuple(self.rated_power_kw * output / sum(outputs) for output in outputs)

    @cached_property
    def peak_efficiencies(self) -> tuple[Values, ...]:
        """Each turbine's best efficiency."""
        if self.efficiency_curve:
            return (max(point[1] for point in self.efficiency_curve),) * len(self.unit_shares)
        return tuple(
            self.turbine_efficiency
            or turbines.peak_efficiency(self.turbine, self._sizing_head_m, flow_m3s, self.jets)
            for flow_m3s in self.unit_flows_m3s
        )

    @cached_property
    def generator_efficiencies(self) -> tuple[Values, ...]:
        return tuple(
            self.generator_efficiency
            or turbines.usual_generator_efficiency(
                peak * hydraulic_power_w(flow_m3s, self._sizing_head_m) / 1000
            )
            for peak, flow_m3s in zip(self.peak_efficiencies, self.unit_flows_m3s, strict=True)
        )

    def net_head_m(self, flow_m3s: Values, gross_head_m: Values = None) -> Values:
        """The head left at a turbine flow. A drowned plant has none, never less."""
        loss_m = self.penstock.loss_m(flow_m3s) if self.penstock else 0 * flow_m3s
        return np.maximum((self.gross_head_m if gross_head_m is None else gross_head_m) - loss_m, 0)

    def operate(self, river_m3s: ArrayLike, gross_head_m: Values = None) -> Operation:
        """The plant at its most power for each river flow. An unknown flow gives unknowns.

        `gross_head_m` stands in for the design's, as when the tailwater rises.
        """
        available_m3s = np.asarray(river_m3s, dtype=float) - self.environmental_flow_m3s
        best = self._dispatch(np.maximum(available_m3s, 0), gross_head_m)
        if self.power_limit_kw is None:
            return best
        return best._replace(power_kw=np.minimum(best.power_kw, self.power_limit_kw))

    def turbine_flow_m3s(self, river_m3s: ArrayLike) -> Values:
        return self.operate(river_m3s).flow_m3s

    def power_kw(self, river_m3s: ArrayLike) -> Values:
        return self.operate(river_m3s).power_kw

    def annual_energy_kwh(self, river_m3s: ArrayLike, shares: ArrayLike | None = None) -> Values:
        """A year's energy, after availability. Unknown flows are left out.

        `shares` weigh the flows along their last axis; without them, all count alike.
        """
        flows_m3s = np.asarray(river_m3s, dtype=float)
        known = np.isfinite(flows_m3s)
        weights = known * (1.0 if shares is None else np.asarray(shares))
        power_kw = self.power_kw(np.where(known, flows_m3s, 0))
        mean_kw = (power_kw * weights).sum(axis=-1) / weights.sum(axis=-1)
        return mean_kw * HOURS_PER_YEAR * self.availability

    def efficiency_at(self, flow_m3s: ArrayLike) -> Values:
        """Water to wire at a turbine flow, whatever the rating. 0 under the minimum flow."""
        best = self._dispatch(np.asarray(flow_m3s, dtype=float))
        water_kw = hydraulic_power_w(best.flow_m3s, best.net_head_m) / 1000
        return best.power_kw / np.maximum(water_kw, 1e-12)

    def flow_for_power_m3s(self, power_kw: ArrayLike) -> Values:
        """The least turbine flow that gives a power: an estimate, for one design.

        Under the minimum flow, the efficiency there is assumed.
        """
        offered_m3s = np.linspace(self.min_flow_m3s, self.design_flow_m3s, 1000)
        curve = replace(self, environmental_flow_m3s=0.0, power_limit_kw=None).operate(offered_m3s)
        powers_kw, first = np.unique(np.append(0.0, curve.power_kw), return_index=True)
        flows_m3s = np.append(0.0, curve.flow_m3s)[first]
        return np.interp(np.asarray(power_kw, dtype=float), powers_kw, flows_m3s)

    @cached_property
    def _sizing_head_m(self) -> Values:
        return np.maximum(self.rated_net_head_m, LEAST_HEAD_M)

    def _unit_efficiency(self, unit: int, load: Values) -> Values:
        if self.efficiency is not None:
            return self.efficiency
        if self.efficiency_curve:
            turbine = np.interp(load, *np.transpose(self.efficiency_curve))
        else:
            turbine = turbines.part_load_efficiency(
                self.turbine, load, self.peak_efficiencies[unit], self._sizing_head_m, self.jets
            )
        train = self.drive_efficiency * self.transformer_efficiency
        return turbine * (self.generator_efficiencies[unit] * train)

    def _run(self, sharing: Sharing, flow_m3s: Values, head_m: Values) -> Operation:
        """The plant with this flow shared in this way."""
        loads = sharing.loads(flow_m3s, self.unit_flows_m3s, self.min_load)
        flows_m3s = [loads.get(unit, 0.0) * full for unit, full in enumerate(self.unit_flows_m3s)]
        useful_m3s = sum(
            flows_m3s[unit] * self._unit_efficiency(unit, load) for unit, load in loads.items()
        )
        power_kw = hydraulic_power_w(useful_m3s, head_m) / 1000
        if self._has_fixed_runner:
            jet_head_m = np.maximum(head_m, LEAST_HEAD_M)
            ratio = crossflow.speed_ratio(jet_head_m, self.runner_diameter_m, self.speed_rpm)
            power_kw = power_kw * crossflow.share_of_peak(ratio)
        return Operation(flow_m3s, tuple(flows_m3s), head_m, power_kw)

    @property
    def _has_fixed_runner(self) -> bool:
        stated = self.runner_diameter_m is not None and self.speed_rpm is not None
        return stated and self.turbine == "crossflow"

    @cached_property
    def _limits_m3s(self) -> dict[Sharing, Values]:
        """The most water worth taking, for each way of sharing it.

        Behind a narrow penstock the last of the flow can cost more head and efficiency than it
        brings, and the plant does better throttled.
        """
        limits = {}
        for sharing in sharings(len(self.unit_shares)):
            limits[sharing] = capacity_m3s = sharing.capacity_m3s(self.unit_flows_m3s)
            if self.penstock is None:
                continue
            loads = self.min_load + (1 - self.min_load) * TRIAL_LOADS
            axes = np.broadcast(capacity_m3s, self.rated_net_head_m, self._runner_values).ndim
            trials_m3s = loads.reshape(-1, *[1] * axes) * capacity_m3s
            best = self._run(sharing, trials_m3s, self.net_head_m(trials_m3s)).power_kw.argmax(0)
            # The peak may lie on either side of the best trial. Stop short of it, so that more
            # water never gives less power.
            short = np.where(best == len(loads) - 1, best, np.maximum(best - 1, 0))
            limits[sharing] = loads[short] * capacity_m3s
        return limits

    @property
    def _runner_values(self) -> Values:
        return self.runner_diameter_m * self.speed_rpm if self._has_fixed_runner else 0.0

    def _dispatch(self, available_m3s: Values, gross_head_m: Values = None) -> Operation:
        offered_m3s = np.minimum(available_m3s, self.design_flow_m3s)
        offered_head_m = self.net_head_m(offered_m3s, gross_head_m)
        nothing = 0 * offered_head_m
        power_kw, unit_flows_m3s = nothing, (nothing,) * len(self.unit_shares)
        head_m = nothing + self.net_head_m(0.0, gross_head_m)
        for sharing, limit_m3s in self._limits_m3s.items():
            run = self._run(
                sharing,
                np.minimum(offered_m3s, limit_m3s),
                np.maximum(offered_head_m, self.net_head_m(limit_m3s, gross_head_m)),
            )
            least_m3s = self.min_load * sharing.capacity_m3s(self.unit_flows_m3s)
            # The margins keep rounding from stopping a unit, or starting one that adds nothing.
            better = (offered_m3s >= least_m3s * (1 - 1e-9)) & (
                run.power_kw > power_kw * (1 + 1e-12)
            )
            power_kw = np.where(better, run.power_kw, power_kw)
            head_m = np.where(better, run.net_head_m, head_m)
            unit_flows_m3s = tuple(
                np.where(better, new, old)[()]
                for new, old in zip(run.unit_flows_m3s, unit_flows_m3s, strict=True)
            )
        return Operation(sum(unit_flows_m3s), unit_flows_m3s, head_m[()], power_kw[()])
