"""The JSON that arrives on the `reading`, `live` and `status` topics."""

import json
import math
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from headrace.site.base import did_you_mean
from headrace.store import Reading
from headrace_core.quantities import BY_NAME, STORED

LONGEST_INTERVAL_S = 86400
_STORED = frozenset(quantity.name for quantity in STORED)
_KNOWN_KEYS = frozenset([*BY_NAME, "time", "interval_s"])
_FARTHEST_TIME = 4e12
# JavaScript and Node-RED count milliseconds. As seconds, this would be the year 5138.
_SURELY_MS = 1e11


class BadMessage(ValueError):
    """Its text completes "Refused a message on TOPIC: "."""


def parse_object(payload: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(payload)
    except (ValueError, RecursionError):
        raise BadMessage("it is not JSON") from None
    if not isinstance(fields, dict):
        raise BadMessage('it is not a JSON object, such as {"power_w": 4100}')
    return fields


def parse_live(payload: bytes) -> dict[str, float]:
    fields = parse_object(payload)
    numbers = {name: _number(value) for name, value in fields.items() if name in BY_NAME}
    return {name: number for name, number in numbers.items() if number is not None}


def parse_reading(fields: dict[str, Any], zone: ZoneInfo, default_time_s: float) -> Reading:
    """A value that is no finite number is unknown, and the others stand."""
    values = {}
    for name, value in fields.items():
        if name not in _STORED:
            continue
        if type(value) is float and math.isfinite(value):  # Nearly all are, so spare them a call.
            values[name] = value
        elif (number := _number(value)) is not None:
            values[name] = number
    if not values:
        given = [value for name, value in fields.items() if name in _STORED]
        if not given:
            raise BadMessage(unknown_key(fields) or "it names no quantity that is stored")
        if not any(value is None or isinstance(value, float) for value in given):
            raise BadMessage("none of its values is a number")
    return Reading(_time_s(fields.get("time"), zone, default_time_s), _interval_s(fields), values)


def unknown_key(fields: dict[str, Any]) -> str | None:
    if _KNOWN_KEYS.issuperset(fields):
        return None
    key = min(fields.keys() - _KNOWN_KEYS)[:40]
    mend = did_you_mean(key, sorted(_STORED))
    return f"{key!r} is not a known quantity" + (f". {mend}" if mend.startswith("Did") else "")


def _number(value: Any) -> float | None:
    if type(value) not in (float, int, str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _time_s(value: Any, zone: ZoneInfo, default_s: float) -> float:
    if value is None:
        return default_s
    if isinstance(value, str) and "-" in value:
        try:
            time = datetime.fromisoformat(value)
            return (time if time.tzinfo else time.replace(tzinfo=zone)).timestamp()
        except (ValueError, OverflowError):
            pass
    elif (seconds := _number(value)) is not None and abs(seconds) < _FARTHEST_TIME:
        return seconds / 1000 if seconds > _SURELY_MS else seconds
    raise BadMessage(f"its time, {value!r:.40}, is not like 2026-03-01T10:00:00Z, nor Unix seconds")


def _interval_s(fields: dict[str, Any]) -> float | None:
    if (given := fields.get("interval_s")) is None:
        return None
    seconds = _number(given)
    if seconds is None or not 0 < seconds <= LONGEST_INTERVAL_S:
        raise BadMessage(f"its interval_s must be above 0 and at most {LONGEST_INTERVAL_S}")
    return seconds
