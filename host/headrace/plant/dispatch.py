"""The ways in which one to three units can share the water."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from headrace.plant.penstock import Values


@dataclass(frozen=True)
class Sharing:
    """Which units run. They are equally loaded, or all but `last` are filled first.

    Equal loads are best where efficiency falls towards full flow, as a Pelton's does. Filling is
    best where it rises to the end, as a propeller's or a cross-flow's does.
    """

    running: tuple[int, ...]
    last: int | None = None

    def capacity_m3s(self, unit_flows_m3s: tuple[Values, ...]) -> Values:
        return sum(unit_flows_m3s[unit] for unit in self.running)

    def loads(
        self, flow_m3s: Values, unit_flows_m3s: tuple[Values, ...], min_load: float
    ) -> dict[int, Values]:
        """Each running unit's flow over its design flow, for a total that they can take."""
        capacity_m3s = self.capacity_m3s(unit_flows_m3s)
        if self.last is None:
            return dict.fromkeys(self.running, np.minimum(flow_m3s / capacity_m3s, 1))
        last_m3s = unit_flows_m3s[self.last]
        first_m3s = capacity_m3s - last_m3s
        first_load = np.clip((flow_m3s - min_load * last_m3s) / first_m3s, 0, 1)
        last_load = np.clip((flow_m3s - first_load * first_m3s) / last_m3s, 0, 1)
        return dict.fromkeys(self.running, first_load) | {self.last: last_load}


def sharings(units: int) -> list[Sharing]:
    """Every way worth trying, fewest units first."""
    found = []
    for count in range(1, units + 1):
        for running in combinations(range(units), count):
            found.append(Sharing(running))
            if count > 1:
                found += [Sharing(running, last) for last in running]
    return found
