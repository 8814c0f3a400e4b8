"""The whole of site.toml."""

from pathlib import Path
from typing import Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, PrivateAttr, field_validator, model_validator

from headrace.errors import InputError
from headrace.locales.language import DEFAULT_LANGUAGE, LANGUAGES
from headrace.site.alarms import AlarmsTable
from headrace.site.alerts import AlertsTable, Contact, LanguageCode
from headrace.site.base import Identifier, Table, did_you_mean
from headrace.site.corrections import Correction
from headrace.site.demand import DemandTable
from headrace.site.design import DesignTable
from headrace.site.finance import FinanceTable
from headrace.site.gauge import GaugeTable
from headrace.site.nodes import NodeTable
from headrace.site.optimize import OptimizeTable
from headrace.site.plant import PlantTable

_INDONESIAN_ZONES = {"WIB": "Asia/Jakarta", "WITA": "Asia/Makassar", "WIT": "Asia/Jayapura"}


class SiteTable(Table):
    id: Identifier = Field(description="Letters, digits, - and _. Readings are stored under it.")
    name: str | None = Field(None, description="As people read it. Absent: the id.")
    timezone: str = Field(
        "UTC", description="Its name, as Asia/Jakarta. Days and months are local ones."
    )
    language: LanguageCode = Field(
        DEFAULT_LANGUAGE, description=f"{' or '.join(LANGUAGES)}: for pages, reports and alerts."
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            mend = did_you_mean(name, sorted(available_timezones()))
            if zone := _INDONESIAN_ZONES.get(name.upper()):
                mend = f"Write {zone}."
            elif not mend.startswith("Did"):
                mend = "Name one such as Asia/Jakarta."
            raise ValueError(f"is {name!r}, which is not a time zone. {mend}") from None
        return name


class Site(Table):
    format: Literal[1] = Field(1, description="The version of this file's format.")
    site: SiteTable = Field(description="Its name and place.")
    plant: PlantTable | None = Field(
        None, description="The machine. Absent: there is only a river gauge."
    )
    design: DesignTable = Field(
        default_factory=DesignTable, description="What the design rests on, and what it claims."
    )
    demand: DemandTable | None = Field(None, description="The village's load.")
    gauge: GaugeTable | None = Field(None, description="How a file's water level becomes flow.")
    corrections: list[Correction] = Field(
        [], description="Periods to set aside, and sensors found wrong."
    )
    finance: FinanceTable | None = Field(None, description="Costs, income and risk.")
    optimize: OptimizeTable = Field(
        default_factory=OptimizeTable, description="The bounds of the search for a design."
    )
    alarms: AlarmsTable = Field(
        default_factory=AlarmsTable, description="Thresholds, in place of those from the ratings."
    )
    alerts: AlertsTable = Field(
        default_factory=AlertsTable, description="When the host sends and repeats its messages."
    )
    contacts: list[Contact] = Field([], description="Who is told of an alarm.")
    nodes: dict[Identifier, NodeTable] = Field({}, description="Each ESP32, by its name.")

    _path: Path = PrivateAttr(Path("site.toml"))

    @model_validator(mode="after")
    def _sensors_suit_the_plant(self) -> Self:
        for name, node in self.nodes.items():
            node.check_against(self.plant, f"nodes.{name}")
        return self

    @property
    def path(self) -> Path:
        return self._path

    @property
    def id(self) -> str:
        return self.site.id

    @property
    def name(self) -> str:
        return self.site.name or self.site.id

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.site.timezone)

    def lacks(self, key: str, purpose: str) -> InputError:
        """The error for a key that only some commands need."""
        return InputError(f"{self.path}: {key} is missing. Add it: it is needed {purpose}.")
