"""Meters of generated and delivered power, and the node's own battery."""

from math import inf
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from headrace.site.base import Identifier, KeyProblem, Positive
from headrace.site.plant import PlantTable
from headrace.site.sensors.base import (
    POWERS,
    AnalogTable,
    ModbusTable,
    SensorTable,
    Surroundings,
)
from headrace.site.wiring import Pin, Use, Wire

_DC = ("voltage_v", "current_a")
_AC = (*_DC, "frequency_hz", "power_factor")
_PZEM017_SHUNT_REGISTER = 3
_PZEM017_SHUNTS_A = (100, 50, 200, 300)


class PowerMeter(SensorTable):
    reads: ClassVar[Literal["AC", "DC"]] = "AC"
    # Given only where the meter is joined straight to the line, and can't take a transformer.
    line_v: ClassVar[tuple[float, float]] = (0, inf)

    def also(self) -> tuple[str, ...]:
        if self.measures != "generator":
            return ()
        return _DC if self.reads == "DC" else _AC

    def unsuited_to(self, plant: PlantTable) -> str | None:
        if self.measures != "generator":
            return None
        if plant.frequency_hz is not None and (plant.frequency_hz == 0) != (self.reads == "DC"):
            return (
                f"is a {self.driver}, which reads only {self.reads}, but plant.frequency_hz is "
                f"{plant.frequency_hz:g}. Use another meter."
            )
        low_v, high_v = self.line_v
        if plant.voltage_v and not low_v <= plant.voltage_v <= high_v:
            return (
                f"is a {self.driver}, which takes {low_v:g} to {high_v:g} V, but plant.voltage_v "
                f"is {plant.voltage_v:g}. Use another meter, or give the voltage line to neutral."
            )
        return None


class OnePhase(PowerMeter):
    phases: Literal[1, 3] | None = Field(
        None, description="3 triples its power, as for even phases. Absent: plant.phases."
    )

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        return {"phases": self.phases or around.plant.phases}


class EnergyMeter(PowerMeter, ModbusTable):
    roles = POWERS
    raw_unit = "W"
    line_powered = True

    log_total: bool = Field(
        False, strict=True, description="Also log the generator meter's own energy total."
    )

    @model_validator(mode="after")
    def _total_is_the_generators(self) -> Self:
        if self.log_total and self.measures != "generator":
            raise KeyProblem("log_total", "is only for the generator's meter. Remove it.")
        return self

    def also(self) -> tuple[str, ...]:
        return super().also() + (("energy_total_wh",) if self.log_total else ())


class Pzem004t(OnePhase, EnergyMeter):
    fixed_framing = {"baud": 9600, "parity": "none", "stop_bits": 1}
    line_v = (80, 260)
    hint = "It answers only with 80 V or more on its line. Check its 5 V, address, and tx and rx."

    driver: Literal["pzem004t"] = Field(description="A PZEM-004T v3: 80-260 V AC, up to 100 A.")


class Pzem017(EnergyMeter):
    fixed_framing = {"baud": 9600, "parity": "none", "stop_bits": 2}
    reads = "DC"
    line_v = (0, 300)
    hint = "Below 7 V it needs 5 V on its USB socket. Check its address, and try swapping A and B."

    driver: Literal["pzem017"] = Field(description="A PZEM-017: up to 300 V DC, with a shunt.")
    shunt_a: Literal[50, 100, 200, 300] | None = Field(
        None, description="The shunt to set it to. Absent: it keeps its setting."
    )

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        if self.shunt_a is None:
            return {}
        return {"set_register": [_PZEM017_SHUNT_REGISTER, _PZEM017_SHUNTS_A.index(self.shunt_a)]}


class Sdm120(OnePhase, EnergyMeter):
    hint = "It needs a live line. Check its address and baud (often 2400), and swap A and B."

    driver: Literal["sdm120"] = Field(description="An Eastron SDM120: one phase.")


class Sdm630(EnergyMeter):
    hint = "It needs a live line. Check its address and baud, and try swapping A and B."

    driver: Literal["sdm630"] = Field(description="An Eastron SDM630: three phases.")


class Ina226(PowerMeter):
    reads = "DC"
    line_v = (0, 36)
    module = "ina226"
    roles = (*POWERS, "battery")
    bus_type = "i2c"
    raw_unit = "counts"
    hint = "Check its 3.3 V, its address pins, and that VBUS goes to the line."

    driver: Literal["ina226"] = Field(description="An INA226: up to 36 V DC.")
    bus: Identifier = Field(description="The I2C bus that it is on.")
    address: int = Field(0x40, ge=0x40, le=0x4F, strict=True, description="Its I2C address.")
    shunt_ohm: Positive | None = Field(None, le=10, description="Its shunt. Needed for power.")

    @model_validator(mode="after")
    def _has_a_shunt(self) -> Self:
        if self.measures in POWERS and self.shunt_ohm is None:
            raise KeyProblem("shunt_ohm", "is missing. Add it: 75 mV at 50 A is 0.0015.")
        return self

    def place_on_bus(self) -> tuple[str, int]:
        return self.bus, self.address


class SampledAc(OnePhase):
    module = "sampled_ac"
    roles = POWERS
    raw_unit = "mV"
    hint = "Bias both signals at 1.3 V, and turn the voltage trimmer down until neither clips."

    driver: Literal["sampled_ac"] = Field(description="A voltage and a current transformer.")
    voltage_pin: Pin = Field(description="The analogue pin of the voltage transformer.")
    current_pin: Pin = Field(description="The analogue pin of the current transformer.")
    volts_per_v: Positive = Field(description="Line volts for each volt at the pin.")
    amps_per_v: Positive = Field(description="Line amps for each volt at the pin: turns ÷ burden.")
    phase_deg: float = Field(
        0.0, ge=-10, le=10, strict=True, description="How far the current's signal leads."
    )

    def wires(self) -> list[Wire]:
        return [
            Wire("voltage_pin", self.voltage_pin, Use.ANALOG),
            Wire("current_pin", self.current_pin, Use.ANALOG),
        ]


class Divider(AnalogTable):
    module = "divider"
    roles = ("battery",)
    raw_unit = "V"
    hint = "Check the fuse and both resistors, and measure the volts at the input."

    driver: Literal["divider"] = Field(description="The battery's voltage, through two resistors.")
    ratio: float = Field(ge=1, strict=True, description="Their sum, over the one to ground.")

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        return {"limit_v": self.limit_v}
