"""[nodes.NAME.panel]: what tells the operator at the plant, with no network."""

from pydantic import Field

from headrace.site.base import Identifier, Table
from headrace.site.wiring import Pin, Use, Wire


class ScreenTable(Table):
    bus: Identifier = Field(description="The I2C bus that the SSD1306 is on.")
    address: int = Field(default=0x3C, ge=0x3C, le=0x3D, strict=True, description="0x3C or 0x3D.")


class ModemTable(Table):
    tx: Pin = Field(description="The pin that goes to the modem's RX.")
    rx: Pin = Field(description="The pin that comes from the modem's TX.")
    baud: int = Field(
        default=115200, ge=1200, le=921600, strict=True, description="The modem's speed."
    )


class PanelTable(Table):
    buzzer_pin: Pin | None = Field(default=None, description="High sounds an active buzzer.")
    lamp_pin: Pin | None = Field(default=None, description="High lights the alarm lamp.")
    button_pin: Pin | None = Field(default=None, description="A push button to ground.")
    screen: ScreenTable | None = Field(default=None, description="A 128 × 64 SSD1306.")
    modem: ModemTable | None = Field(default=None, description="A SIM800 or SIM7600, for SMS.")
    sms_per_day: int = Field(
        default=20, ge=1, strict=True, description="The most SMS in a local day."
    )

    def wires(self) -> list[Wire]:
        pins = [
            ("buzzer_pin", self.buzzer_pin, Use.OUTPUT),
            ("lamp_pin", self.lamp_pin, Use.OUTPUT),
            ("button_pin", self.button_pin, Use.BOTH),
        ]
        if modem := self.modem:
            pins += [("modem.tx", modem.tx, Use.OUTPUT), ("modem.rx", modem.rx, Use.INPUT)]
        return [Wire(key, pin, use) for key, pin, use in pins if pin is not None]
