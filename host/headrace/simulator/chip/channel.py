"""Calls from the simulated chip to the bench outside it, as lines of JSON."""

import json

import virtual

_queued = []
_replies = _requests = None


def connect(replies_fd: int, requests_fd: int) -> None:
    global _replies, _requests
    _replies, _requests = open(replies_fd, "rb"), open(requests_fd, "wb")  # noqa: SIM115


def send(name: str, *arguments: object) -> None:
    """A call that needs no answer. It travels with the next one that does."""
    _queued.append((name, virtual.now_us, arguments))
    if len(_queued) > 16:
        call("wait")


def attach(data: bytes) -> None:
    """Bytes to follow the next call's arguments. As JSON they would strain the firmware's heap."""
    _requests.write(f"{len(data)}\n".encode())
    _requests.write(data)


def call(name: str, *arguments: object) -> object:
    _queued.append((name, virtual.now_us, arguments))
    request = json.dumps(_queued).encode() + b"\n"
    _queued.clear()
    _requests.write(request)
    if not virtual.MICROPYTHON:
        _requests.flush()
    # MicroPython's readline would make a system call for each byte.
    length = _replies.read(6)
    if not length:
        raise SystemExit
    failure, result = json.loads(_replies.read(int(length)))
    if failure == "interrupt":
        raise KeyboardInterrupt
    if failure:
        raise OSError(failure)
    return result
