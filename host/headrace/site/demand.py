"""[demand] and [[demand.loads]]"""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from headrace.plant.demand import USUAL_HOUSEHOLD, Load
from headrace.site.base import Fraction, KeyProblem, NotNegative, Positive, Table


class LoadTable(Table):
    name: str = Field(description="An appliance, a workshop or a public building.")
    power_w: Positive = Field(description="What one of them draws.")
    count: Positive = Field(1, description="How many there are, or how many in each household.")
    per_household: bool = Field(False, description="Whether every household has this count.")
    hours: list[tuple[NotNegative, NotNegative]] = Field(
        [(0, 24)], description="When it is on: [[5, 7], [18, 23.5]]. A span may pass midnight."
    )
    duty: Fraction = Field(1.0, description="The share of them that draw power at one time.")

    @field_validator("hours", mode="before")
    @classmethod
    def _one_span_needs_no_list(cls, hours: object) -> object:
        bare = isinstance(hours, list) and hours and not isinstance(hours[0], list | tuple)
        return [hours] if bare else hours

    @field_validator("hours")
    @classmethod
    def _are_on_the_clock(cls, hours: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if not hours or any(max(span) > 24 or span[0] == span[1] for span in hours):
            raise ValueError("needs spans between two hours from 0 to 24, as in [[18, 22.5]].")
        return hours


class DemandTable(Table):
    households: Annotated[int, Field(ge=0, strict=True)] = Field(
        0, description="With no per_household load, each takes about 100 W in the evening."
    )
    line_loss: Fraction = Field(0.05, description="The share of generated power lost on the way.")
    loads: list[LoadTable] = Field([], description="Appliances and public buildings.")

    @model_validator(mode="after")
    def _has_demand(self) -> Self:
        if not self.households and (self.lists_household_loads or not self.loads):
            raise KeyProblem("households", "is missing. Add how many there are.")
        if self.line_loss == 1:
            raise KeyProblem("line_loss", "is 1, so nothing would arrive. Did you mean 0.01?")
        if not any(load.duty for load in self.village_loads):
            raise KeyProblem("loads", "all have a duty of 0, so there is no demand.")
        return self

    @property
    def lists_household_loads(self) -> bool:
        return any(load.per_household for load in self.loads)

    @property
    def village_loads(self) -> list[Load]:
        """Every load, with its count for the whole village."""
        listed = [
            Load(
                load.name,
                load.power_w,
                tuple(load.hours),
                load.count * (self.households if load.per_household else 1),
                load.duty,
            )
            for load in self.loads
        ]
        if self.lists_household_loads or not self.households:
            return listed
        usual = [replace(load, count=load.count * self.households) for load in USUAL_HOUSEHOLD]
        return usual + listed
