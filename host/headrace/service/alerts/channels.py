"""Alert channels: list a site's recipients, and send one message to one of them.

Each channel is an Apprise URL in site.toml, so most new ones need no code. One that Apprise lacks
is added in `_services` and `send`.
"""

import hashlib
import logging
from dataclasses import dataclass, field
from typing import Any

from headrace.errors import InputError
from headrace.site import Site
from headrace.site.alerts import Contact
from headrace_core.alarm_texts import SMS_LENGTH


@dataclass(frozen=True)
class Recipient:
    """`key` stands for the URL in the outbox, and `label` for the contact in logs."""

    key: str
    label: str
    language: str
    contact: Contact = field(repr=False)
    place: str


def recipients(site: Site) -> list[Recipient]:
    """In the order of site.toml. Contacts that share a URL and a language are one recipient."""
    found: dict[str, Recipient] = {}
    for number, contact in enumerate(site.contacts, 1):
        if contact.url is not None:
            language = contact.language or site.site.language
            key = hashlib.sha256(
                f"{language} {contact.url.get_secret_value()}".encode()
            ).hexdigest()
            label = contact.name or f"contact {number}"
            place = f"{site.path}: contacts[{number}].url"
            found.setdefault(key, Recipient(key, label, language, contact, place))
    return list(found.values())


def check_contacts(site: Site) -> None:
    """Refuse a URL now, rather than when an alarm needs it."""
    for recipient in recipients(site):
        _services(recipient)


def _services(recipient: Recipient) -> Any:
    import apprise

    # Its messages may quote a URL, and with it a token.
    logging.getLogger("apprise").disabled = True
    assert recipient.contact.url is not None
    services = apprise.Apprise()
    if not services.add(recipient.contact.url.reveal(recipient.place)):
        raise InputError(
            f"{recipient.place} is not a URL that Apprise knows. Write it like "
            "tgram://BOT_TOKEN/CHAT_ID, ntfys://HOST/TOPIC or json://HOST:PORT/PATH. "
            "For a node's SMS, give the number as phone."
        )
    return services


def send(recipient: Recipient, title: str, body: str) -> bool:
    """True once the service has taken the message. It may block for several seconds."""
    services = _services(recipient)
    if any(not service.title_maxlen for service in services):
        title = ""  # It would go in front of a body that already says as much.
    if any(service.body_maxlen <= SMS_LENGTH for service in services):
        body = _one_sms(body)
    return bool(services.notify(title=title, body=body, body_format="text"))


def _one_sms(body: str) -> str:
    """Whole lines only. The first says what happened and what to do."""
    lines = body.split("\n")
    while len(lines) > 1 and len("\n".join(lines)) > SMS_LENGTH:
        lines.pop()
    return "\n".join(lines)
