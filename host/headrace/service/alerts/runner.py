"""Run the alerts' checks and sending on background threads of a server."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from headrace.errors import HeadraceError
from headrace.service.alerts.channels import check_contacts
from headrace.service.alerts.logger_alarms import LoggerAlarms
from headrace.service.alerts.notifier import Notifier
from headrace.service.alerts.sender import Sender
from headrace.service.alerts.silent_nodes import SilentNodes
from headrace.service.alerts.summaries import Summaries
from headrace.service.alerts.trends import check_trends
from headrace.service.listeners import Listener
from headrace.service.server import Server
from headrace.store import Reading
from headrace_core.entries import AlarmEvent

log = logging.getLogger(__name__)

_ROUND_S = 5
_TRENDS_S, _TRENDS_WITHOUT_DATA_S = 6 * 3600, 120
# After a report, rest this many times as long, so that a fleet's trends never slow its ingest.
_REST = 10
_STOPPING_S = 10


class Alerts(Listener):
    def __init__(self, server: Server) -> None:
        for site in server.sites.values():
            check_contacts(site)
        self._server = server
        self._wake = threading.Event()
        self._stopping = threading.Event()
        self._logger_alarms = LoggerAlarms(server.store, server.sites)
        self._silent_nodes = SilentNodes(server)
        self._notifier = Notifier(server)
        self._sender = Sender(server.store, server.sites, self._wake.set)
        self._summaries = Summaries(server.store)
        self._to_review: set[str] = set()
        self._round_s = 0.0
        self._trends_due_s: dict[str, float] = {}
        self._threads: list[threading.Thread] = []
        self._last_errors: dict[str, str] = {}

    def start(self) -> None:
        self._stopping.clear()
        self._threads = [
            threading.Thread(target=work, name=name, daemon=True)
            for name, work in (("alerts", self._notify_loop), ("trends", self._trend_loop))
        ]
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._wake.set()
        for thread in self._threads:
            thread.join(_STOPPING_S)
        self._sender.wait(_STOPPING_S)

    def on_events(self, site: str, node: str, events: list[AlarmEvent]) -> None:
        self._review_soon(site)

    def on_status(self, site: str, node: str, status: dict[str, Any], retained: bool) -> None:
        self._silent_nodes.note_status(site, node, status.get("report_s"))

    def on_readings(self, site: str, node: str, readings: list[Reading]) -> None:
        now_s = time.time()
        self._silent_nodes.note_readings(site, node, readings, now_s)
        if self._logger_alarms.watch(site, node, readings, now_s):
            self._review_soon(site)

    def notify(self, now_s: float) -> None:
        """One pass from alarms to messages in flight."""
        if not 0 <= now_s - self._round_s < _ROUND_S:
            self._round_s = now_s
            self._silent_nodes.check(now_s)
            self._to_review.update(self._notifier.sites_to_review())
        waiting = set()
        while self._to_review:
            site = self._to_review.pop()
            data_s = self._logger_alarms.newest_s.get(site, 0.0)
            if self._run_safely(
                site, self._notifier.review, self._server.sites[site], now_s, data_s
            ):
                waiting.add(site)
        self._to_review.update(waiting)
        self._sender.dispatch(now_s)

    def check_long_periods(self, site: str, now_s: float) -> None:
        """A site's trends and summaries, where they are due."""
        self._summaries.send_due(self._server.sites[site], now_s)
        if now_s >= self._trends_due_s.get(site, 0.0):
            self._trends_due_s[site] = now_s + _TRENDS_S
            if not check_trends(self._server.store, self._server.sites[site], now_s):
                self._trends_due_s[site] = now_s + _TRENDS_WITHOUT_DATA_S

    def _review_soon(self, site: str) -> None:
        self._to_review.add(site)
        self._wake.set()

    def _notify_loop(self) -> None:
        while not self._stopping.is_set():
            self._wake.clear()
            self._run_safely("alerts", self.notify, time.time())
            self._wake.wait(1)

    def _trend_loop(self) -> None:
        while not self._stopping.is_set():
            for site in self._server.sites:
                started = time.thread_time()
                self._run_safely(f"{site}, trends", self.check_long_periods, site, time.time())
                if self._stopping.wait(_REST * (time.thread_time() - started)):
                    return
            self._stopping.wait(30)

    def _run_safely(self, subject: str, work: Callable[..., Any], *arguments: Any) -> Any:
        """No failure may end the alerts. One that lasts is logged once."""
        try:
            result = work(*arguments)
        except Exception as error:
            if self._last_errors.get(subject) != str(error):
                unforeseen = not isinstance(error, HeadraceError)
                log.warning("%s: %s Trying again.", subject, error, exc_info=unforeseen)
            self._last_errors[subject] = str(error)
            return None
        self._last_errors.pop(subject, None)
        return result
