"""The alarms that take days to show: output below the design, and efficiency drifting down."""

from datetime import UTC, datetime, timedelta

from headrace.analysis.findings import Report
from headrace.analysis.report import report_from_store
from headrace.site import Site
from headrace.store import Store
from headrace.store.alerts import alarms, saved_state
from headrace_core.alarms import BY_NAME

_OUTPUT_DAYS = 7
_DRIFT_DAYS = 365
_LEAST_COVERED_HOURS = 72
# Output must recover this much further, as a share of the design's, for the all-clear.
_HYSTERESIS = 0.1


def check_trends(store: Store, site: Site, now_s: float) -> bool:
    """Raise and clear both alarms. False where the past week has too few readings to judge by."""
    now = datetime.fromtimestamp(now_s, UTC)
    span = store.span(site.id)
    if span is None or span[1] - max(span[0], now - timedelta(_OUTPUT_DAYS)) < timedelta(
        hours=_LEAST_COVERED_HOURS
    ):
        return False
    today = now.astimezone(site.zone).date()
    week, year = (
        report_from_store(site, store, today - timedelta(days), today, until=now)
        for days in (_OUTPUT_DAYS, _DRIFT_DAYS)
    )
    signs = {"below_design": _is_low(site, week), "efficiency_low": _has_drifted(site, year)}
    with store.writing() as db:
        saved_state.lock_site(db, site.id)
        seen = {each.alarm for each in alarms.during(db, site.id, now_s - _OUTPUT_DAYS * 86400)}
        for alarm, sign in signs.items():
            if sign is False or alarm in site.alarms.off:
                alarms.clear_alarm(db, site.id, "", alarm, now_s)
            elif sign and not seen.intersection(BY_NAME[alarm].causes):
                alarms.raise_alarm(db, site.id, "", alarm, now_s, now_s)
    return True


def _is_low(site: Site, week: Report) -> bool | None:
    measured_kwh, design_kwh = week.measured.energy_kwh, week.design.energy_kwh
    if measured_kwh is None or not design_kwh or week.period.covered_hours < _LEAST_COVERED_HOURS:
        return None
    # A stop has its own alarm, unless it was planned.
    share = (measured_kwh + max(0.0, week.losses_kwh.get("downtime") or 0.0)) / design_kwh
    limit = site.alarms.below_design_fraction
    return None if limit <= share < limit + _HYSTERESIS else share < limit


def _has_drifted(site: Site, year: Report) -> bool | None:
    change = year.efficiency.change
    if change is None or change.value is None or change.high is None:
        return None
    limit = site.alarms.efficiency_drift_fraction
    if change.high < -limit:
        return True
    return False if change.value > -limit / 2 else None
