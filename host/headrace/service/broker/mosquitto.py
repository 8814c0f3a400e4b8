"""Mosquitto's configuration, password and ACL files for a set of sites."""

import base64
import hashlib
import os
import secrets
import ssl
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from headrace.errors import InputError
from headrace.service.broker.accounts import Account
from headrace_core.topics import MOST_PACKET_BYTES

_ITERATIONS = 10_000


@dataclass(frozen=True)
class Ports:
    """Nodes come by TLS to `bind` and `port`; the host comes by loopback to `host_port`."""

    bind: str
    port: int
    host_port: int
    certificate: Path
    key: Path


def write_files(folder: Path, accounts: Iterable[Account], ports: Ports) -> list[Path]:
    _check(ports)
    accounts = list(accounts)
    folder = folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        folder / "headrace.conf": _configuration(folder, ports),
        folder / "headrace.passwords": "".join(_password_line(each) for each in accounts),
        folder / "headrace.acl": "\n".join(_acl_entry(each) for each in accounts),
    }
    for path, text in files.items():
        # A file that is there already keeps the owner and mode that let Mosquitto read it.
        mode = 0o644 if path.suffix == ".conf" else 0o600
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode)
        with open(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
    return list(files)


def _check(ports: Ports) -> None:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(
            ports.certificate, ports.key, password=""
        )
    except OSError:
        raise InputError(
            f"{ports.certificate} and {ports.key} are not a certificate and its key. "
            "Give both in PEM form, the key with no passphrase."
        ) from None
    if len(ports.bind.split()) != 1:
        raise InputError("--bind takes one address, such as 0.0.0.0.")


def _configuration(folder: Path, ports: Ports) -> str:
    return f"""\
# Written by `headrace mosquitto`. Run that again when a node is added.
allow_anonymous false
password_file {folder / "headrace.passwords"}
acl_file {folder / "headrace.acl"}
max_packet_size {MOST_PACKET_BYTES}
set_tcp_nodelay true

# Other loggers' readings wait here while the host is away.
max_queued_messages 1000000
max_queued_bytes 200000000
autosave_interval 300

listener {ports.host_port} 127.0.0.1

listener {ports.port} {ports.bind}
certfile {ports.certificate.absolute()}
keyfile {ports.key.absolute()}
# No node can take over the session of the host, or of another node, by using its client id.
use_username_as_clientid true
"""


def _password_line(account: Account) -> str:
    """As mosquitto_passwd writes it, which would show the password in its command line."""
    salt = secrets.token_bytes(12)
    digest = hashlib.pbkdf2_hmac("sha512", account.password.encode(), salt, _ITERATIONS)
    encoded = (base64.b64encode(part).decode() for part in (salt, digest))
    return f"{account.user}:$7${_ITERATIONS}${'$'.join(encoded)}\n"


def _acl_entry(account: Account) -> str:
    lines = [f"user {account.user}"]
    for topic in dict.fromkeys(account.reads + account.writes):
        access = "read" * (topic in account.reads) + "write" * (topic in account.writes)
        lines.append(f"topic {access} {topic}")
    return "\n".join(lines) + "\n"
