"""[plant] and [plant.penstock]"""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from headrace.plant.crossflow import best_speed_rpm
from headrace.plant.model import BELT_EFFICIENCY
from headrace.plant.penstock import ROUGHNESS_MM, USUAL_FITTINGS_K, Penstock
from headrace.plant.turbines import TURBINES
from headrace.site.base import (
    Efficiency,
    Fraction,
    KeyProblem,
    NotNegative,
    Positive,
    Table,
    did_you_mean,
)
from headrace_core.physics import hydraulic_power_w

HIGHEST_HEAD_M = 2000
WIDEST_PENSTOCK_M = 15
# No one builds a plant to use under a fiftieth of its water's power.
LEAST_RATING_SHARE = 0.02
ABSURD_VELOCITY_MS = 300

EFFICIENCY_PARTS = (
    "turbine_efficiency",
    "efficiency_curve",
    "generator_efficiency",
    "transformer_efficiency",
)


def litres_mend(flow_m3s: float) -> str:
    return f"If that is litres a second, write {flow_m3s / 1000:g}."


def _one_of(name: str, known: list[str]) -> str:
    if name not in known:
        raise ValueError(f"is {name!r}, which is not known. {did_you_mean(name, known)}")
    return name


class PenstockTable(Table):
    length_m: Positive = Field(description="Length along the pipe.")
    diameter_m: Positive = Field(description="The bore: the inside diameter.")
    material: str = Field("steel", description=f"Sets the roughness: {', '.join(ROUGHNESS_MM)}.")
    roughness_mm: NotNegative | None = Field(
        None, description="The wall's roughness. Absent: that of the material."
    )
    fittings_k: NotNegative = Field(
        USUAL_FITTINGS_K, description="The loss coefficients of entry, bends and valves, summed."
    )

    @field_validator("material")
    @classmethod
    def _known_material(cls, name: str) -> str:
        return _one_of(name, list(ROUGHNESS_MM))

    @model_validator(mode="after")
    def _is_a_pipe(self) -> Self:
        if self.diameter_m > WIDEST_PENSTOCK_M:
            raise KeyProblem(
                "diameter_m",
                f"is {self.diameter_m:g}, wider than any penstock. "
                f"If that is millimetres, write {self.diameter_m / 1000:g}.",
            )
        if self.penstock.roughness_mm / 1000 > self.diameter_m / 4:
            raise KeyProblem(
                "diameter_m" if self.roughness_mm is None else "roughness_mm",
                "leaves the wall's roughness over a quarter of the bore. Check the units.",
            )
        return self

    @property
    def penstock(self) -> Penstock:
        roughness = ROUGHNESS_MM[self.material] if self.roughness_mm is None else self.roughness_mm
        return Penstock(self.length_m, self.diameter_m, roughness, self.fittings_k)


