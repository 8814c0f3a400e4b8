"""The host's alerts on a real store and a real webhook, but by a clock that the test moves."""

import itertools
from datetime import UTC, datetime

from headrace.service.alerts import Alerts
from headrace.service.node_state import NodeState
from headrace.store import Reading
from headrace.store.alerts import alarms, outbox
from headrace_core.entries import AlarmEvent

# Noon on a Monday at the site.
NOON = datetime(2026, 3, 2, 3, tzinfo=UTC).timestamp()
LOG = "00112233aabbccdd"


def contact(webhook, path="", **keys):
    lines = [
        f"{key} = {str(value).lower() if value is True else repr(value)}"
        for key, value in keys.items()
    ]
    return "\n".join(["[[contacts]]", f'url = "{webhook.url}{path}"', *lines, ""])


class Clock:
    def __init__(self):
        self.now_s = NOON

    def time(self):
        return self.now_s

    def thread_time(self):
        return 0.0


class Host:
    """Has as much of a server as the alerts use, with no broker."""

    def __init__(self, store, clock, *sites):
        self.store = store
        self.clock = clock
        self.sites = {site.id: site for site in sites}
        self.site = sites[0].id
        self.trouble = None
        self._numbers = itertools.count(1)
        self.restart()

    def restart(self, down_s=0):
        self.clock.now_s += down_s
        self.connected_since = self.clock.now_s
        self._nodes = {}
        self.alerts = Alerts(self)

    def nodes(self, site):
        return self._nodes

    def health(self):
        return self.trouble

    def event(self, alarm, change, ago_s=0, number=None, node="powerhouse", log=LOG, detail=""):
        time_s = int(self.clock.now_s - ago_s)
        event = AlarmEvent(number or next(self._numbers), time_s, alarm, change, detail)
        with self.store.writing() as db:
            alarms.add_events(db, self.site, node, log, [event])
        self.alerts.on_events(self.site, node, [event])

    def hear(self, node="powerhouse"):
        state = self._nodes.setdefault(node, NodeState())
        state.heard = self.clock.now_s
        return state

    def status(self, open_alarms=(), report_s=86400, log=LOG):
        state = self.hear()
        state.status = {"alarms": list(open_alarms), "report_s": report_s, "log": log}
        state.status["time"] = state.status_time = int(self.clock.now_s)
        self.alerts.on_status(self.site, "powerhouse", state.status, False)

    def read(self, values, ago_s=0, interval_s=None):
        self.hear("logger")
        reading = Reading(self.clock.now_s - ago_s, interval_s, values)
        self.alerts.on_readings(self.site, "logger", [reading])

    def wait(self, seconds=0, step_s=60, each_step=lambda: None):
        """Let the time pass, and whatever is due be delivered."""
        end_s = self.clock.now_s + seconds
        self._deliver()
        while self.clock.now_s < end_s:
            self.clock.now_s = min(end_s, self.clock.now_s + step_s)
            each_step()
            self._deliver()

    def _deliver(self):
        for _ in range(20):
            self.alerts.notify(self.clock.now_s)
            self.alerts._sender.wait(60)
            with self.store.reading() as db:
                due = outbox.due(db, self.clock.now_s)
            if not any(message.site in self.sites for message in due):
                return
        raise AssertionError("the outbox never empties")
