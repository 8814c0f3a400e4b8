from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from headrace.economics import Finance
from headrace.economics.appraisal import Appraiser
from headrace.economics.costs import Costs
from headrace.economics.design_space import DesignSpace
from headrace.economics.optimiser import best_designs, trade_off
from headrace.economics.river import River
from headrace.plant import Penstock, Plant

FLAT = Plant(10, 1.0, "turgo", efficiency=0.5, min_flow_fraction=0.0)
SPACE = DesignSpace(base=FLAT, turbines=("turgo",), design_flow_m3s=(0.01, 5), max_units=1)
EVEN_RIVER = River.of(np.linspace(0, 2, 2001))
KWH_PER_M3S = 49.05 * 8760
ONE_YEAR = Finance(years=1, discount_rate=0, capital_cost=0, tariff_per_kwh=1)
FREE_UNITS = {"turgo": ((1, 1e-9),)}
# More flow pays while the river gives it for a quarter of the time.
LINEAR = Appraiser(0.1, Costs(KWH_PER_M3S / 16, KWH_PER_M3S / 4, FREE_UNITS), ONE_YEAR)


@pytest.mark.parametrize(
    ("objective", "flow_m3s"),
    # The energy is q − q²/4, so the LCOE is least where q² + q/2 = 1.
    [("npv", 1.5), ("lcoe", 0.7808), ("energy", 2.0), ("firm", 0.1)],
)
def test_each_objective_finds_the_optimum_that_calculus_gives(objective, flow_m3s):
    best = best_designs(SPACE, EVEN_RIVER, LINEAR, objective)[0]
    assert best.design_flow_m3s == approx(flow_m3s, rel=0.005)
    assert SPACE.bounds_met(best) == []


@pytest.mark.parametrize("seed", range(3))
def test_firm_power_is_found_where_only_the_smallest_plant_has_any(seed):
    # The firm flow is 0.1 m³/s, and a unit stops below half its design flow.
    base = replace(FLAT, min_flow_fraction=0.5)
    space = replace(SPACE, base=base, design_flow_m3s=(0.1999, 5))
    best = best_designs(space, EVEN_RIVER, LINEAR, "firm", seed=seed)[0]
    assert best.power_kw(0.1) == approx(4.905)


def test_a_winner_on_a_bound_says_so():
    space = replace(SPACE, design_flow_m3s=(0.01, 1))
    best = best_designs(space, EVEN_RIVER, LINEAR)[0]
    assert space.bounds_met(best) == ["the largest design flow tried, 1 m³/s"]


def test_a_second_unit_that_adds_nothing_does_not_win():
    best = best_designs(replace(SPACE, max_units=2), EVEN_RIVER, Appraiser(0.1), "energy")[0]
    assert len(best.unit_shares) == 1


@pytest.mark.parametrize(
    ("flow_m3s", "diameter_m", "efficiency"), [(0.05, 0.168, 0.8786), (0.08, 0.2113, 0.8202)]
)
def test_a_direct_driven_runner_is_as_near_its_best_speed_as_its_width_allows(
    flow_m3s, diameter_m, efficiency
):
    space = DesignSpace(
        base=Plant(10, flow_m3s, efficiency=0.8786),
        turbines=("crossflow",),
        design_flow_m3s=(flow_m3s, flow_m3s),
        max_units=1,
        max_belt_ratio=1,
        generator_rpm=750,
    )
    best = best_designs(space, River.of(np.ones(1)), Appraiser(1), "energy")[0]
    # A diameter is rounded to the millimetre.
    assert best.runner_diameter_m == approx(diameter_m, abs=0.001)
    assert best.efficiency_at(flow_m3s) == approx(efficiency, abs=0.002)


def test_nothing_wins_where_nothing_can_be_built():
    base = replace(FLAT, penstock=Penstock(100, 0.05))
    space = replace(SPACE, base=base, design_flow_m3s=(1, 2), bores_m=(0.05,))
    assert best_designs(space, EVEN_RIVER, Appraiser(0.1), "energy") == []
    priced = Appraiser(0.1, Costs(1, 1, FREE_UNITS, ((0.05, 1),)))
    assert trade_off(space, EVEN_RIVER, priced) == []


