"""The ultrasonic level sensor, and the flows and heads that are worked out from other sensors."""

import math
from collections.abc import Callable
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from headrace.site.base import Efficiency, Identifier, KeyProblem, NotNegative, Positive
from headrace.site.sensors.base import FLOWS, LEVELS, Number, SensorTable, Surroundings
from headrace.site.wiring import Pin, Use, Wire
from headrace_core import gauging

Formula = tuple[Callable[..., float], list[float]]


class A02yyuw(SensorTable):
    module = "a02yyuw"
    roles = LEVELS
    raw_unit = "mm"
    hint = "Try swapping tx and rx, wipe its face, and aim it straight down, clear of the walls."

    driver: Literal["a02yyuw"] = Field(description="An A02YYUW that looks down at the water.")
    tx: Pin = Field(description="The pin that goes to the sensor's RX.")
    rx: Pin = Field(description="The pin that comes from the sensor's TX.")
    mount_height_m: Number = Field(description="The height of its face above the level's zero.")

    def wires(self) -> list[Wire]:
        return [Wire("tx", self.tx, Use.OUTPUT), Wire("rx", self.rx, Use.INPUT)]

    def level_range_m(self) -> tuple[float, float]:
        return self.mount_height_m - 4.5, self.mount_height_m - 0.03

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        return {"baud": 9600}


class WorkedOut(SensorTable):
    raw_unit = "m"
    hint = "It has no wires: mend the sensor that it draws on."


class LevelDifference(WorkedOut):
    module = "level_difference"
    roles = ("head",)

    driver: Literal["level_difference"] = Field(description="Head from two level sensors.")
    upper: Identifier = Field(description="The sensor above the turbine.")
    lower: Identifier = Field(description="The sensor below it.")
    drop_m: Number = Field(0.0, description="The height of the upper's zero above the lower's.")
    loss_m: NotNegative = Field(0.0, description="The head lost between them.")
    loss_at_m3s: Positive | None = Field(
        None, description="The flow at which that is lost. Absent: the loss is constant."
    )

    @model_validator(mode="after")
    def _has_two_levels(self) -> Self:
        if self.upper == self.lower:
            raise KeyProblem("lower", "is the same sensor as upper. Name the other one.")
        return self

    def draws_on(self) -> dict[str, tuple[str, tuple[str, ...]]]:
        return {"upper": (self.upper, LEVELS), "lower": (self.lower, LEVELS)}


class GaugedFlow(WorkedOut):
    module = "gauged_flow"
    roles = FLOWS

    level: Identifier = Field(description="The sensor that gives the level upstream.")

    def draws_on(self) -> dict[str, tuple[str, tuple[str, ...]]]:
        return {"level": (self.level, LEVELS)}

    def formula(self) -> Formula:
        """Its function in `headrace_core.gauging`, and the arguments that follow the level."""
        raise NotImplementedError

    def flow_m3s(self, level_m: float) -> float:
        """As the node works it out, before gain and offset."""
        formula, arguments = self.formula()
        return formula(level_m - getattr(self, "crest_m", 0.0), *arguments)

    def beyond_reach_of(self, gauge: SensorTable, design_flow_m3s: float | None) -> str | None:
        """Why that level sensor could not follow the water here."""
        low_m, high_m = sorted(each * gauge.gain + gauge.offset for each in gauge.level_range_m())
        key = "crest_m" if isinstance(self, Weir) else "zero_level_m"
        zero_m = getattr(self, key)
        mend = "Check that both are in metres, from the same zero."
        if zero_m >= high_m:
            reach = f"up to {high_m:.4g} m"
        elif zero_m < low_m and isinstance(self, Weir):  # a river need never fall to its zero
            reach = f"down to {low_m:.4g} m"
        elif self.measures == "flow" and design_flow_m3s and math.isfinite(high_m):
            most_m3s = self.flow_m3s(high_m) * self.gain + self.offset
            if most_m3s >= design_flow_m3s:
                return None
            return (
                f"passes only {most_m3s:.3g} m³/s at {high_m:.4g} m, the highest level that "
                f"sensors.{self.level} reads, but plant.design_flow_m3s is {design_flow_m3s:g}. "
                "Check its sizes, or hang the sensor higher."
            )
        else:
            return None
        return f"has {key} = {zero_m:g}, but sensors.{self.level} reads only {reach}. {mend}"

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        formula, arguments = self.formula()
        return {"formula": formula.__name__, "arguments": arguments}


class Weir(GaugedFlow):
    crest_m: Number = Field(0.0, description="What that sensor reads as water starts to spill.")


class VNotch(Weir):
    driver: Literal["v_notch"] = Field(description="A thin-plate V-notch weir.")
    angle_deg: float = Field(90.0, ge=20, le=120, strict=True, description="The notch's angle.")
    coefficient: Efficiency = Field(0.578, description="Its discharge coefficient.")

    def formula(self) -> Formula:
        return gauging.v_notch_flow_m3s, [self.angle_deg, self.coefficient]


class RectangularWeir(Weir):
    driver: Literal["rectangular_weir"] = Field(description="A thin-plate rectangular weir.")
    width_m: float = Field(ge=0.1, le=30, strict=True, description="The crest's width.")
    crest_height_m: Positive | None = Field(
        None, description="Only for a crest that spans its channel: its height above the bed."
    )

    def formula(self) -> Formula:
        if self.crest_height_m is None:
            return gauging.contracted_weir_flow_m3s, [self.width_m]
        return gauging.full_width_weir_flow_m3s, [self.width_m, self.crest_height_m]


class CipollettiWeir(Weir):
    driver: Literal["cipolletti_weir"] = Field(description="A weir with sides of 1 across to 4 up.")
    width_m: float = Field(ge=0.1, le=30, strict=True, description="The crest's width.")

    def formula(self) -> Formula:
        return gauging.cipolletti_flow_m3s, [self.width_m]


class Rating(GaugedFlow):
    driver: Literal["rating"] = Field(description="A rating curve: Q = a·(h − h₀)^b.")
    a: Positive = Field(description="The flow in m³/s at one metre above h₀.")
    b: Positive = Field(le=10, description="The exponent, usually 1.5 to 3.")
    zero_level_m: Number = Field(0.0, description="h₀: the level at which the flow stops.")

    def formula(self) -> Formula:
        return gauging.rating_flow_m3s, [self.a, self.zero_level_m, self.b]


class Nozzle(WorkedOut):
    module = "gauged_flow"
    roles = ("estimated_flow",)

    driver: Literal["nozzle"] = Field(description="Flow estimated from head, for fixed open jets.")
    diameter_m: Positive = Field(le=1, description="The bore of each jet.")
    jets: int = Field(1, ge=1, le=8, strict=True, description="How many are open.")
    coefficient: Efficiency = Field(0.97, description="0.97 if tapered, 0.61 for a sharp orifice.")

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        arguments = [self.diameter_m, self.jets, self.coefficient]
        return {"formula": "nozzle_flow_m3s", "arguments": arguments, "level": "head_m"}
