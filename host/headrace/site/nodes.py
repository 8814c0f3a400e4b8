"""[nodes.NAME]: one ESP32 and what is wired to it. A node that can't be wired is refused."""

from collections.abc import Iterator
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from headrace.site.base import Identifier, KeyProblem, Table, did_you_mean
from headrace.site.buses import Bus, I2cBus, ModbusBus
from headrace.site.link import LinkTable
from headrace.site.panel import PanelTable
from headrace.site.plant import PlantTable
from headrace.site.sensors import Sensor, with_role
from headrace.site.sensors.base import AnalogTable, ModbusTable, PulseTable
from headrace.site.sensors.levels import A02yyuw, GaugedFlow, LevelDifference, Nozzle
from headrace.site.wiring import Wire, check_wires, wires_under

_FREE_UARTS = 2
_I2C_PORTS = 2


# Each record costs an erase of flash, which sets the floor. All divide the host's quarter hours.
RECORD_INTERVALS_S = (60, 180, 300, 900)


class IntervalsTable(Table):
    sample_s: int = Field(1, ge=1, le=30, strict=True, description="Seconds between samples.")
    record_s: int = Field(
        60, strict=True, description="Seconds between records: 60, 180, 300 or 900."
    )

    @model_validator(mode="after")
    def _fits_the_flash(self) -> Self:
        if self.record_s not in RECORD_INTERVALS_S:
            allowed = ", ".join(map(str, RECORD_INTERVALS_S))
            why = (
                " Faster ones wear the flash out." if self.record_s < RECORD_INTERVALS_S[0] else ""
            )
            raise KeyProblem("record_s", f"is {self.record_s}. Use one of: {allowed}.{why}")
        if self.record_s % self.sample_s:
            raise KeyProblem(
                "sample_s", f"is {self.sample_s}, but it must divide record_s, {self.record_s}."
            )
        return self


