"""A report or a design as one self-contained page that prints on A4."""

from typing import Any

import jinja2
from markupsafe import Markup

from headrace.analysis.design.assumptions import list_assumptions
from headrace.analysis.design.prediction import Prediction
from headrace.analysis.design.site_plant import design_record, site_plant
from headrace.analysis.design.years import design_years
from headrace.analysis.findings import Report
from headrace.locales.language import Language
from headrace.report.design import figures as design_figures
from headrace.report.design import tables as design_tables
from headrace.report.measured import energy_figures, sentences
from headrace.report.measured import notes as report_notes
from headrace.report.measured import tables as report_tables
from headrace.report.measured.flow_figures import duration_curves
from headrace.report.measured.tables import month_table
from headrace.report.style import inline_svg
from headrace.site import Site
from headrace_core import __version__


def report_page(site: Site, report: Report, language: Language) -> str:
    design = design_years(site)
    plant, start = design.plant, report.period.start
    assumptions = list_assumptions(site, plant, design.exceedance) if plant else []
    findings = sentences.findings(report, language)
    checks = [sentences.check_sentence(check, language) for check in report.checks]
    period = sentences.period_text(report.period, language)
    parts: dict[str, Any] = {}
    if report.coverage and start:
        powered = report.measured.energy_kwh is not None
        parts = {
            "totals": report_tables.totals(report, language),
            "durations": duration_curves(
                report, plant.design_flow_m3s if plant else None, language
            ),
            "verdict": report_tables.verdict(report.verdict, language),
            "verdict_notes": report_notes.on_verdict(report.verdict, site, language),
            "monthly": powered and energy_figures.monthly_energy(report, language),
            "months": month_table(report, language, (50.0, 80.0), " / "),
            "waterfall": None not in report.losses_kwh.values()
            and energy_figures.loss_waterfall(report, language),
            "losses": report_tables.losses(report, design.availability, language),
            "outages": report_tables.outages(report, language),
            "outage_summary": report_notes.on_outages(report, language),
            "profile": report.delivery and energy_figures.load_profile(report.delivery, language),
            "efficiency": energy_figures.efficiency_curves(report, plant, language),
            "efficiency_summary": report_notes.on_efficiency(report, language),
            "coverage": energy_figures.daily_coverage(report, start.date(), language),
            "coverage_notes": report_notes.on_coverage(report, language),
        }
    return _render(
        "report.html",
        site,
        language,
        title=", ".join(filter(None, [language.say("page.title"), period])),
        report=report,
        findings=findings,
        checks=[check for check in checks if check not in findings],
        corrections=[sentences.correction_sentence(each, language) for each in report.corrections],
        methods=report_notes.on_method(report, design, site, language),
        assumptions=design_tables.assumptions(
            [each for each in assumptions if report_notes.applies_to_report(each)], language
        ),
        **parts,
    )


def design_page(site: Site, prediction: Prediction, language: Language) -> str:
    record = design_record(site)
    plant, demand = site_plant(site, record), prediction.demand
    parts: dict[str, Any] = {"durations": None}
    if record:
        parts = {
            "durations": design_figures.record_curve(
                record, plant, prediction.exceedance, language
            ),
            "dependable": design_tables.dependable_flows(record, language),
            "seasons": design_tables.seasons(prediction, language),
            "record_note": report_notes.on_record(record, language),
            "energy": design_figures.energy_by_month_and_year(prediction, language),
        }
    return _render(
        "design.html",
        site,
        language,
        title=language.say("design.title"),
        prediction=prediction,
        findings=design_tables.findings(prediction, plant, record, language),
        totals=design_tables.totals(prediction, language),
        curves=design_figures.plant_curves(plant, language),
        demand=demand and design_figures.demand_profile(demand, prediction, language),
        assumptions=design_tables.assumptions(prediction.assumptions, language),
        **parts,
    )


def _render(template: str, site: Site, language: Language, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("headrace.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["svg"] = lambda figure: Markup(inline_svg(figure))
    return environment.get_template(template).render(
        site=site, language=language, say=language.say, version=__version__, **values
    )
