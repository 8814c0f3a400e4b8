"""Convert a result to the values that JSON can hold."""

import dataclasses
import datetime
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

# Marks a dataclass field that is too large for the JSON.
NOT_IN_JSON = {"json": False}


class Result:
    """The base of each dataclass that the Python interface returns."""

    def to_dict(self) -> dict[str, Any]:
        """The same as the command's --json."""
        return plain(self)


def plain(result: Any) -> Any:
    """Dataclasses become objects and times ISO 8601. An unknown number becomes None."""
    if dataclasses.is_dataclass(result):
        fields = [each for each in dataclasses.fields(result) if each.metadata != NOT_IN_JSON]
        result = {field.name: getattr(result, field.name) for field in fields}
    if isinstance(result, np.ndarray | np.generic):
        result = result.tolist()
    if isinstance(result, Mapping):
        return {_key(key): plain(value) for key, value in result.items()}
    if isinstance(result, list | tuple):
        return [plain(value) for value in result]
    if isinstance(result, float):
        return result if math.isfinite(result) else None
    if isinstance(result, datetime.date):
        return result.isoformat().replace("+00:00", "Z")
    return str(result) if isinstance(result, Path | str) else result


def _key(key: Any) -> str:
    return f"{key:g}" if isinstance(key, float) else str(key)
