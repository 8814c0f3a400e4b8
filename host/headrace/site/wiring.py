"""What each pin of an ESP32-WROOM-32 can do."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Annotated

from pydantic import Field

from headrace.site.base import KeyProblem

Pin = Annotated[int, Field(strict=True)]

_FREE = (4, 13, 14, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_INPUT_ONLY = (34, 35, 36, 39)
_ANALOG = (32, 33, *_INPUT_ONLY)
# Read at reset. They can drive a part, but a part must not drive them.
_OUTPUT_ONLY = (2, 5, 15)
_TAKEN = {
    **dict.fromkeys(range(6, 12), "belongs to the flash"),
    **dict.fromkeys((1, 3), "belongs to the USB console"),
    **dict.fromkeys((0, 12), "can stop the ESP32 from booting"),
}


class Use(Enum):
    """What a wire asks of its pin, as the pins that can do it."""

    OUTPUT = _FREE + _OUTPUT_ONLY
    INPUT = _FREE + _INPUT_ONLY
    # Driven from both ends, or read through the pin's own pull-up.
    BOTH = _FREE
    ANALOG = _ANALOG


@dataclass(frozen=True)
class Wire:
    key: str
    pin: int
    use: Use


def wires_under(prefix: str, wires: Iterable[Wire]) -> list[Wire]:
    return [Wire(f"{prefix}.{wire.key}", wire.pin, wire.use) for wire in wires]


def check_wires(wires: list[Wire]) -> None:
    """Refuse a pin that is unfit or used twice, and name the ones that would do."""
    users: dict[int, str] = {}
    for wire in wires:
        problem = _unfitness(wire)
        if not problem and wire.pin in users:
            problem = f"is already {users[wire.pin]}"
        if problem:
            spare = sorted(set(wire.use.value) - {other.pin for other in wires})
            mend = f"Use one of: {', '.join(map(str, spare))}." if spare else "No fit pin is left."
            if not spare and wire.use is Use.ANALOG:
                mend += " Move a sensor to an ADS1115."
            raise KeyProblem(wire.key, f"is {wire.pin}, but pin {wire.pin} {problem}. {mend}")
        users[wire.pin] = wire.key


def _unfitness(wire: Wire) -> str | None:
    if wire.pin in wire.use.value:
        return None
    if wire.pin in _TAKEN:
        return _TAKEN[wire.pin]
    if wire.pin not in _FREE + _INPUT_ONLY + _OUTPUT_ONLY:
        return "is not on an ESP32-WROOM-32"
    if wire.use is Use.ANALOG:
        return "can't read a voltage while Wi-Fi is on"
    if wire.pin in _INPUT_ONLY:
        return "is an input only, with no pull-up"
    return "is read at reset, so it can only be an output"
