"""Check that a time is possible. Rows with any other time are kept as undated."""

import time

import numpy as np
from numpy.typing import ArrayLike

# An unset clock starts from 1970, or on an ESP32 from 2000.
_EARLIEST_S = 978_307_200  # 2001-01-01
_HOST_CLOCK_SET_S = 1_767_225_600  # 2026-01-01
_LATEST_S = 4_102_444_800  # 2100-01-01


def clock_is_set(now_s: float) -> bool:
    return now_s >= _HOST_CLOCK_SET_S


def is_valid_time(time_s: ArrayLike, days_ahead: float) -> np.ndarray:
    now_s = time.time()
    latest_s = now_s + days_ahead * 86400 if clock_is_set(now_s) else _LATEST_S
    return np.greater_equal(time_s, _EARLIEST_S) & np.less_equal(time_s, latest_s)
