"""From generated to delivered: what the village used, and what went to the ballast."""

import numpy as np

from headrace.analysis.days import Days
from headrace.analysis.findings import Delivery, known, quotient
from headrace.analysis.measured.quarter_hours import QuarterHours

_UNTIMED = 24


def sum_by_hour(rows: QuarterHours, days: Days, usable: np.ndarray) -> np.ndarray:
    """Hours, generated kWh and delivered kWh for the time with both meters, by local hour.

    A 25th column takes the readings that are too coarse to have an hour.
    """
    hours = np.minimum(rows.covered_s["power_w"], rows.covered_s["delivered_power_w"]) / 3600
    usable = usable & (hours > 0)
    # On the day of a clock change, this is an hour off the clock.
    hour = (rows.time_s - days.midnight_s[days.of_row]).astype(int) // 3600 % 24
    hour = np.where(rows.resolution_s <= 3 * 3600, hour, _UNTIMED)[usable]
    energies_kwh = [rows.mean[name] / 1000 * hours for name in ("power_w", "delivered_power_w")]
    return np.array(
        [np.bincount(hour, each[usable], _UNTIMED + 1) for each in (hours, *energies_kwh)], float
    )


def delivery_of(by_hour: np.ndarray) -> Delivery | None:
    hours, generated_kwh, delivered_kwh = by_hour.sum(axis=1).tolist()
    if not hours:
        return None
    with np.errstate(invalid="ignore"):
        generated_kw, delivered_kw = by_hour[1:, :_UNTIMED] / by_hour[0, :_UNTIMED]
    return Delivery(
        generated_kwh=generated_kwh,
        delivered_kwh=delivered_kwh,
        ballast_kwh=generated_kwh - delivered_kwh,
        delivered_share=quotient(delivered_kwh, generated_kwh),
        ballast_share=quotient(generated_kwh - delivered_kwh, generated_kwh),
        generated_by_hour_kw=[known(each) for each in generated_kw],
        delivered_by_hour_kw=[known(each) for each in delivered_kw],
    )
