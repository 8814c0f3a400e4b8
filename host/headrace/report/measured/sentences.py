"""A report's findings in plain sentences."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any

from headrace.analysis.findings import Check, Estimate, Period, Report, Verdict
from headrace.locales.language import UNKNOWN, Language

# A loss under this share of the design's energy is not worth the reader's first sentences.
NOTABLE_SHARE = 0.005
# No design is out by this factor, but litres taken for cubic metres are.
ABSURD_FACTOR = 100

Format = Callable[[float | None], str]


def findings(report: Report, language: Language) -> list[str]:
    """At most four sentences. A contradiction among the sensors takes the place of the losses."""
    contradictions = [check for check in report.checks if check.problem != "implausible"]
    worst = max(contradictions, key=lambda check: check.days, default=None)
    sentences = [
        energy_sentence(report, language),
        verdict_sentence(report.verdict, language),
        check_sentence(worst, language) if worst else _largest_loss(report, language),
        forecast_sentence(report, language),
    ]
    if not all(sentences):
        sentences.insert(2, share_sentence(report.verdict, language))
    return [sentence for sentence in sentences if sentence]


def energy_sentence(report: Report, language: Language) -> str:
    made_kwh, design_kwh = report.measured.energy_kwh, report.design.energy_kwh
    if not report.coverage:
        return language.say("energy.empty")
    return language.say(
        "energy." + ("no_power" if made_kwh is None else "compared" if design_kwh else "alone"),
        energy=language.energy(made_kwh),
        design=language.energy(design_kwh),
        share=language.percent(made_kwh / design_kwh if made_kwh and design_kwh else 0),
        coverage=language.percent(report.period.coverage),
    )


def verdict_sentence(verdict: Verdict, language: Language) -> str:
    ratio = Estimate(verdict.ratio, verdict.ratio_low, verdict.ratio_high)
    if verdict.reason == "low_flows":
        ratio = verdict.low_flow_ratio
    one_sided = verdict.reason == "within" and None in (ratio.value, ratio.high)
    reason = language.say(
        "verdict." + ("within_bound" if one_sided else verdict.reason),
        ratio=value_or_bound(ratio, language.percent, language),
        interval=interval(ratio, language.percent, language),
        short=language.percent(1 - (ratio.low or 0)),
        over=language.percent((ratio.high or 1) - 1),
        months=f" ({language.month_runs(verdict.low_flow_months)})" * bool(verdict.low_flow_months),
    )
    if (ratio.low or 0) > ABSURD_FACTOR or 0 < (ratio.high or 0) < 1 / ABSURD_FACTOR:
        reason += language.say("verdict.wrong_unit")
    estimated = verdict.estimated and verdict.design_flow != "undecided"
    return language.say(
        "verdict.sentence",
        verdict=language.say(f"verdict.{verdict.design_flow}"),
        estimated=language.say(f"verdict.from_{verdict.source}") if estimated else "",
        reason=reason,
    )


def share_sentence(verdict: Verdict, language: Language) -> str:
    if verdict.share.value is None or verdict.design_share is None:
        return ""
    share, design = language.percent(verdict.share.value), language.percent(verdict.design_share)
    return language.say("share.compared", share=share, design=design)


def forecast_sentence(report: Report, language: Language) -> str:
    forecast = report.forecast
    if forecast is None:
        return ""
    key = "compared" if forecast.design_annual_energy_kwh else "alone"
    return language.say(
        "forecast." + ("plant_only" if report.verdict.design_flow == "undecided" else key),
        energy=language.rough_energy(forecast.annual_energy_kwh.value),
        interval=interval(forecast.annual_energy_kwh, language.rough_energy, language),
        design=language.rough_energy(forecast.design_annual_energy_kwh),
    )


def check_sentence(check: Check, language: Language) -> str:
    first, last = language.date(check.first_day), language.date(check.last_day)
    when = language.say("check.days", count=language.fixed(check.days), first=first, last=last)
    return language.say(
        "check.sentence",
        problem=language.say(f"check.{check.problem}"),
        when=first if check.days == 1 else when,
        sensor=language.say(f"check.sensor.{check.quantity}"),
    )


def correction_sentence(correction: dict[str, Any], language: Language) -> str:
    def moment(when: date | None) -> str:
        return language.time(when) if isinstance(when, datetime) else language.date(when)

    def term(value: float | None) -> str:
        return f" {'−' if value < 0 else '+'} {language.exact(abs(value))}" if value else ""

    start, end, rating = correction["from"], correction["to"], correction["rating"]
    span = "between" if start and end else "from" if start else "to" if end else "always"
    if rating:
        a, b = language.exact(rating["a"]), language.exact(rating["b"])
        formula = f"{a} × ({rating['level']}{term(-rating['zero_flow_level_m'])})^{b}"
    else:
        scale = f"{language.exact(correction['scale'])} × " if correction["scale"] else ""
        formula = scale + language.say("correction.reading") + term(correction["offset"])
    action = "set_aside" if correction["set_aside"] else "recalibrated"
    return language.say(
        "correction.sentence",
        quantity=language.say(f"quantity.{correction['quantity'] or 'all'}").capitalize(),
        when=language.say(f"correction.{span}", start=moment(start), end=moment(end)),
        action=language.say(f"correction.{action}", formula=formula),
        reason=f" ({correction['reason']})" if correction["reason"] else "",
    )


def period_text(period: Period, language: Language) -> str:
    if period.start is None or period.end is None:
        return ""
    return days_text(period.start, period.end - timedelta(seconds=1), language)


def days_text(first_day: date, last_day: date, language: Language) -> str:
    first, last = language.date(first_day), language.date(last_day)
    return first if first == last else language.say("summary.period", first=first, last=last)


def value_or_bound(estimate: Estimate, show: Format, language: Language) -> str:
    return bounds(estimate, show, language) if estimate.value is None else show(estimate.value)


def bounds(estimate: Estimate, show: Format, language: Language) -> str:
    low, high = estimate.low, estimate.high
    if low is None and high is None:
        return UNKNOWN
    key = "at_most" if low is None else "at_least" if high is None else "range"
    return language.say(f"estimate.{key}", low=show(low), high=show(high))


def interval(estimate: Estimate, show: Format, language: Language) -> str:
    """The bracket that follows a value, if it has an interval."""
    if estimate.value is None or (estimate.low is None and estimate.high is None):
        return ""
    if estimate.low is None or estimate.high is None:
        return f" ({bounds(estimate, show, language)})"
    return language.say("estimate.interval", low=show(estimate.low), high=show(estimate.high))


def _largest_loss(report: Report, language: Language) -> str:
    losses_kwh = {cause: kwh for cause, kwh in report.losses_kwh.items() if kwh is not None}
    if not losses_kwh or not report.design.energy_kwh:
        return ""
    notable_kwh = NOTABLE_SHARE * report.design.energy_kwh
    best, *_, worst = sorted(losses_kwh, key=losses_kwh.__getitem__)
    if losses_kwh[worst] > notable_kwh:
        cause = language.say(f"largest.{worst}")
        return language.say("largest.loss", energy=language.energy(losses_kwh[worst]), cause=cause)
    if -losses_kwh[best] > notable_kwh:
        cause = language.say(f"gain.{best}")
        return language.say("largest.gain", energy=language.energy(-losses_kwh[best]), cause=cause)
    return ""