class PlantTable(Table):
    gross_head_m: Positive | None = Field(
        None, description="From the forebay's water down to the jet or the tailwater."
    )
    design_flow_m3s: Positive | None = Field(
        None,
        description="The most that all units take. Absent: what is there at design.exceedance.",
    )
    turbine: str | None = Field(
        None, description=f"{', '.join(TURBINES)}. Absent: the one that suits head and flow."
    )
    rated_power_kw: Positive | None = Field(
        None, description="The rating, which output never passes. Absent: the power at design flow."
    )
    efficiency: Efficiency | None = Field(
        None,
        description="Water to wire, the same at every flow. Absent: the product of the parts.",
    )
    min_flow_fraction: Fraction | None = Field(
        None,
        description="The share of its design flow under which a unit stops. Absent: by turbine.",
    )
    unit_shares: list[Positive] = Field(
        [1.0], description="Each unit's share of the design flow, for one to three units."
    )
    turbine_efficiency: Efficiency | None = Field(
        None, description="The peak of the turbine's curve. Absent: by type and size."
    )
    efficiency_curve: list[tuple[Fraction, Fraction]] | None = Field(
        None, description="The turbine's own points: [share of design flow, efficiency], rising."
    )
    generator_efficiency: Efficiency | None = Field(
        None, description="Absent: from 0.80 at 1 kW to 0.95 at 100 kW."
    )
    drive_efficiency: Efficiency = Field(
        BELT_EFFICIENCY, description="Of the belt or gears; 1 for a direct drive."
    )
    transformer_efficiency: Efficiency = Field(1.0, description="1 where there is none.")
    jets: Annotated[int, Field(ge=1, le=6, strict=True)] = Field(
        1, description="The jets of a Pelton or Turgo."
    )
    runner_diameter_m: Positive | None = Field(
        None, description="A cross-flow's. With speed_rpm, running off its best speed costs power."
    )
    speed_rpm: Positive | None = Field(None, description="The turbine shaft's rated speed.")
    voltage_v: Positive | None = Field(None, description="The nominal voltage, line to neutral.")
    frequency_hz: NotNegative | None = Field(None, description="The nominal frequency; 0 for DC.")
    phases: Literal[1, 3] = Field(1, description="The generator's phases.")
    penstock: PenstockTable | None = Field(None, description="Absent: no head is lost.")

    @field_validator("turbine")
    @classmethod
    def _known_turbine(cls, name: str) -> str:
        return _one_of(name, list(TURBINES))

    @field_validator("gross_head_m")
    @classmethod
    def _head_exists(cls, head_m: float) -> float:
        if head_m > HIGHEST_HEAD_M:
            raise ValueError(f"is {head_m:g}, more than any plant has. Give the head in metres.")
        return head_m

    @field_validator("unit_shares")
    @classmethod
    def _shares_make_a_whole(cls, shares: list[float]) -> list[float]:
        if not 1 <= len(shares) <= 3:
            raise ValueError(f"has {len(shares)} shares, but a plant has one to three units.")
        # Thirds written as 0.33 are near enough.
        if abs(sum(shares) - 1) > 0.011:
            mended = [round(share / sum(shares), 3) for share in shares]
            raise ValueError(f"sums to {sum(shares):g}, not 1. Did you mean {mended}?")
        return [share / sum(shares) for share in shares]

    @field_validator("efficiency_curve")
    @classmethod
    def _curve_rises(cls, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if len(points) < 2 or points[-1][0] != 1 or points[-1][1] == 0:
            raise ValueError("needs two points or more, the last at full flow, as in [1.0, 0.7].")
        for (load, efficiency), (next_load, next_efficiency) in pairwise(points):
            if next_load <= load:
                raise ValueError(
                    f"has {next_load:g} after {load:g}. Put the flows in rising order."
                )
            # The slope of load × efficiency is least at the end of a falling stretch.
            slope = (next_efficiency - efficiency) / (next_load - load)
            if next_efficiency + next_load * slope < 0:
                raise ValueError(
                    f"gives less power from more water at {next_load:g} of the flow. "
                    "Check that point."
                )
        if max(efficiency for _, efficiency in points) == 1:
            raise ValueError(
                "reaches 1, as no turbine does. Give efficiencies, not shares of peak."
            )
        return points

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self._check_efficiency_is_given_once()
        if self.runner_diameter_m is not None:
            self._check_runner(self.runner_diameter_m)
        if self.design_flow_m3s is not None:
            self.check_against_flow(self.design_flow_m3s)
        return self

    def _check_efficiency_is_given_once(self) -> None:
        for key in EFFICIENCY_PARTS:
            if self.efficiency is not None and key in self.model_fields_set:
                raise KeyProblem(key, "is already part of plant.efficiency. Remove one of them.")
        if self.efficiency_curve and self.turbine_efficiency:
            raise KeyProblem("turbine_efficiency", "is already in efficiency_curve. Remove it.")

    def _check_runner(self, diameter_m: float) -> None:
        if self.turbine != "crossflow" or self.speed_rpm is None:
            raise KeyProblem("runner_diameter_m", 'needs turbine = "crossflow" and speed_rpm.')
        if self.gross_head_m is None:
            return
        best_rpm = best_speed_rpm(self.gross_head_m, diameter_m)
        if self.speed_rpm >= 2 * best_rpm:
            raise KeyProblem(
                "runner_diameter_m",
                f"is {diameter_m:g}, and at {self.speed_rpm:g} rpm its rim outruns the jet. It "
                f"runs best at {best_rpm:.0f} rpm. Give metres, and the turbine's own speed.",
            )

    def check_against_flow(self, flow_m3s: float) -> None:
        """Refuse a penstock or rating that does not fit the design flow, stated or derived."""
        if self.gross_head_m is None:
            return
        loss_m = self._check_penstock(flow_m3s, self.gross_head_m)
        if self.rated_power_kw is None:
            return
        rating_kw = self.rated_power_kw
        water_kw = hydraulic_power_w(flow_m3s, self.gross_head_m - loss_m) / 1000
        water = f"{flow_m3s:g} m³/s at {self.gross_head_m - loss_m:.4g} m holds {water_kw:,.2f} kW"
        if rating_kw > water_kw:
            mend = "Check the rating, flow and head."
            if LEAST_RATING_SHARE < rating_kw / 1000 / water_kw < 1:
                mend = f"If that is watts, write {rating_kw / 1000:g}."
            raise KeyProblem("rated_power_kw", f"is {rating_kw:g}, but {water} (ρgQH). {mend}")
        if rating_kw < LEAST_RATING_SHARE * water_kw and self.design_flow_m3s is not None:
            raise KeyProblem(
                "design_flow_m3s",
                f"is {flow_m3s:g}, far too much for a rating of {rating_kw:g} kW. "
                f"{litres_mend(flow_m3s)} If not, check that the rating is in kW.",
            )

    def _check_penstock(self, flow_m3s: float, head_m: float) -> float:
        """The head lost at design flow."""
        if self.penstock is None:
            return 0.0
        pipe = self.penstock.penstock
        loss_m = float(pipe.loss_m(flow_m3s))
        if loss_m <= head_m / 3:
            return loss_m
        fits_as_litres = pipe.loss_m(flow_m3s / 1000) <= head_m / 3
        speed_ms = pipe.velocity_ms(flow_m3s)
        if self.design_flow_m3s and fits_as_litres and speed_ms > ABSURD_VELOCITY_MS:
            raise KeyProblem(
                "design_flow_m3s",
                f"is {flow_m3s:g}, which would run at {speed_ms:,.0f} m/s in the penstock. "
                + litres_mend(flow_m3s),
            )
        raise KeyProblem(
            "penstock.diameter_m",
            f"is {pipe.diameter_m:g}, and loses {loss_m:.1f} m of the {head_m:g} m head at "
            f"{flow_m3s:.3g} m³/s. Past a third of the head, more water gives less power. "
            "Use a wider pipe or a smaller design flow.",
        )
