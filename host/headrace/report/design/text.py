"""A prediction, a survey of several sites and a cross-flow runner, for a terminal."""

from headrace.analysis.design.assumptions import Value
from headrace.analysis.design.prediction import Demand, Prediction
from headrace.analysis.design.several_sites import Survey
from headrace.locales.language import ENGLISH, UNKNOWN
from headrace.plant.crossflow import Runner
from headrace.report.layout import table, wrap
from headrace_core.physics import hydraulic_power_w

LONGEST_VALUE = 24

_number, _fixed, _percent = ENGLISH.number, ENGLISH.fixed, ENGLISH.percent


def prediction_text(prediction: Prediction) -> str:
    heading = f"{prediction.name}: {_kw(prediction.rated_power_kw)} {prediction.turbine}"
    parts = [heading, table(_power_rows(prediction) + _energy_rows(prediction), "lll")]
    if prediction.record_years is not None:
        parts.append(_months_text(prediction))
    if prediction.seasons:
        parts.append(_seasons_text(prediction))
    if prediction.demand:
        parts.append(_demand_text(prediction.demand))
    rows = [
        [each.key, _value(each.value), "given" if each.given else "default", each.note]
        for each in prediction.assumptions
    ]
    parts.append("Assumptions\n" + table(rows, "llll"))
    return "\n\n".join(parts)


def _kw(power_kw: float | None) -> str:
    return f"{_number(power_kw, 5 if (power_kw or 0) >= 1000 else 3)} kW"


def _value(value: Value) -> str:
    if isinstance(value, list):
        points = isinstance(value[0], list)
        return f"{len(value)} points" if points else ", ".join(f"{each:.3g}" for each in value)
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1e4 else f"{value:.4g}"
    text = "none" if value is None else str(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[: LONGEST_VALUE - 1]}…"


def _power_rows(prediction: Prediction) -> list[list[str]]:
    flow_m3s, head_m = prediction.design_flow_m3s, prediction.net_head_m
    power_kw = prediction.efficiency * hydraulic_power_w(flow_m3s, head_m) / 1000
    share = prediction.exceedance
    loss_m = prediction.gross_head_m - head_m
    rows = [
        [
            "Design flow",
            f"{flow_m3s:.4g} m³/s",
            "" if share is None else f"counted on for {share:.3g} % of the time",
        ],
        ["Net head", f"{head_m:.4g} m", f"{prediction.gross_head_m:g} m less {loss_m:.3g} m lost"],
        [
            "Power",
            _kw(power_kw),
            f"9.81 × {flow_m3s:.4g} m³/s × {head_m:.4g} m × {prediction.efficiency:.3f}",
        ],
    ]
    if _kw(power_kw) != _kw(prediction.rated_power_kw):
        rows.append(["Rated power", _kw(prediction.rated_power_kw), "the most that it gives"])
    if len(prediction.units) > 1:
        rows += [
            [f"  unit {number}", _kw(unit.rated_power_kw), f"at {unit.design_flow_m3s:.4g} m³/s"]
            for number, unit in enumerate(prediction.units, 1)
        ]
    rows += [
        [
            "Pump to look for",
            f"{unit.pump_flow_m3s:.2g} m³/s",
            f"at {unit.pump_head_m:.3g} m as a pump, within 20 %",
        ]
        for unit in prediction.units
        if unit.pump_flow_m3s
    ]
    if prediction.firm_power_kw is not None:
        rows.append(["Firm power", _kw(prediction.firm_power_kw), "for 95 % of the time"])
    return rows


def _energy_rows(prediction: Prediction) -> list[list[str]]:
    if prediction.annual_energy_kwh is None:
        return [["Annual energy", "unknown", "give design.flows or design.annual_energy_kwh"]]
    dry_kwh = prediction.dry_year_energy_kwh
    years = f"P90 of {len(prediction.yearly_energy_kwh)} whole years"
    return [
        [
            "Annual energy",
            f"{_fixed(prediction.annual_energy_kwh)} kWh",
            f"{_kw(prediction.rated_power_kw)} × 8,760 h × capacity factor "
            f"{prediction.capacity_factor:.3f}",
        ],
        ["In a dry year", "unknown", "it needs three whole years of flows"]
        if dry_kwh is None
        else ["In a dry year", f"{_fixed(dry_kwh)} kWh", years],
        [
            "CO₂ avoided",
            f"{_fixed(prediction.avoided_co2_t, 1)} t",
            f"{_fixed(prediction.carbon_credits)} carbon credits a year, if all is used",
        ],
        ["Diesel displaced", f"{_fixed(prediction.diesel_displaced_l)} L", "a year, likewise"],
    ]


