"""A node's latest values and status, kept in memory."""

import time
from dataclasses import dataclass, field
from typing import Any

_SAME_READING_S = 5


@dataclass
class NodeState:
    """Times are Unix seconds. `heard` leaves out retained messages and the will."""

    live: dict[str, float] = field(default_factory=dict)
    live_time: float | None = None
    status: dict[str, Any] = field(default_factory=dict)
    status_time: float | None = None
    heard: float | None = None

    def offer(self, values: dict[str, float], time_s: float) -> None:
        """Take these as the live values, unless they are older than those."""
        time_s = min(time_s, time.time())
        if self.live_time is not None:
            if time_s < self.live_time:
                return
            # Some loggers send each quantity in a message of its own.
            if (
                values
                and time_s - self.live_time < _SAME_READING_S
                and self.live.keys().isdisjoint(values)
            ):
                values = self.live | values
        self.live, self.live_time = values, time_s
