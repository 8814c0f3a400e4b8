"""A site's measurements against its design, for a period."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from headrace.analysis.days import ONE_DAY, check_days, midnight, runs
from headrace.analysis.design.plant_limits import stop_limits
from headrace.analysis.design.years import DesignYears, design_years
from headrace.analysis.findings import (
    CURVE_EXCEEDANCES,
    LOSSES,
    Curve,
    Efficiency,
    Month,
    Period,
    Report,
)
from headrace.analysis.measured import comparison
from headrace.analysis.measured.comparison import Columns
from headrace.analysis.measured.corrections import corrected, uncorrected_power_w
from headrace.analysis.measured.delivered_energy import delivery_of
from headrace.analysis.measured.efficiency import efficiency_of
from headrace.analysis.measured.outages import Alarm, joined, with_alarms
from headrace.analysis.measured.period_totals import (
    FLOWS,
    MONTH_EXCEEDANCES,
    PeriodTotals,
    Samples,
    period_totals,
)
from headrace.analysis.measured.quarter_hours import COLUMNS, QUANTITIES, QUARTER_S
from headrace.analysis.measured.sensor_checks import list_checks
from headrace.analysis.verdict.decision import decide_verdict
from headrace.analysis.verdict.forecast import revised_forecast
from headrace.errors import option
from headrace.locales.language import Text
from headrace.site import Site
from headrace.store import Store
from headrace.store.alerts import alarms
from headrace.store.readings.summaries import StopLimit, summarise

# In the order in which they stand for the period's coverage.
_COVERING = ("power_w", "flow_m3s", "river_flow_m3s", "estimated_flow_m3s")
_MOSTLY_MEASURED = 0.75

log = logging.getLogger(__name__)

Span = tuple[datetime, datetime]
Read = Callable[[datetime, datetime, StopLimit], pd.DataFrame]


def report_from_store(
    site: Site,
    store: Store,
    first_day: date | None = None,
    last_day: date | None = None,
    *,
    until: datetime | None = None,
) -> Report:
    """The report for local days, both included. `until` ends the period early, as now does."""
    columns = [*COLUMNS, *(each.rating.level for each in site.corrections if each.rating)]
    episodes = alarms.history(store, site.id, limit=None)
    report = _report(
        site,
        design_years(site),
        lambda start, end, limit: store.summaries(site.id, start, end, columns, limit),
        _period(site, store.span(site.id), first_day, last_day, until),
        [(each.alarm, each.raised_s, each.cleared_s) for each in episodes],
    )
    return replace(report, undated_records=store.unplaced(site.id))


def build_report(
    site: Site,
    readings: pd.DataFrame,
    first_day: date | None = None,
    last_day: date | None = None,
    *,
    until: datetime | None = None,
    design: DesignYears | None = None,
) -> Report:
    """The same from a frame of readings. `design` stands in for the site's own."""
    starts = pd.DatetimeIndex(readings.index)
    ends = starts + pd.to_timedelta(readings["interval_s"].to_numpy(), unit="s")

    def read(start: datetime, end: datetime, limit: StopLimit) -> pd.DataFrame:
        summaries = summarise(
            readings[(ends > pd.Timestamp(start)) & (starts < pd.Timestamp(end))], limit
        )
        return summaries[(summaries.index >= start) & (summaries.index < end)]

    span = (starts.min(), ends.max()) if len(readings) else None
    period = _period(site, span, first_day, last_day, until)
    design = design or design_years(site)
    _warn_of_a_misnamed_river(readings, design)
    return _report(site, design, read, period, [])


def _warn_of_a_misnamed_river(readings: pd.DataFrame, design: DesignYears) -> None:
    if "flow_m3s" not in readings or "river_flow_m3s" in readings:
        return
    if design.plant is None:
        is_river = not {"power_w", "energy_wh"} & {*readings}
    else:
        is_river = (readings["flow_m3s"].dropna() > 1.3 * design.plant.design_flow_m3s).mean() > 0.1
    if is_river:
        hint = option("--column river_flow=NAME", 'columns={"river_flow": "NAME"}')
        log.warning(Text("file.warning.may_be_river", hint=hint))


def _period(
    site: Site, span: Span | None, first: date | None, last: date | None, until: datetime | None
) -> Span | None:
    """Local times. An end not given is that of the readings, or else a day from the other."""
    check_days(first, last)
    zone = site.zone
    start_s = midnight(first, zone).timestamp() if first else span and span[0].timestamp()
    end_s = midnight(last + ONE_DAY, zone).timestamp() if last else span and span[1].timestamp()
    if start_s is None or end_s is None or end_s <= start_s:
        day = first or last
        return _period(site, span, day, day, until) if day else None
    end_s = min(end_s, until.timestamp()) if until else end_s
    if end_s < start_s + 0.001:
        return None
    return datetime.fromtimestamp(start_s, zone), datetime.fromtimestamp(end_s, zone)


def _years_of(period: Span, site: Site) -> Iterator[Span]:
    """The period in parts of about a year, which meet at the start of a month."""
    start, end = period
    while (end - start).days > 400:
        next_start = midnight(date(start.year + 1, start.month, 1), site.zone)
        yield start, next_start
        start = next_start
    yield start, end


