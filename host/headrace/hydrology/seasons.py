"""Divide the year into seasons, for a duration curve each."""

from itertools import combinations

import numpy as np

from headrace.errors import InputError
from headrace.hydrology.record import FlowRecord, Flows

SEASON_NAMES = {
    1: ("year",),
    2: ("wet", "dry"),
    3: ("wet", "middle", "dry"),
    4: ("wettest", "wet", "dry", "driest"),
}

Seasons = dict[str, list[int]]


def find_seasons(record: Flows, count: int) -> Seasons:
    """The year cut into runs of months with like flow, wettest first.

    Every cut is tried. The best leaves the least variance in the months' mean log flow.
    """
    record = FlowRecord.of(record)
    if count not in SEASON_NAMES:
        raise InputError(f"A year has 1 to 4 seasons, not {count}.")
    if count == 1:
        return {"year": list(range(1, 13))}
    if len(record.known_months) < 12:
        raise InputError(
            f"Finding seasons needs flows in all 12 months, and the record has "
            f"{len(record.known_months)}. Name the seasons and their months instead."
        )
    flows = record.flow_m3s
    logs = np.log(flows + log_offset_m3s(record))
    wetness = logs.groupby(record.times.month).mean().to_numpy()

    def spread(runs: list[np.ndarray]) -> float:
        return sum(len(run) * wetness[run].var() for run in runs)

    best = min((_runs(starts) for starts in combinations(range(12), count)), key=spread)
    best.sort(key=lambda run: -wetness[run].mean())
    return {name: (run + 1).tolist() for name, run in zip(SEASON_NAMES[count], best, strict=True)}


def log_offset_m3s(record: FlowRecord) -> float:
    """What to add before taking logs: 1 % of the mean where the river runs dry, else nothing."""
    if record.flow_m3s.min() > 0:
        return 0.0
    return 0.01 * float(record.flow_m3s.mean()) or 1.0


def check_seasons(seasons: Seasons) -> None:
    """Refuse named seasons that do not share out the year. The text follows their name."""
    if not 1 <= len(seasons) <= 4:
        raise InputError(f"names {len(seasons)} seasons, but a year has 1 to 4.")
    months = [month for season in seasons.values() for month in season]
    for month in months:
        if not 1 <= month <= 12:
            raise InputError(f"has month {month}, but months run from 1 to 12.")
        if months.count(month) > 1:
            raise InputError(f"has month {month} twice. Put each month in one season.")
    if left_out := sorted(set(range(1, 13)) - set(months)):
        raise InputError(f"leaves out month {left_out[0]}. Put each month in one season.")
    if not all(seasons.values()):
        raise InputError("has a season with no months. Remove it.")


def _runs(starts: tuple[int, ...]) -> list[np.ndarray]:
    ends = (*starts[1:], starts[0] + 12)
    return [np.arange(start, end) % 12 for start, end in zip(starts, ends, strict=True)]
