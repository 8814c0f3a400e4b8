"""[nodes.NAME.buses]: wires that several parts share."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from headrace.site.base import KeyProblem, Table, did_you_mean
from headrace.site.wiring import Pin, Use, Wire


class ModbusBus(Table):
    type: Literal["modbus"] = Field(description="Modbus RTU on a UART, as TTL or RS-485.")
    tx: Pin = Field(description="The pin that goes to the meter's RX, or an RS-485 board's DI.")
    rx: Pin = Field(description="The pin that comes from the meter's TX, or the board's RO.")
    de: Pin | None = Field(None, description="An RS-485 board's DE and RE, if it has them.")
    baud: Literal[1200, 2400, 4800, 9600, 19200, 38400] = Field(
        9600, description="The speed that every meter on the bus is set to."
    )
    parity: Literal["none", "even", "odd"] = Field("none", description="As the meters are set.")
    stop_bits: Literal[1, 2] | None = Field(
        None, description="Absent: 2 with a PZEM-017, otherwise 1."
    )

    def wires(self) -> list[Wire]:
        enable = [] if self.de is None else [Wire("de", self.de, Use.OUTPUT)]
        return [Wire("tx", self.tx, Use.OUTPUT), Wire("rx", self.rx, Use.INPUT), *enable]


class I2cBus(Table):
    type: Literal["i2c"] = Field(description="I2C, for parts inside the node's box.")
    scl: Pin = Field(description="The clock pin.")
    sda: Pin = Field(description="The data pin.")
    frequency_hz: int = Field(
        400_000, ge=10_000, le=400_000, strict=True, description="Lower it for long wires."
    )

    def wires(self) -> list[Wire]:
        return [Wire("scl", self.scl, Use.BOTH), Wire("sda", self.sda, Use.BOTH)]


def one_of(key: str, known: list[str]) -> BeforeValidator:
    """Checks the key that says which kind of table this is."""

    def check(given: Any) -> Any:
        if isinstance(given, Table):
            return given
        if not isinstance(given, dict):
            raise ValueError(f'should be a table of keys, as in {{ {key} = "{known[0]}", … }}.')
        if key not in given:
            raise KeyProblem(key, f"is missing. Use one of: {', '.join(known)}.")
        if given[key] not in known:
            mend = did_you_mean(str(given[key]), known)
            raise KeyProblem(key, f"is {given[key]!r}, which is not a known {key}. {mend}")
        return given

    return BeforeValidator(check)


Bus = Annotated[ModbusBus | I2cBus, Field(discriminator="type"), one_of("type", ["modbus", "i2c"])]
