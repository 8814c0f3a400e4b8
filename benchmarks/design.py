"""Design, search and risk: speed beside peers, and the search beside an exhaustive grid.

HYPER-FORD needs an environment of its own, and minutes. Name that environment's Python in
HYPER_PYTHON, or its row is left out. The grid's rivers are in HEADRACE_TEST_DATA.
"""

import logging
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from HydroGenerate.hydropower_potential import calculate_hp_potential

from headrace.analysis.design.site_plant import design_record, site_plant
from headrace.analysis.value.finance import site_finance
from headrace.analysis.value.optimisation import optimise_site
from headrace.analysis.value.risks import site_risks
from headrace.analysis.value.search import site_search
from headrace.analysis.value.valuation import value_site
from headrace.economics.appraisal import Appraiser, Objective
from headrace.economics.design_space import DesignSpace
from headrace.economics.risk import simulate
from headrace.economics.river import River
from headrace.hydrology import synthetic_years
from headrace.plant import Plant
from headrace.report.terminal import table
from headrace.site import Site, load_site, parse_site

ROOT = Path(__file__).parents[1]
RIVERS = Path(os.environ.get("HEADRACE_TEST_DATA", ROOT.parent / "shared" / "data")) / "rivers"
QUOTED_SITE = ROOT / "examples" / "air-terjun" / "site.toml"

# Each is scaled, by its area, to a stream that suits the example's quotations.
GRID_RIVERS = {
    "Citarum (monsoon)": ("indonesia_citarum_nanjung_rain_flow_eto.csv", 1720, 6),
    "Seventeen Mile (floods)": ("au_g8140159_seventeen_mile_creek_tropical.csv", 619, 80),
    "Mitchell (runs dry)": ("au_603005_mitchell_river_intermittent.csv", 48.28, 200),
}

# The site that HYPER-FORD ships with.
HYPER_SITE = """
[site]
id = "hyper"
[plant]
gross_head_m = 117.3
penstock = { length_m = 208, diameter_m = 2 }
[design]
flows = "river.csv"
environmental_flow_m3s = 0.63
[finance]
tariff_per_kwh = 0.055
maintenance_share = 0.01
years = 49
discount_rate = 0.095
[finance.costs]
fixed = 1e6
per_euro = 1.1
pipes = [{ diameter_m = 1, cost_per_m = 400 }, { diameter_m = 1.5, cost_per_m = 800 },
    { diameter_m = 2, cost_per_m = 1300 }, { diameter_m = 3, cost_per_m = 2800 }]
[optimize]
turbines = ["kaplan", "francis", "pelton"]
max_units = 2
design_flow_m3s = [0.5, 20]
"""

Row = tuple[str, str, str, bool]


def cpu_s(work: Callable[[], object], repeats: int = 5) -> float:
    """The least processor time, children's included, of several runs."""

    def now() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    times = []
    for _ in range(repeats):
        start = now()
        work()
        times.append(now() - start)
    return min(times)


def faster(work: str, ours_s: float, peer_s: float, target: float) -> Row:
    found = f"{peer_s / ours_s:.1f}× ({ours_s:.3g} s, {peer_s:.3g} s)"
    return work, found, f"{target:g}×", peer_s / ours_s >= target


def thirty_years() -> pd.Series:
    """Synthetic daily flow, with a mean near 6 m³/s."""
    days = 25 * synthetic_years(design_record(load_site(QUOTED_SITE)), 30).ravel()
    return pd.Series(days, pd.date_range("1991-01-01", periods=len(days), name="time"))


def annual_energy(flows: pd.Series) -> Row:
    def ours() -> float:
        return Plant(100, 6.0, "pelton").annual_energy_kwh(flows.to_numpy())

    def peer() -> object:
        return calculate_hp_potential(
            flow=flows.to_frame("q"),
            flow_column="q",
            head=100,
            design_flow=6.0,
            units="SI",
            hydropower_type="Diversion",
            turbine_type="Pelton",
            pelton_n_jets=1,
            annual_caclulation=True,
        )

    with warnings.catch_warnings(action="ignore"):
        return faster("Annual energy, against HydroGenerate", cpu_s(ours, 20), cpu_s(peer, 20), 10)


