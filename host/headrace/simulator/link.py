"""Point a node's settings at the simulator's broker."""

from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from headrace.errors import InputError
from headrace.provision.settings import node_settings
from headrace.site import Site
from headrace.site.base import Secret
from headrace.site.link import LinkTable, broker_address
from headrace.site.nodes import NodeTable


def bench_settings(
    site: Site, name: str, node: NodeTable, broker_url: str, broker_ca: Path | None = None
) -> dict[str, Any]:
    """The broker's URL may hold a login."""
    try:
        _, _, tls = broker_address(broker_url)
    except ValueError as error:
        raise InputError(f"--broker {error}") from None
    url = urlsplit(broker_url)
    link = node.link or LinkTable()
    changes: dict[str, Any] = {"wifi": "simulated", "wifi_password": None, "broker": broker_url}
    changes |= {"ntp": "time.invalid", "ca_file": broker_ca or link.ca_file}
    if tls and not changes["ca_file"]:
        raise InputError("--broker-ca is missing. Name the certificate of the broker's authority.")
    if url.username:
        changes["username"] = unquote(url.username)
        changes["password"] = Secret(unquote(url.password or ""))
    node = node.model_copy(update={"link": link.model_copy(update=changes)})
    return node_settings(site.model_copy(update={"nodes": {name: node}}), name, secrets=True)
