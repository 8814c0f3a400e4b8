"""Analogue transmitters of pressure, level and flow."""

import math
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from headrace.site.base import KeyProblem, Positive
from headrace.site.plant import PlantTable
from headrace.site.sensors.base import FLOWS, LEVELS, AnalogTable, Number, Range, Surroundings
from headrace_core.physics import pressure_head_m

# NAMUR NE 43: a transmitter signals its own failure outside these.
_LOOP_FAULTS_MA = (3.6, 21.0)
# An open wire reads as up to this on the ESP32's pins.
_PIN_FLOOR_V = 0.15


class TransmitterTable(AnalogTable):
    module = "transmitter"
    roles = ("head", *LEVELS, *FLOWS)

    range_kpa: Range | None = Field(None, description="Its span, as gauge pressure.")
    range_m: Range | None = Field(None, description="Its span, as metres of water.")
    range_m3s: Range | None = Field(None, description="Its span, for a flow meter.")
    gauge_height_m: Number | None = Field(
        None, description="For head: its height above the jet, or a reaction turbine's tailwater."
    )
    pipe_diameter_m: Positive | None = Field(
        None, le=20, description="For head: the bore there. Absent: the flow meter's or penstock's."
    )

    @model_validator(mode="after")
    def _has_one_fit_span(self) -> Self:
        fit = ["range_m3s"] if self.measures in FLOWS else ["range_kpa", "range_m"]
        given = [key for key in ("range_kpa", "range_m", "range_m3s") if getattr(self, key)]
        if not given:
            raise KeyProblem(fit[0], "is missing. Add the span on its label, as [lowest, highest].")
        if given[0] not in fit or len(given) > 1:
            wrong = next((key for key in given if key not in fit), given[-1])
            raise KeyProblem(wrong, f"does not belong here. Give only {' or '.join(fit)}.")
        for key in ("gauge_height_m", "pipe_diameter_m"):
            if self.measures != "head" and getattr(self, key) is not None:
                raise KeyProblem(key, "is only for a head sensor. Remove it.")
        return self

    @property
    def span(self) -> tuple[float, float]:
        """In kPa for head, and otherwise in the quantity's own unit."""
        low, high = self.range_kpa or self.range_m or self.range_m3s or (0, 0)
        scale = 1.0
        if self.measures == "head" and self.range_m:
            scale = 1 / pressure_head_m(1.0)
        elif self.measures in LEVELS and self.range_kpa:
            scale = pressure_head_m(1.0)
        return low * scale, high * scale

    def level_range_m(self) -> tuple[float, float]:
        # Hung above the water, it reads the foot of its span, and no fault.
        return -math.inf, self.span[1]

    def unsuited_to(self, plant: PlantTable) -> str | None:
        if self.measures != "head" or not plant.gross_head_m:
            return None
        top_m = (pressure_head_m(self.span[1]) + (self.gauge_height_m or 0)) * self.gain
        # Part of a reaction turbine's head may lie below the gauge, so only half is asked for.
        if top_m + self.offset >= plant.gross_head_m / 2:
            return None
        return (
            f"has a span that ends at {top_m:.3g} m of water, but plant.gross_head_m is "
            f"{plant.gross_head_m:g}. Check the unit: 1 bar is 100 kPa, and 1 MPa is 1000."
        )

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        settings = {"span": self.span, **self._signal_settings()}
        if self.measures == "head" and (bore_m := self.pipe_diameter_m or _bore_m(around)):
            settings["pipe_diameter_m"] = bore_m
        return settings

    def _signal_settings(self) -> dict[str, Any]:
        raise NotImplementedError


def _bore_m(around: Surroundings) -> float | None:
    penstock = around.plant.penstock
    meter_m = getattr(around.measuring("flow"), "full_pipe_diameter_m", None)
    return meter_m or (penstock.diameter_m if penstock else None)


class CurrentLoop(TransmitterTable):
    raw_unit = "mA"
    hint = "Check the loop's supply and polarity, and measure the volts across the shunt."

    driver: Literal["current_loop"] = Field(description="A 4-20 mA transmitter.")
    shunt_ohm: Positive = Field(100.0, description="The resistor that the loop flows through.")

    @model_validator(mode="after")
    def _fits_the_converter(self) -> Self:
        least = 1000 * _PIN_FLOOR_V / _LOOP_FAULTS_MA[0]
        most = 1000 * self.limit_v / _LOOP_FAULTS_MA[1]
        if not least <= self.shunt_ohm <= most:
            raise KeyProblem(
                "shunt_ohm",
                f"is {self.shunt_ohm:g}, but only {least:.0f} to {int(most)} ohm keeps the loop's "
                "voltage within this input's range. Fit 100 ohm.",
            )
        return self

    def _signal_settings(self) -> dict[str, Any]:
        return {
            "signal_per_v": 1000 / self.shunt_ohm,
            "signal": (4, 20),
            "signal_faults": _LOOP_FAULTS_MA,
        }


class VoltageTransmitter(TransmitterTable):
    raw_unit = "V"
    hint = "Check its 5 V supply, its ground and the divider."

    driver: Literal["voltage_transmitter"] = Field(description="A 0.5-4.5 V transmitter.")
    ratio: float = Field(
        2.0, ge=1, le=2.2, strict=True, description="Its volts for each volt after the divider."
    )

    @model_validator(mode="after")
    def _fits_the_converter(self) -> Self:
        if 4.75 / self.ratio > self.limit_v:
            raise KeyProblem(
                "ratio",
                f"is {self.ratio:g}, which puts over {self.limit_v:g} V on this input. "
                "Halve the signal with two equal resistors, and give 2.",
            )
        return self

    def _signal_settings(self) -> dict[str, Any]:
        # The usual lower limit is 0.25 V, but an open wire reads more than that on a pin.
        lowest = 0.25 if self.pin is None else _PIN_FLOOR_V * self.ratio + 0.04
        return {"signal_per_v": self.ratio, "signal": (0.5, 4.5), "signal_faults": (lowest, 4.75)}
