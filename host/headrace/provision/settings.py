"""A node's settings file, made from its table in site.toml."""

import base64
import datetime
import re
import ssl
import time
import unicodedata
from pathlib import Path
from typing import Any

from headrace.analysis.design.plant_limits import alarm_limits, ratings
from headrace.errors import InputError
from headrace.locales.language import DEFAULT_LANGUAGE
from headrace.provision.default_node import default_node
from headrace.provision.sensors import sensor_settings
from headrace.site import Site
from headrace.site.base import Secret, did_you_mean
from headrace.site.link import LinkTable, broker_address, login_name
from headrace.site.nodes import NodeTable
from headrace.site.panel import PanelTable
from headrace_core import alarm_texts
from headrace_core.alarms import ON_NODE

DEFAULT_NODE = "powerhouse"
_FORMAT = 1
# Firmware 0.1.0 fails on any other "language", so a later one goes under a key that it ignores.
_LANGUAGES_OF_0_1_0 = ("en", "id")
# In seconds: between batches, live values and statuses; the keep-alive; the longest wait to retry.
_PACE = {"batch_s": 0, "live_s": 5, "status_s": 900, "keepalive_s": 120, "retry_s": 60}
_METERED = {"batch_s": 3600, "live_s": 0, "status_s": 3600, "keepalive_s": 600, "retry_s": 1800}


def site_nodes(site: Site, fault: str | None = None) -> dict[str, NodeTable]:
    """The site's nodes that have sensors, or else a default one that could tell this fault."""
    nodes = {name: node for name, node in site.nodes.items() if node.sensors}
    return nodes or {DEFAULT_NODE: default_node(ratings(site), fault)}


def node_settings(site: Site, name: str, *, secrets: bool = False) -> dict[str, Any]:
    """A node's settings.json. Without `secrets` its passwords are blank, and need not be set."""
    nodes = site_nodes(site) | site.nodes
    if name not in nodes:
        raise InputError(f"{site.path} has no node {name!r}. {did_you_mean(name, list(nodes))}")
    node = nodes[name]
    return {
        "format": _FORMAT,
        "site": site.id,
        "node": name,
        "made_at": int(time.time()),
        "sample_s": node.sample_s,
        "record_s": node.record_s,
        "link": _link_settings(site, name, node.link, secrets) if node.link else None,
        "sensors": sensor_settings(node, site.plant),
        "alarms": alarm_limits(site),
        "panel": panel_settings(node.panel, site) if node.panel else None,
    }


def missing_authority(site: Site, name: str) -> str | None:
    """The message for a node that uses TLS but has no ca_file."""
    link = site.nodes[name].link
    if link is None or link.broker is None or link.ca_file:
        return None
    _, _, tls = broker_address(link.broker)
    if not tls:
        return None
    return (
        f"{site.path}: nodes.{name}.link.ca_file is missing. Add the certificate of the authority "
        "that signed the broker's: a node trusts no other."
    )


def _link_settings(site: Site, name: str, link: LinkTable, secrets: bool) -> dict[str, Any] | None:
    if link.broker is None:
        return None
    place = f"{site.path}: nodes.{name}.link"

    def revealed(key: str, secret: Secret | None) -> str:
        return secret.reveal(f"{place}.{key}") if secret and secrets else ""

    host, port, tls = broker_address(link.broker)
    if secrets and (problem := missing_authority(site, name)):
        raise InputError(problem)
    login = [login_name(link, site.id, name), revealed("password", link.password)]
    return {
        "wifi": link.wifi,
        "wifi_password": revealed("wifi_password", link.wifi_password),
        "host": host,
        "port": port,
        "authority": _authority(link.ca_file, place) if tls and link.ca_file else None,
        "login": login if link.password else [],
        "ntp": link.ntp,
        **(_METERED if link.metered else _PACE),
    }


def _authority(path: Path, place: str) -> str:
    """One certificate, as base64 of DER, which is the form that the chip's TLS reads."""
    try:
        content = path.read_bytes()
        blocks = re.findall(rb"-+BEGIN CERTIFICATE-+(.*?)-+END", content, re.DOTALL)
        der = base64.b64decode(blocks[0]) if blocks else content
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=der)
    except (ssl.SSLError, ValueError):
        raise InputError(f"{place}.ca_file: {path} is not a certificate, as PEM or DER.") from None
    except OSError as error:
        raise InputError(f"{place}.ca_file: {path}: {error.strerror}.") from None
    if len(blocks) > 1:
        raise InputError(
            f"{place}.ca_file: {path} holds {len(blocks)} certificates, but a node has room for "
            "one. Keep only that of the broker's authority."
        )
    return base64.b64encode(der).decode()


def panel_settings(table: PanelTable, site: Site) -> dict[str, Any]:
    """What `headrace_node.panel.Panel` is given."""
    offset = datetime.datetime.now(site.zone).utcoffset() or datetime.timedelta()
    phones = {
        each.phone: _node_language(each.language or site.site.language)
        for each in site.contacts
        if each.phone
    }
    settings = table.model_dump(exclude_none=True) | {
        "plant": _plain_letters(site.name) or site.id,
        "language": (language := _node_language(site.site.language)),
        "utc_offset_s": int(offset.total_seconds()),
        "phones": [list(phone) for phone in phones.items()],
    }
    if language not in _LANGUAGES_OF_0_1_0:
        settings |= {"language": DEFAULT_LANGUAGE, "screen_language": language}
    return settings


def _node_language(code: str) -> str:
    """English in place of a script that the node's screen and modem do not have."""
    texts = [alarm_texts.sms("", name, code) for name in ON_NODE]
    texts += alarm_texts.section("all_clear", code, 1) + alarm_texts.section("screen", code, 7)
    return code if "".join(texts).isascii() else DEFAULT_LANGUAGE


def _plain_letters(name: str) -> str:
    """Only what GSM's alphabet and ASCII agree on: a control character would command the modem."""
    spaced = " ".join(unicodedata.normalize("NFKD", name).split())
    return re.sub(r"[^A-Za-z0-9 .,'()/&-]", "", spaced).strip()[:40]
