"""[optimize]: what may be built."""

from typing import Annotated

from pydantic import AfterValidator, Field

from headrace.site.base import Positive, Table
from headrace.site.finance import Turbine


def _span(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError(f"is {list(ends)}, but it should be [least, most].")
    return ends


Span = Annotated[tuple[Positive, Positive], AfterValidator(_span)]


class OptimizeTable(Table):
    turbines: list[Turbine] | None = Field(
        None, min_length=1, description="The turbines to try. Absent: those priced that suit."
    )
    max_units: int | None = Field(
        None, ge=1, le=3, strict=True, description="The most units to try. Absent: 3."
    )
    design_flow_m3s: Span | None = Field(
        None, description="The least and most design flow. Absent: from the river."
    )
    max_velocity_ms: Positive | None = Field(
        None, description="The fastest water in the penstock. Absent: 3."
    )
    max_head_loss: Positive | None = Field(
        None, le=0.33, description="The share of the head that the penstock may lose. Absent: 0.1."
    )
    runner_diameter_m: Span | None = Field(
        None, description="A cross-flow runner's least and most diameter. Absent: 0.1 to 0.5."
    )
    runner_width_ratio: Span | None = Field(
        None, description="Its least and most width over diameter. Absent: 0.3 to 1.5."
    )
    max_belt_ratio: float | None = Field(
        None, ge=1, strict=True, description="The belt's largest step, up or down. Absent: 4."
    )
    generator_rpm: Positive | None = Field(
        None, description="The speed that the belt must give. Absent: 1500."
    )
