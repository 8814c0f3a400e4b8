"""The best plant for a river, by genetic algorithm.

Each turbine and number of units has a population of its own: in a mixed one, the kind that is
easiest to get roughly right crowds out the kind that is best when it is exactly right.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from headrace.economics.appraisal import Appraiser, Objective
from headrace.economics.design_space import DesignSpace
from headrace.economics.river import River
from headrace.locales.language import Text
from headrace.plant import Plant
from headrace.plant.turbines import kind_name

# pymoo would print this notice on standard output, which is for results.
Config.warnings["not_compiled"] = False

_POPULATION = 48
_GENERATIONS_A_GENE = 4
_SEARCH_POINTS = 128
_POLISH_TRIALS = 24
_POLISH_STEPS = np.geomspace(0.2, 0.002, 14)
_FINAL_POINTS = 2048
_FINAL_STEPS = np.geomspace(0.02, 0.001, 6)
# A unit that stops at half load makes the score jagged, in a way that compression hides.
_JAGGED_MIN_LOAD = 0.5
_JAGGED_POINTS = 20_000
_JAGGED_STEPS = np.geomspace(0.05, 0.001, 30)
_TIE = 1e-4


@dataclass(frozen=True)
class _Family:
    """The designs that have one turbine and one number of units."""

    space: DesignSpace
    turbine: str
    units: int

    def plants(self, genes: np.ndarray) -> Plant:
        return self.space.plants(self.turbine, self.units, genes)


class _Problem(Problem):
    """Minimises the columns of `faults`, for a whole population in one call."""

    def __init__(self, family: _Family, faults: Callable[[Plant], np.ndarray], count: int) -> None:
        genes = family.space.genes(family.turbine, family.units)
        super().__init__(n_var=genes, n_obj=count, n_ieq_constr=1, xl=0.0, xu=1.0)
        self.family, self.faults = family, faults

    def _evaluate(self, genes: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        plants = self.family.plants(genes)
        out["F"] = self.faults(plants)
        out["G"] = self.family.space.limit_excess(plants) - 1


def best_designs(
    space: DesignSpace,
    river: River,
    appraiser: Appraiser,
    objective: Objective = "npv",
    *,
    seed: int = 0,
    progress: Callable[[str], None] = lambda _: None,
) -> list[Plant]:
    """The best design of each turbine and number of units that can be built, the winner first.

    The search runs on a compressed duration curve, and its results are ranked on the full one.
    """

    def scorer(curve: River) -> Callable[[Plant], np.ndarray]:
        return lambda plants: appraiser.figures(plants, curve).score(objective)

    coarse = scorer(river.compressed(_SEARCH_POINTS))

    def merit(entry: tuple[_Family, np.ndarray]) -> float:
        family, genes = entry
        confirmed = float(scorer(river)(family.plants(genes)))
        # A further unit has to win by more than a hair.
        return confirmed - _TIE * abs(confirmed) * family.units

    found = []
    for family in _families(space, progress):
        problem = _Problem(family, lambda plants: -coarse(plants), 1)
        genes = _evolve(problem, GA(_POPULATION, eliminate_duplicates=False), seed)
        if genes is not None:
            found.append((family, _polish(family, genes, coarse, _POLISH_STEPS, seed)))
    found.sort(key=merit, reverse=True)
    if found:
        family, genes = found[0]
        jagged = family.plants(genes).min_load >= _JAGGED_MIN_LOAD
        points, steps = (_JAGGED_POINTS, _JAGGED_STEPS) if jagged else (_FINAL_POINTS, _FINAL_STEPS)
        found[0] = family, _polish(family, genes, scorer(river.compressed(points)), steps, seed)
    return [family.plants(genes) for family, genes in found]


def trade_off(
    space: DesignSpace,
    river: River,
    appraiser: Appraiser,
    *,
    seed: int = 0,
    progress: Callable[[str], None] = lambda _: None,
) -> list[Plant]:
    """Designs that no other one found beats on both cost and energy, cheapest first (NSGA-II)."""
    coarse = river.compressed(_SEARCH_POINTS)

    def faults(plants: Plant) -> np.ndarray:
        figures = appraiser.figures(plants, coarse)
        return np.column_stack([figures.capital_cost, -figures.annual_energy_kwh])

    designs: list[tuple[float, float, Plant]] = []
    for family in _families(space, progress):
        rows = _evolve(_Problem(family, faults, 2), NSGA2(_POPULATION), seed)
        if rows is not None:
            rows = np.atleast_2d(rows)
            figures = appraiser.figures(family.plants(rows), river)
            plants = map(family.plants, rows)
            designs += zip(figures.capital_cost, figures.annual_energy_kwh, plants, strict=True)
    front, most_kwh = [], 0.0
    for _, energy_kwh, plant in sorted(designs, key=lambda design: (design[0], -design[1])):
        if energy_kwh > most_kwh:
            front.append(plant)
            most_kwh = energy_kwh
    return front


def _families(space: DesignSpace, progress: Callable[[str], None]) -> Iterator[_Family]:
    kinds = [(name, units + 1) for name in space.turbines for units in range(space.max_units)]
    for number, (turbine, units) in enumerate(kinds, 1):
        progress(Text("optimize.step", n=number, total=len(kinds), kind=kind_name(turbine, units)))
        yield _Family(space, turbine, units)


def _evolve(problem: _Problem, algorithm: GA | NSGA2, seed: int) -> np.ndarray | None:
    """The fittest genes. None if nothing that can be built was found."""
    generations = _GENERATIONS_A_GENE * (problem.n_var + 1)
    return minimize(problem, algorithm, ("n_gen", generations), seed=seed, copy_algorithm=False).X


def _polish(
    family: _Family,
    genes: np.ndarray,
    score: Callable[[Plant], np.ndarray],
    steps: np.ndarray,
    seed: int,
) -> np.ndarray:
    """Climb the last of the hill, where a genetic algorithm is slow, in ever shorter steps.

    A step moves some of the genes at once: a wider pipe often pays only with a larger flow.
    """
    random, shape = np.random.default_rng(seed), (_POLISH_TRIALS, len(genes))
    for step in steps:
        moves = step * random.standard_normal(shape) * (random.random(shape) < 0.6)
        trials = np.vstack([genes, np.clip(genes + moves, 0, 1)])
        plants = family.plants(trials)
        buildable = family.space.limit_excess(plants).ravel() <= 1
        genes = trials[np.where(buildable, score(plants), -np.inf).argmax()]
    return genes
