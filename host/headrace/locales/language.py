"""Write texts, numbers and dates in a language, from that language's file."""

import datetime
import math
import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple, Self, TypeGuard

_FOLDER = Path(__file__).parent

LANGUAGES = tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))
DEFAULT_LANGUAGE = "en"
UNKNOWN = "–"


class Unit(NamedTuple):
    name: str
    size: float  # in kWh, kW, m³/s or the site's currency


def _entries(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, entry in table.items():
        if isinstance(entry, dict):
            yield from _entries(entry, f"{prefix}{name}.")
        else:
            yield prefix + name, entry


@cache
def read_locale(code: str) -> dict[str, Any]:
    """The entries of a language's file, by their dotted keys."""
    return dict(_entries(tomllib.loads((_FOLDER / f"{code}.toml").read_text(encoding="utf-8"))))


def _known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


class Text(str):
    """An English string that keeps its key and values, so that `Language.show` can translate it.

    Joining or slicing it gives a plain string. To keep it, make it a value of another Text.
    """

    key: str
    placeholders: dict[str, object]

    def __new__(cls, key: str, /, **placeholders: object) -> Self:
        text = super().__new__(cls, ENGLISH.say(key, **placeholders))
        text.key, text.placeholders = key, placeholders
        return text

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        """For copy and pickle."""
        return (self.key,), self.placeholders


class Language:
    """One language's texts, numbers and dates. What its file lacks is taken from the English."""

    def __init__(self, code: str = DEFAULT_LANGUAGE) -> None:
        self.code = code
        self._entries = read_locale(DEFAULT_LANGUAGE) | read_locale(code)
        self.name: str = self._entries["language.name"]
        marks = self._entries["language.decimal_mark"], self._entries["language.thousands_mark"]
        self._marks = str.maketrans(dict(zip(".,", marks, strict=True)))

    def say(self, key: str, /, **values: object) -> str:
        """The text with its placeholders filled. `count` chooses among plural forms."""
        text = self._entries[key]
        if isinstance(text, list):
            locale = read_locale(self.code)
            locale = locale if key in locale else read_locale(DEFAULT_LANGUAGE)
            patterns = zip(locale.get("language.plural_patterns", ()), text, strict=False)
            fitting = (form for rule, form in patterns if re.fullmatch(rule, str(values["count"])))
            text = next(fitting, text[-1])
        return "".join(
            words + (self.show(values[name], spec or "") if name else "")
            for words, name, spec, _ in Formatter().parse(text)
        )

    def season(self, name: str) -> str:
        """A name of the user's own stays as it is."""
        return self.say(f"season.{name}") if f"season.{name}" in self._entries else name

    def show(self, value: Any, spec: str = "") -> str:
        """Translate a Text, format a number by `spec`, or join a list with `spec`."""
        if isinstance(value, Text):
            return self.say(value.key, **value.placeholders)
        if isinstance(value, list | tuple):
            return spec.join(map(self.show, value))
        if spec or isinstance(value, Real):
            return format(value, spec).translate(self._marks)
        return str(value)

    def fixed(self, value: float | None, decimals: int = 0) -> str:
        if not _known(value):
            return UNKNOWN
        # Adding zero turns -0.0 into 0.0.
        return self.show(round(value, decimals) + 0.0, f",.{decimals}f")

    def number(self, value: float | None, digits: int = 3) -> str:
        """At least `digits` significant digits, and never an exponent."""
        if not _known(value) or abs(value) < 1e-9:
            return self.fixed(value)
        magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
        return self.fixed(value, max(0, digits - 1 - magnitude))

    def exact(self, value: float) -> str:
        """A setting, with the digits that it was given."""
        return self.show(round(value, 9) + 0.0, ",.10g")

    def percent(self, share: float | None, decimals: int = 0) -> str:
        if not _known(share):
            return UNKNOWN
        text = self.fixed(100 * share, decimals)
        # "All of the time" and "never" are claims that rounding must not make.
        if 1e-9 < share < 1 - 1e-9 and round(100 * share, decimals) in (0, 100):
            step = 10.0**-decimals
            nearest = self.fixed(step if share < 0.5 else 100 - step, decimals)
            text = ("<" if share < 0.5 else ">") + nearest
        return f"{text}%"

    def energy(self, kwh: float | None) -> str:
        return self._scaled(kwh, energy_unit(kwh))

    def rough_energy(self, kwh: float | None) -> str:
        """A forecast does not deserve more than three digits."""
        return self.energy(None if kwh is None else float(f"{kwh:.3g}"))

    def power(self, kw: float | None) -> str:
        return self._scaled(kw, power_unit(kw))

    def flow(self, m3s: float | None) -> str:
        return self._scaled(m3s, flow_unit(m3s))

    def money(self, amount: float | None, currency: str) -> str:
        """In full, with at least three significant digits."""
        return f"{self.number(amount)} {currency}".strip()

    def money_unit(self, amounts: Iterable[float], currency: str) -> Unit:
        """The unit in which the largest amount has three to five digits."""
        largest = max((abs(amount) for amount in amounts if _known(amount)), default=0)
        for word, size in (("billion", 1e9), ("million", 1e6), ("thousand", 1e3)):
            if largest >= 100 * size:
                key = f"money.{word}" if currency else f"money.no_currency.{word}"
                return Unit(self.say(key, currency=currency), size)
        return Unit(currency or self.say("money.whole"), 1)

    def within(self, value: float | None, unit: Unit, decimals: int | None = None) -> str:
        """The bare number of units, for a column whose heading names the unit."""
        units = None if value is None else value / unit.size
        return self.number(units) if decimals is None else self.fixed(units, decimals)

    def _scaled(self, value: float | None, unit: Unit) -> str:
        return f"{self.within(value, unit)} {unit.name}" if _known(value) else UNKNOWN

    def duration(self, seconds: float | None) -> str:
        if not _known(seconds):
            return UNKNOWN
        if seconds == 86400:
            return self.say("unit.day")
        for unit, size_s in (("days", 86400), ("hours", 3600), ("minutes", 60)):
            if seconds >= 2 * size_s:
                return self.say(f"unit.{unit}", count=round(seconds / size_s))
        return self.say("unit.seconds", count=round(seconds))

    def month_name(self, month: int) -> str:
        return self._entries["language.month_names"][month - 1]

    def month_runs(self, months: list[int]) -> str:
        """Such as "Feb, Jul–Sep"."""
        runs: list[list[int]] = []
        for month in months:
            if runs and runs[-1][-1] % 12 + 1 == month:
                runs[-1][1:] = [month]
            else:
                runs.append([month])
        return ", ".join("–".join(map(self.month_name, run)) for run in runs)

    def month(self, day: datetime.date) -> str:
        return self.say("date.month", month=self.month_name(day.month), year=day.year)

    def date(self, day: datetime.date | None) -> str:
        if day is None:
            return UNKNOWN
        return self.say("date.day", day=day.day, month=self.month_name(day.month), year=day.year)

    def time(self, local: datetime.datetime | None) -> str:
        if local is None:
            return UNKNOWN
        return self.say("date.time", date=self.date(local), hour=local.hour, minute=local.minute)


ENGLISH = Language()


def energy_unit(kwh: float | None) -> Unit:
    size = abs(kwh or 0)
    return Unit("GWh", 1e6) if size >= 1e7 else Unit("MWh", 1e3) if size >= 1e6 else Unit("kWh", 1)


def power_unit(kw: float | None) -> Unit:
    size = abs(kw or 0)
    return Unit("MW", 1e3) if size >= 1e4 else Unit("W", 1e-3) if 0 < size < 1 else Unit("kW", 1)


def flow_unit(m3s: float | None) -> Unit:
    return Unit("L/s", 1e-3) if abs(m3s or 0) < 1 else Unit("m³/s", 1)
