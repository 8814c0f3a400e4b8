"""Duration curves, modelled runoff and gaugings, for a terminal."""

from dataclasses import asdict
from pathlib import Path

from headrace.analysis.water.flow_summary import FlowSummary
from headrace.analysis.water.gaugings import FittedRating, Gauging
from headrace.analysis.water.runoff import Runoff
from headrace.locales.language import ENGLISH, Language
from headrace.report.terminal import table, wrap


def flow_summary_text(summary: FlowSummary, language: Language) -> str:
    say, number = language.say, language.number

    def column(name: str, flows_m3s: dict[float, float]) -> list[str]:
        return [name, *(number(flows_m3s[percent], 4) for percent in summary.flow_m3s)]

    names = [
        say("flows.dependable", percent=percent) + " *" * (percent in summary.outside_record)
        for percent in summary.flow_m3s
    ]
    columns = [[say("flows.flow"), *names], column(say("flows.all_year"), summary.flow_m3s)]
    if summary.flow_interval_m3s:
        intervals = (summary.flow_interval_m3s[percent] for percent in summary.flow_m3s)
        cells = [say("flows.range", low=number(low), high=number(high)) for low, high in intervals]
        columns.append([say("flows.interval"), *cells])
    if len(summary.seasons) > 1:
        columns += [column(language.season(each.name), each.flow_m3s) for each in summary.seasons]
    if summary.synthetic:
        columns.append(column(say("flows.synthetic"), summary.synthetic.flow_m3s))
        columns.append(column(say("flows.dry_year"), summary.synthetic.dry_year_flow_m3s))
    heading = say(
        "flows.heading",
        start=summary.start.date(),
        end=summary.end.date(),
        samples=summary.samples,
        missing=summary.missing,
        mean=number(summary.mean_m3s, 4),
    )
    rows = list(zip(*columns, strict=True))
    return "\n".join([heading, "", table(rows), "", *map(wrap, _footnotes(summary, language))])


def _footnotes(summary: FlowSummary, language: Language) -> list[str]:
    say = language.say
    notes = [say("flows.note.q80")]
    if summary.outside_record:
        notes.append(say("flows.note.outside"))
    if len(summary.seasons) > 1:
        seasons = [
            f"{language.season(season.name)} {language.month_runs(season.months)}"
            for season in summary.seasons
        ]
        notes.append(say("flows.note.seasons", seasons=seasons))
    if summary.synthetic:
        notes.append(say("flows.note.synthetic", years=summary.synthetic.years))
    rules = [
        say("flows.rule", rule=rule, flow=language.number(flow_m3s))
        for rule, flow_m3s in summary.environmental_flow_m3s.items()
        if flow_m3s
    ]
    if rules:
        notes.append(say("flows.note.environmental", rules=rules))
    return notes


def runoff_text(runoff: Runoff, output: Path, language: Language) -> str:
    say, number = language.say, language.number
    heading = say(
        "runoff.heading",
        period=say(f"runoff.period.{runoff.period}"),
        start=runoff.start,
        end=runoff.end,
        area=runoff.area_km2,
    )
    balance = {name: language.fixed(mm) for name, mm in runoff.water_balance_mm.items()}
    parts = [
        "\n".join([heading, *map(language.show, runoff.notes)]),
        _months_text(runoff, language),
        wrap(say("runoff.balance", **balance).replace("+ -", "- ")),
        _parameters_text(runoff, language),
    ]
    if runoff.fit:
        parts.append(_scores_text(runoff, language))
    flows = [f"Q{percent} {number(runoff.flow_m3s[percent])}" for percent in (50, 80, 95)]
    summary = say("runoff.flows", mean=number(runoff.mean_m3s), flows=flows)
    return "\n\n".join([*parts, f"{summary} {say('command.wrote', path=output)}"])


def _months_text(runoff: Runoff, language: Language) -> str:
    keys = ("month", "rain", "potential_et", "actual_et", "runoff")
    rows = [[*(language.say(f"runoff.{key}") for key in keys), language.say("flows.flow")]]
    for month in runoff.months:
        depths = month.rain_mm, month.potential_et_mm, month.evapotranspiration_mm, month.runoff_mm
        name = language.month_name(month.month)
        rows.append([name, *map(language.fixed, depths), language.number(month.flow_m3s)])
    return table(rows)


def _parameters_text(runoff: Runoff, language: Language) -> str:
    source = language.say("runoff.calibrated" if runoff.fit else "design.default")
    rows = [
        [
            f"--{name.replace('_', '-')}",
            language.fixed(value, 0 if name.endswith("_mm") else 3),
            language.say("design.given") if name in runoff.given_parameters else source,
        ]
        for name, value in asdict(runoff.parameters).items()
    ]
    return table(rows, "lrl")


def _scores_text(runoff: Runoff, language: Language) -> str:
    say = language.say
    more_scores = (say(f"runoff.{key}") for key in ("root_nse", "volume_ratio", "q80_ratio"))
    rows = [[say("runoff.against_gauge"), "", "NSE", "KGE", *more_scores]]
    for name, fit in (say("runoff.fit"), runoff.fit), (say("runoff.validation"), runoff.validation):
        if fit:
            scores = fit.nse, fit.kge, fit.root_nse, fit.volume_ratio, fit.q80_ratio
            years = f"{fit.start.year}-{fit.end.year}"
            rows.append([name, years, *(language.fixed(each, 2) for each in scores)])
    return table(rows, "ll")


def gauging_text(gauging: Gauging) -> str:
    return (
        f"{ENGLISH.number(gauging.flow_m3s)} m³/s by {gauging.method}, "
        f"which is usually good to {100 * gauging.uncertainty:.0f} %."
    )


def rating_text(fitted: FittedRating) -> str:
    rating = fitted.rating
    sign = "-" if rating.zero_level_m >= 0 else "+"
    scatter = "" if rating.scatter is None else f", which scatter by {100 * rating.scatter:.1f} %"
    return "\n".join(
        [
            f"Q = {rating.a:.5g} (h {sign} {abs(rating.zero_level_m):.4f})^{rating.b:.4f}",
            f"From {fitted.gaugings} gaugings{scatter}.",
            f"Outside {rating.lowest_level_m:g} to {rating.highest_level_m:g} m it is an "
            "extrapolation.",
            f"For site.toml: a = {rating.a:.5g}, zero_level_m = {rating.zero_level_m:.4f}, "
            f"b = {rating.b:.4f}",
        ]
    )