def _totals_by_year(
    site: Site, design: DesignYears, read: Read, period: Span
) -> list[PeriodTotals]:
    parts, totals = list(_years_of(period, site)), []
    limit = partial(uncorrected_power_w, stop_limits(site, design.plant)["stopped_power_w"], site)
    for start, end in parts:
        first_s = start.timestamp() // QUARTER_S * QUARTER_S
        beyond_s = -(-end.timestamp() // QUARTER_S) * QUARTER_S
        first, beyond = (datetime.fromtimestamp(each, UTC) for each in (first_s, beyond_s))
        summaries = read(first, beyond, limit)
        part = period_totals(corrected(summaries, site), start, end, site, design)
        if len(parts) > 1:
            part = replace(part, samples={name: part.samples[name].thinned() for name in FLOWS})
        totals.append(part)
        del summaries  # before the next year's are read
    return totals


def _report(
    site: Site, design: DesignYears, read: Read, period: Span | None, episodes: Iterable[Alarm]
) -> Report:
    if period is None:
        # Any day will do to give an empty report its shape.
        day = midnight(date(2001, 1, 1), site.zone)
        nothing = summarise(pd.DataFrame({"interval_s": []}, pd.DatetimeIndex([], tz=UTC)))
        empty = _report(site, design, lambda *_: nothing, (day, day + ONE_DAY), [])
        no_period = Period(None, None, 0, 0)
        return replace(
            empty, period=no_period, months=[], daily_coverage=[], gaps=[], corrections=[]
        )

    totals = _totals_by_year(site, design, read, period)
    frame = pd.concat([each.days for each in totals])
    days = _columns(frame)
    coverage = {name: comparison.coverage(days, f"{name}_s") for name in QUANTITIES}
    covering = next((name for name in _COVERING if coverage[name]), "power_w")
    covered = f"{covering}_s"
    measured = comparison.measured(days, design, *(_curve(totals, name) for name in FLOWS))
    designed = comparison.designed(days, covered, design, CURVE_EXCEEDANCES)
    verdict = decide_verdict(frame, design)
    if verdict.reason == "too_steady":  # what the plant took was not all that the river had
        days |= {name: np.zeros(len(frame)) for name in ("water_kwh", "water_measured_s")}
    unread = zip(*runs(days["read_s"] == 0), strict=True)
    efficiency = Efficiency([], {}, None)
    if measured.efficiency is not None:
        efficiency = efficiency_of(pd.concat([each.bands for each in totals]))
    return Report(
        site=site.id,
        period=Period(*period, coverage[covering], float(days[covered].sum()) / 3600),
        measured=measured,
        design=designed,
        losses_kwh=_losses_kwh(days, designed.energy_kwh, measured.energy_kwh),
        unmeasured_losses=[cause for cause in LOSSES[:-1] if not days[f"{cause}_measured_s"].any()],
        partly_measured_losses=_partly_measured(days),
        verdict=verdict,
        forecast=revised_forecast(frame, design, verdict),
        delivery=delivery_of(np.sum([each.by_hour for each in totals], axis=0)),
        efficiency=efficiency,
        months=[month for each in totals for month in _months(each, covered, design)],
        outages=with_alarms(joined(stop for each in totals for stop in each.outages), episodes),
        checks=list_checks([each.flags for each in totals], pd.DatetimeIndex(frame.index)),
        corrections=_corrections(site, period),
        coverage={name: share for name, share in coverage.items() if share},
        daily_coverage=(days[covered] / days["length_s"]).clip(max=1).round(4).tolist(),
        gaps=[(frame.index[first].date(), frame.index[end - 1].date()) for first, end in unread],
    )


def _columns(days: pd.DataFrame) -> Columns:
    numbers = dict(zip(days.columns, days.to_numpy(dtype=float).T, strict=True))
    return numbers | {name: days[name].to_numpy() for name in ("year", "calendar_day")}


def _curve(totals: list[PeriodTotals], name: str) -> Curve:
    flows_m3s = np.concatenate([each.samples[name].flow_m3s for each in totals])
    held_s = np.concatenate([each.samples[name].held_s for each in totals])
    return Samples(flows_m3s, held_s).curve(CURVE_EXCEEDANCES)


def _months(part: PeriodTotals, covered: str, design: DesignYears) -> Iterator[Month]:
    months, firsts = np.unique(part.days.index.to_numpy().astype("datetime64[M]"), True)
    columns = _columns(part.days)
    for month, first, end in zip(months.tolist(), firsts, [*firsts[1:], None], strict=True):
        days = {name: values[first:end] for name, values in columns.items()}
        yield Month(
            month,
            comparison.coverage(days, covered),
            float(days[covered].sum()) / 3600,
            comparison.measured(days, design, *(part.month_curves[month, name] for name in FLOWS)),
            comparison.designed(days, covered, design, MONTH_EXCEEDANCES),
        )


def _losses_kwh(
    days: Columns, design_kwh: float | None, measured_kwh: float | None
) -> dict[str, float | None]:
    if design_kwh is None or measured_kwh is None:
        return dict.fromkeys(LOSSES)
    measured_loss_kwh = {cause: float(days[f"{cause}_kwh"].sum()) for cause in LOSSES[:-1]}
    return {
        **measured_loss_kwh,
        "unexplained": design_kwh - measured_kwh - sum(measured_loss_kwh.values()),
    }


def _partly_measured(days: Columns) -> list[str]:
    """Water and downtime are lost at any time; the others only while the plant runs."""
    due_s = dict.fromkeys(LOSSES[:-1], days["running_s"].sum())
    due_s["water"] = due_s["downtime"] = days["power_w_s"].sum()
    measured_s = {cause: days[f"{cause}_measured_s"].sum() for cause in due_s}
    return [cause for cause in due_s if 0 < measured_s[cause] < _MOSTLY_MEASURED * due_s[cause]]


def _corrections(site: Site, period: Span) -> list[dict[str, Any]]:
    spans_s = [each.span_s(site.zone) for each in site.corrections]
    return [
        correction.model_dump(by_alias=True)
        for correction, (start_s, end_s) in zip(site.corrections, spans_s, strict=True)
        if start_s < period[1].timestamp() and end_s > period[0].timestamp()
    ]
