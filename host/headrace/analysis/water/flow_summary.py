"""Summarise a flow record as duration curves, with warnings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from headrace.errors import InputError
from headrace.hydrology import EXCEEDANCES, DurationCurve, FlowRecord, find_seasons, synthetic_years
from headrace.hydrology.environmental import environmental_flows_m3s
from headrace.hydrology.intervals import LEAST_YEARS, RELIABLE_YEARS, flow_intervals_m3s
from headrace.hydrology.seasons import Seasons
from headrace.locales.language import Text

ADEQUATE_YEARS = 10
COARSE_STEP_DAYS = 5


@dataclass(frozen=True)
class SeasonCurve:
    name: str
    months: list[int]
    samples: int
    mean_m3s: float
    flow_m3s: dict[float, float]


@dataclass(frozen=True)
class SyntheticRisk:
    """Each dependable flow over synthetic years, and in the year that nine in ten do better."""

    years: int
    flow_m3s: dict[float, float]
    dry_year_flow_m3s: dict[float, float]


@dataclass(frozen=True)
class FlowSummary:
    samples: int
    missing: int
    start: datetime
    end: datetime
    years: float
    mean_m3s: float
    flow_m3s: dict[float, float]
    flow_interval_m3s: dict[float, tuple[float, float]] | None
    outside_record: list[float]
    environmental_flow_m3s: dict[str, float | None]  # by convention
    seasons: list[SeasonCurve]
    synthetic: SyntheticRisk | None
    warnings: list[str]


def summarise_flows(
    record: FlowRecord,
    seasons: int | Seasons = 1,
    more_exceedances: Sequence[float] = (),
    synthetic: int = 0,
    seed: int = 0,
) -> FlowSummary:
    curve, percents = record.curve(), sorted({*EXCEEDANCES, *more_exceedances})
    outside = [percent for percent in percents if not curve.covers(percent)]
    warnings = record_warnings(record)
    if record.years < LEAST_YEARS:
        warnings.append(Text("flows.warning.no_intervals"))
    elif record.years < RELIABLE_YEARS - 0.05:
        warnings.append(Text("flows.warning.narrow_intervals", years=RELIABLE_YEARS))
    if outside:
        flows = [Text("flows.dependable", percent=percent) for percent in outside]
        warnings.append(Text("flows.warning.few_samples", flows=flows))
    return FlowSummary(
        samples=curve.samples,
        missing=curve.missing,
        start=record.times.min(),
        end=record.times.max(),
        years=record.years,
        mean_m3s=curve.mean_m3s,
        flow_m3s=curve.table(percents),
        flow_interval_m3s=flow_intervals_m3s(record, percents, seed),
        outside_record=outside,
        environmental_flow_m3s=environmental_flows_m3s(record),
        seasons=season_curves(record, seasons, percents),
        synthetic=_synthetic_risk(record, synthetic, percents, seed) if synthetic else None,
        warnings=warnings,
    )


def season_curves(
    record: FlowRecord, seasons: int | Seasons, percents: Sequence[float] = EXCEEDANCES
) -> list[SeasonCurve]:
    named = find_seasons(record, seasons) if isinstance(seasons, int) else seasons
    curves = []
    for name, months in named.items():
        if not record.known_months & set(months):
            raise InputError(f"The record has no flow in the season {name!r}. Join it to another.")
        curve = record.curve(months)
        curves.append(
            SeasonCurve(name, months, curve.samples, curve.mean_m3s, curve.table(percents))
        )
    return curves


def record_warnings(record: FlowRecord) -> list[str]:
    """Why a design on this record may mislead."""
    found: list[str] = []
    if (months := len(record.known_months)) < 12:
        found.append(Text("flows.warning.few_months", months=months))
    elif record.years < ADEQUATE_YEARS - 0.05:
        found.append(Text("flows.warning.few_years", years=record.years, wanted=ADEQUATE_YEARS))
    if (days := record.step_days) >= COARSE_STEP_DAYS:
        step = Text("flows.monthly") if 28 <= days <= 31 else Text("flows.of_days", days=days)
        found.append(Text("flows.warning.means", step=step))
    return found


def _synthetic_risk(
    record: FlowRecord, years: int, percents: Sequence[float], seed: int
) -> SyntheticRisk:
    flows_m3s = synthetic_years(record, years, seed)
    each_year = np.array([DurationCurve(year).flow_m3s(percents) for year in flows_m3s])
    dry_m3s = np.quantile(each_year, 0.1, axis=0).tolist()
    return SyntheticRisk(
        years, DurationCurve(flows_m3s).table(percents), dict(zip(percents, dry_m3s, strict=True))
    )
