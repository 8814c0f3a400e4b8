"""The daily or weekly summary, for the contacts who want one."""

from datetime import date, datetime, timedelta

from headrace.analysis.days import midnight
from headrace.analysis.report import report_from_store
from headrace.report.measured.sentences import energy_sentence
from headrace.service.alerts.channels import Recipient, recipients
from headrace.service.alerts.messages import MessageWriter
from headrace.site import Site
from headrace.store import Store
from headrace.store.alerts import alarms, outbox, saved_state

_TOPIC = "summary"


def _period(kind: str, site: Site, now_s: float) -> tuple[date, date]:
    """The first and last day of the latest period whose summary is due."""
    now = datetime.fromtimestamp(now_s, site.zone)
    day = now.date() - timedelta(0 if now.time() >= site.alerts.summary_time else 1)
    if kind == "daily":
        return day - timedelta(1), day - timedelta(1)
    monday = day - timedelta(day.weekday())
    return monday - timedelta(7), monday - timedelta(1)


class Summaries:
    def __init__(self, store: Store) -> None:
        self._store = store
        with store.reading() as db:
            self._sent = saved_state.load(db, _TOPIC)

    def send_due(self, site: Site, now_s: float) -> None:
        for kind in {contact.summary for contact in site.contacts if contact.summary}:
            first, last = _period(kind, site, now_s)
            sent = self._sent.get((site.id, kind))
            if sent is None:
                # The first one comes at its time, not at whatever hour the host was set up.
                with self._store.writing() as db:
                    saved_state.save(db, _TOPIC, site.id, kind, last.isoformat())
            elif sent < last.isoformat():
                readers = [each for each in recipients(site) if each.contact.summary == kind]
                self._send(site, kind, first, last, readers, now_s)
            else:
                continue
            self._sent[site.id, kind] = last.isoformat()

    def _send(
        self, site: Site, kind: str, first: date, last: date, readers: list[Recipient], now_s: float
    ) -> None:
        report = report_from_store(site, self._store, first, last)
        start_s, end_s = (
            midnight(day, site.zone).timestamp() for day in (first, last + timedelta(1))
        )
        with self._store.writing() as db:
            if not saved_state.save(db, _TOPIC, site.id, kind, last.isoformat()):
                return
            episodes = alarms.during(db, site.id, start_s, end_s)
            for reader in readers:
                writer = MessageWriter(site, reader.language)
                energy = energy_sentence(report, writer.language)
                message = writer.summary(kind, first, last, energy, episodes)
                outbox.enqueue(db, site.id, reader.key, *message, now_s)
