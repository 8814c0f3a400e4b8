"""Cache the pages' reports until the site's readings change."""

import time
from datetime import date, datetime, timedelta
from functools import lru_cache

from headrace.analysis.findings import Report
from headrace.analysis.report import report_from_store
from headrace.service.server import Server
from headrace.site import Site

# Coverage falls while nothing arrives, so even an unchanged store's report goes out of date.
_KEPT_S = 300


class ReportCache:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._kept = lru_cache(maxsize=64)(self._build)

    def up_to_now(self, site: Site, period: str) -> Report:
        """`period` is today, week, year or last_365_days, by the site's calendar."""
        today = datetime.now(site.zone).date()
        first_day = {
            "today": today,
            "week": today - timedelta(days=today.weekday()),
            "year": today.replace(month=1, day=1),
            "last_365_days": today - timedelta(days=364),
        }[period]
        version = (self._server.store.revision(site.id), time.time() // _KEPT_S)
        return self._kept(site.id, first_day, today, version)

    def _build(self, site_id: str, first_day: date, today: date, _version: object) -> Report:
        site = self._server.sites[site_id]
        now = datetime.now(site.zone)
        return report_from_store(site, self._server.store, first_day, today, until=now)
