"""Open the host's listening sockets, and work out their addresses."""

import ipaddress
import os
import socket

from headrace.errors import HeadraceError


def is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def listen(bind: str, port: int, flag: str) -> socket.socket:
    """A listening socket. `flag` is the option that chooses another port."""
    family = socket.AF_INET6 if ":" in bind else socket.AF_INET
    try:
        return socket.create_server((bind, port), family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise HeadraceError(
            f"Cannot listen on {bind} port {port}: {cause}. Choose another with {flag}."
        ) from None


def reachable_host(bind: str) -> str:
    """The address at which this machine reaches what is bound there."""
    return {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}.get(bind, bind)


def page_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = reachable_host(host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
