"""The clock that keeps time through a power cut."""

from typing import Literal

from pydantic import Field

from headrace.site.base import Identifier
from headrace.site.sensors.base import SensorTable

_ADDRESS = 0x68


class Ds3231(SensorTable):
    module = "ds3231"
    roles = ("time",)
    bus_type = "i2c"
    raw_unit = "s ahead"
    hint = "Check its 3.3 V and its coin cell. `headrace node install` and `pull` set it."

    driver: Literal["ds3231"] = Field(description="A DS3231 clock.")
    bus: Identifier = Field(description="The I2C bus that it is on.")

    def place_on_bus(self) -> tuple[str, int]:
        return self.bus, _ADDRESS
