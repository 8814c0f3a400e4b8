"""[[corrections]]: what was later found wrong with a sensor. The stored readings stay untouched."""

from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field, field_validator, model_validator

from headrace.site.base import KeyProblem, Positive, Table, did_you_mean

FLOWS = ("flow_m3s", "river_flow_m3s")
CORRECTABLE = (
    *FLOWS,
    "estimated_flow_m3s",
    "head_m",
    "forebay_level_m",
    "power_w",
    "delivered_power_w",
)


def _day_or_time(given: Any) -> date:
    if isinstance(given, date):
        return given
    for kind in (date, datetime):
        try:
            return kind.fromisoformat(given)
        except (TypeError, ValueError):
            continue
    raise ValueError(f"is {given!r}, but a time is written as 2026-03-01 or 2026-03-01T14:30:00.")


DayOrTime = Annotated[Any, BeforeValidator(_day_or_time)]


class NewRating(Table):
    level: Literal["river_level_m", "forebay_level_m", "tailwater_level_m"] = Field(
        "river_level_m", description="The logged level from which the flow is worked out afresh."
    )
    a: Positive = Field(description="The factor in Q = a·(h − h₀)^b, for m³/s and m.")
    zero_flow_level_m: float = Field(
        0.0, strict=True, description="The level h₀ of no flow. Or write zero_level_m."
    )
    b: Positive = Field(le=5, description="The exponent: 2.5 for a V-notch, 1.5 for a level crest.")

    @model_validator(mode="before")
    @classmethod
    def _as_a_sensor_names_it(cls, given: Any) -> Any:
        """So that the keys which `headrace gauging rating` prints serve here too."""
        if not isinstance(given, dict) or "zero_flow_level_m" in given:
            return given
        return {{"zero_level_m": "zero_flow_level_m"}.get(key, key): given[key] for key in given}


class Correction(Table):
    start: DayOrTime = Field(
        None, alias="from", description="The first local day or time. Absent: from the start."
    )
    end: DayOrTime = Field(
        None, alias="to", description="The last local day, or the end time. Absent: for good."
    )
    quantity: str | None = Field(None, description="What was read wrong. Absent: everything.")
    set_aside: bool = Field(False, description="Count these readings as unknown.")
    scale: Positive | None = Field(None, description="Multiply each reading by this.")
    offset: float | None = Field(
        None, strict=True, description="Then add this, in the quantity's unit."
    )
    rating: NewRating | None = Field(None, description="Work a flow out afresh from its level.")
    reason: str = Field("", description="Why, for the report's reader.")

    @field_validator("quantity")
    @classmethod
    def _correctable(cls, name: str) -> str:
        if name.endswith("_level_m") and name not in CORRECTABLE:
            raise ValueError(
                f"is {name!r}, but a report uses the flow behind it. Correct river_flow_m3s or "
                "flow_m3s with a rating."
            )
        if name not in CORRECTABLE:
            mend = did_you_mean(name.replace("energy_wh", "power_w"), list(CORRECTABLE))
            raise ValueError(f"is {name!r}, which a report does not correct. {mend}")
        return name

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        recalibrates = self.scale is not None or self.offset is not None
        if self.set_aside + recalibrates + (self.rating is not None) != 1:
            raise ValueError("needs just one of: set_aside = true; scale and offset; rating.")
        if recalibrates and self.quantity is None:
            raise KeyProblem("quantity", "is missing. Name what to scale, such as flow_m3s.")
        if self.rating and self.quantity not in FLOWS:
            raise KeyProblem("quantity", f"must be {' or '.join(FLOWS)} for a rating.")
        start_s, end_s = self.span_s(ZoneInfo("UTC"))
        if end_s <= start_s:
            raise KeyProblem("to", f"is {self.end}, which is not after from, {self.start}.")
        return self

    def span_s(self, zone: ZoneInfo) -> tuple[float, float]:
        """Unix times, the end excluded."""

        def unix_s(when: date, days_on: int) -> float:
            if isinstance(when, datetime):
                return when.replace(tzinfo=when.tzinfo or zone).timestamp()
            midnight = datetime.combine(when, time(), zone)
            return (midnight + timedelta(days_on if when < date.max else 0)).timestamp()

        return (
            -float("inf") if self.start is None else unix_s(self.start, 0),
            float("inf") if self.end is None else unix_s(self.end, 1),
        )
