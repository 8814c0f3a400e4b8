"""Bring a node's log into the store by USB. These are the batches that it would publish."""

import base64
import logging
from dataclasses import dataclass

from headrace.device import installed_firmware
from headrace.device.console import Console
from headrace.errors import HeadraceError
from headrace.site import Site
from headrace.store import Store
from headrace_core import wire

log = logging.getLogger(__name__)

_ATTEMPTS = 3
_ENTRIES_PER_NOTICE = 5000


@dataclass(frozen=True)
class Pulled:
    """`undated` counts the site's stored records whose time is not known."""

    site: str
    node: str
    log: str
    records: int
    alarm_events: int
    undated: int


def pull(console: Console, site: Site, store: Store, set_clock: bool = True) -> Pulled:
    """Each batch is committed as it comes, so a broken pull goes on from where it stopped."""
    node = installed_firmware.open_firmware(console, site)["node"]
    summary = console.value("usb.summary()", seconds=30)
    if set_clock:
        # First, as this is what dates the records since the last loss of power.
        installed_firmware.set_clocks(console)
    after = store.add_log(site.id, node, wire.Batch(summary["log"], [])).held_to
    records = events = 0
    while fetched := _fetch(console, after):
        last, batch = fetched
        receipt = store.add_log(site.id, node, batch)
        records, events = records + receipt.added.new, events + len(receipt.events)
        if last // _ENTRIES_PER_NOTICE > after // _ENTRIES_PER_NOTICE:
            log.info(f"At entry {last:,} of {summary['last']:,}.")
        after = last
    return Pulled(site.id, node, summary["log"], records, events, store.unplaced(site.id))


def _fetch(console: Console, after: int) -> tuple[int, wire.Batch] | None:
    for _ in range(_ATTEMPTS):
        answer = console.value(f"usb.batch({after})")
        if answer is None:
            return None
        try:
            batch = wire.decode_batch(base64.b64decode(answer[1]))
        except ValueError as error:
            cause = error
        else:
            # The number beside it has no checksum.
            return max(entry.number for entry in batch.entries), batch
    raise HeadraceError(
        f"The entries after {after} can't be read: {cause}. Try another cable, and update Headrace."
    )
