"""The broker's accounts and their topics, for the embedded broker and for Mosquitto."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field

from headrace.errors import InputError
from headrace.site import Site
from headrace.site.link import login_name
from headrace_core import wire
from headrace_core.topics import NODE, VIEWER, Topic, read_by, written_by

HOST_USER, HOST_PASSWORD = "headrace", "HEADRACE_BROKER_PASSWORD"
VIEWER_USER, VIEWER_PASSWORD = "viewer", "HEADRACE_VIEWER_PASSWORD"


@dataclass(frozen=True)
class Account:
    """`reads` and `writes` are topic filters."""

    user: str
    password: str = field(repr=False)
    reads: tuple[str, ...]
    writes: tuple[str, ...]


def accounts(sites: Iterable[Site], host_password: str) -> dict[str, Account]:
    """By user name: the host, each node that has a password, and the viewer if it has one."""
    everything = ("headrace/#", "homeassistant/#")
    found = {HOST_USER: Account(HOST_USER, host_password, everything, everything)}
    if password := os.environ.get(VIEWER_PASSWORD):
        reads = (*_filters("+", "+", read_by(VIEWER)), "homeassistant/#")
        found[VIEWER_USER] = Account(VIEWER_USER, password, reads, ("homeassistant/status",))
    # User names are easy to guess, so a shared password would let one node pass for another.
    owners = {account.password: account.user for account in found.values()}
    for site in sites:
        for name, node in site.nodes.items():
            if not (node.link and node.link.password):
                continue
            place = f"{site.path}: nodes.{name}.link"
            user = login_name(node.link, site.id, name)
            password = node.link.password.reveal(f"{place}.password")
            if not user.isprintable() or set(user) & set(": "):
                raise InputError(f"{place}.username may hold no space or colon.")
            if user in found or user == VIEWER_USER:
                raise InputError(f"{place}.username, {user!r}, is taken. Give each node its own.")
            if not password:
                raise InputError(f"{place}.password is empty. Give it one.")
            if owners.setdefault(password, user) != user:
                raise InputError(
                    f"{place}.password is also that of {owners[password]}. Give each its own."
                )
            writes = _filters(site.id, name, written_by(NODE))
            found[user] = Account(user, password, _filters(site.id, name, read_by(NODE)), writes)
    return found


def _filters(site: str, node: str, topics: list[Topic]) -> tuple[str, ...]:
    return tuple(wire.topic(site, node, topic.name) for topic in topics)


def nodes_without_password(sites: Iterable[Site]) -> list[str]:
    """A sentence for each node that has a link, and yet could not log in."""
    return [
        f"{site.path}: nodes.{name}.link has no password, so the broker will not let it in."
        for site in sites
        for name, node in site.nodes.items()
        if node.link and not node.link.password
    ]
