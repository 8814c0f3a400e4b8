import numpy as np
import pytest
from pytest import approx

from headrace.economics.costs import Costs, published_unit_cost_eur
from headrace.plant import Penstock, Plant


def plant_of(power_kw, turbine="pelton", **more):
    return Plant(50, power_kw / (9.81 * 50 * 0.5), turbine, efficiency=0.5, **more)


@pytest.mark.parametrize(
    ("turbine", "at_100_kw", "at_1_kw"),
    [
        ("pelton", 1097, 7608),
        ("francis", 1184, 17_553),
        ("propeller", 851, 13_861),
        ("kaplan", 1450, 23_628),
    ],
)
def test_the_published_fits_in_euros_a_kw(turbine, at_100_kw, at_1_kw):
    assert published_unit_cost_eur(turbine, 100, 50) / 100 == approx(at_100_kw, abs=0.5)
    assert published_unit_cost_eur(turbine, 1, 20) == approx(at_1_kw, abs=0.5)


@pytest.mark.parametrize(("power_kw", "flagged"), [(1, True), (500, False), (3000, True)])
def test_a_published_fit_is_flagged_outside_its_range(power_kw, flagged):
    doubts = Costs(per_euro=1).warnings(plant_of(power_kw))
    assert ["outside its range" in doubt for doubt in doubts] == [True] * flagged


def test_prices_pass_through_the_quotations_and_beat_the_published_fit():
    costs = Costs(units={"pelton": ((10, 100), (40, 400))}, per_euro=1)
    plants = plant_of(np.array([[10], [20], [40], [400]]))
    assert costs.capital_cost(plants).ravel() == approx([100, 200, 400, 400 * 10**0.7])
    assert "far from any quotation" in costs.warnings(plant_of(400))[0]


def test_the_parts_add_up():
    costs = Costs(1000, 500, {"pelton": ((10, 100),)}, ((2.0, 3),))
    plant = plant_of(20, unit_shares=(0.5, 0.5), penstock=Penstock(10, 2.0))
    assert costs.capital_cost(plant) == approx(1000 + 500 * 20 / 245.25 + 200 + 30, abs=0.01)


@pytest.mark.parametrize("penstock", [None, Penstock(100, 0.3)])
def test_a_cost_spread_over_a_plant_prices_that_plant_at_that_cost(penstock):
    plant = plant_of(20, unit_shares=(0.3, 0.7), penstock=penstock)
    assert Costs.spread_over(plant, 900, ["pelton"]).capital_cost(plant) == approx(900)
