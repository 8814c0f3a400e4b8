"""The host and its sites in Prometheus's text format."""

import time
from collections import defaultdict
from collections.abc import Iterator

from headrace.service.counters import COUNTERS
from headrace.service.server import Server
from headrace.service.web.live_state import live_values
from headrace.store.alerts.alarms import open_by_site

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

# Name, type and help; labels; value.
Sample = tuple[tuple[str, str, str], dict[str, str], float]


def metrics_text(server: Server) -> str:
    families = defaultdict(list)
    for family, labels, value in _samples(server):
        # Every label is an id, of letters, digits, - and _ only, so none needs escaping.
        pairs = ",".join(f'{key}="{text}"' for key, text in labels.items())
        families[family].append(f"{{{pairs}}} {value}" if pairs else f" {value}")
    lines = []
    for (name, kind, meaning), samples in families.items():
        lines += [f"# HELP headrace_{name} {meaning}", f"# TYPE headrace_{name} {kind}"]
        lines += [f"headrace_{name}{sample}" for sample in samples]
    return "\n".join(lines) + "\n"


def _samples(server: Server) -> Iterator[Sample]:
    yield ("healthy", "gauge", "1 while readings are being stored."), {}, int(not server.health())
    yield ("waiting_messages", "gauge", "Messages waiting for the database."), {}, server.waiting
    for name, meaning in COUNTERS.items():
        yield (f"{name}_total", "counter", meaning), {}, server.counters[name]
    alarms, now_s = open_by_site(server.store), time.time()
    for site in server.sites.values():
        label, nodes = {"site": site.id}, server.nodes(site.id)
        yield (
            ("open_alarms", "gauge", "Alarms not yet cleared."),
            label,
            len(alarms.get(site.id, ())),
        )
        for name, node in nodes.items():
            if node.heard is not None:
                family = ("last_heard_timestamp_seconds", "gauge", "When a node last spoke.")
                yield family, label | {"node": name}, node.heard
        for name, value in live_values(list(nodes.values()), now_s).items():
            if value.current:
                yield (name, "gauge", "The live value; absent when old."), label, value.number