def _months_text(prediction: Prediction) -> str:
    rows = []
    for months in (range(1, 7), range(7, 13)):
        rows.append(["Month", *(ENGLISH.month_name(month) for month in months)])
        rows.append(["kWh", *(_fixed(prediction.monthly_energy_kwh[m - 1]) for m in months)])
    return table(rows)


def _seasons_text(prediction: Prediction) -> str:
    dependable = f"River Q{prediction.seasons[0].exceedance:g}, m³/s"
    rows = [["Season", "Months", dependable, "Mean power", "Demand served", "Peak met"]]
    rows += [
        [
            season.name,
            ENGLISH.month_runs(season.months),
            _number(season.dependable_flow_m3s),
            _kw(season.mean_power_kw),
            _percent(season.demand_served),
            _percent(season.peak_met),
        ]
        for season in prediction.seasons
    ]
    return table(rows if prediction.demand else [row[:4] for row in rows], "ll")


def _demand_text(demand: Demand) -> str:
    hour, minute = divmod(round(60 * demand.peak_hour), 60)
    summary = (
        f"The village takes {_number(demand.daily_energy_kwh)} kWh a day, with a peak of "
        f"{_kw(demand.peak_kw)} at {hour:02}:{minute:02}."
    )
    if demand.served is not None:
        summary += f" The plant serves {_percent(demand.served)} of it."
    rows = []
    for hours in (range(8), range(8, 16), range(16, 24)):
        rows.append(["Hour", *(f"{hour:02}" for hour in hours)])
        rows.append(["kW", *(_number(demand.profile_kw[hour], 2) for hour in hours)])
    return f"{wrap(summary)}\n{table(rows)}"


def survey_text(survey: Survey) -> str:
    rows = [["Site", "Turbine", "m³/s", "Head, m", "kW", "kWh a year", "Factor", "t CO₂"]]
    rows += [
        [
            site.name,
            site.turbine,
            _number(site.design_flow_m3s),
            _fixed(site.net_head_m, 1),
            _fixed(site.rated_power_kw, 1),
            _fixed(site.annual_energy_kwh),
            _fixed(site.capacity_factor, 2),
            _fixed(site.avoided_co2_t, 1),
        ]
        for site in survey.sites
    ]
    total = survey.total
    rows.append(
        [
            *("Total", "", "", ""),
            _fixed(total.rated_power_kw, 1),
            _fixed(total.annual_energy_kwh),
            _fixed(total.capacity_factor, 2),
            _fixed(total.avoided_co2_t, 1),
        ]
    )
    unknown = f"\n{UNKNOWN} A site needs design.flows or design.annual_energy_kwh for its energy."
    return table(rows, "ll") + (unknown if total.annual_energy_kwh is None else "")


def runner_text(runner: Runner) -> str:
    def mm(length_m: float) -> str:
        return f"{_number(1000 * length_m)} mm"

    rows = [
        ["Outer diameter", mm(runner.diameter_m), ""],
        ["Inner diameter", mm(runner.inner_diameter_m), ""],
        ["Width", mm(runner.width_m), "between the discs"],
        ["Blades", str(runner.blades), f"{mm(runner.blade_pitch_m)} apart on the rim"],
        ["Blade radius", mm(runner.blade_radius_m), f"an arc of {runner.blade_arc_deg:.0f}°"],
        ["Blade angle", f"{runner.blade_angle_deg:g}°", "to the rim; radial at the inner tip"],
        [
            "Jet thickness",
            mm(runner.jet_thickness_m),
            f"{runner.jet_velocity_ms:.1f} m/s, at {runner.attack_angle_deg:g}° to the rim",
        ],
        ["Speed", f"{_fixed(runner.speed_rpm)} rpm", ""],
        [
            "Efficiency",
            f"{runner.efficiency:.2f}",
            f"as tested runners reach; {runner.theoretical_efficiency:.2f} in theory",
        ],
        ["Shaft power", _kw(runner.shaft_power_kw), ""],
        ["Torque", f"{_number(runner.torque_nm)} N·m", ""],
    ]
    heading = f"Cross-flow runner for {runner.flow_m3s:g} m³/s at {runner.head_m:g} m net head"
    return f"{heading}\n\n{table(rows, 'lrl')}"