class NodeTable(IntervalsTable):
    link: LinkTable | None = Field(None, description="Absent: the log is fetched by USB.")
    buses: dict[Identifier, Bus] = Field({}, description="Wires that parts share, by name.")
    sensors: dict[Identifier, Sensor] = Field({}, description="Its sensors, by name.")
    panel: PanelTable | None = Field(None, description="Buzzer, lamp, button, screen and modem.")

    @field_validator("sensors", mode="before")
    @classmethod
    def _name_the_roles(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {name: with_role(name, sensor) for name, sensor in given.items()}

    @model_validator(mode="after")
    def _can_be_wired(self) -> Self:
        self._check_roles()
        self._check_sources()
        self._check_ports()
        check_wires(list(self.wires()))
        self._check_addresses()
        for name, bus in self.buses.items():
            if isinstance(bus, ModbusBus):
                self.framing(name, bus)
        return self

    def check_against(self, plant: PlantTable | None, key: str) -> None:
        """Refuse a sensor that this plant or its weir would overwhelm. `key` is the node's own."""
        for name, sensor in self.sensors.items():
            problem = sensor.unsuited_to(plant) if plant else None
            if isinstance(sensor, GaugedFlow):
                design_flow_m3s = plant.design_flow_m3s if plant else None
                problem = sensor.beyond_reach_of(self.sensors[sensor.level], design_flow_m3s)
            if problem:
                raise KeyProblem(f"{key}.sensors.{name}", problem)

    def uart_users(self) -> list[str]:
        """The keys of the buses and sensors that each take a UART."""
        buses = [name for name, bus in self.buses.items() if isinstance(bus, ModbusBus)]
        sensors = [name for name, each in self.sensors.items() if isinstance(each, A02yyuw)]
        return [f"buses.{name}" for name in buses] + [f"sensors.{name}" for name in sensors]

    def counter_users(self) -> list[str]:
        """The sensors that count in hardware. The ESP32's eight counters are always enough."""
        pulsed = {name: each for name, each in self.sensors.items() if isinstance(each, PulseTable)}
        return [name for name, each in pulsed.items() if not each.debounce_ms]

    def framing(self, name: str, bus: ModbusBus) -> dict[str, int | str]:
        """The baud, parity and stop bits that suit the bus's keys and every meter on it."""
        chosen = bus.model_dump(include={"baud", "parity", "stop_bits"}, exclude_none=True)
        chooser = dict.fromkeys(chosen, f"buses.{name}")
        for meter_name, meter in self.sensors.items():
            if not isinstance(meter, ModbusTable) or meter.bus != name:
                continue
            for key, needed in meter.fixed_framing.items():
                if chosen.setdefault(key, needed) != needed:
                    raise KeyProblem(
                        f"sensors.{meter_name}",
                        f"is a {meter.driver}, which needs {key} = {needed}, but {chooser[key]} "
                        f"has {chosen[key]}. Change that, or give the meter a bus of its own.",
                    )
                chooser.setdefault(key, f"sensors.{meter_name}, on the same bus,")
        return {"stop_bits": 1} | chosen

    def _check_roles(self) -> None:
        names: dict[str, str] = {}
        for name, sensor in self.sensors.items():
            first = names.setdefault(sensor.measures, name)
            if first != name:
                raise KeyProblem(
                    f"sensors.{name}",
                    f"measures {sensor.measures}, as sensors.{first} does. "
                    "A node logs each once: change measures, or remove one.",
                )
        for name, sensor in self.sensors.items():
            if isinstance(sensor, Nozzle) and "head" not in names:
                raise KeyProblem(f"sensors.{name}", "needs a head sensor on this node. Add one.")
            if isinstance(sensor, LevelDifference) and sensor.loss_at_m3s and "flow" not in names:
                raise KeyProblem(
                    f"sensors.{name}.loss_at_m3s", "needs a flow sensor on this node. Remove it."
                )

    def _check_sources(self) -> None:
        for name, sensor in self.sensors.items():
            for key, (source, roles) in sensor.draws_on().items():
                fit = [other for other, each in self.sensors.items() if each.measures in roles]
                if source not in fit:
                    mend = did_you_mean(source, fit) if fit else "Add one."
                    raise KeyProblem(
                        f"sensors.{name}.{key}",
                        f"is {source!r}, which is not a level sensor of this node. {mend}",
                    )

    def _check_ports(self) -> None:
        uarts = self.uart_users() + (["panel.modem"] if self.panel and self.panel.modem else [])
        if len(uarts) > _FREE_UARTS:
            raise KeyProblem(
                uarts[_FREE_UARTS],
                f"needs a UART, but an ESP32 has only two free, and {uarts[0]} and {uarts[1]} "
                "have them. Put meters on one bus, use a 4-20 mA level sensor, or add a node. "
                "The alarms need flow, head and the generator's meter on the same one.",
            )
        i2c = [name for name, bus in self.buses.items() if isinstance(bus, I2cBus)]
        if len(i2c) > _I2C_PORTS:
            raise KeyProblem(
                f"buses.{i2c[_I2C_PORTS]}", "is a third I2C bus, but an ESP32 has two. Share one."
            )

    def wires(self) -> Iterator[Wire]:
        for name, bus in self.buses.items():
            yield from wires_under(f"buses.{name}", bus.wires())
        for name, sensor in self.sensors.items():
            yield from wires_under(f"sensors.{name}", sensor.wires())
        if self.panel:
            yield from wires_under("panel", self.panel.wires())

    def _check_addresses(self) -> None:
        # Sensors share an ADS1115, each on a channel of its own. No other address is shared.
        holders: dict[tuple[str, int], dict[int | None, str]] = {}
        for key, bus_type, (bus, address), channel in self._bus_users():
            fit = [name for name, each in self.buses.items() if each.type == bus_type]
            if bus not in fit:
                mend = did_you_mean(bus, fit) if fit else f"Add buses.{bus}."
                raise KeyProblem(
                    f"{key}.bus", f"is {bus!r}, but this node has no such {bus_type} bus. {mend}"
                )
            others = holders.setdefault((bus, address), {})
            if channel is not None and channel in others:
                raise KeyProblem(
                    f"{key}.channel", f"is {channel}, as for {others[channel]}. Use another."
                )
            if others and (channel is None or None in others):
                shown = f"{address:#x}" if bus_type == "i2c" else address
                raise KeyProblem(
                    f"{key}.address",
                    f"is {shown}, as for {next(iter(others.values()))} on the same bus. "
                    "Set one of the parts to another address.",
                )
            others[channel] = key

    def _bus_users(self) -> Iterator[tuple[str, str | None, tuple[str, int], int | None]]:
        for name, sensor in self.sensors.items():
            if place := sensor.place_on_bus():
                channel = sensor.channel if isinstance(sensor, AnalogTable) else None
                yield f"sensors.{name}", sensor.bus_type, place, channel
        if self.panel and self.panel.screen:
            yield "panel.screen", "i2c", (self.panel.screen.bus, self.panel.screen.address), None
