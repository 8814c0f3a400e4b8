import base64
import http.client
import json
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

from headrace.service.run_pages import run_pages
from headrace.service.server import Server
from headrace.service.sockets import listen, page_url
from headrace.service.web import PageAccess, create_app
from headrace.site import parse_site
from headrace.store import open_store
from headrace.store.alerts import alarms
from support.loopback import wait_for


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()


def fetch(url, *, form=None, password=None, headers=None):
    """One request, with no redirect followed and no proxy."""
    parts, headers = urlsplit(url), dict(headers or {})
    if password:
        headers["Authorization"] = "Basic " + base64.b64encode(f"me:{password}".encode()).decode()
    connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    method, body = ("GET", None) if form is None else ("POST", urlencode(form))
    connection.request(method, f"{parts.path}?{parts.query}", body, headers)
    response = connection.getresponse()
    answer = Answer(response.status, response.headers, response.read())
    connection.close()
    return answer


def site(id, name=None, more=""):
    return parse_site(
        f"[site]\nid = '{id}'\nname = '{name or id}'\n"
        f"[plant]\ngross_head_m = 20\ndesign_flow_m3s = 0.05\nefficiency = 0.5\n{more}"
    )


@dataclass
class Host:
    url: str
    server: Server

    def get(self, path, **options):
        return fetch(self.url + path, **options)

    def live(self, site, **values):
        self.server.publish(f"headrace/{site}/powerhouse/live", json.dumps(values))
        wait_for(lambda: any(node.live == values for node in self.server.nodes(site).values()))

    def raise_alarm(self, site, name):
        with self.server.store.writing() as db:
            alarms.raise_alarm(db, site, "powerhouse", name, time.time(), time.time())
        return alarms.open_alarms(self.server.store, site)[0].id


@contextmanager
def hosting(folder, *sites, **access):
    stop = threading.Event()
    with (
        open_store(folder / "pages.db") as store,
        Server(sites, store, broker_port=0) as server,
        listen("127.0.0.1", 0, "--port") as listener,
    ):
        app = create_app(server, PageAccess(**access))
        thread = threading.Thread(target=run_pages, args=(app, listener, stop))
        thread.start()
        try:
            yield Host(page_url(listener).rstrip("/"), server)
        finally:
            stop.set()
            thread.join()
