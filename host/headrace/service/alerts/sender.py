"""Send the messages in the outbox. Each recipient has its own queue and thread."""

import logging
import threading
import time
from collections.abc import Callable, Mapping

from headrace.service.alerts.channels import Recipient, recipients, send
from headrace.site import Site
from headrace.store import Store, StoreError
from headrace.store.alerts import outbox
from headrace.store.alerts.outbox import QueuedMessage

log = logging.getLogger(__name__)

_FIRST_WAIT_S, _LONGEST_WAIT_S = 2, 300
_GIVE_UP_S = 3 * 86_400
# A process that dies while sending leaves its message to be tried again after this long.
_CLAIM_S = 120
_MOST_AT_ONCE = 200


class Sender:
    def __init__(
        self, store: Store, sites: Mapping[str, Site], on_sent: Callable[[], None]
    ) -> None:
        self._store = store
        self._sites = sites
        self._on_sent = on_sent
        self._busy: dict[tuple[str, str], threading.Thread] = {}

    def dispatch(self, now_s: float) -> None:
        """Start on every message that is due. It waits for no service."""
        self._busy = {key: thread for key, thread in self._busy.items() if thread.is_alive()}
        with self._store.reading() as db:
            due = outbox.due(db, now_s)
        for message in due:
            queue = (message.site, message.recipient)
            if message.site not in self._sites or queue in self._busy:
                continue
            if len(self._busy) >= _MOST_AT_ONCE:
                return
            if recipient := self._claim(message, now_s):
                thread = threading.Thread(
                    target=self._deliver, args=(recipient, message, now_s), daemon=True
                )
                self._busy[queue] = thread
                thread.start()

    def wait(self, timeout_s: float) -> None:
        """Wait until the messages being sent leave the outbox, so that a restart repeats none."""
        deadline = time.monotonic() + timeout_s
        for thread in self._busy.values():
            thread.join(max(0.0, deadline - time.monotonic()))

    def _claim(self, message: QueuedMessage, now_s: float) -> Recipient | None:
        known = {each.key: each for each in recipients(self._sites[message.site])}
        recipient = known.get(message.recipient)
        with self._store.writing() as db:
            if not outbox.claim(db, message, now_s, now_s + _CLAIM_S):
                return None
            if recipient and (now_s - message.queued_s < _GIVE_UP_S or not message.attempts):
                return recipient
            outbox.remove(db, message)
        why = f"{recipient.label} could not be reached" if recipient else "its contact is gone"
        log.warning("%s: gave up on the alert %r: %s.", message.site, message.title, why)
        return None

    def _deliver(self, recipient: Recipient, message: QueuedMessage, now_s: float) -> None:
        started = time.monotonic()
        try:
            sent = send(recipient, message.title, message.body)
        except Exception:  # A plugin's own error may quote its URL, so it is not shown.
            sent = False
        if not sent and not message.attempts:
            log.warning("%s: could not alert %s. Trying again.", message.site, recipient.label)
        wait_s = min(_LONGEST_WAIT_S, _FIRST_WAIT_S * 2 ** min(message.attempts, 10))
        due_s = now_s + time.monotonic() - started + wait_s
        for _ in range(_CLAIM_S):
            try:
                with self._store.writing() as db:
                    if sent:
                        outbox.remove(db, message)
                    else:
                        outbox.postpone(db, message, due_s)
                break
            except StoreError:
                time.sleep(1)  # Left as it is, a message that was sent would be sent again.
        self._on_sent()
