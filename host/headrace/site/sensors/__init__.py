"""[nodes.NAME.sensors]: one table for each driver."""

from typing import Annotated, Any, get_args

from pydantic import Field

from headrace.site.base import KeyProblem
from headrace.site.buses import one_of
from headrace.site.sensors import clock, electrical, flow, levels, shaft, transmitters
from headrace.site.sensors.base import ROLES, SensorTable

_AnySensor = (
    transmitters.CurrentLoop
    | transmitters.VoltageTransmitter
    | flow.CurrentMeter
    | flow.PulseFlowMeter
    | flow.Tuf2000m
    | levels.A02yyuw
    | levels.LevelDifference
    | levels.VNotch
    | levels.RectangularWeir
    | levels.CipollettiWeir
    | levels.Rating
    | levels.Nozzle
    | electrical.Pzem004t
    | electrical.Pzem017
    | electrical.Sdm120
    | electrical.Sdm630
    | electrical.Ina226
    | electrical.SampledAc
    | electrical.Divider
    | shaft.Tachometer
    | shaft.Hx711
    | shaft.Ds18b20
    | clock.Ds3231
)

DRIVERS: dict[str, type[SensorTable]] = {
    get_args(table.model_fields["driver"].annotation)[0]: table for table in get_args(_AnySensor)
}

Sensor = Annotated[_AnySensor, Field(discriminator="driver"), one_of("driver", list(DRIVERS))]

# Other names that say what a sensor measures, once its driver narrows the choice.
_NICKNAMES = {
    "river": ("river_level", "river_flow"),
    "forebay": ("forebay_level",),
    "tailwater": ("tailwater_level",),
    "intake": ("intake_flow",),
    "village": ("delivered",),
    "load": ("delivered",),
}


def with_role(name: str, given: Any) -> Any:
    """A sensor's keys, with `measures` taken from its name or its driver where it is absent."""
    if not isinstance(given, dict) or "measures" in given:
        return given
    table = DRIVERS.get(str(given.get("driver")))
    if table is None:
        return given
    meant = (name,) if name in ROLES else _NICKNAMES.get(name, ())
    roles = table.roles if len(table.roles) == 1 else [r for r in meant if r in table.roles]
    if len(roles) != 1:
        raise KeyProblem(
            f"{name}.measures",
            "is missing, and the sensor's name does not tell. "
            f"Add it, or name the sensor, as one of: {', '.join(table.roles)}.",
        )
    return given | {"measures": roles[0]}
