"""Serve the pages until the process gets a signal to stop."""

import logging
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import uvicorn

from headrace.errors import HeadraceError


@contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """SIGINT and SIGTERM set the event, in place of ending the process."""
    stop = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_pages(
    app: Any,
    listener: socket.socket,
    stop: threading.Event,
    fault: Callable[[], str | None] = lambda: None,
) -> None:
    """Serve until `stop` is set. A `fault` ends the process, so that systemd starts it afresh."""
    logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=5,
    )
    server = uvicorn.Server(config)
    # Away from the main thread, uvicorn leaves the signals alone.
    thread = threading.Thread(target=server.run, args=[[listener]], name="pages", daemon=True)
    thread.start()
    while not stop.wait(0.2):
        if found := fault() if thread.is_alive() else "The pages have stopped.":
            raise HeadraceError(found)
    server.should_exit = True
    thread.join(10)
