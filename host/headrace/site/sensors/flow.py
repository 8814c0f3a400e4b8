"""Meters that stand in the flow."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from headrace.site.base import Identifier, KeyProblem, NotNegative, Positive
from headrace.site.sensors.base import FLOWS, LEVELS, ModbusTable, Number, PulseTable, Surroundings

_FASTEST_WATER_MS = 10


class CurrentMeter(PulseTable):
    module = "current_meter"
    roles = FLOWS
    hint = "Clear the rotor of weed, spin it by hand, and check its cable."

    driver: Literal["current_meter"] = Field(description="A propeller or cups: v = a·n + b.")
    a_m: Positive = Field(le=5, description="Metres of water for each turn, from its certificate.")
    b_ms: NotNegative = Field(0.0, le=1, description="The velocity that friction takes.")
    pulses_per_turn: Positive = Field(1.0, description="0.2 for a contact every fifth turn.")
    velocity_factor: Positive = Field(
        1.0, le=2, description="The section's mean velocity over that at the rotor."
    )
    pipe_diameter_m: Positive | None = Field(
        None, le=20, description="A pipe's bore. It runs full unless depth_m or level is given."
    )
    width_m: Positive | None = Field(None, description="Instead of a pipe: a channel's bed width.")
    side_slope: NotNegative = Field(
        0.0, description="The channel's sides: metres out per metre up."
    )
    depth_m: Positive | None = Field(None, description="A fixed depth of water.")
    level: Identifier | None = Field(None, description="Instead: the sensor that gives the level.")
    bed_m: Number = Field(0.0, description="What that sensor would read at the bed.")
    debounce_ms: int = Field(
        6, ge=0, le=200, strict=True, description="How long a reed contact bounces. 0: it has none."
    )
    window_s: int = Field(
        40, ge=1, le=120, strict=True, description="No pulse for this long means zero."
    )

    @model_validator(mode="after")
    def _has_one_section(self) -> Self:
        if self.pipe_diameter_m and self.model_fields_set & {"width_m", "side_slope"}:
            raise KeyProblem("pipe_diameter_m", "is given with a channel's keys. Keep one section.")
        if not (self.pipe_diameter_m or self.width_m):
            raise KeyProblem("width_m", "is missing. Add it for a channel, or pipe_diameter_m.")
        if self.depth_m and self.level:
            raise KeyProblem("depth_m", "is given with level. Keep one of them.")
        if self.width_m and not (self.depth_m or self.level):
            raise KeyProblem("depth_m", "is missing. Add it, or name a level sensor with level.")
        return self

    @property
    def full_pipe_diameter_m(self) -> float | None:
        return None if self.depth_m or self.level else self.pipe_diameter_m

    def also(self) -> tuple[str, ...]:
        return ("velocity_ms",)

    def draws_on(self) -> dict[str, tuple[str, tuple[str, ...]]]:
        return {"level": (self.level, LEVELS)} if self.level else {}

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        if "max_hz" in self.model_fields_set:
            return {}
        return {"max_hz": _FASTEST_WATER_MS / self.a_m * self.pulses_per_turn}


class PulseFlowMeter(PulseTable):
    module = "pulse_meter"
    roles = FLOWS
    hint = "Check its supply and cable, and that grit has not jammed the rotor."

    driver: Literal["pulse_flow_meter"] = Field(description="So many pulses for each litre.")
    pulses_per_litre: Positive = Field(description="60 times K, where its label says Hz = K·L/min.")

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        return {"per_hz": 0.001 / self.pulses_per_litre}


class Tuf2000m(ModbusTable):
    roles = FLOWS
    raw_unit = "m/s"
    hint = "Set menu M63 to MODBUS RTU, try swapping A and B, and regrease the transducers."

    driver: Literal["tuf2000m"] = Field(description="A TUF-2000M clamp-on ultrasonic meter.")

    def also(self) -> tuple[str, ...]:
        return ("velocity_ms",)
