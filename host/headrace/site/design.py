"""[design]"""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from headrace.hydrology.seasons import check_seasons
from headrace.site.base import Fraction, KeyProblem, NotNegative, Positive, Table
from headrace.site.datafile import DataFile


class DesignTable(Table):
    flows: DataFile | None = Field(None, description="The river record that the design rests on.")
    exceedance: Annotated[float, Field(strict=True)] | None = Field(
        None,
        description="The percentage of time claimed for the design flow. Absent: what flows gives.",
    )
    rain: DataFile | None = Field(
        None, description="Rain over the design years and the measured ones, for the verdict."
    )
    environmental_flow_m3s: NotNegative = Field(
        0.0, description="What stays in the river before the plant takes any."
    )
    availability: Fraction = Field(
        0.973, description="The share of time that the plant is fit to run."
    )
    annual_energy_kwh: Positive | None = Field(
        None, description="The predicted energy, for a study that gives only its results."
    )
    seasons: int | dict[str, list[int]] = Field(
        2, description="How many seasons to find, 1 to 4, or each one's name and months."
    )
    catchment_area_km2: Positive | None = Field(None, description="The catchment at the intake.")
    gauge_area_km2: Positive | None = Field(
        None, description="The catchment at the gauge, where flows is a neighbour's record."
    )
    emission_t_per_mwh: NotNegative = Field(
        0.56, description="The CO₂ of the electricity that the plant displaces."
    )
    diesel_l_per_kwh: NotNegative = Field(
        0.33, description="The fuel that a diesel set would burn."
    )

    @field_validator("exceedance")
    @classmethod
    def _is_a_percentage(cls, percent: float) -> float:
        if 1 < percent <= 100:
            return percent
        mend = f" Did you mean {percent * 100:g}?" if 0 < percent <= 1 else ""
        raise ValueError(f"is {percent:g}, but it is a percentage, over 1 and up to 100.{mend}")

    @field_validator("availability")
    @classmethod
    def _ever_runs(cls, share: float) -> float:
        if share == 0:
            raise ValueError("is 0, so the plant would never run. 0.973 allows ten days a year.")
        return share

    @field_validator("seasons", mode="before")
    @classmethod
    def _share_out_the_year(cls, seasons: Any) -> Any:
        if type(seasons) is int and 1 <= seasons <= 4:
            return seasons
        if not isinstance(seasons, dict) or not all(
            isinstance(months, list) and all(type(month) is int for month in months)
            for months in seasons.values()
        ):
            raise ValueError(
                "is a count from 1 to 4, or months by name, as in "
                "{ wet = [11, 12, 1, 2, 3, 4], dry = [5, 6, 7, 8, 9, 10] }."
            )
        check_seasons(seasons)
        return seasons

    @model_validator(mode="after")
    def _has_both_areas(self) -> Self:
        if self.gauge_area_km2 and not self.catchment_area_km2:
            raise KeyProblem("catchment_area_km2", "is missing. Add it: gauge_area_km2 needs it.")
        return self
