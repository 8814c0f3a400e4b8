"""Monitor a pico or micro hydro plant, and hold it against its design."""

from headrace.errors import HeadraceError, InputError
from headrace.interface import (
    appraise,
    assess,
    load_site,
    predict,
    read_flows,
    read_readings,
    stored_readings,
)
from headrace_core import __version__

__all__ = [
    "HeadraceError",
    "InputError",
    "__version__",
    "appraise",
    "assess",
    "load_site",
    "predict",
    "read_flows",
    "read_readings",
    "stored_readings",
]
