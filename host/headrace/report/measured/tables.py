"""A report's tables. The first row of each is its header."""

from headrace.analysis.findings import Designed, Estimate, Measured, Report, Verdict
from headrace.locales.language import UNKNOWN, Language, Unit, energy_unit, flow_unit, power_unit
from headrace.report.measured.sentences import Format, bounds, value_or_bound
from headrace.report.terminal import Rows
from headrace_core import alarm_texts

LISTED_OUTAGES = 15


def totals(report: Report, language: Language) -> Rows:
    def tenths(share: float | None) -> str:
        return language.percent(share, 1)

    shown: dict[str, Format] = {
        "energy_kwh": language.energy,
        "mean_power_kw": language.power,
        "capacity_factor": tenths,
        "efficiency": tenths,
    }
    sides = (report.measured, report.design)
    header = [language.say(f"table.{key}") for key in ("covered", "measured", "design")]
    return [header] + [
        [language.say(f"table.{name}"), *(show(getattr(side, name)) for side in sides)]
        for name, show in shown.items()
    ]


def verdict(found: Verdict, language: Language) -> Rows:
    def row(name: str, estimate: Estimate, show: Format, design: float | None) -> list[str]:
        interval = UNKNOWN if estimate.value is None else bounds(estimate, show, language)
        return [name, value_or_bound(estimate, show, language), interval, show(design)]

    percent, say = language.percent, language.say
    ratio = Estimate(found.ratio, found.ratio_low, found.ratio_high)
    dependable = say("table.dependable", percent=language.fixed(found.exceedance))
    rows = [
        row(say("table.share"), found.share, percent, found.design_share),
        row(dependable, found.dependable_flow_m3s, language.flow, found.design_dependable_flow_m3s),
        row(say("table.ratio"), ratio, percent, 1),
        row(say("table.low_flow_ratio"), found.low_flow_ratio, percent, 1),
    ]
    measured = "table.estimated" if found.estimated else "table.measured"
    header = [say("table.days_used"), say(measured), say("table.interval"), say("table.claimed")]
    return [header, *(each for each in rows if each[1] != UNKNOWN)]


def losses(report: Report, availability: float, language: Language) -> Rows:
    design_kwh = report.design.energy_kwh
    unit = energy_unit(report.measured.energy_kwh or design_kwh)

    def share(kwh: float | None) -> str:
        known = design_kwh and kwh is not None
        return language.fixed(100 * (kwh or 0) / (design_kwh or 1) if known else None, 1)

    say, allowance = language.say, language.percent(1 - availability, 1)
    rows = [[say("table.cause"), say("table.lost", unit=unit.name), say("table.of_design"), ""]]
    for cause, kwh in report.losses_kwh.items():
        unmeasured = cause in report.unmeasured_losses
        meaning = say(f"needs.{cause}" if unmeasured else f"meaning.{cause}", allowance=allowance)
        if cause in report.partly_measured_losses:
            meaning += " " + say("needs.the_rest")
        rows.append(
            [
                loss_name(report, cause, language).capitalize(),
                loss_text(report, cause, unit, language),
                share(None if unmeasured else kwh),
                meaning,
            ]
        )
    total_kwh = sum(kwh or 0 for kwh in report.losses_kwh.values())
    total = loss_text(report, None, unit, language)
    return [*rows, [say("summary.total"), total, share(total_kwh), say("meaning.total")]]


def month_table(
    report: Report, language: Language, exceedances: tuple[float, ...], between: str
) -> list[list[str]]:
    """A header, a row for each month and one for the whole. A cell is measured, then design."""
    measured, design = report.measured, report.design
    energy = energy_unit(measured.energy_kwh or design.energy_kwh)
    power = power_unit(measured.mean_power_kw or design.mean_power_kw)
    by_turbine = "flow_m3s" in report.coverage and "river_flow_m3s" not in report.coverage
    flow_name = "flow_m3s" if by_turbine else "river_flow_m3s"
    flow = flow_unit(getattr(measured, flow_name)[50] or getattr(design, flow_name)[50])

    def figures(side: Measured) -> list[str]:
        curve = getattr(side, flow_name)
        return [
            language.within(side.energy_kwh, energy),
            language.within(side.mean_power_kw, power),
            language.fixed(side.capacity_factor and 100 * side.capacity_factor),
            language.fixed(side.efficiency and 100 * side.efficiency),
            *(language.within(curve[percent], flow) for percent in exceedances),
        ]

    def row(label: str, coverage: float, measured: Measured, design: Designed) -> list[str]:
        pairs = zip(figures(measured), figures(design), strict=True)
        return [label, language.percent(coverage), *map(between.join, pairs)]

    header = [
        language.say("summary.month"),
        language.say("summary.coverage"),
        language.say("summary.energy", unit=energy.name),
        language.say("summary.power", unit=power.name),
        language.say("summary.capacity_factor"),
        language.say("summary.efficiency"),
        *(
            language.say(f"summary.{flow_name}", percent=f"{percent:g}", unit=flow.name)
            for percent in exceedances
        ),
    ]
    months = [
        row(language.month(each.month), each.coverage, each.measured, each.design)
        for each in report.months
    ]
    total = row(language.say("summary.total"), report.period.coverage, measured, design)
    unknown = between.join([UNKNOWN] * 2)
    columns = zip(header, *months, total, strict=True)
    kept = [column for column in columns if set(column[1:]) != {unknown}]
    return [list(cells) for cells in zip(*kept, strict=True)]


def loss_name(report: Report, cause: str, language: Language) -> str:
    name = language.say(f"loss.{cause}")
    return (
        language.say("loss.in_part", name=name) if cause in report.partly_measured_losses else name
    )


def loss_text(report: Report, cause: str | None, unit: Unit, language: Language) -> str:
    """One cause's loss or their sum, to so few digits that a rounding error reads as zero."""
    total_kwh = sum(kwh or 0 for kwh in report.losses_kwh.values())
    kwh = report.losses_kwh[cause] if cause else total_kwh
    if cause in report.unmeasured_losses:
        kwh = None
    whole = (report.design.energy_kwh or 0) / unit.size
    decimals = 0 if whole >= 1000 else 1 if whole >= 10 else 3
    return language.within(kwh, unit, decimals)


def outages(report: Report, language: Language) -> Rows:
    longest = sorted(report.outages, key=lambda each: -each.hours)[:LISTED_OUTAGES]
    header = [
        language.say(f"table.{key}") for key in ("start", "length", "cost", "cause", "alarms")
    ]
    return [header] + [
        [
            language.time(each.start),
            language.duration(each.hours * 3600),
            language.energy(each.lost_kwh),
            language.say(f"outage.{each.cause}"),
            ", ".join(alarm_texts.title(name, language.code) for name in each.alarms) or UNKNOWN,
        ]
        for each in sorted(longest, key=lambda each: each.start.timestamp())
    ]
