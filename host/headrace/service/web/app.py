"""The routes of the pages and of the JSON API."""

import time
from collections.abc import Awaitable, Callable
from datetime import date
from functools import cache
from pathlib import Path
from typing import Protocol
from urllib.parse import parse_qsl

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import (
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    RedirectResponse,
    Response,
    StreamingResponse,
)
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from headrace.analysis.export import csv_pieces
from headrace.analysis.findings import Report
from headrace.analysis.report import report_from_store
from headrace.errors import HeadraceError, InputError
from headrace.results import plain
from headrace.service.server import Server
from headrace.service.web import metrics
from headrace.service.web.duration_chart import duration_chart
from headrace.service.web.live_state import LiveState, last_stored, live_state, site_stop_limits
from headrace.service.web.login import PageAccess
from headrace.service.web.render import language_for, render
from headrace.service.web.report_cache import ReportCache
from headrace.site import Site
from headrace.store.alerts import alarms
from headrace_core.alarms import ALARMS, ON_NODE

# Up to this many sites, the list also shows each one's values and its year against the design.
MOST_SITES_IN_DETAIL = 8
_LONGEST_FORM_BYTES = 1000
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "private, no-cache",
}


class FaultSwitch(Protocol):
    """The demo's hold on its simulated plant."""

    @property
    def fault(self) -> str | None: ...

    def start_fault(self, name: str) -> None: ...

    def end_fault(self) -> None: ...


def create_app(
    server: Server, access: PageAccess, fault_switch: FaultSwitch | None = None
) -> Starlette:
    pages = _Pages(server, access, fault_switch)
    routes = [
        Route("/", pages.sites),
        Route("/sites/{site}", pages.site),
        # At the root, as a browser offers a password only below the folder that asked for it.
        Route("/login", pages.login),
        Route("/sites/{site}/report", pages.report_page),
        Route("/sites/{site}/readings.csv", pages.readings_csv),
        Route("/sites/{site}/alarms/{alarm:int}/acknowledge", pages.acknowledge, methods=["POST"]),
        Route("/api/sites/{site}/report", pages.report_json),
        Route("/metrics", pages.metrics),
        Route("/healthz", pages.health),
        Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
    ]
    if fault_switch:
        routes.append(Route("/sites/{site}/fault", pages.switch_fault, methods=["POST"]))
    return Starlette(
        routes=routes,
        middleware=[Middleware(GZipMiddleware), Middleware(BaseHTTPMiddleware, pages.guard)],
    )


