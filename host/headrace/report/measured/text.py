"""A report on one screen."""

from headrace.analysis.findings import Report
from headrace.locales.language import Language, energy_unit
from headrace.report.measured import sentences
from headrace.report.measured.tables import loss_name, loss_text, month_table
from headrace.report.terminal import table, wrap

SCREEN_MONTHS = 13


def report_text(name: str, report: Report, language: Language) -> str:
    title = ", ".join(filter(None, [name, sentences.period_text(report.period, language)]))
    if not report.coverage:
        lines = [sentences.energy_sentence(report, language), *_remarks(report, language)]
        return "\n".join([title, *map(wrap, lines)])
    powered = report.measured.energy_kwh is not None or report.design.energy_kwh is not None
    rows = month_table(report, language, (80.0,) if powered else (50.0, 80.0, 95.0), "/")
    lines = [
        sentences.verdict_sentence(report.verdict, language),
        sentences.share_sentence(report.verdict, language),
        sentences.forecast_sentence(report, language),
    ]
    below = [_losses(report, language), *_remarks(report, language)]
    if len(report.months) > SCREEN_MONTHS:
        rows[1:-SCREEN_MONTHS] = []
        below.insert(0, language.say("summary.earlier"))
    return "\n".join(
        [
            wrap(f"{title} ({language.say('summary.legend')})"),
            wrap(" ".join(filter(None, lines))),
            "",
            table(rows),
            *(wrap(line) for line in below if line),
        ]
    )


def _losses(report: Report, language: Language) -> str:
    if None in report.losses_kwh.values():
        return ""
    unit = energy_unit(report.measured.energy_kwh or report.design.energy_kwh)
    losses = "; ".join(
        f"{loss_name(report, cause, language)} {loss_text(report, cause, unit, language)}"
        for cause in report.losses_kwh
    )
    return language.say("summary.losses", unit=unit.name, losses=losses)


def _remarks(report: Report, language: Language) -> list[str]:
    remarks = [sentences.check_sentence(check, language) for check in report.checks]
    if report.corrections:
        listed = (sentences.correction_sentence(each, language) for each in report.corrections)
        remarks.append(language.say("summary.corrected", corrections=" ".join(listed)))
    if report.undated_records:
        remarks.append(
            language.say("summary.undated", count=language.fixed(report.undated_records))
        )
    return remarks
