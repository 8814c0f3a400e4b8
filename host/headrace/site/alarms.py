"""[alarms]: limits that override those that follow from the plant's ratings."""

from typing import Annotated

from pydantic import AfterValidator, Field

from headrace.site.base import Fraction, NotNegative, Positive, Table, did_you_mean, rising
from headrace_core.alarms import BY_NAME, ON_NODE


def _one_of(known: list[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"names {name!r}, which is no such alarm. {did_you_mean(name, known)}")
        return name

    return AfterValidator(check)


Band = Annotated[tuple[NotNegative, Positive], AfterValidator(rising)]


class AlarmsTable(Table):
    off: list[Annotated[str, _one_of(list(BY_NAME))]] = Field(
        default=[], description="Alarms that are never raised."
    )
    delay_s: dict[Annotated[str, _one_of(list(ON_NODE))], NotNegative] = Field(
        default={}, description="By alarm, how long its sign must last."
    )
    stopped_power_w: Positive | None = Field(
        default=None,
        description="The plant has stopped under this power. Absent: 1 % of its rating.",
    )
    low_flow_m3s: NotNegative | None = Field(
        default=None,
        description="Water is low under this flow. Absent: 15 % over the turbine's minimum.",
    )
    head_fraction: Fraction = Field(
        default=0.9,
        description="The head is low under this share of the design's at the same flow.",
    )
    forebay_low_m: Annotated[float, Field(strict=True)] | None = Field(
        default=None, description="The turbine is short of water under this forebay level."
    )
    nozzle_fraction: Fraction = Field(
        default=0.85,
        description="The nozzle is blocked when it passes under this share of what it did.",
    )
    belt_slip_fraction: Fraction = Field(
        default=0.03,
        description="The belt slips when the turbine gains this share on the generator.",
    )
    runaway_ratio: Annotated[float, Field(gt=1, le=3, strict=True)] = Field(
        default=1.1, description="Runaway is this many times the rated frequency."
    )
    overload_current_a: Positive | None = Field(
        default=None,
        description="The most current in a phase. Absent: from the rating and the voltage.",
    )
    voltage_band_v: Band | None = Field(
        default=None,
        description="The lowest and highest voltage. Absent: within 10 % of the rating.",
    )
    frequency_band_hz: Band | None = Field(
        default=None,
        description="The lowest and highest frequency. Absent: within 5 % of the rating.",
    )
    bearing_c: Positive = Field(default=70.0, description="A bearing is hot over this temperature.")
    efficiency_fraction: Fraction = Field(
        default=0.8,
        description="Efficiency is low under this share of the design's at the same flow.",
    )
    battery_low_v: Positive | None = Field(
        default=None,
        description="The battery is low under this. Absent: 3.4, 11.6 or 23.2 V, as fits.",
    )
    planned_stop_hours: Positive = Field(
        default=12.0, description="A planned stop that lasts longer raises plant_stopped."
    )
    silent_after_s: Positive | None = Field(
        default=None,
        description="A node is silent after this long. Absent: from how often it reports.",
    )
    below_design_fraction: Fraction = Field(
        default=0.7,
        description="A week's output is low under this share of the design's for those days.",
    )
    efficiency_drift_fraction: Fraction = Field(
        default=0.05, description="Efficiency has drifted once it has lost this share at like flow."
    )
