"""A site's newest values, their age, and whether the plant runs."""

import math
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from headrace.analysis.design.plant_limits import stop_limits
from headrace.analysis.design.site_plant import optional_plant
from headrace.analysis.measured.corrections import limits_as_read
from headrace.errors import InputError
from headrace.service.node_state import NodeState
from headrace.site import Site
from headrace.store import Store
from headrace.store.alerts.alarms import Episode
from headrace_core.physics import derive
from headrace_core.quantities import STORED
from headrace_core.running import is_running

# For a logger that does not say how often it reports.
USUAL_CURRENT_S = 20 * 60
_WATER_ONLY = {"river_flow_m3s", "river_level_m", "velocity_ms", "battery_v", "temperature_c"}

State = Literal[
    "running", "stopped", "no_power", "planned_stop", "gauging", "no_power_reading", "unknown"
]


@dataclass(frozen=True)
class Value:
    number: float
    age_s: float
    current: bool


@dataclass(frozen=True)
class LiveState:
    site: Site
    state: State
    values: dict[str, Value]
    alarms: list[Episode]

    @property
    def age_s(self) -> float | None:
        """Of the power, on which the state rests; else of the newest value."""
        if "power_w" in self.values:
            return self.values["power_w"].age_s
        return min((value.age_s for value in self.values.values()), default=None)

    @property
    def trouble(self) -> int:
        """0 is the worst."""
        signs = (
            any(alarm.serious for alarm in self.alarms),
            self.state in ("stopped", "no_power"),
            self.state in ("unknown", "no_power_reading"),
            bool(self.alarms),
            self.state == "planned_stop",
            True,
        )
        return signs.index(True)


def site_stop_limits(site: Site) -> dict[str, float]:
    try:
        return stop_limits(site, optional_plant(site))
    except InputError:  # A design file that can't be read must not hide an alarm.
        return stop_limits(site, None)


def live_state(
    site: Site,
    limits: dict[str, float],
    nodes: list[NodeState],
    alarms: list[Episode],
    now_s: float,
) -> LiveState:
    values, limits = live_values(nodes, now_s), limits_as_read(limits, site, now_s)
    planned_stop = any(
        _is_current(node, now_s) and node.status.get("planned_stop") is True for node in nodes
    )
    return LiveState(site, _state(values, planned_stop, limits), values, alarms)


def live_values(nodes: list[NodeState], now_s: float) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for node in sorted(nodes, key=lambda node: node.live_time or 0):
        if node.live_time is None:
            continue
        age_s, current = max(0.0, now_s - node.live_time), _is_current(node, now_s)
        for name, number in (derive(node.live) | node.live).items():
            if current or not (name in values and values[name].current):
                values[name] = Value(number, age_s, current)
    return values


def last_stored(store: Store, site: str) -> list[NodeState]:
    """The newest reading in the store, for a site that has not been heard since the start."""
    if not (span := store.span(site)):
        return []
    rows = store.readings(site, span[1] - timedelta(minutes=1), span[1])
    if rows.empty:
        return []
    row = rows.iloc[-1]
    values = {each.name: float(row.get(each.name, math.nan)) for each in STORED}
    known = {name: number for name, number in values.items() if math.isfinite(number)}
    # Nothing has been heard, so however young it is, it says nothing of the present.
    return [NodeState(known, span[1].timestamp(), {"online": False})]


def _is_current(node: NodeState, now_s: float) -> bool:
    if node.live_time is None or node.status.get("online") is False:
        return False
    return now_s - node.live_time <= _current_for_s(node)


def _current_for_s(node: NodeState) -> float:
    for key, missed in (("live_s", 3), ("report_s", 1.5)):
        pace_s = node.status.get(key)
        if isinstance(pace_s, int | float) and 0 < pace_s <= 86400:
            return missed * pace_s + 30
    return USUAL_CURRENT_S


def _state(values: dict[str, Value], planned_stop: bool, limits: dict[str, float]) -> State:
    now = {name: value.number for name, value in values.items() if value.current}
    if "power_w" in now:
        if is_running(now, limits):
            return "running"
        if planned_stop:
            return "planned_stop"
        # A runaway makes no power either, and nobody must walk up to it thinking that it stands.
        return "stopped" if now.get("speed_rpm") == 0 else "no_power"
    if not now:
        return "unknown"
    return "gauging" if _WATER_ONLY.issuperset(values) else "no_power_reading"