def two_unit_search(flows: pd.Series, python: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        flows.rename("flow_m3s").to_csv(Path(folder, "river.csv"))
        site = parse_site(HYPER_SITE, Path(folder, "site.toml"))
        ours_s = cpu_s(lambda: optimise_site(site), 3)
        script = Path(__file__).with_name("hyper_search.py").resolve()
        peer = subprocess.run([python, script], cwd=folder, check=True, stdout=subprocess.PIPE)
    return faster("Two-unit search, against HYPER-FORD", ours_s, float(peer.stdout), 50)


def draws() -> Row:
    site = load_site(QUOTED_SITE)
    record, finance = design_record(site), site_finance(site, 1e9)
    ours_s = cpu_s(lambda: simulate(finance, 2e5, site_risks(site, record, 2e5, 0)[0]))
    start_up = f"import headrace.cli.main, {value_site.__module__}"
    start_s = cpu_s(lambda: subprocess.run([sys.executable, "-c", start_up], check=True), 3)
    return faster("10,000 draws, against starting `value`", ours_s, start_s, 1)


def grid_score(space: DesignSpace, river: River, appraiser: Appraiser) -> dict[Objective, float]:
    """The best of every turbine, split, bore and up to 150 flows, each run on the whole record.

    It shares none of the search's encoding. Its cross-flows run at their best speed at any head.
    """
    best: dict[Objective, float] = dict.fromkeys(("npv", "lcoe", "energy", "firm"), -np.inf)
    flows_m3s = np.geomspace(*space.design_flow_m3s, 6000)
    splits = [(1.0,), *((share, 1 - share) for share in np.linspace(0.1, 0.5, 9))]
    for turbine, shares, bore_m in product(space.turbines, splits, space.bores_m):
        every = space.resized(turbine, flows_m3s, shares)
        every = replace(every, penstock=replace(every.penstock, diameter_m=bore_m))
        # Counted down from the largest that fits, since the best often lies on that limit.
        buildable_m3s = flows_m3s[space.limit_excess(every) <= 1][::-40]
        if len(buildable_m3s):
            figures = appraiser.figures(
                replace(every, design_flow_m3s=buildable_m3s[:, None]), river
            )
            best = {aim: max(score, figures.score(aim).max()) for aim, score in best.items()}
    return best


def grid_site(name: str, gauge_km2: float, catchment_km2: float) -> Site:
    river = (
        f'flows = "{(RIVERS / name).resolve().as_posix()}"\n'
        f"gauge_area_km2 = {gauge_km2}\ncatchment_area_km2 = {catchment_km2}"
    )
    text = QUOTED_SITE.read_text().replace('flows = "../kali-biru/river.csv"', river)
    return parse_site(text + "[optimize]\nmax_units = 2\n")


def against_grid(name: str) -> Row:
    site = grid_site(*GRID_RIVERS[name])
    record = design_record(site)
    space, appraiser = site_search(site, site_plant(site, record), record, "npv")
    grid = grid_score(space, River.of_record(record), appraiser)
    worst = {
        aim: min(optimise_site(site, aim, seed=seed).best.score(aim) for seed in range(3)) / score
        - 1
        for aim, score in grid.items()
        if score > 0
    }
    found = ", ".join(f"{aim} {gap:+.2%}" for aim, gap in worst.items())
    return f"Search over grid: {name}", found, "-0.5%", min(worst.values()) >= -0.005


def main() -> int:
    logging.getLogger("headrace").setLevel(logging.ERROR)
    flows = thirty_years()
    rows = [annual_energy(flows), draws()]
    if python := os.environ.get("HYPER_PYTHON"):
        rows.append(two_unit_search(flows, python))
    else:
        print("Not measured: the search against HYPER-FORD, as HYPER_PYTHON is not set.")
    if RIVERS.is_dir():
        rows += map(against_grid, GRID_RIVERS)
    else:
        print("Not measured: the search against a grid, as HEADRACE_TEST_DATA has no rivers.")
    shown = [(*row[:3], "met" if row[3] else "MISSED") for row in rows]
    print(table([("Work", "Measured", "Target", ""), *shown], "llll"))
    return 0 if all(row[3] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
