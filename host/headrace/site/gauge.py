"""[gauge]: the weir or rating that turns the water levels in a file into flows."""

from typing import Literal, Self, cast

from pydantic import Field, model_validator

from headrace.site.base import Efficiency, KeyProblem, Positive, Table
from headrace.site.sensors import DRIVERS
from headrace.site.sensors.levels import GaugedFlow

# The keys that each kind needs, and those that it may have. They are the same as a node's.
_KEYS = {
    "v_notch": ((), ("crest_m", "angle_deg", "coefficient")),
    "rectangular_weir": (("width_m",), ("crest_m", "crest_height_m")),
    "cipolletti_weir": (("width_m",), ("crest_m",)),
    "rating": (("a", "b"), ("zero_level_m",)),
}


class GaugeTable(Table):
    driver: Literal["v_notch", "rectangular_weir", "cipolletti_weir", "rating"] = Field(
        description="What turns a file's water level into a flow."
    )
    measures: Literal["river_flow", "intake_flow", "flow"] = Field(
        "river_flow", description="The flow that passes it."
    )
    crest_m: float = Field(0.0, strict=True, description="The level at which a weir spills.")
    angle_deg: float = Field(90.0, ge=20, le=120, strict=True, description="A V-notch's angle.")
    coefficient: Efficiency = Field(0.578, description="A V-notch's discharge coefficient.")
    width_m: Positive | None = Field(None, ge=0.1, le=30, description="The width of the crest.")
    crest_height_m: Positive | None = Field(
        None, description="Only for a crest that spans its channel: its height above the bed."
    )
    a: Positive | None = Field(None, description="A rating's flow in m³/s one metre above h₀.")
    b: Positive | None = Field(None, le=10, description="The exponent in Q = a·(h − h₀)^b.")
    zero_level_m: float = Field(0.0, strict=True, description="h₀: where a rating's flow stops.")

    @model_validator(mode="after")
    def _has_the_keys_of_its_kind(self) -> Self:
        needed, allowed = _KEYS[self.driver]
        for key in needed:
            if getattr(self, key) is None:
                raise KeyProblem(key, f"is missing. Add it: a {self.driver} needs it.")
        for key in sorted(self.model_fields_set - {"driver", "measures", *needed, *allowed}):
            raise KeyProblem(key, f"means nothing to a {self.driver}. Remove it.")
        return self

    def as_sensor(self) -> GaugedFlow:
        """The same weir or rating on a node, which knows its formula."""
        keys = self.model_dump(exclude_unset=True) | {"measures": self.measures, "level": "level"}
        return cast(GaugedFlow, DRIVERS[self.driver].model_validate(keys))
