"""Send a test message to each contact, at once and not through the outbox."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from headrace.errors import InputError
from headrace.service.alerts.channels import Recipient, check_contacts, recipients, send
from headrace.service.alerts.messages import MessageWriter
from headrace.site import Site
from headrace.site.base import did_you_mean


@dataclass(frozen=True)
class TestResult:
    name: str
    sent: bool

    def __str__(self) -> str:
        if self.sent:
            return f"{self.name}: sent."
        return f"{self.name}: NOT sent. Check the URL and its token, and this host's network."


def send_test_messages(site: Site, name: str | None = None) -> list[TestResult]:
    everyone = recipients(site)
    if not everyone:
        raise site.lacks("a [[contacts]] table with a url", "to send an alert")
    chosen = [each for each in everyone if name in (None, each.label)]
    if name is not None and not chosen:
        mend = did_you_mean(name, [each.label for each in everyone])
        raise InputError(f"{site.path}: no contact with a url is named {name!r}. {mend}")
    check_contacts(site)

    def try_one(recipient: Recipient) -> TestResult:
        message = MessageWriter(site, recipient.language).test(time.time())
        return TestResult(recipient.label, send(recipient, *message))

    with ThreadPoolExecutor() as threads:
        return list(threads.map(try_one, chosen))
