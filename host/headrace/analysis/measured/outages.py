"""The times for which the plant was seen to stand still. A gap in the data is not one."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from headrace.analysis.days import runs
from headrace.analysis.findings import Outage, known
from headrace.analysis.measured.quarter_hours import QUARTER_S, QuarterHours

SHORTEST_S = 60
Alarm = tuple[str, float, float | None]  # its name, and the Unix times that it began and ended


def find_outages(
    rows: QuarterHours,
    running: np.ndarray,
    dry: np.ndarray,
    expected_kw: np.ndarray,
    zone: ZoneInfo,
) -> list[Outage]:
    """`expected_kw` is what the plant would have made in each row."""
    stopped_s = np.nan_to_num((1 - running) * rows.covered_s["power_w"])
    # Two rows that both ran for a while may hold two stops. They are listed as one.
    stops = runs(stopped_s > 0, np.diff(rows.time_s) > QUARTER_S)
    outages = []
    for first, beyond in zip(*stops, strict=True):
        seconds = stopped_s[first:beyond]
        if (total_s := seconds.sum()) < SHORTEST_S:
            continue
        cause: Literal["water", "planned", "plant"] = "plant"
        if rows.planned_stop_s[first:beyond].sum() > total_s / 2:
            cause = "planned"
        elif seconds[dry[first:beyond]].sum() > total_s / 2:
            cause = "water"
        start_s = rows.time_s[first] + (QUARTER_S - seconds[0] if len(seconds) > 1 else 0)
        end_s = rows.time_s[beyond - 1] + seconds[-1]
        start, end = (datetime.fromtimestamp(round(each), zone) for each in (start_s, end_s))
        lost_kwh = known(seconds @ expected_kw[first:beyond] / 3600)
        outages.append(Outage(start, end, float(total_s) / 3600, cause, lost_kwh))
    return outages


def joined(outages: Iterable[Outage]) -> list[Outage]:
    """Make one of an outage that two parts of the period each saw a piece of."""
    whole: list[Outage] = []
    for outage in outages:
        if whole and whole[-1].end == outage.start:
            before = whole.pop()
            lost = (before.lost_kwh, outage.lost_kwh)
            outage = replace(
                before,
                end=outage.end,
                hours=before.hours + outage.hours,
                lost_kwh=known(np.array(lost, dtype=float).sum()),
            )
        whole.append(outage)
    return whole


def with_alarms(outages: list[Outage], alarms: Iterable[Alarm]) -> list[Outage]:
    """Name the alarms that were open in each outage, or in the quarter hour before it."""
    by_start = sorted(alarms, key=lambda alarm: alarm[1])
    names = np.array([alarm[0] for alarm in by_start], dtype=object)
    raised_s = np.array([alarm[1] for alarm in by_start])
    cleared_s = np.array([alarm[2] or np.inf for alarm in by_start])

    def during(outage: Outage) -> list[str]:
        start_s, end_s = outage.start.timestamp() - QUARTER_S, outage.end.timestamp()
        return list(dict.fromkeys(names[(raised_s < end_s) & (cleared_s > start_s)]))

    return [replace(outage, alarms=during(outage)) for outage in outages]
