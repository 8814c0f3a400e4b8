"""The shaft's speed and torque, and a bearing's temperature."""

from typing import Any, Literal

from pydantic import Field

from headrace.site.base import Positive
from headrace.site.sensors.base import PulseTable, SensorTable, Surroundings
from headrace.site.wiring import Pin, Use, Wire
from headrace_core.physics import GRAVITY_MS2

# No turbine runs away to this many times its rated speed, nor beyond this speed.
_BEYOND_RUNAWAY = 3.5
_FASTEST_RPM = 10_000
# An HX711 at a gain of 128 gives this many counts for a bridge's whole supply.
_COUNTS_PER_SUPPLY = 128 * 2**24


class Tachometer(PulseTable):
    module = "pulse_meter"
    roles = ("speed",)
    hint = "Check its supply and cable, and that the magnets pass within 5 mm, the right way up."

    driver: Literal["tachometer"] = Field(description="A hall sensor by the turbine's shaft.")
    magnets: int = Field(1, ge=1, le=360, strict=True, description="Pulses for each turn.")

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        settings = {"per_hz": 60 / self.magnets}
        if "max_hz" not in self.model_fields_set:
            rated_rpm = around.plant.speed_rpm
            top_rpm = _BEYOND_RUNAWAY * rated_rpm if rated_rpm else _FASTEST_RPM
            settings["max_hz"] = top_rpm * self.magnets / 60
        return settings


class Hx711(SensorTable):
    module = "hx711"
    roles = ("torque",)
    raw_unit = "counts"
    hint = "Check its 3.3 V, try swapping dout and sck, and check the cell's four wires."

    driver: Literal["hx711"] = Field(description="A load cell on a torque arm, with an HX711.")
    dout: Pin = Field(description="The pin that comes from its DOUT.")
    sck: Pin = Field(description="The pin that goes to its SCK.")
    arm_m: Positive = Field(le=10, description="From the shaft's centre to the load cell.")
    capacity_kg: Positive = Field(description="The load cell's rating.")
    mv_per_v: Positive = Field(2.0, le=10, description="Its output at that load.")

    def wires(self) -> list[Wire]:
        return [Wire("dout", self.dout, Use.BOTH), Wire("sck", self.sck, Use.OUTPUT)]

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        full_counts = self.mv_per_v / 1000 * _COUNTS_PER_SUPPLY
        return {"newtons_per_count": self.capacity_kg * GRAVITY_MS2 / full_counts}


class Ds18b20(SensorTable):
    module = "ds18b20"
    roles = ("temperature",)
    raw_unit = "counts"
    hint = "It needs three wires, a 4.7 kΩ resistor from data to 3.3 V, and a pin to itself."

    driver: Literal["ds18b20"] = Field(description="A DS18B20 on a bearing.")
    pin: Pin = Field(description="Its data pin.")

    def wires(self) -> list[Wire]:
        return [Wire("pin", self.pin, Use.BOTH)]
