"""A node's latest values and status, kept in memory."""

import time
from dataclasses import dataclass, field
from typing import Any

from headrace.sampling import is_same_reading


@dataclass
class NodeState:
    """Times are Unix seconds. `heard` leaves out retained messages and the will."""

    live: dict[str, float] = field(default_factory=dict)
    live_time: float | None = None
    status: dict[str, Any] = field(default_factory=dict)
    status_time: float | None = None
    heard: float | None = None
    reading_start_s: float = 0.0  # the time of the first message behind `live`

    def offer(self, values: dict[str, float], time_s: float) -> None:
        """Take these as the live values, unless they are older than those."""
        time_s = min(time_s, time.time())
        if self.live_time is not None and time_s < self.live_time:
            return
        if values and is_same_reading(time_s - self.reading_start_s, self.live, values):
            values = self.live | values
        else:
            self.reading_start_s = time_s
        self.live, self.live_time = values, time_s
