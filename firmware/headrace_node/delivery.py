"""Which entries to send next, and what the host has confirmed. Times are seconds of uptime."""

from headrace_core.entries import AlarmEvent, Entry
from headrace_node.flashlog import FlashLog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_ENTRIES_PER_BATCH = 64
_BATCHES_AT_ONCE = 16
_EVENTS_AHEAD = 16
_PATIENCE_S = 20
_FIRST_PAUSE_S = 5


class Delivery:
    """A backlog goes a few batches at a time, then waits for the host. Alarms go `ahead` of it."""

    def __init__(self, log: FlashLog, batch_s: int) -> None:
        self.confirmed = 0
        self.ahead: list[Entry] = []
        self._log = log
        self._batch_s = batch_s
        self._next_batch_at = 0
        # When to send what goes ahead. Even empty, that asks the host what it holds.
        self._ask_at: int | None = 0
        self._pause_s = _FIRST_PAUSE_S
        self._give_up_at: int | None = None
        self._sent_through = self._batches_left = 0

    @property
    def waiting(self) -> bool:
        return self._give_up_at is not None

    def start_over(self) -> None:
        """On a new connection."""
        self._ask_at, self._give_up_at, self._sent_through = 0, None, 0
        self._next_batch_at = 0

    def put_ahead(self, event: Entry, open_alarms: "Iterable[str]") -> None:
        self.ahead = [entry for entry in self.ahead if entry.number > self.confirmed] + [event]
        if len(self.ahead) > _EVENTS_AHEAD:
            self.ahead.remove(self._least_urgent(open_alarms))
        self._ask_at = self._next_batch_at = 0

    def next_batch(self, now_s: int) -> "Iterable[Entry] | None":
        if self._ask_at is not None and now_s >= self._ask_at:
            self._ask_at, self._give_up_at = None, now_s + _PATIENCE_S
            return [entry for entry in self.ahead if entry.number > self.confirmed]
        if self._ask_at is not None or now_s < self._next_batch_at:
            return None
        if not self.waiting:
            self._batches_left = _BATCHES_AT_ONCE
        elif not (self._sent_through and self._batches_left):
            return None
        if max(self.confirmed, self._sent_through) >= self._log.last:
            return None
        self._give_up_at, self._batches_left = now_s + _PATIENCE_S, self._batches_left - 1
        return self._backlog(now_s)

    def has_timed_out(self, now_s: int) -> bool:
        """True, once, when the host has not answered. It is then asked less and less often."""
        if self._give_up_at is None or now_s < self._give_up_at:
            return False
        self._ask_at, self._give_up_at, self._sent_through = now_s + self._pause_s, None, 0
        self._pause_s = min(2 * self._pause_s, max(120, self._batch_s // 4))
        return True

    def confirm(self, through: int) -> None:
        """It may go backwards: the host was restored from a backup."""
        if through > self._log.last:
            self._log.skip_to(through)
        if through >= self._sent_through or through < self.confirmed:
            self._give_up_at, self._sent_through = None, 0
        if through < self.confirmed:
            self._next_batch_at = 0
        if through != self.confirmed:
            self.confirmed, self._pause_s = through, _FIRST_PAUSE_S
            print("confirmed", through)

    def _backlog(self, now_s: int) -> "Iterable[Entry]":
        for entry in self._log.read(self._sent_through or self.confirmed, _ENTRIES_PER_BATCH):
            self._sent_through = entry.number
            yield entry
        if self._sent_through >= self._log.last:
            self._next_batch_at = now_s + self._batch_s

    def _least_urgent(self, open_alarms: "Iterable[str]") -> Entry:
        for entry in self.ahead:
            if not (isinstance(entry, AlarmEvent) and entry.alarm in open_alarms):
                return entry
        return self.ahead[0]
