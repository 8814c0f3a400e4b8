"""[alerts] and [[contacts]]"""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from headrace.locales.language import LANGUAGES
from headrace.site.base import KeyProblem, NotNegative, Positive, Secret, Table


def _time_of_day(given: Any) -> datetime.time:
    if isinstance(given, datetime.time):
        return given
    found = (
        re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", given) if isinstance(given, str) else None
    )
    if not found:
        raise ValueError(f'is {given!r}, but a time of day is written as "21:30".')
    return datetime.time(int(found[1]), int(found[2]))


def _known_language(given: Any) -> str:
    if given not in LANGUAGES:
        raise ValueError(f"is {given!r}, but it should be {' or '.join(map(repr, LANGUAGES))}.")
    return given


TimeOfDay = Annotated[datetime.time, BeforeValidator(_time_of_day)]
LanguageCode = Annotated[str, BeforeValidator(_known_language)]


class AlertsTable(Table):
    repeat_minutes: Positive = Field(
        default=30.0,
        description="An unacknowledged serious alarm is repeated or passed on after this.",
    )
    all_clear_minutes: NotNegative = Field(
        default=5.0, description="An alarm must stay away this long for its all-clear."
    )
    quiet_hours: tuple[TimeOfDay, TimeOfDay] | None = Field(
        default=None, description='From when to when minor alarms wait, as ["21:00", "06:00"].'
    )
    summary_time: TimeOfDay = Field(
        default=datetime.time(7), description="When summaries go out; a weekly one on Monday."
    )


class Contact(Table):
    name: str | None = Field(default=None, description="Who this is.")
    language: LanguageCode | None = Field(
        default=None, description="The language of their messages. Absent: the site's."
    )
    url: Secret | None = Field(
        default=None, description="Where the host sends alerts: any Apprise URL."
    )
    phone: str | None = Field(default=None, description="Where a node with a modem sends SMS.")
    backup: bool = Field(
        default=False, description="Tell them only of a serious alarm that nobody has acknowledged."
    )
    summary: Literal["daily", "weekly"] | None = Field(
        default=None, description="Also send them the plant's output and alarms, daily or weekly."
    )

    @field_validator("phone")
    @classmethod
    def _digits_only(cls, given: str) -> str:
        # It goes into an AT command.
        number = re.sub(r"[ ().-]", "", given)
        if not re.fullmatch(r"\+?[0-9]{5,15}", number):
            raise ValueError(f'is {given!r}, but a phone number is written as "+62 812 0000 0000".')
        return number

    @model_validator(mode="after")
    def _can_be_reached(self) -> Self:
        if self.url is None and self.phone is None:
            raise KeyProblem("url", "is missing. Add it, or a phone for the node's SMS.")
        if self.url is None and (self.summary or self.backup):
            key = "summary" if self.summary else "backup"
            raise KeyProblem(key, "needs a url: a node's SMS goes to every phone, at once.")
        return self
