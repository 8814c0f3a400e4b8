"""`serve` and `mosquitto`"""

import gc
import logging
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from headrace.cli.common import DEFAULT_DATABASE, AsJson, Database, SiteFiles, print_json
from headrace.errors import InputError

app = typer.Typer()
log = logging.getLogger(__name__)


def _port(text: str) -> Any:
    return typer.Option(min=0, max=65535, metavar="N", help=text)


@app.command()
def serve(
    sites: SiteFiles,
    broker: Annotated[
        str | None,
        typer.Option(metavar="URL", help="mqtt://HOST:PORT or mqtts://…. Absent: its own broker."),
    ] = None,
    broker_ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The certificate that vouches for --broker.")
    ] = None,
    broker_port: Annotated[int, _port("The port of its own broker.")] = 1883,
    port: Annotated[int, _port("The port of the pages. 0 takes a free one.")] = 8080,
    bind: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where the pages and its own broker listen.")
    ] = "127.0.0.1",
    public: Annotated[bool, typer.Option("--public", help="Let anyone read the pages.")] = False,
    home_assistant: Annotated[
        bool, typer.Option("--home-assistant", help="Announce each node to Home Assistant.")
    ] = False,
    database: Database = DEFAULT_DATABASE,
) -> None:
    """Store what the nodes send, raise alerts, and show the pages."""
    from headrace.service.run_pages import run_pages, stop_signals
    from headrace.service.sockets import listen, page_url

    with stop_signals() as stop:
        from headrace.service.alerts import Alerts
        from headrace.service.home_assistant import Discovery
        from headrace.service.server import Server
        from headrace.service.web import PageAccess, create_app
        from headrace.site import load_site
        from headrace.store import open_store

        loaded = [load_site(path) for path in sites]
        access = PageAccess(os.environ.get("HEADRACE_PASSWORD") or None, public)
        access.check_bind(bind)
        with listen(bind, port, "--port") as pages, open_store(database) as store:
            server = Server(
                loaded,
                store,
                broker=broker,
                broker_ca=broker_ca,
                bind=bind,
                broker_port=broker_port,
                name=f"{bind} {pages.getsockname()[1]}",
            )
            server.add_listener(Alerts(server))
            if home_assistant:
                server.add_listener(Discovery(server))
            pages_app = create_app(server, access)
            # A backlog makes objects fast, and each sweep for cycles would visit every module.
            gc.freeze()
            gc.set_threshold(20_000, 2, 2)
            with server:
                # So that whoever waits for the pages can then publish and be heard.
                server.wait_ready(timeout_s=3)
                log.info("Storing in %s what comes to %s.", store.database.name, server.broker_url)
                print(f"The pages are at {page_url(pages)}  Ctrl-C stops.", flush=True)
                run_pages(pages_app, pages, stop, server.fault)


@app.command()
def mosquitto(
    sites: SiteFiles,
    output: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the three files.")],
    certificate: Annotated[Path, typer.Option(metavar="FILE", help="The broker's certificate.")],
    key: Annotated[Path, typer.Option(metavar="FILE", help="Its private key.")],
    bind: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where nodes connect; 0.0.0.0 for anywhere.")
    ] = "127.0.0.1",
    port: Annotated[int, _port("The TLS port, for nodes.")] = 8883,
    host_port: Annotated[int, _port("The loopback port, for `serve`.")] = 1883,
    as_json: AsJson = False,
) -> None:
    """Write Mosquitto's configuration, password and ACL files."""
    from headrace.service.broker.accounts import HOST_PASSWORD, accounts, nodes_without_password
    from headrace.service.broker.mosquitto import Ports, write_files
    from headrace.service.sockets import is_loopback
    from headrace.site import load_site

    loaded = [load_site(path) for path in sites]
    if not (password := os.environ.get(HOST_PASSWORD)):
        raise InputError(f"Set {HOST_PASSWORD} to the password that `serve` will log in with.")
    by_user = accounts(loaded, password)
    files = write_files(output, by_user.values(), Ports(bind, port, host_port, certificate, key))
    for warning in nodes_without_password(loaded):
        log.warning(warning)
    if is_loopback(bind):
        log.warning("Only this machine can reach this broker. For nodes, add --bind 0.0.0.0.")
    if as_json:
        print_json({"files": files, "users": list(by_user)})
    else:
        print(f"Wrote {len(by_user)} accounts:", *files, sep="\n  ")
