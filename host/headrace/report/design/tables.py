"""The findings and tables of a design's page. The first row of each table is its header."""

from headrace.analysis.design.assumptions import Assumption, Value
from headrace.analysis.design.prediction import Prediction
from headrace.hydrology import FlowRecord
from headrace.locales.language import Language, flow_unit
from headrace.plant import Plant
from headrace.report.terminal import Rows

DEPENDABLE = (20, 50, 60, 70, 80, 90, 95)


def findings(
    prediction: Prediction, plant: Plant, record: FlowRecord | None, language: Language
) -> list[str]:
    say, percent = language.say, language.percent
    found = [
        say(
            "design.finding.plant",
            flow=language.flow(prediction.design_flow_m3s),
            head=language.number(prediction.net_head_m),
            turbine=say(f"turbine.{prediction.turbine}"),
            power=language.power(prediction.rated_power_kw),
        )
    ]
    energy_kwh, dry_kwh = prediction.annual_energy_kwh, prediction.dry_year_energy_kwh
    key = "no_energy" if energy_kwh is None else "energy" if dry_kwh is None else "energy_and_dry"
    found.append(
        say(
            f"design.finding.{key}",
            energy=language.rough_energy(energy_kwh),
            dry=language.rough_energy(dry_kwh),
            factor=percent(prediction.capacity_factor),
        )
    )
    claimed = percent(prediction.exceedance and prediction.exceedance / 100)
    if record:
        needed_m3s = plant.needed_flow_m3s
        recorded = record.curve().exceedance(needed_m3s)
        agrees = abs(recorded - (prediction.exceedance or recorded)) < 2
        found.append(
            say(
                "design.finding." + ("river" if agrees else "river_differs"),
                share=percent(recorded / 100),
                claimed=claimed,
                firm=language.power(prediction.firm_power_kw),
            )
        )
    else:
        found.append(say("design.finding.no_record"))
    if demand := prediction.demand:
        found.append(
            say(
                "design.finding." + ("demand" if demand.served is None else "demand_served"),
                energy=language.energy(demand.daily_energy_kwh),
                peak=language.power(demand.peak_kw),
                served=percent(demand.served),
            )
        )
    return found


def totals(prediction: Prediction, language: Language) -> Rows:
    number, power = language.number, language.power
    values = {
        "design_flow": language.flow(prediction.design_flow_m3s),
        "head": f"{number(prediction.gross_head_m)} m / {number(prediction.net_head_m)} m",
        "efficiency": language.percent(prediction.efficiency, 1),
        "rated_power": " + ".join(power(unit.rated_power_kw) for unit in prediction.units),
        "firm_power": power(prediction.firm_power_kw),
        "annual_energy": language.energy(prediction.annual_energy_kwh),
        "dry_year": language.energy(prediction.dry_year_energy_kwh),
        "capacity_factor": language.percent(prediction.capacity_factor, 1),
        "co2": number(prediction.avoided_co2_t),
        "diesel": number(prediction.diesel_displaced_l),
    }
    header = [language.say("design.figure"), language.say("table.design")]
    return [header, *([language.say(f"design.{key}"), text] for key, text in values.items())]


def dependable_flows(record: FlowRecord, language: Language) -> Rows:
    flows_m3s = record.curve().flow_m3s(DEPENDABLE)
    unit = flow_unit(flows_m3s[1])
    return [
        [language.say("figure.exceedance"), *map(str, DEPENDABLE)],
        [
            language.say("figure.river_flow", unit=unit.name),
            *(language.within(flow_m3s, unit) for flow_m3s in flows_m3s),
        ],
    ]


def seasons(prediction: Prediction, language: Language) -> Rows:
    keys = ("season", "months", "dependable", "mean_power", "served")
    percent = language.fixed(prediction.seasons[0].exceedance if prediction.seasons else None)
    rows = [[language.say(f"design.{key}", percent=percent) for key in keys]] + [
        [
            language.season(season.name),
            language.month_runs(season.months),
            language.flow(season.dependable_flow_m3s),
            language.power(season.mean_power_kw),
            language.percent(season.demand_served),
        ]
        for season in prediction.seasons
    ]
    return rows if prediction.demand else [row[:-1] for row in rows]


def assumptions(listed: list[Assumption], language: Language) -> Rows:
    def origin(each: Assumption) -> str:
        text = language.say("design.given" if each.given else "design.default")
        return f"{text}: {language.show(each.note)}" if each.note else text

    header = [language.say(f"design.{key}") for key in ("setting", "value", "origin")]
    return [[*header, "site.toml"]] + [
        [
            language.say(f"setting.{each.key}"),
            _value(each.value, language),
            origin(each),
            each.key,
        ]
        for each in listed
    ]


def _value(value: Value, language: Language) -> str:
    if value is None:
        return language.say("design.none")
    if isinstance(value, str):
        return language.show(value)
    if not isinstance(value, list):
        return language.exact(round(value) if value >= 1000 else float(f"{value:.4g}"))
    if isinstance(value[0], list):
        return language.say("design.points", count=len(value))
    return "; ".join(_value(each, language) for each in value)
