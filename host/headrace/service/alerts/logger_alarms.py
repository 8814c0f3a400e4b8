"""Runs a node's alarm rules on the readings of other loggers."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median_low
from typing import Any

from headrace.analysis.design.plant_limits import alarm_limits
from headrace.analysis.measured.corrections import limits_as_read
from headrace.sampling import NEIGHBOURS, held, is_same_reading
from headrace.site import Site
from headrace.store import Reading, Store
from headrace.store.alerts import alarms, saved_state
from headrace_core.alarm_rules import Watcher
from headrace_core.entries import RAISED
from headrace_core.quantities import BY_NAME

_TOPIC = "watcher"
# A clock further ahead than this is wrong, and must not block the readings that follow.
_AHEAD_S = 86_400
_UNSET_CLOCK_S = 1_000_000_000


@dataclass
class _Logger:
    watcher: Watcher
    last_s: float = 0.0
    gaps_s: deque[float] = field(default_factory=lambda: deque(maxlen=NEIGHBOURS + 1))
    # Some loggers send each quantity in a message of its own: all that came from `last_s` on.
    sent: dict[str, float] = field(default_factory=dict)
    # Changes wait here while the database is out of reach.
    unsaved: list[tuple[str, str, float]] = field(default_factory=list)

    def take(self, reading: Reading, time_s: float) -> None:
        if time_s < self.last_s:
            return
        is_rest = is_same_reading(time_s - self.last_s, self.sent, reading.values)
        self.sent |= reading.values
        if is_rest:
            return
        values, self.sent = self.sent, dict(reading.values)
        previous_s, self.last_s = self.last_s, time_s
        self.gaps_s.append(time_s - previous_s if previous_s else reading.interval_s or 1.0)
        step_s = reading.interval_s or float(held(self.gaps_s[-1], median_low(self.gaps_s)))
        odd = [name for name, value in values.items() if not BY_NAME[name].is_plausible(value)]
        for name in odd:
            del values[name]
        events = self.watcher.update(values, odd, step_s)
        self.unsaved += [(alarm, change, time_s) for alarm, change in events]


class LoggerAlarms:
    def __init__(self, store: Store, sites: Mapping[str, Site]) -> None:
        self._store = store
        self._sites = sites
        self._loggers: dict[tuple[str, str], _Logger] = {}
        # By site, the time of the reading that came last.
        self.newest_s: dict[str, float] = {}
        with store.reading() as db:
            self._saved: dict[tuple[str, str], Any] = saved_state.load(db, _TOPIC)

    def watch(self, site: str, node: str, readings: Sequence[Reading], now_s: float) -> bool:
        """True where an alarm changed. A reading no newer than the last is a replay."""
        logger = self._logger(site, node, now_s)
        for reading in sorted(readings, key=lambda each: each.time_s):
            dated = _UNSET_CLOCK_S < reading.time_s < now_s + _AHEAD_S
            logger.take(reading, reading.time_s if dated else now_s)
        self.newest_s[site] = logger.last_s
        if not logger.unsaved:
            return False
        with self._store.writing() as db:
            saved_state.lock_site(db, site)
            for alarm, change, time_s in logger.unsaved:
                if change == RAISED:
                    alarms.raise_alarm(db, site, node, alarm, time_s, now_s)
                else:
                    alarms.clear_alarm(db, site, node, alarm, time_s)
            saved = {"watcher": logger.watcher.state(), "last_s": logger.last_s}
            saved_state.save(db, _TOPIC, site, node, saved)
        logger.unsaved.clear()
        return True

    def _logger(self, site: str, node: str, now_s: float) -> _Logger:
        if (site, node) not in self._loggers:
            saved = self._saved.pop((site, node), {})
            limits = limits_as_read(alarm_limits(self._sites[site]), self._sites[site], now_s)
            watcher = Watcher(limits, saved.get("watcher"))
            self._loggers[site, node] = _Logger(watcher, saved.get("last_s", 0.0))
        return self._loggers[site, node]