@pytest.mark.parametrize(
    ("spread", "dry_share"), [(0.3, 0), (1.5, 0), (1, 0.4)], ids=["steady", "flashy", "runs dry"]
)
def test_the_search_comes_within_half_a_percent_of_a_grid(spread, dry_share):
    random = np.random.default_rng(1)
    river = River.of(random.lognormal(-2, spread, 600) * (random.random(600) > dry_share))
    pipes = ((0.25, 40), (0.3, 55), (0.4, 90), (0.5, 140))
    costs = Costs(1e4, 1e5, {"francis": ((20, 1.5e4),)}, pipes)
    appraiser = Appraiser(
        0.1, costs, Finance(**vars(ONE_YEAR) | {"years": 15, "tariff_per_kwh": 0.07})
    )
    base = Plant(40, 0.1, "francis", penstock=Penstock(150, 0.3))
    bores_m = tuple(bore_m for bore_m, _ in pipes)
    space = DesignSpace(
        base=base, turbines=("francis",), design_flow_m3s=(0.05, 0.6), max_units=2, bores_m=bores_m
    )

    grid = []
    flows_m3s = np.geomspace(0.05, 0.6, 50)[:, None]
    for shares, bore_m in product(
        [(1,), *((s, 1 - s) for s in (0.1, 0.2, 0.3, 0.4, 0.5))], bores_m
    ):
        pipe = Penstock(150, bore_m)
        plants = replace(base, design_flow_m3s=flows_m3s, unit_shares=shares, penstock=pipe)
        allowed = (pipe.velocity_ms(flows_m3s) <= 3) & (pipe.loss_m(flows_m3s) <= 4)
        grid += list(appraiser.figures(plants, river).npv[allowed.ravel()])

    best = best_designs(space, river, appraiser)[0]
    assert 0.995 < appraiser.figures(best, river).npv / max(grid) < 1.02


@given(st.lists(st.floats(0, 1), min_size=6, max_size=6))
def test_any_genes_give_whole_shares_and_a_plant_within_the_limits_or_marked(genes):
    base = Plant(30, 0.1, penstock=Penstock(200, 0.3))
    space = DesignSpace(base=base, turbines=("crossflow",), design_flow_m3s=(0.002, 3))
    plant = space.plants("crossflow", 3, np.array(genes))
    assert sum(plant.unit_shares) == approx(1)
    assert np.isfinite(plant.annual_energy_kwh([0, 0.1, 5]))
    if space.limit_excess(plant) <= 1:
        assert plant.rated_net_head_m >= 27
        assert plant.penstock.velocity_ms(plant.design_flow_m3s) <= 3
        assert 0.1 <= plant.runner_diameter_m <= 0.5
        assert plant.speed_rpm >= 1500 / 4
        for flow_m3s in plant.unit_flows_m3s:
            ratio = 2.648 * flow_m3s / plant.rated_net_head_m**0.5 / plant.runner_diameter_m**2
            assert 0.299 < ratio < 1.501


def test_along_the_trade_off_more_money_always_buys_more_energy():
    front = [LINEAR.figures(plant, EVEN_RIVER) for plant in trade_off(SPACE, EVEN_RIVER, LINEAR)]
    costs, energies = np.array([(each.capital_cost, each.annual_energy_kwh) for each in front]).T
    assert len(front) > 20 and (np.diff(costs) > 0).all() and (np.diff(energies) > 0).all()
    assert energies[-1] == approx(KWH_PER_M3S, rel=0.01)


def test_the_trade_off_runs_from_the_cheapest_plant_with_no_wide_gap():
    flows_m3s = [plant.design_flow_m3s for plant in trade_off(SPACE, EVEN_RIVER, LINEAR)]
    assert flows_m3s[0] == approx(0.01)
    assert np.diff(flows_m3s).max() < 0.15


@pytest.mark.parametrize("search", [best_designs, trade_off])
def test_the_same_seed_gives_the_same_designs(search):
    space = replace(SPACE, max_units=2)
    first, again = (
        [plant.unit_flows_m3s for plant in search(space, EVEN_RIVER, LINEAR, seed=2**40)]
        for _ in range(2)
    )
    assert first == again
