"""[nodes.NAME.link]: a node's way to the host."""

import re
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from headrace.site.base import KeyProblem, RelativePath, Secret, Table

_PORTS = {"mqtt": 1883, "mqtts": 8883}


def broker_address(url: str) -> tuple[str, int, bool]:
    """The host, the port, and whether it takes TLS."""
    try:
        parts = urlsplit(url)
        if parts.hostname and parts.path in ("", "/"):
            return parts.hostname, parts.port or _PORTS[parts.scheme], parts.scheme == "mqtts"
    except (KeyError, ValueError):
        pass
    raise ValueError("should be mqtt://HOST or mqtts://HOST, with :PORT if it is not the usual.")


def _broker(url: str) -> str:
    host = broker_address(url)[0]
    if "@" in url:
        raise ValueError("holds a login. Give that as link.username and link.password.")
    _host(host)
    return url


def _host(name: str) -> str:
    if name and not re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", name, re.ASCII):
        raise ValueError("is not a host's name or an IPv4 address.")
    return name


class LinkTable(Table):
    wifi: str | None = Field(
        None, min_length=1, max_length=32, description="The Wi-Fi network's name."
    )
    wifi_password: Secret | None = Field(None, description="Absent for an open network.")
    broker: Annotated[str, AfterValidator(_broker)] | None = Field(
        None, description="mqtt://HOST:PORT, or mqtts:// for TLS."
    )
    username: str | None = Field(None, description="For the broker. Absent: SITE.NODE.")
    password: Secret | None = Field(None, description="For the broker. Absent: no login.")
    ca_file: RelativePath | None = Field(
        None, description="The certificate that vouches for an mqtts:// broker, as PEM or DER."
    )
    ntp: Annotated[str, AfterValidator(_host)] = Field(
        "pool.ntp.org", description='The time server, or "" for none.'
    )
    metered: bool = Field(
        False, description="Save data: a batch an hour and no live values. Alarms go at once."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        # With neither, the table only holds the login of some other logger.
        if bool(self.wifi) != bool(self.broker):
            raise KeyProblem("broker" if self.wifi else "wifi", "is missing. Add it.")
        return self


def login_name(link: LinkTable | None, site_id: str, node_name: str) -> str:
    return (link and link.username) or f"{site_id}.{node_name}"
