"""What a report holds. Field names are the keys of its JSON, and None is unknown."""

import math
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal

from headrace.results import Result

# The causes multiply, so this order is part of their definition.
LOSSES = ("water", "downtime", "curtailment", "head", "efficiency", "unexplained")

CURVE_EXCEEDANCES = (1.0, 2.0, *map(float, range(5, 100, 5)), 97.3, 99.0)

Curve = dict[float, float | None]  # flow in m³/s by exceedance in percent
DesignFlow = Literal["overestimated", "underestimated", "consistent", "undecided"]
Reason = Literal[
    "at_large",
    "low_flows",
    "within",
    "no_claim",
    "no_flow",
    "no_plant",
    "too_short",
    "no_low_season",
    "held_back",
    "part_year",
    "too_steady",
    "stops_hidden",
]
# The plant took less than the design's river, and may have left the rest.
LOWER_BOUND_ONLY: tuple[Reason, ...] = ("too_steady", "stops_hidden")
Source = Literal["river_gauge", "turbine_flow", "nozzle", "power"]


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def quotient(part: float, whole: float) -> float | None:
    return known(part / whole) if whole > 0 else None


@dataclass(frozen=True)
class Estimate:
    """A value and its 90 % interval. With `low` or `high` alone, only that bound is known."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Period:
    """Local times; `end` is excluded. Coverage is that of power, or of flow where there is none."""

    start: datetime | None
    end: datetime | None
    coverage: float
    covered_hours: float


@dataclass(frozen=True)
class Measured:
    energy_kwh: float | None
    mean_power_kw: float | None
    capacity_factor: float | None
    efficiency: float | None
    flow_m3s: Curve  # through the turbine
    river_flow_m3s: Curve


@dataclass(frozen=True)
class Designed(Measured):
    """The design years' mean for the same calendar days, over the covered time."""

    energy_low_kwh: float | None  # in the poorest design year
    energy_high_kwh: float | None
    river_low_m3s: Curve
    river_high_m3s: Curve


@dataclass(frozen=True)
class Month:
    month: date
    coverage: float  # of its part in the period
    covered_hours: float
    measured: Measured
    design: Designed


@dataclass(frozen=True)
class Verdict:
    """Ratios are the river over what the design assumed. Shares and flows are for the days used."""

    design_flow: DesignFlow
    reason: Reason
    ratio: float | None = None
    ratio_low: float | None = None
    ratio_high: float | None = None
    low_flow_ratio: Estimate = Estimate()  # beside what design years give with such higher flows
    share: Estimate = Estimate()  # of the time for which the design flow was there
    design_share: float | None = None
    dependable_flow_m3s: Estimate = Estimate()  # the river's flow at `exceedance`
    design_dependable_flow_m3s: float | None = None
    river_flow_m3s: Curve = field(default_factory=dict)  # as judged; None where censored
    at_least_share: float = 0.0  # of the days: those that give only a lower bound
    at_most_share: float = 0.0
    needed_flow_m3s: float | None = None  # design flow and environmental flow
    exceedance: float | None = None
    record_scale: float | None = None  # what the claim assumes, over what the record holds
    source: Source | None = None
    estimated: bool = False
    days: int = 0
    design_years: int = 0
    averaged_over_days: int = 1
    assumed_scatter: float | None = None  # of a year's log flow, where no record shows it
    used_rain: bool = False
    low_flow_months: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Forecast:
    annual_energy_kwh: Estimate
    design_annual_energy_kwh: float | None
    river_factor: Estimate | None  # on the design record's flows; None where they stand
    performance: float | None  # measured energy over the design plant's, on the same water
    days: int


@dataclass(frozen=True)
class Delivery:
    """Energies are for the time that has both meters. The profiles are by local hour."""

    generated_kwh: float
    delivered_kwh: float
    ballast_kwh: float
    delivered_share: float | None
    ballast_share: float | None
    generated_by_hour_kw: list[float | None]
    delivered_by_hour_kw: list[float | None]


@dataclass(frozen=True)
class EfficiencyPoint:
    flow_m3s: float
    efficiency: float
    hours: float


@dataclass(frozen=True)
class Efficiency:
    by_flow: list[EfficiencyPoint]
    like_flow_by_month: dict[str, float]  # each month as if it had run at the period's flows
    change: Estimate | None  # at like flow, from first day to last: -0.05 is 5 % worse


@dataclass(frozen=True)
class Outage:
    start: datetime
    end: datetime
    hours: float
    cause: Literal["water", "planned", "plant"]
    lost_kwh: float | None
    alarms: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Check:
    """Readings that can't be right, and the quantity whose sensor to check first."""

    problem: str
    quantity: str
    days: int
    first_day: date
    last_day: date


@dataclass(frozen=True)
class Report(Result):
    site: str
    period: Period
    measured: Measured
    design: Designed
    losses_kwh: dict[str, float | None]
    unmeasured_losses: list[str]  # no sensor tells these: they lie within `unexplained`
    verdict: Verdict
    forecast: Forecast | None
    delivery: Delivery | None
    efficiency: Efficiency
    months: list[Month]
    outages: list[Outage]
    checks: list[Check]
    corrections: list[dict[str, Any]]  # as in site.toml
    coverage: dict[str, float]  # of each quantity that was read
    daily_coverage: list[float]  # as `period.coverage`, for each local day
    gaps: list[tuple[date, date]]  # runs of local days with no reading, both ends included
    undated_records: int = 0  # kept, but in no figure: the node never learnt their time
    partly_measured_losses: list[str] = field(default_factory=list)  # the rest is `unexplained`