class _Pages:
    def __init__(self, server: Server, access: PageAccess, switch: FaultSwitch | None) -> None:
        self._server = server
        self._store = server.store
        self._access = access
        self._switch = switch
        self._report_cache = ReportCache(server)
        self._stop_limits = cache(lambda site: site_stop_limits(server.sites[site]))

    async def guard(
        self, request: Request, answer: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        try:
            if request.scope["path"] != "/healthz" and not self._access.may_read(request):
                raise self._access.refusal()
            response = await answer(request)
        except HTTPException as error:
            response = PlainTextResponse(error.detail, error.status_code, error.headers)
        except HeadraceError as error:
            response = PlainTextResponse(str(error), 400 if isinstance(error, InputError) else 503)
        response.headers.update(_HEADERS)
        return response

    def sites(self, request: Request) -> Response:
        sites = list(self._server.sites.values())
        detailed = len(sites) <= MOST_SITES_IN_DETAIL
        open_alarms = alarms.open_by_site(self._store)
        found = [self._live_state(site, open_alarms.get(site.id, []), detailed) for site in sites]
        return render(
            "sites.html",
            language_for(request, sites[0]),
            sites=sorted(found, key=lambda now: (now.trouble, now.site.name)),
            years={site.id: self._reports(site, "year") for site in sites if detailed},
            simulated=self._switch is not None,
            host_is_well=not self._server.health(),
        )

    def site(self, request: Request) -> Response:
        site = self._site(request)
        last_year = self._reports(site, "last_365_days").get("last_365_days")
        return render(
            "site.html",
            language_for(request, site),
            site=site,
            now=self._live_state(site, alarms.open_alarms(self._store, site.id), True),
            reports=self._reports(site, "today", "week", "year"),
            last_year=last_year,
            chart=last_year and duration_chart(last_year),
            history=alarms.history(self._store, site.id, limit=20),
            token=self._access.token if self._access.may_act(request) else None,
            has_login=bool(self._access.password),
            simulated=self._switch is not None,
            fault=self._switch and self._switch.fault,
            faults=sorted((a for a in ALARMS if a.name in ON_NODE), key=lambda a: a.delay_s),
            host_is_well=not self._server.health(),
        )

    def login(self, request: Request) -> Response:
        if not self._access.may_act(request):
            raise self._access.refusal()
        return self._back_to_site(request)

    def report_page(self, request: Request) -> Response:
        from headrace.report.html import report_page

        site = self._site(request)
        return HTMLResponse(report_page(site, self._report(request), language_for(request, site)))

    def report_json(self, request: Request) -> Response:
        return JSONResponse(plain(self._report(request)))

    def readings_csv(self, request: Request) -> Response:
        site = self._site(request)
        return StreamingResponse(
            csv_pieces(site, self._store, "hour", *_days(request)),
            media_type="text/csv",
            headers={"Content-Disposition": f'attachment; filename="{site.id}.csv"'},
        )

    async def acknowledge(self, request: Request) -> Response:
        await self._form(request)
        site, episode = self._site(request), request.path_params["alarm"]
        if not await run_in_threadpool(
            alarms.acknowledge, self._store, site.id, episode, time.time()
        ):
            raise HTTPException(404, "This site has no such alarm.")
        return self._back_to_site(request)

    async def switch_fault(self, request: Request) -> Response:
        assert self._switch
        fault = (await self._form(request)).get("fault", "")
        if fault in ON_NODE:
            self._switch.start_fault(fault)
        else:
            self._switch.end_fault()
        return self._back_to_site(request)

    def metrics(self, request: Request) -> Response:
        return Response(metrics.metrics_text(self._server), media_type=metrics.CONTENT_TYPE)

    async def health(self, request: Request) -> Response:
        if not (trouble := self._server.health()):
            return PlainTextResponse("ok\n")
        # The reason may name the broker or the database.
        return PlainTextResponse(
            f"{trouble if self._access.may_act(request) else 'failing'}\n", 503
        )

    def _site(self, request: Request) -> Site:
        if site := self._server.sites.get(
            {**request.query_params, **request.path_params}.get("site", "")
        ):
            return site
        raise HTTPException(404, "This host has no such site.")

    def _live_state(
        self, site: Site, open_alarms: list[alarms.Episode], in_detail: bool
    ) -> LiveState:
        nodes = list(self._server.nodes(site.id).values())
        if in_detail and not any(node.live_time for node in nodes):
            nodes = last_stored(self._store, site.id)
        return live_state(site, self._stop_limits(site.id), nodes, open_alarms, time.time())

    def _reports(self, site: Site, *periods: str) -> dict[str, Report]:
        """Empty where the design's files can't be read: that must not hide an alarm."""
        try:
            return {period: self._report_cache.up_to_now(site, period) for period in periods}
        except InputError:
            return {}

    def _report(self, request: Request) -> Report:
        return report_from_store(self._site(request), self._store, *_days(request))

    async def _form(self, request: Request) -> dict[str, str]:
        body = b""
        async for part in request.stream():
            if len(body := body + part) > _LONGEST_FORM_BYTES:
                raise HTTPException(413, "This is too long for one of these pages' forms.")
        form = dict(parse_qsl(body.decode(errors="replace")))
        self._access.check_form(request, form.get("token", ""))
        return form

    def _back_to_site(self, request: Request) -> Response:
        site = self._site(request)
        return RedirectResponse(f"/sites/{site.id}?lang={language_for(request, site).code}", 303)


def _days(request: Request) -> tuple[date | None, date | None]:
    first, last = request.query_params.get("from"), request.query_params.get("to")
    try:
        return (
            date.fromisoformat(first) if first else None,
            date.fromisoformat(last) if last else None,
        )
    except ValueError:
        raise InputError("Give from and to as days, such as 2026-03-01.") from None
