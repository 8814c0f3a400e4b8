"""A village's demand through the day, and how much of it a plant serves."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from headrace.plant.penstock import Values

DAY_MINUTES = 1440


@dataclass(frozen=True)
class Load:
    """`hours` are (from, to) on the clock, and may pass midnight. `duty` is the share in use."""

    name: str
    power_w: float
    hours: tuple[tuple[float, float], ...] = ((0, 24),)
    count: float = 1
    duty: float = 1.0


# A newly connected home: about 100 W in the evening.
USUAL_HOUSEHOLD = (
    Load("lamps", 9, ((5, 7), (18, 23)), count=4),
    Load("night lamp", 5, ((18, 6),)),
    Load("television", 60, ((18, 22),), duty=0.7),
    Load("charger and radio", 15, ((6, 22),), duty=0.6),
)


def demand_profile_kw(loads: Iterable[Load]) -> np.ndarray:
    """The demand in each minute of the day."""
    hour = (np.arange(DAY_MINUTES) + 0.5) / 60
    profile_w = np.zeros(DAY_MINUTES)
    for load in loads:
        on = np.zeros(DAY_MINUTES, dtype=bool)
        for start, end in load.hours:
            on |= (start <= hour) & (hour < end) if start < end else (start <= hour) | (hour < end)
        profile_w += on * load.power_w * load.count * load.duty
    return profile_w / 1000


def served_kw(supply_kw: ArrayLike, profile_kw: np.ndarray) -> Values:
    """The mean demand met over a day by each steady supply. Nothing is stored for the peak."""
    levels_kw = np.unique(np.append(profile_kw, 0.0))
    met_kw = np.minimum(levels_kw[:, None], profile_kw).mean(axis=1)
    return np.interp(np.asarray(supply_kw, dtype=float), levels_kw, met_kw)
