"""Compare the measured river with the design record's years."""

from dataclasses import dataclass, replace

import numpy as np

from headrace.analysis.design.years import (
    LEAST_SHARE_OF_DAYS,
    DesignYears,
    Years,
    nearly_whole,
    ranked,
)
from headrace.analysis.findings import Estimate, Source
from headrace.analysis.verdict.flow_ratio import (
    LEAST_YEARS_FOR_SCATTER,
    Band,
    Expectation,
    design_levels,
    expect,
    measured_level,
    ratio_of,
    sensitivity,
)
from headrace.analysis.verdict.measured_years import Stretch, bands, stretches
from headrace.analysis.verdict.river_days import RiverDays

# The standard error assumed for each way of knowing the flow, as a share of it.
SENSOR_ERROR: dict[Source, float] = {
    "river_gauge": 0.05,
    "turbine_flow": 0.03,
    "nozzle": 0.05,
    "power": 0.1,
}
SHARE_ERROR = 0.02  # of the time: design years that all agree still leave some doubt
FLOOR_SHARE = 0.02  # of the usual flow
LOW_RANKS = (0.0, 0.25)
HIGH_RANKS = (0.5, 1.0)
# A regression gets a predictor only while it keeps this many degrees of freedom.
LEAST_FREEDOM = 4
LEAST_YEARS_FOR_WEIGHTS = 10
STEADY_SHARE = 0.5  # of the steadiest design year's spread in log flow

Predictors = tuple[np.ndarray, np.ndarray]  # a row for each design year; and as measured


