"""What the tables of all sensors share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from headrace.site.base import Identifier, KeyProblem, Positive, Table, rising
from headrace.site.plant import PlantTable
from headrace.site.wiring import Pin, Use, Wire
from headrace_core.quantities import BY_NAME

# What a sensor can measure, and the quantity that it logs. A node reads them in this order, so
# that each finds the values that it draws on.
ROLES = {
    "river_level": "river_level_m",
    "forebay_level": "forebay_level_m",
    "tailwater_level": "tailwater_level_m",
    "flow": "flow_m3s",
    "intake_flow": "intake_flow_m3s",
    "river_flow": "river_flow_m3s",
    "head": "head_m",
    "estimated_flow": "estimated_flow_m3s",
    "generator": "power_w",
    "delivered": "delivered_power_w",
    "speed": "speed_rpm",
    "torque": "torque_nm",
    "temperature": "temperature_c",
    "battery": "battery_v",
    "time": "",
}
LEVELS = ("river_level", "forebay_level", "tailwater_level")
FLOWS = ("flow", "intake_flow", "river_flow")
POWERS = ("generator", "delivered")

# The highest voltage that each converter reads truly.
PIN_LIMIT_V, ADS1115_LIMIT_V = 2.45, 3.3


Number = Annotated[float, Field(strict=True)]
Range = Annotated[tuple[Number, Number], AfterValidator(rising)]


@dataclass(frozen=True)
class Surroundings:
    """The node's other sensors, by name, and the plant: where a sensor's defaults come from."""

    sensors: Mapping[str, "SensorTable"]
    plant: PlantTable

    def measuring(self, role: str) -> "SensorTable | None":
        return next((each for each in self.sensors.values() if each.measures == role), None)


class SensorTable(Table):
    # Its firmware module in headrace_node/drivers/, and the values that `measures` may take.
    module: ClassVar[str]
    roles: ClassVar[tuple[str, ...]]
    # The unit of the driver's `raw`, and what to check when it is dead, for `node status`.
    raw_unit: ClassVar[str]
    hint: ClassVar[str]
    bus_type: ClassVar[str | None] = None
    line_powered: ClassVar[bool] = False

    driver: str
    measures: str = Field(description="What it measures. Absent: the sensor's name says.")
    gain: Number = Field(1.0, description="The reading is multiplied by this.")
    offset: Number = Field(0.0, description="Then this is added, in the quantity's unit.")
    plausible: Range | None = Field(
        None, description="A reading outside this range is a fault. Absent: any that is possible."
    )

    @model_validator(mode="after")
    def _suits_its_driver(self) -> Self:
        if self.measures not in self.roles:
            known = ", ".join(self.roles)
            raise KeyProblem("measures", f"is {self.measures!r}, but {self.driver} gives: {known}.")
        if self.gain == 0:
            raise KeyProblem("gain", "is 0, which would hide every reading. Remove it.")
        return self

    @property
    def quantity(self) -> str:
        return ROLES[self.measures]

    @property
    def plausible_range(self) -> tuple[float, float]:
        return self.plausible or (BY_NAME[self.quantity].low, BY_NAME[self.quantity].high)

    def also(self) -> tuple[str, ...]:
        """The lesser quantities that it logs."""
        return ()

    def wires(self) -> list[Wire]:
        return []

    def place_on_bus(self) -> tuple[str, int] | None:
        """The bus's name, and the address there."""
        return None

    def draws_on(self) -> dict[str, tuple[str, tuple[str, ...]]]:
        """For each key that names another sensor: that name, and what it must measure."""
        return {}

    def unsuited_to(self, plant: PlantTable) -> str | None:
        """Why it can't measure this plant, going by the ratings that are stated."""
        return None

    def level_range_m(self) -> tuple[float, float]:
        """The lowest and highest level that it can tell, before gain and offset."""
        return -math.inf, math.inf

    def driver_settings(self, around: Surroundings) -> dict[str, Any]:
        """What its firmware driver needs, beyond the table's own keys."""
        return {}


class AnalogTable(SensorTable):
    """A sensor that gives a voltage."""

    bus_type = "i2c"

    pin: Pin | None = Field(None, description="The ESP32's analogue pin: 32 to 36, or 39.")
    bus: Identifier | None = Field(None, description="Instead of a pin: an ADS1115's I2C bus.")
    address: int = Field(0x48, ge=0x48, le=0x4B, strict=True, description="The ADS1115's address.")
    channel: int = Field(0, ge=0, le=3, strict=True, description="The ADS1115's input.")

    @model_validator(mode="after")
    def _has_one_input(self) -> Self:
        if self.pin is None and self.bus is None:
            raise KeyProblem("pin", "is missing. Add it, or the bus and channel of an ADS1115.")
        if self.pin is not None:
            for key in sorted(self.model_fields_set & {"bus", "address", "channel"}):
                raise KeyProblem(key, "is for an ADS1115, but pin is given too. Remove one.")
        return self

    @property
    def limit_v(self) -> float:
        return ADS1115_LIMIT_V if self.pin is None else PIN_LIMIT_V

    def wires(self) -> list[Wire]:
        return [] if self.pin is None else [Wire("pin", self.pin, Use.ANALOG)]

    def place_on_bus(self) -> tuple[str, int] | None:
        return None if self.bus is None else (self.bus, self.address)


class PulseTable(SensorTable):
    """A sensor that gives pulses."""

    raw_unit = "Hz"

    pin: Pin = Field(description="The pin that its contact or open collector pulls to ground.")
    pull_up: bool = Field(True, strict=True, description="false where a resistor is fitted.")
    debounce_ms: int = Field(
        0, ge=0, le=200, strict=True, description="How long a reed contact bounces. 0: it has none."
    )
    window_s: int = Field(
        5, ge=1, le=120, strict=True, description="No pulse for this long means zero."
    )
    max_hz: Positive = Field(1000.0, description="Faster pulses are noise, and a fault.")

    def wires(self) -> list[Wire]:
        return [Wire("pin", self.pin, Use.BOTH if self.pull_up else Use.INPUT)]


class ModbusTable(SensorTable):
    """A meter on a Modbus bus."""

    module = "modbus_meter"
    bus_type = "modbus"
    # The bus keys whose value the model dictates.
    fixed_framing: ClassVar[dict[str, int | str]] = {}

    bus: Identifier = Field(description="The Modbus bus that it is on.")
    address: int = Field(1, ge=1, le=247, strict=True, description="Its Modbus address.")

    def place_on_bus(self) -> tuple[str, int]:
        return self.bus, self.address
