"""The base class and field types of every table of site.toml."""

import difflib
import os
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationInfo,
    model_validator,
)

from headrace.errors import InputError


class KeyProblem(ValueError):
    """Raised by a table's validator to blame one of its keys. The text follows the key's name."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(text)
        self.key = key


class UnknownKey(KeyProblem):
    def __init__(self, key: str, known: list[str]) -> None:
        self.mend = did_you_mean(key, known)
        super().__init__(key, f"is not a known key. {self.mend}")


class MissingSecret(InputError):
    """A secret names an environment variable that is not set."""


def did_you_mean(word: str, known: list[str]) -> str:
    # The shortest is the one that only adds a unit: power_w, not power_factor.
    longer = sorted((name for name in known if name.startswith(f"{word.lower()}_")), key=len)
    nearest = longer or difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(known)}."


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in known:
                    raise UnknownKey(key, known)
        return given


class Secret(SecretStr):
    """Text that never prints. `${NAME}` in it is read from the environment when it is needed."""

    def reveal(self, place: str) -> str:
        """The text itself. `place` names the file and key, for the error."""

        def variable(match: re.Match[str]) -> str:
            if match[1] not in os.environ:
                raise MissingSecret(f"{place} needs the environment variable {match[1]}. Set it.")
            return os.environ[match[1]]

        return re.sub(r"\$\{(\w+)\}", variable, self.get_secret_value())


def _fraction(what: str) -> AfterValidator:
    def check(value: float) -> float:
        if 0 <= value <= 1:
            return value
        mend = f" Did you mean {value / 100:g}?" if 1 < value <= 100 else ""
        raise ValueError(f"is {value:g}, but {what} lies between 0 and 1.{mend}")

    return AfterValidator(check)


def rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"is [{pair[0]:g}, {pair[1]:g}], but the lower end comes first.")
    return pair


def _identifier(text: str) -> str:
    # It becomes a level of an MQTT topic, a user name and part of an address.
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", text):
        raise ValueError(f"is {text!r}, but an id is up to 64 letters, digits, - and _.")
    return text


def _beside_site_file(path: Path, info: ValidationInfo) -> Path:
    return (info.context or {}).get("folder", Path()) / path


Positive = Annotated[float, Field(gt=0, strict=True)]
NotNegative = Annotated[float, Field(ge=0, strict=True)]
Fraction = Annotated[float, Field(strict=True), _fraction("a share")]
Efficiency = Annotated[Positive, _fraction("an efficiency")]
Identifier = Annotated[str, AfterValidator(_identifier)]
RelativePath = Annotated[Path, AfterValidator(_beside_site_file)]
