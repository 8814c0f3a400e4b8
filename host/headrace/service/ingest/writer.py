"""Commit queued messages to the store, then confirm them."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from headrace.errors import HeadraceError
from headrace.service.counters import ServerCounters
from headrace.service.ingest.payloads import BadMessage, parse_object, parse_reading, unknown_key
from headrace.service.ingest.write_queue import Message, NodeMessages, WriteQueue
from headrace.service.listeners import Listeners
from headrace.service.node_state import NodeState
from headrace.site import Site
from headrace.store import Added, Reading, Receipt, Store
from headrace.store.readings.other_loggers import DAYS_AHEAD
from headrace.store.readings.timestamps import clock_is_set, is_valid_time
from headrace_core import wire
from headrace_core.codec import FormatError
from headrace_core.entries import Record
from headrace_core.quantities import BY_NAME

log = logging.getLogger(__name__)

_STUCK_S = 60
_MOST_ENTRIES_IN_BATCH = 1000


@dataclass
class _Work:
    """One node's messages, parsed, and the result of storing them."""

    group: NodeMessages
    batches: list[wire.Batch] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    refusals: list[tuple[str, str]] = field(default_factory=list)
    receipts: list[Receipt] = field(default_factory=list)
    added: Added = Added()

    def add_batch(self, batch: wire.Batch) -> None:
        """Batches of one log that wait together take one write, and get one answer."""
        before = self.batches[-1] if self.batches else None
        if before is None or before.log != batch.log:
            self.batches.append(batch)
        else:
            before.entries += batch.entries


class Ingest:
    def __init__(
        self,
        sites: Mapping[str, Site],
        store: Store,
        states: Mapping[str, Mapping[str, NodeState]],
        publish: Callable[[str, bytes], None],
        listeners: Listeners,
        counters: ServerCounters,
    ) -> None:
        self.queue = WriteQueue()
        self.thread = threading.Thread(target=self._run, name="ingest", daemon=True)
        self._sites = sites
        self._store = store
        self._states = states
        self._publish = publish
        self._listeners = listeners
        self._counters = counters
        self._error: str | None = None
        self._round_began = time.monotonic()
        self._stop_by: float | None = None

    def health(self) -> str | None:
        if time.monotonic() - self._round_began > _STUCK_S:
            return f"The database has not answered for {_STUCK_S} s."
        return self._error

    def stop(self, timeout_s: float) -> None:
        """Store what is waiting, for as long as that works and time allows."""
        self._stop_by = time.monotonic() + timeout_s
        self.thread.join(timeout_s)

    def _run(self) -> None:
        while not self._stop_by or (
            self.queue.waiting and not self._error and time.monotonic() < self._stop_by
        ):
            self._round_began = time.monotonic()
            if groups := self.queue.next_round(timeout_s=0.1):
                self._take([self._parse(group) for group in groups])

    def _take(self, works: list[_Work]) -> None:
        try:
            self._commit(works)
        except HeadraceError as error:
            self._error = f"Cannot store readings: {error}"
            self._counters.count("database_errors")
            self._counters.warn(f"{self._error} They wait, unconfirmed, and will be tried again.")
            for work in works:
                self.queue.settle(work.group, stored=False)
            return
        except Exception:
            self._refuse_the_failing_message(works)
            return
        for work in works:
            self._confirm(work)
            self._announce(work)
            self.queue.settle(work.group, stored=True)
        if self._error and not self.queue.is_failing:
            self._error = None
            log.info("Readings are being stored again.")

    def _refuse_the_failing_message(self, works: list[_Work]) -> None:
        """After a bug, halve the work until only the message that meets it is refused."""
        group = works[0].group
        if len(works) > 1:
            for work in works:
                self._take([work])
        elif len(group.messages) > 1:
            self._take(
                [self._parse(group._replace(messages=group.messages[: len(group.messages) // 2]))]
            )
        else:
            log.exception("Could not store a message from %s/%s.", group.site, group.node)
            self._counters.count("refused")
            group.messages[0].done()
            self.queue.settle(group, stored=True)

    def _parse(self, group: NodeMessages) -> _Work:
        work = _Work(group)
        for message in group.messages:
            try:
                if message.kind == "log":
                    work.add_batch(_parse_batch(message.payload))
                else:
                    work.readings.append(self._parse_reading(group, message))
            except (BadMessage, FormatError) as error:
                work.refusals.append((wire.topic(group.site, group.node, message.kind), str(error)))
        return work

    def _parse_reading(self, group: NodeMessages, message: Message) -> Reading:
        fields = parse_object(message.payload)
        reading = parse_reading(fields, self._sites[group.site].zone, message.default_time_s)
        if message is group.messages[0] and (note := unknown_key(fields)):
            self._counters.warn(
                f"Left out part of a reading from {group.site}/{group.node}: {note}"
            )
        return reading

    def _commit(self, works: list[_Work]) -> None:
        if not any(work.batches or work.readings for work in works):
            return
        with self._store.writing():
            # In one order, so that two processes cannot deadlock over the sites' locks.
            for work in sorted(works, key=lambda work: work.group.site):
                site, node, _ = work.group
                work.receipts = [self._store.add_log(site, node, batch) for batch in work.batches]
                if work.readings:
                    work.added = self._store.add_readings(site, node, work.readings)

    def _confirm(self, work: _Work) -> None:
        site, node, messages = work.group
        now_s = int(time.time())
        for batch, receipt in zip(work.batches, work.receipts, strict=True):
            ack = wire.encode_ack(
                batch.log, receipt.held_to, now_s if clock_is_set(now_s) else None
            )
            self._publish(wire.topic(site, node, "ack"), ack)
        for message in messages:
            message.done()

    def _announce(self, work: _Work) -> None:
        site, node, _ = work.group
        state = self._states[site][node]
        for batch, receipt in zip(work.batches, work.receipts, strict=True):
            _offer_last_record(state, batch)
            if receipt.events:
                self._listeners.on_events(site, node, receipt.events)
        valid = is_valid_time([reading.time_s for reading in work.readings], DAYS_AHEAD)
        dated = [reading for reading, good in zip(work.readings, valid, strict=True) if good]
        if len(dated) < len(work.readings):
            self._counters.warn(
                f"{site}/{node} sent readings whose time is unknown or impossible. They are kept, "
                "but count for nothing. Set its clock, and have it send `time`."
            )
        if dated and (work.added.new or work.added.changed):
            for latest in sorted(dated, key=lambda reading: reading.time_s)[-len(BY_NAME) :]:
                state.offer(latest.values, latest.time_s + (latest.interval_s or 0))
            self._listeners.on_readings(site, node, dated)
        for topic, why in work.refusals:
            self._counters.refuse(topic, why)
        added = sum((receipt.added for receipt in work.receipts), work.added)
        self._counters.count("stored", added.new + added.changed)
        self._counters.count("repeated", added.repeated)


def _parse_batch(payload: bytes) -> wire.Batch:
    batch = wire.decode_batch(payload)
    if len(batch.entries) > _MOST_ENTRIES_IN_BATCH:
        raise BadMessage(f"it has over {_MOST_ENTRIES_IN_BATCH} entries")
    return batch


def _offer_last_record(state: NodeState, batch: wire.Batch) -> None:
    """A node on a metered link sends no live values, so its newest record stands in."""
    record = next((entry for entry in reversed(batch.entries) if isinstance(entry, Record)), None)
    if record and not record.era:
        values = {name: BY_NAME[name].from_steps(steps) for name, steps in record.steps.items()}
        state.offer(values, record.time)
