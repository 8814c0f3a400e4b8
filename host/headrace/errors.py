"""The two kinds of failure, and how their messages name an option."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Caller = Literal["command", "python"]

_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


class HeadraceError(Exception):
    """Something outside the input failed: a broker, a port, a disk. Exit status 1."""


class InputError(HeadraceError, ValueError):
    """Bad input. The message names the file, the place and the mend. Exit status 2."""


@contextmanager
def called_from(caller: Caller) -> Iterator[None]:
    """The outermost one counts, as a command calls the Python interface."""
    token = _caller.set(_caller.get() or caller)
    try:
        yield
    finally:
        _caller.reset(token)


def option(flag: str, argument: str) -> str:
    """For a message: the command's flag, or within the Python interface, its argument."""
    return argument if _caller.get() == "python" else flag
