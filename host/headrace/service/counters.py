"""The server's counters, and warnings that do not flood the log."""

import logging
import threading
import time
from collections import Counter

log = logging.getLogger(__name__)


COUNTERS = {
    "messages": "Messages received.",
    "stored": "Readings stored.",
    "repeated": "Readings that were stored already.",
    "refused": "Messages that were malformed, or from an unknown site.",
    "dropped": "Messages over a limit of size or rate.",
    "database_errors": "Writes that the database refused.",
}
_QUIET_S = 60
_MOST_WARNINGS = 100  # in that time


class ServerCounters:
    """Counts what happens, and warns of each trouble once a minute at most."""

    def __init__(self) -> None:
        self.counts = Counter(dict.fromkeys(COUNTERS, 0))
        self._lock = threading.Lock()
        self._warned: set[str] = set()
        self._since_s = time.monotonic()

    def count(self, name: str, amount: int = 1) -> None:
        with self._lock:
            self.counts[name] += amount

    def refuse(self, topic: str, why: object) -> None:
        self.count("refused")
        self.warn(f"Refused a message on {topic!r:.160}: {why}")

    def drop(self, topic: str, why: str) -> None:
        self.count("dropped")
        self.warn(f"Dropped a message on {topic!r:.160}: {why}")

    def warn(self, text: str) -> None:
        with self._lock:
            if time.monotonic() - self._since_s > _QUIET_S:
                self._warned, self._since_s = set(), time.monotonic()
            if text in self._warned or len(self._warned) >= _MOST_WARNINGS:
                return
            self._warned.add(text)
        log.warning(text if text.endswith((".", "?")) else f"{text}.")
