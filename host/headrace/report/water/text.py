"""Duration curves, modelled runoff and gaugings, for a terminal."""

from dataclasses import asdict
from pathlib import Path

from headrace.analysis.water.flow_summary import FlowSummary
from headrace.analysis.water.gaugings import FittedRating, Gauging
from headrace.analysis.water.runoff import Runoff
from headrace.hydrology.calibration import FitScores
from headrace.locales.language import ENGLISH
from headrace.report.layout import table, wrap

_number = ENGLISH.number
_PERIOD_NAMES = {"month": "month", "half-month": "half month", "ten-day": "ten days"}


def flow_summary_text(summary: FlowSummary) -> str:
    columns = {"All year": {percent: _number(q, 4) for percent, q in summary.flow_m3s.items()}}
    if summary.flow_interval_m3s:
        columns["90 % interval"] = {
            percent: f"{_number(low)} to {_number(high)}"
            for percent, (low, high) in summary.flow_interval_m3s.items()
        }
    curves = [(season.name, season.flow_m3s) for season in summary.seasons]
    curves = curves if len(curves) > 1 else []
    if summary.synthetic:
        curves += [("Synthetic", summary.synthetic.flow_m3s)]
        curves += [("Dry year", summary.synthetic.dry_year_flow_m3s)]
    rows = [["Flow, m³/s", *columns, *(name for name, _ in curves)]]
    for percent in summary.flow_m3s:
        mark = " *" if percent in summary.outside_record else ""
        rows.append(
            [
                f"Q{percent:g}{mark}",
                *(cells[percent] for cells in columns.values()),
                *(_number(curve[percent], 4) for _, curve in curves),
            ]
        )
    heading = (
        f"{summary.start:%Y-%m-%d} to {summary.end:%Y-%m-%d}: {summary.samples:,} samples, "
        f"{summary.missing:,} missing, mean {_number(summary.mean_m3s, 4)} m³/s"
    )
    return "\n".join([heading, "", table(rows), "", *map(wrap, _footnotes(summary))])


def _footnotes(summary: FlowSummary) -> list[str]:
    notes = ["Q80 is the flow reached for 80 % of the time."]
    if summary.outside_record:
        notes.append("* Outside the record: its own highest or lowest flow.")
    if len(summary.seasons) > 1:
        spans = (f"{season.name} {ENGLISH.month_runs(season.months)}" for season in summary.seasons)
        notes.append(f"Seasons: {'; '.join(spans)}.")
    if summary.synthetic:
        notes.append(
            f"Synthetic: over {summary.synthetic.years:,} generated years. Dry year: nine of them "
            "in ten do better."
        )
    rules = (f"{rule}, {_number(q)}" for rule, q in summary.environmental_flow_m3s.items() if q)
    if conventions := "; ".join(rules):
        notes.append(f"Environmental flow by common rules, in m³/s: {conventions}.")
    return notes


def runoff_text(runoff: Runoff, output: Path) -> str:
    balance = {name: ENGLISH.fixed(mm) for name, mm in runoff.water_balance_mm.items()}
    months = [["Mean month", "Rain, mm", "Potential ET", "Actual ET", "Runoff", "Flow, m³/s"]]
    for month in runoff.months:
        depths = month.rain_mm, month.potential_et_mm, month.evapotranspiration_mm, month.runoff_mm
        name = ENGLISH.month_name(month.month)
        months.append([name, *map(ENGLISH.fixed, depths), _number(month.flow_m3s)])
    source = "fitted" if runoff.fit else "default"
    parameters = [
        [
            f"--{name.replace('_', '-')}",
            ENGLISH.fixed(value, 0 if name.endswith("_mm") else 3),
            "given" if name in runoff.given_parameters else source,
        ]
        for name, value in asdict(runoff.parameters).items()
    ]
    flows = ", ".join(f"Q{each} {_number(runoff.flow_m3s[each])}" for each in (50, 80, 95))
    heading = [
        f"F. J. Mock by {_PERIOD_NAMES[runoff.period]}, {runoff.start} to {runoff.end}, "
        f"{runoff.area_km2:,g} km²",
        *runoff.notes,
    ]
    totals = (
        f"In all, {balance['rain']} mm of rain = {balance['evapotranspiration']} evaporated + "
        f"{balance['runoff']} run off + {balance['storage_change']} stored."
    ).replace("+ -", "- ")
    parts = ["\n".join(heading), table(months), wrap(totals), table(parameters, "lrl")]
    if runoff.fit:
        parts.append(_scores_text({"Fitted": runoff.fit, "Held back": runoff.validation}))
    parts.append(f"Mean {_number(runoff.mean_m3s)}, {flows} m³/s. Wrote {output}.")
    return "\n\n".join(parts)


def _scores_text(by_name: dict[str, FitScores | None]) -> str:
    rows = [["Against the gauge", "", "NSE", "KGE", "NSE of √Q", "Volume ratio", "Q80 ratio"]]
    for name, fit in by_name.items():
        if fit:
            scores = fit.nse, fit.kge, fit.root_nse, fit.volume_ratio, fit.q80_ratio
            years = f"{fit.start.year}-{fit.end.year}"
            rows.append([name, years, *(ENGLISH.fixed(each, 2) for each in scores)])
    return table(rows, "ll")


def gauging_text(gauging: Gauging) -> str:
    return (
        f"{_number(gauging.flow_m3s)} m³/s by {gauging.method}, "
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
