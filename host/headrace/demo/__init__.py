"""Broker, node, simulated plant and pages, with no set-up."""

import logging
import socket
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd

from headrace.analysis.design.site_plant import site_plant
from headrace.errors import HeadraceError
from headrace.service.alerts import Alerts
from headrace.service.run_pages import run_pages
from headrace.service.server import Server
from headrace.service.sockets import listen, page_url
from headrace.service.web import PageAccess, create_app
from headrace.simulator.live import LiveNode
from headrace.simulator.plant.history import DrySpell, FouledPenstock, Outage, Throttling, history
from headrace.simulator.plant.river import River
from headrace.site import Site, load_site, parse_site
from headrace.store import open_store

log = logging.getLogger(__name__)

_DESIGN_YEARS = 15
_USUAL_PORT = 8080


def run_demo(port: int | None, stop: threading.Event, on_ready: Callable[[str], object]) -> None:
    """Run until `stop` is set. Nothing is left behind. `on_ready` gets the pages' address."""
    with (
        _listen(port) as pages,
        tempfile.TemporaryDirectory(prefix="headrace-demo-") as folder,
        open_store(Path(folder) / "demo.db") as store,
    ):
        log.info("Simulating a year of history.")
        now = datetime.now(UTC)
        site = _write_site(Path(folder), now.year)
        store.add_frame(site.id, _a_year_until(site, now))
        server = Server([site], store, broker_port=0)
        server.add_listener(Alerts(server))
        with server, LiveNode(site, server.broker_url) as node:
            log.info(
                "The firmware runs on %s, and publishes to %s.", node.runtime, server.broker_url
            )
            on_ready(page_url(pages))
            run_pages(create_app(server, PageAccess(), node), pages, stop)


def _listen(port: int | None) -> socket.socket:
    """With no port asked for, the usual one if it is free, or else any."""
    if port is None:
        with suppress(HeadraceError):
            return listen("127.0.0.1", _USUAL_PORT, "--port")
    return listen("127.0.0.1", port or 0, "--port")


def _write_site(folder: Path, this_year: int) -> Site:
    """The site, with a synthetic river for its design to rest on."""
    text = Path(__file__).with_name("site.toml").read_text(encoding="utf-8")
    without_record = parse_site(text)
    river = River(without_record, site_plant(without_record), seed=0)
    years = range(this_year - 1 - _DESIGN_YEARS, this_year - 1)
    flows_m3s = pd.concat([river.year_m3s(year) for year in years])
    flows_m3s.rename("Flow (m3/s)").to_csv(folder / "river.csv", index_label="Date")
    (folder / "site.toml").write_text(text + 'flows = "river.csv"\n', encoding="utf-8")
    return load_site(folder)


def _a_year_until(site: Site, now: datetime) -> pd.DataFrame:
    """With a little of every trouble, so that the report has something to find."""
    end = pd.Timestamp(now).floor("min")

    def ago(days: float) -> datetime:
        return end - timedelta(days=days)

    causes = [
        DrySpell(ago(150), ago(110), share=0.7),
        Outage(ago(250), ago(234)),
        Outage(ago(40), ago(37.5)),
        Throttling(ago(300), ago(285), share=0.6),
        FouledPenstock(ago(100), ago(30), head_loss=0.08),
    ]
    readings = history(site, ago(366), end, causes=causes)
    monitor_off = (readings.index >= ago(200)) & (readings.index < ago(192))
    return readings[~monitor_off]
