"""One site's prediction, a table of several sites and a cross-flow runner, for a terminal."""

from headrace.analysis.design.assumptions import Value
from headrace.analysis.design.prediction import Demand, Prediction
from headrace.analysis.design.several_sites import SeveralSites, Totals
from headrace.locales.language import ENGLISH, UNKNOWN, Language
from headrace.plant.crossflow import Runner
from headrace.plant.turbines import turbine_name
from headrace.report.terminal import Rows, table, wrap
from headrace_core.physics import hydraulic_power_w

LONGEST_VALUE = 24


def prediction_text(prediction: Prediction, language: Language) -> str:
    turbine = language.show(turbine_name(prediction.turbine))
    heading = f"{prediction.name}: {_kw(prediction.rated_power_kw, language)} {turbine}"
    rows = _power_rows(prediction, language) + _energy_rows(prediction, language)
    parts = [heading, table(rows, "lll")]
    if prediction.record_years is not None:
        parts.append(_months_text(prediction, language))
    if prediction.seasons:
        parts.append(_seasons_text(prediction, language))
    if prediction.demand:
        parts.append(_demand_text(prediction.demand, language))
    rows = [
        [
            each.key,
            _value(each.value, language),
            language.say("design.given" if each.given else "design.default"),
            language.show(each.note),
        ]
        for each in prediction.assumptions
    ]
    parts.append(f"{language.say('page.assumptions')}\n{table(rows, 'llll')}")
    return "\n\n".join(parts)


def _kw(power_kw: float | None, language: Language) -> str:
    return f"{language.number(power_kw, 5 if (power_kw or 0) >= 1000 else 3)} kW"


def _value(value: Value, language: Language) -> str:
    if isinstance(value, list):
        if isinstance(value[0], list):
            return language.say("design.points", count=len(value))
        return language.say("design.numbers", items=[language.show(each, ".3g") for each in value])
    if isinstance(value, float):
        return language.show(value, ",.0f" if value >= 1e4 else ".4g")
    text = language.say("design.none") if value is None else language.show(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[: LONGEST_VALUE - 1]}…"


def _power_rows(prediction: Prediction, language: Language) -> Rows:
    say, show = language.say, language.show
    flow_m3s, head_m = prediction.design_flow_m3s, prediction.net_head_m
    gross_m, efficiency = prediction.gross_head_m, prediction.efficiency
    power = _kw(efficiency * hydraulic_power_w(flow_m3s, head_m) / 1000, language)
    share = prediction.exceedance
    rows = [
        [
            say("design.design_flow"),
            f"{show(flow_m3s, '.4g')} m³/s",
            "" if share is None else say("design.text.counted_on", percent=share),
        ],
        [
            say("design.text.net_head"),
            f"{show(head_m, '.4g')} m",
            say("design.text.head_lost", gross=gross_m, loss=gross_m - head_m),
        ],
        [
            say("design.text.power"),
            power,
            say("design.text.power_formula", flow=flow_m3s, head=head_m, efficiency=efficiency),
        ],
    ]
    if (rated := _kw(prediction.rated_power_kw, language)) != power:
        rows.append([say("design.rated_power"), rated, say("design.text.at_most")])
    if len(prediction.units) > 1:
        rows += [
            [
                "  " + say("design.text.unit", number=number),
                _kw(unit.rated_power_kw, language),
                say("design.text.unit_flow", flow=unit.design_flow_m3s),
            ]
            for number, unit in enumerate(prediction.units, 1)
        ]
    rows += [
        [
            say("design.text.pump"),
            f"{show(unit.pump_flow_m3s, '.2g')} m³/s",
            say("design.text.pump_head", head=unit.pump_head_m),
        ]
        for unit in prediction.units
        if unit.pump_flow_m3s
    ]
    if prediction.firm_power_kw is not None:
        firm = _kw(prediction.firm_power_kw, language)
        rows.append([say("design.text.firm_power"), firm, say("design.text.firm_time")])
    return rows


