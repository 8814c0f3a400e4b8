"""How often the verdict is right, on real rivers.

Each complete year in turn is the measurement, and the other years are the design. The targets
are for the first two rivers, pooled. The other two show whether the method carries over.
"""

import logging
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from headrace.analysis.design.years import DesignYears, from_record
from headrace.analysis.findings import Verdict
from headrace.analysis.measured.period_totals import period_totals
from headrace.analysis.verdict.decision import decide_verdict
from headrace.files import read_climate, read_flow
from headrace.hydrology import FlowRecord
from headrace.report.terminal import table
from headrace.site import Site, parse_site
from headrace.site.datafile import DataFile
from headrace.store.readings.summaries import summarise

DATA = Path(os.environ.get("HEADRACE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
MOST_YEARS = 30


@dataclass(frozen=True)
class River:
    name: str
    file: str
    hints: dict
    has_rain: bool = True
    exceedance: int = 80


POOLED = (
    River(
        "Nanjung",
        "indonesia_citarum_nanjung_rain_flow_eto.csv",
        {"columns": {"rain": "P_Wilayah"}, "units": {"flow": "m3/s", "rain": "mm"}},
    ),
    River("17 Mile", "au_g8140159_seventeen_mile_creek_tropical.csv", {"area_km2": 619.0}),
)
OTHERS = (
    # It is dry for 30 % of the time, so it has no Q80 to design on.
    River("Mitchell", "au_603005_mitchell_river_intermittent.csv", {"area_km2": 48.28}, True, 50),
    River("ANA", "ana_hidroweb_61078000_flow_month_by_day.csv", {"units": {"flow": "m3/s"}}, False),
)

Change = Callable[[pd.Series, pd.Series], pd.Series]  # from the year and the design record
CHANGES: dict[str, Change] = {
    "true": lambda year, _: year,
    "halved": lambda year, _: year / 2,
    "a third": lambda year, _: year / 3,
    "doubled": lambda year, _: year * 2,
    "year's lowest 30 % halved": lambda year, _: year.mask(year <= year.quantile(0.3), year / 2),
    "record's lowest 30 % halved": lambda year, record: year.mask(
        year <= record.quantile(0.3), year / 2
    ),
}


@dataclass(frozen=True)
class Case:
    logged: str
    change: str
    rain: bool = False
    record: bool = True


CASES = (
    *(Case("river", change, rain) for change in CHANGES for rain in (False, True)),
    *(Case("turbine", each, rain) for each in list(CHANGES)[:3] for rain in (False, True)),
    Case("turbine", "year's lowest 30 % halved"),
    *(Case("power", change) for change in ("true", "halved")),
    *(Case("river", change, record=False) for change in ("true", "halved")),
)
# The verdicts counted, and the least and the most share of years for them.
TARGETS = (
    *((Case("river", "true", rain), {"consistent"}, 0.8, 1) for rain in (False, True)),
    *(
        (Case("river", "true", rain), {"overestimated", "underestimated"}, 0, 0.15)
        for rain in (False, True)
    ),
    (Case("river", "halved"), {"overestimated"}, 0.4, 1),
    (Case("river", "halved", True), {"overestimated"}, 0.7, 1),
    (Case("river", "a third", True), {"overestimated"}, 0.9, 1),
    # A test of the mean log flow alone notices one year in four.
    *((Case("river", each, True), {"overestimated"}, 0.35, 1) for each in list(CHANGES)[-2:]),
)


def site_on(record: FlowRecord, exceedance: int) -> Site:
    return parse_site(
        f"""
        site = {{ id = "river" }}
        design = {{ exceedance = {exceedance} }}
        [plant]
        gross_head_m = 20.0
        turbine = "crossflow"
        design_flow_m3s = {record.curve().flow_m3s(exceedance)}
        """
    )


def days_of(site: Site, design: DesignYears, logged: str, river_m3s: pd.Series) -> pd.DataFrame:
    """What a report would hand to the verdict, had this been logged."""
    run = design.plant.operate(river_m3s.to_numpy())
    columns = {
        "river": {"river_flow_m3s": river_m3s.to_numpy()},
        "turbine": {"flow_m3s": run.flow_m3s},
        "power": {"power_w": 1000 * run.power_kw},
    }
    readings = pd.DataFrame(columns[logged], river_m3s.index.tz_localize("UTC"))
    start, end = readings.index[0], readings.index[-1] + pd.Timedelta(days=1)
    return period_totals(
        summarise(readings.assign(interval_s=86400.0)), start, end, site, design
    ).days


def try_river(river: River) -> dict[Case, list[Verdict]]:
    source = DataFile(path=DATA / "rivers" / river.file, **river.hints)
    flows_m3s = read_flow(source).flow_m3s.asfreq("D")
    rain = read_climate(source).frame if river.has_rain else None
    by_year = flows_m3s.groupby(flows_m3s.index.year)
    complete = [year for year, flows in by_year if flows.count() >= 365 and flows.notna().all()]
    verdicts = defaultdict(list)
    for year in complete[-MOST_YEARS:]:
        measured = flows_m3s.index.year == year
        record = FlowRecord.of(flows_m3s.mask(measured))
        site = site_on(record, river.exceedance)
        with_rain, study = from_record(site, record, rain), from_record(site, None, None)
        days = {
            (logged, change): days_of(
                site, study, logged, CHANGES[change](flows_m3s[measured], record.flow_m3s)
            )
            for logged, change in {(case.logged, case.change) for case in CASES}
        }
        for case in CASES:
            if rain is not None or not case.rain:
                design = with_rain if case.rain else replace(with_rain, rain=None)
                verdict = decide_verdict(
                    days[case.logged, case.change], design if case.record else study
                )
                verdicts[case].append(verdict)
    return verdicts


def share(verdicts: list[Verdict], words: set[str]) -> float:
    return float(np.mean([each.design_flow in words for each in verdicts]))


def rates(verdicts: list[Verdict]) -> str:
    counts = Counter(each.design_flow for each in verdicts)
    words = ("overestimated", "consistent", "underestimated")
    return "/".join(f"{100 * counts[word] / len(verdicts):.0f}" for word in words) if counts else ""


def describe(case: Case) -> list[str]:
    design = "record, rain" if case.rain else "record" if case.record else "claim only"
    return [case.logged, case.change, design]


def main() -> int:
    logging.disable(logging.WARNING)
    results = {river.name: try_river(river) for river in POOLED + OTHERS}
    pooled = {case: [v for river in POOLED for v in results[river.name][case]] for case in CASES}
    results = {"Pooled": pooled} | results

    print("Percent of years judged overestimated/consistent/underestimated; the rest undecided.\n")
    rows = [["Logged", "Flows", "Design", *results]]
    rows.append(["Years", "", "", *(str(len(each[CASES[0]])) for each in results.values())])
    rows += [[*describe(case), *(rates(each[case]) for each in results.values())] for case in CASES]
    print(table(rows, "lll"))

    print("\nPercent of years in which the 90 % interval holds the true ratio.\n")
    rows = [["Logged", "Flows", "Design", *results]]
    for case in CASES:
        if truth := {"true": 1, "halved": 0.5}.get(case.change):
            held = [
                [(v.ratio_low or 0) <= truth <= (v.ratio_high or np.inf) for v in each[case]]
                for each in results.values()
            ]
            rows.append([*describe(case), *(f"{100 * np.mean(h):.0f}" if h else "" for h in held)])
    print(table(rows, "lll"))

    rows = [["Logged", "Flows", "Design", "Verdict", "Pooled", "Target", ""]]
    for case, words, least, most in TARGETS:
        found = share(pooled[case], words)
        target = f"at least {least:.0%}" if least else f"at most {most:.0%}"
        outcome = "met" if least <= found <= most else "MISSED"
        rows.append([*describe(case), " or ".join(sorted(words)), f"{found:.0%}", target, outcome])
    print("\n" + table(rows, "llllrll"))
    return int(any(row[-1] == "MISSED" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
