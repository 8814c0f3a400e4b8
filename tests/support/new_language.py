"""Use the languages xx and yy, which test_new_language.py adds to a copy, and write seen.json."""

import io
import json
import re
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from headrace.analysis.design.plant_limits import ratings
from headrace.cli.main import main
from headrace.locales.language import Language
from headrace.provision.default_node import default_node
from headrace.provision.settings import node_settings
from headrace.report.alarm_card import alarm_card
from headrace.service.alerts.messages import MessageWriter
from headrace.simulator.bench import Bench
from headrace.simulator.plant.stepped import SimulatedPlant
from headrace.site import load_site
from headrace.site.nodes import NodeTable
from headrace.store.alerts import alarms
from headrace_core import alarm_texts
from support.pages import hosting
from support.plants import START

SITE = """
[site]
id = "a"
language = "xx"
[plant]
gross_head_m = 8
design_flow_m3s = 0.12
turbine = "pelton"
jets = 2
[[contacts]]
phone = "+620000001"
[[contacts]]
phone = "+620000002"
language = "yy"
"""
PANEL = {"screen": {"bus": "box"}, "modem": {"tx": 13, "rx": 14}}


def on_the_host(site):
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed), suppress(SystemExit):
        main(["design", "site.toml"])
    with hosting(Path(), site) as host:
        host.raise_alarm("a", "runaway")
        (episode,) = alarms.open_alarms(host.server.store, "a")
        page = host.get("/sites/a").text
        lists = {
            tag: host.get("/", headers={"Accept-Language": tag}).text
            for tag in ("en-GB", "id-ID", "yy,en", "fr")
        }
    writers = [MessageWriter(site, each.language or site.site.language) for each in site.contacts]
    return {
        "design": printed.getvalue(),
        "page": page,
        "by_browser": {tag: re.search(r'lang="(\w+)', text)[1] for tag, text in lists.items()},
        "card": alarm_card(),
        "alerts": [writer.raised(episode, 0, "", False).body for writer in writers],
        "cut_short": alarm_texts.title("overload", "xx"),
        "plural_in_english": Language("xx").say("file.rows", count=2),
    }


def on_the_node(site):
    node = NodeTable.model_validate(dict(default_node(ratings(site))) | {"panel": PANEL})
    site = site.model_copy(update={"nodes": {"powerhouse": node}})
    settings, plant = (
        node_settings(site, "powerhouse"),
        SimulatedPlant(site, START, ample_water=True),
    )
    # On CPython, a letter's first column of pixels is its code.
    with Bench(settings, plant, Path.cwd(), runtime="cpython") as bench:
        bench.boot()
        bench.run(70)
        screen = [bytes(page[::8]).decode().strip("\0 ") for page in bench.panel.screen.pages]
        bench.plant.start_fault("runaway")
        bench.run(60)
        sms = dict(reversed(bench.panel.modem.sent))
    return {"screen": screen, "sms": sms, "panel_settings": settings["panel"]}


if __name__ == "__main__":
    Path("site.toml").write_text(SITE)
    site = load_site("site.toml")
    Path("seen.json").write_text(json.dumps(on_the_host(site) | on_the_node(site)))
