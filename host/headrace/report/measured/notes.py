"""A report's notes on the data and the methods behind its figures."""

from headrace.analysis.design.assumptions import Assumption
from headrace.analysis.design.years import DesignYears
from headrace.analysis.findings import LOWER_BOUND_ONLY, Report, Verdict
from headrace.analysis.verdict.flow_comparison import SENSOR_ERROR
from headrace.hydrology import FlowRecord
from headrace.locales.language import Language
from headrace.report.measured import sentences
from headrace.report.measured.flow_figures import SAME_SCALE
from headrace.report.measured.tables import LISTED_OUTAGES
from headrace.site import Site

LISTED_GAPS = 6
_DESIGN_ONLY = ("demand.", "design.emission", "design.diesel")


def applies_to_report(assumption: Assumption) -> bool:
    return not assumption.key.startswith(_DESIGN_ONLY)


def on_verdict(verdict: Verdict, site: Site, language: Language) -> list[str]:
    say = language.say
    if not verdict.source:
        return []
    notes = [say(f"source.{verdict.source}", days=language.fixed(verdict.days))]
    if verdict.design_years:
        notes.append(say("note.design_years", years=verdict.design_years))
        if site.design.rain:
            notes.append(say("note.rain" if verdict.used_rain else "note.rain_unused"))
    differs = (verdict.ratio_low or 0) > 1 or (verdict.ratio_high or 1) < 1
    if differs and verdict.design_flow == "undecided":
        notes.append(say("note.out_of_season"))
    if verdict.averaged_over_days > 1:
        notes.append(say("note.averaged", days=verdict.averaged_over_days))
    if abs((verdict.record_scale or 1) - 1) > SAME_SCALE:
        notes.append(say("note.scaled", scale=language.percent(verdict.record_scale)))
    if site.design.environmental_flow_m3s:
        flow = language.flow(site.design.environmental_flow_m3s)
        notes.append(say("note.environmental", flow=flow))
    return notes


def on_outages(report: Report, language: Language) -> str:
    if not report.outages:
        return language.say("note.no_outage")
    total = language.duration(3600 * sum(each.hours for each in report.outages))
    text = language.say("note.outages", count=language.fixed(len(report.outages)), total=total)
    if len(report.outages) > LISTED_OUTAGES:
        text += " " + language.say("note.longest", count=LISTED_OUTAGES)
    return text


def on_efficiency(report: Report, language: Language) -> str:
    measured, change = report.measured.efficiency, report.efficiency.change
    if measured is None:
        return language.say("note.doubted" if report.checks else "note.no_efficiency")
    text = language.say("note.efficiency", efficiency=language.percent(measured, 1))
    if change is None or change.low is None or change.high is None:
        return f"{text} {language.say('note.no_trend')}"

    def signed(share: float | None) -> str:
        return f"{'+' * ((share or 0) >= 0.0005)}{language.fixed(100 * (share or 0), 1)}%"

    trend = language.say(
        "note.steady" if change.low <= 0 <= change.high else "note.trend",
        change=signed(change.value),
        interval=sentences.interval(change, signed, language),
    )
    return f"{text} {trend}"


def on_coverage(report: Report, language: Language) -> list[str]:
    say = language.say
    shares = (f"{say(f'quantity.{n}')} {language.percent(s)}" for n, s in report.coverage.items())
    notes = [say("note.coverage", shares="; ".join(shares))]
    if report.gaps:
        longest = sorted(sorted(report.gaps, key=lambda gap: gap[0] - gap[1])[:LISTED_GAPS])
        listed = "; ".join(sentences.days_text(*gap, language) for gap in longest)
        key = "note.gaps" if len(longest) == len(report.gaps) else "note.many_gaps"
        notes.append(say(key, gaps=listed, count=language.fixed(len(report.gaps))))
    if report.undated_records:
        notes.append(say("summary.undated", count=language.fixed(report.undated_records)))
    return notes


def on_record(record: FlowRecord, language: Language) -> str:
    first, last = record.times.min(), record.times.max()
    return language.say(
        "note.record",
        period=sentences.days_text(first, last, language),
        years=language.fixed(record.years, 1),
        step=language.duration(record.step_days * 86400),
    )


def on_method(report: Report, design: DesignYears, site: Site, language: Language) -> list[str]:
    say, verdict, forecast = language.say, report.verdict, report.forecast
    notes = [say("note.gap_rule", zone=site.site.timezone)]
    if design.record:
        notes.append(on_record(design.record, language))
    elif design.annual_energy_kwh:
        notes.append(say("note.even_year"))
    if verdict.source and verdict.design_years:
        notes.append(say("note.intervals", error=language.percent(SENSOR_ERROR[verdict.source])))
    if verdict.assumed_scatter:
        notes.append(say("note.usual_scatter", scatter=language.percent(verdict.assumed_scatter)))
    if verdict.source not in (None, "river_gauge"):
        notes.append(say("note.takes_all"))
    if forecast and forecast.performance is not None:
        key = "shortfall" if verdict.reason in LOWER_BOUND_ONLY else "performance"
        notes.append(say(f"note.{key}", share=language.percent(forecast.performance, 1)))
    return notes