def _energy_rows(prediction: Prediction, language: Language) -> Rows:
    say, fixed, unknown = language.say, language.fixed, language.say("design.text.unknown")
    if prediction.annual_energy_kwh is None:
        return [[say("design.annual_energy"), unknown, say("design.text.needs_flows")]]
    dry_year = [unknown, say("design.text.needs_years")]
    if (dry_kwh := prediction.dry_year_energy_kwh) is not None:
        years = len(prediction.yearly_energy_kwh)
        dry_year = [f"{fixed(dry_kwh)} kWh", say("design.text.p90", count=years)]
    rated = _kw(prediction.rated_power_kw, language)
    return [
        [
            say("design.annual_energy"),
            f"{fixed(prediction.annual_energy_kwh)} kWh",
            say("design.text.energy_formula", power=rated, factor=prediction.capacity_factor),
        ],
        [say("design.text.dry_year"), *dry_year],
        [
            say("design.text.co2"),
            f"{fixed(prediction.avoided_co2_t, 1)} t",
            say("design.text.credits", credits=fixed(prediction.carbon_credits)),
        ],
        [
            say("design.text.diesel"),
            f"{fixed(prediction.diesel_displaced_l)} L",
            say("design.text.likewise"),
        ],
    ]


def _months_text(prediction: Prediction, language: Language) -> str:
    rows = []
    for months in (range(1, 7), range(7, 13)):
        energies_kwh = (prediction.monthly_energy_kwh[month - 1] for month in months)
        rows.append([language.say("summary.month"), *map(language.month_name, months)])
        rows.append(["kWh", *map(language.fixed, energies_kwh)])
    return table(rows)


def _seasons_text(prediction: Prediction, language: Language) -> str:
    say = language.say
    header = [
        say("design.season"),
        say("design.months"),
        say("design.text.river_flow", percent=prediction.seasons[0].exceedance),
        say("design.mean_power"),
        say("design.text.served"),
        say("design.text.peak_met"),
    ]
    rows = [header] + [
        [
            language.season(season.name),
            language.month_runs(season.months),
            language.number(season.dependable_flow_m3s),
            _kw(season.mean_power_kw, language),
            language.percent(season.demand_served),
            language.percent(season.peak_met),
        ]
        for season in prediction.seasons
    ]
    return table(rows if prediction.demand else [row[:4] for row in rows], "ll")


def _demand_text(demand: Demand, language: Language) -> str:
    hour, minute = divmod(round(60 * demand.peak_hour), 60)
    energy, peak = language.number(demand.daily_energy_kwh), _kw(demand.peak_kw, language)
    summary = language.say("design.text.demand", energy=energy, peak=peak, hour=hour, minute=minute)
    if demand.served is not None:
        share = language.percent(demand.served)
        summary += " " + language.say("design.text.demand_served", share=share)
    rows = []
    for hours in (range(8), range(8, 16), range(16, 24)):
        rows.append([language.say("design.text.hour"), *(f"{hour:02}" for hour in hours)])
        rows.append(["kW", *(language.number(demand.profile_kw[hour], 2) for hour in hours)])
    return f"{wrap(summary)}\n{table(rows)}"


def several_sites_text(several: SeveralSites, language: Language) -> str:
    say, fixed = language.say, language.fixed

    def output(of: Prediction | Totals) -> list[str]:
        return [
            fixed(of.rated_power_kw, 1),
            fixed(of.annual_energy_kwh),
            fixed(of.capacity_factor, 2),
            fixed(of.avoided_co2_t, 1),
        ]

    header = [say("design.sites.site"), say("setting.plant.turbine"), "m³/s"]
    header += [say("design.sites.head"), "kW", say("design.yearly_kwh")]
    header += [say("design.sites.factor"), "t CO₂"]
    rows = [
        [
            site.name,
            language.show(turbine_name(site.turbine)),
            language.number(site.design_flow_m3s),
            fixed(site.net_head_m, 1),
            *output(site),
        ]
        for site in several.sites
    ]
    total = [say("design.sites.total"), "", "", "", *output(several.total)]
    text = table([header, *rows, total], "ll")
    if several.total.annual_energy_kwh is None:
        text += f"\n{UNKNOWN} {say('design.sites.unknown')}"
    return text


def runner_text(runner: Runner) -> str:
    def mm(length_m: float) -> str:
        return f"{ENGLISH.number(1000 * length_m)} mm"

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
        ["Speed", f"{ENGLISH.fixed(runner.speed_rpm)} rpm", ""],
        [
            "Efficiency",
            f"{runner.efficiency:.2f}",
            f"as tested runners reach; {runner.theoretical_efficiency:.2f} in theory",
        ],
        ["Shaft power", _kw(runner.shaft_power_kw, ENGLISH), ""],
        ["Torque", f"{ENGLISH.number(runner.torque_nm)} N·m", ""],
    ]
    heading = f"Cross-flow runner for {runner.flow_m3s:g} m³/s at {runner.head_m:g} m net head"
    return f"{heading}\n\n{table(rows, 'lrl')}"