@dataclass(frozen=True, eq=False)
class FlowComparison:
    parts: list[Stretch]
    floor_m3s: float
    error: float
    rain: Predictors | None

    @classmethod
    def of(cls, river: RiverDays, design: DesignYears) -> "FlowComparison | None":
        """None where no year of the design record has the measured days."""
        record = design.river_m3s
        if record is None or design.record_scale is None:
            return None
        parts, usable = stretches(river, record, design.record_scale)
        if not usable.any():
            return None
        rain = _rain(parts, record, design)
        if rain is not None:
            rained_on = usable & np.isfinite(rain[0]).all(axis=1)
            if rained_on.sum() >= max(LEAST_FREEDOM + 2, usable.sum() / 3):
                kept = rained_on[usable]
                parts = [replace(part, design_m3s=part.design_m3s[kept]) for part in parts]
                rain = rain[0][rained_on], rain[1]
            else:
                rain = None
        flows_m3s = record.values * design.record_scale
        usual_m3s = max(np.nanmedian(flows_m3s), np.nanmean(flows_m3s) / 10, 1e-9)
        return cls(parts, FLOOR_SHARE * usual_m3s, SENSOR_ERROR[river.source], rain)

    @property
    def design_years(self) -> int:
        return len(self.parts[0].design_m3s)

    def ratio(self, confidence: float = 0.9) -> Estimate:
        """The river at large, over all the ranks that are known."""
        days = np.array([len(part.dates) for part in self.parts])
        known = np.array([part.known.stop > 0 for part in self.parts])
        if days @ known >= days.sum() / 2:
            return self._ratio(bands(self.parts, _known_or_bound), confidence)
        lower = bands(self.parts, lambda part: part.lower_bound)
        upper = bands(self.parts, lambda part: part.upper_bound)
        # A year that stayed at the turbine's limit leaves the river with no upper bound.
        bounded = len(upper) == len(self.parts)
        return Estimate(
            low=self._ratio(lower, confidence).low if lower else None,
            high=self._ratio(upper, confidence).high if bounded else None,
        )

    def low_flow_ratio(self, confidence: float = 0.9) -> Estimate:
        """The lowest quarter of the flows, against design years with the same higher flows.

        A wet or a dry year lifts or lowers both, so this sees a fault in the low flows alone
        far more sharply than their own level would.
        """
        parts = [part for part in self.parts if part.between(*LOW_RANKS).stop]
        low = bands(parts, lambda part: part.between(*LOW_RANKS))
        high = bands(parts, lambda part: part.between(*HIGH_RANKS))
        if len(high) < len(low) or not low:
            return Estimate()
        higher_flows = (
            design_levels(high, self.floor_m3s)[:, None],
            np.array([measured_level(high, self.floor_m3s)]),
        )
        return ratio_of(low, self.floor_m3s, self._expect(low, higher_flows), confidence)

    def low_flows_fall_short(self) -> bool:
        """Whether they lie under the design years' at all, as they need not in a year of floods."""
        low = bands(self.parts, lambda part: part.between(*LOW_RANKS))
        return bool(measured_level(low, self.floor_m3s) < self._expect(low).centre)

    def is_too_steady(self) -> bool:
        """Whether the flows vary far less than in any design year, as a village's load does."""
        known = bands(self.parts, lambda part: part.known)
        days = sum(len(part.dates) for part in self.parts)
        if sum(len(band.measured_m3s) for band in known) < days / 2:
            return False
        measured = sum(b.weight * np.log(b.measured_m3s + self.floor_m3s).std() for b in known)
        designed = sum(b.weight * np.log(b.design_m3s + self.floor_m3s).std(axis=1) for b in known)
        return bool(measured < STEADY_SHARE * np.min(designed))

    def share(self, measured: Estimate, needed_m3s: float) -> tuple[float, Estimate]:
        """The design's share of time with the needed flow, and the measured one's interval."""
        flows_m3s = np.hstack([part.design_m3s for part in self.parts])
        shares = (flows_m3s >= needed_m3s * (1 - 1e-9)).sum(axis=1) / np.isfinite(flows_m3s).sum(1)
        if measured.value is None or self.design_years < LEAST_YEARS_FOR_SCATTER:
            return float(shares.mean()), measured
        reach = expect(shares, years=self._years, error=SHARE_ERROR).reach()
        limits = np.clip([measured.value - reach, measured.value + reach], 0, 1).tolist()
        return float(shares.mean()), Estimate(measured.value, *limits)

    def dependable(self, measured: Estimate, exceedance: float) -> tuple[float, Estimate]:
        """The design's flow at an exceedance, and the measured one's interval."""
        flows_m3s = np.hstack([part.design_m3s for part in self.parts])
        position = np.array([1 - exceedance / 100])
        design_m3s = float(ranked(flows_m3s.reshape(1, -1), position)[0, 0])
        if measured.value is None:
            return design_m3s, measured
        logs = np.log(ranked(flows_m3s, position)[:, 0] + self.floor_m3s)
        factor = np.exp(expect(logs, years=self._years, error=self.error).reach())
        limits_m3s = (measured.value + self.floor_m3s) * np.array([1 / factor, factor])
        limits_m3s = np.maximum(limits_m3s - self.floor_m3s, 0)
        return design_m3s, Estimate(measured.value, *limits_m3s.tolist())

    @property
    def _years(self) -> float:
        days = np.array([len(part.dates) for part in self.parts])
        return float(days.sum() ** 2 / (days @ days))

    def _ratio(self, chosen: list[Band], confidence: float) -> Estimate:
        weighted = self._by_steadiness(chosen)
        expected = self._expect(weighted, years=_years_in(chosen))
        return ratio_of(weighted, self.floor_m3s, expected, confidence)

    def _by_steadiness(self, chosen: list[Band]) -> list[Band]:
        """The bands in quarters, each weighted by the inverse of its variance in the design years.

        Every quarter shows the same ratio, but on one river the floods are erratic, and on
        another the low flows.
        """
        shortest = min(len(band.measured_m3s) for band in chosen)
        if self.design_years < LEAST_YEARS_FOR_WEIGHTS or shortest < 4:
            return chosen
        quarters = [[band.quarter(number) for band in chosen] for number in range(4)]
        weights = np.array(
            [sensitivity(each, self.floor_m3s) / self._expect(each).scale ** 2 for each in quarters]
        )
        if not weights.any():
            return chosen
        return [
            replace(band, weight=band.weight * weight / weights.sum())
            for quarter, weight in zip(quarters, weights, strict=True)
            for band in quarter
        ]

    def _expect(
        self, chosen: list[Band], first: Predictors | None = None, years: float | None = None
    ) -> Expectation:
        given = [each for each in (first, self.rain) if each]
        room = max(self.design_years - 1 - LEAST_FREEDOM, 0)
        predictors = np.hstack([each[0] for each in given])[:, :room] if given else None
        measured = np.hstack([each[1] for each in given])[:room] if given else None
        levels = design_levels(chosen, self.floor_m3s)
        years = years or _years_in(chosen)
        return expect(levels, predictors, measured, years=years, error=self.error)


def _years_in(chosen: list[Band]) -> float:
    """How many stretches of equal weight would tell as much."""
    return 1 / sum(band.weight**2 for band in chosen)


def _known_or_bound(part: Stretch) -> slice:
    """Leaving out a year that never left the turbine's limit would leave only the dry years."""
    if part.known.stop:
        return part.known
    return part.lower_bound if part.first_known < len(part.dates) else part.upper_bound


def _rain(parts: list[Stretch], record: Years, design: DesignYears) -> Predictors | None:
    """The mean of each rain memory over the days. None where the measured days lack rain."""
    if design.rain is None:
        return None
    dates = parts[0].dates.append([part.dates for part in parts[1:]])
    measured = design.rain.reindex(dates)
    if measured.notna().to_numpy().mean() < LEAST_SHARE_OF_DAYS:
        return None
    columns = []
    for _, memory in design.rain.items():
        years = Years.of(memory.reindex(record.dates))
        days = np.hstack([years.like(part.dates) for part in parts])
        means = np.nansum(days, axis=1) / np.maximum(np.isfinite(days).sum(axis=1), 1)
        columns.append(np.where(nearly_whole(days), means, np.nan))
    return np.column_stack(columns), measured.mean().to_numpy()
