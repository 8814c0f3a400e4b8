"""The best plant for a river, by differential evolution.

Each turbine and number of units has a population of its own: in a mixed one, the kind that is
easiest to get roughly right crowds out the kind that is best when it is exactly right.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.optimize import differential_evolution

from headrace.economics.appraisal import Appraiser, Figures, Objective
from headrace.economics.design_space import DesignSpace
from headrace.economics.river import River
from headrace.locales.language import Text
from headrace.plant import Plant
from headrace.plant.turbines import kind_name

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
_UNBUILDABLE = 1e100  # a greater loss than any plant's
_FRONT_DESIGNS = 48
_FRONT_TRIALS = 96
_FRONT_STEPS = np.geomspace(0.3, 0.02, 14)


@dataclass(frozen=True)
class _Family:
    """The designs that have one turbine and one number of units."""

    space: DesignSpace
    turbine: str
    units: int

    def plants(self, genes: np.ndarray) -> Plant:
        return self.space.plants(self.turbine, self.units, genes)

    @property
    def gene_count(self) -> int:
        return self.space.genes(self.turbine, self.units)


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
        genes = _evolve(family, coarse, seed)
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
    """Designs that no other one found beats on both cost and energy, cheapest first."""
    coarse = river.compressed(_SEARCH_POINTS)

    def appraise(plants: Plant) -> Figures:
        return appraiser.figures(plants, coarse)

    designs: list[tuple[float, float, Plant]] = []
    for family in _families(space, progress):
        genes = _evolve(family, lambda plants: appraise(plants).score("energy"), seed)
        if genes is not None:
            rows = _front(family, genes, appraise, seed)
            figures = appraiser.figures(family.plants(rows), river)
            plants = map(family.plants, rows)
            designs += zip(figures.capital_cost, figures.annual_energy_kwh, plants, strict=True)
    costs, energies_kwh = np.reshape([design[:2] for design in designs], (-1, 2)).T
    return [designs[index][2] for index in _unbeaten(costs, energies_kwh) if energies_kwh[index]]


def _families(space: DesignSpace, progress: Callable[[str], None]) -> Iterator[_Family]:
    kinds = [(name, units + 1) for name in space.turbines for units in range(space.max_units)]
    for number, (turbine, units) in enumerate(kinds, 1):
        progress(Text("optimize.step", n=number, total=len(kinds), kind=kind_name(turbine, units)))
        yield _Family(space, turbine, units)


def _evolve(family: _Family, score: Callable[[Plant], np.ndarray], seed: int) -> np.ndarray | None:
    """The fittest genes. None if nothing that can be built was found."""

    def loss(columns: np.ndarray) -> np.ndarray:
        plants = family.plants(columns.T)
        excess = family.space.limit_excess(plants).ravel()
        return np.where(excess <= 1, -score(plants), _UNBUILDABLE * excess)

    best = differential_evolution(
        loss,
        [(0, 1)] * family.gene_count,
        popsize=ceil(_POPULATION / family.gene_count),
        maxiter=_GENERATIONS_A_GENE * (family.gene_count + 1),
        tol=0,
        # The smallest plant, which may be the only one that runs on the firm flow.
        x0=np.zeros(family.gene_count),
        seed=np.random.default_rng(seed),  # given a number, scipy refuses one over 32 bits
        vectorized=True,
        updating="deferred",
        polish=False,
    )
    return best.x if best.fun < _UNBUILDABLE else None


def _polish(
    family: _Family,
    genes: np.ndarray,
    score: Callable[[Plant], np.ndarray],
    steps: np.ndarray,
    seed: int,
) -> np.ndarray:
    """Climb the last of the hill, where evolution is slow, in ever shorter steps."""
    random = np.random.default_rng(seed)
    for step in steps:
        trials = _with_neighbours(genes[None], _POLISH_TRIALS, step, random)
        plants = family.plants(trials)
        buildable = family.space.limit_excess(plants).ravel() <= 1
        genes = trials[np.where(buildable, score(plants), -np.inf).argmax()]
    return genes


def _front(
    family: _Family, most_energy: np.ndarray, appraise: Callable[[Plant], Figures], seed: int
) -> np.ndarray:
    """Rows of genes spread along one family's trade-off, by a hill climb of all at once."""
    random = np.random.default_rng(seed)
    rows = np.vstack([most_energy, random.random((_FRONT_TRIALS, family.gene_count))])
    for step in _FRONT_STEPS:
        trials = _with_neighbours(rows, _FRONT_TRIALS, step, random)
        trials = trials[family.space.limit_excess(family.plants(trials)).ravel() <= 1]
        figures = appraise(family.plants(trials))
        costs, energies_kwh = np.array([figures.capital_cost, figures.annual_energy_kwh])
        front = _unbeaten(costs, energies_kwh)
        if len(front) > _FRONT_DESIGNS:
            along = costs[front] / np.ptp(costs[front])
            along += energies_kwh[front] / np.ptp(energies_kwh[front])
            even = np.linspace(along[0], along[-1], _FRONT_DESIGNS)
            front = np.unique(front[np.searchsorted(along, even)])
        rows = trials[front]
    return rows


def _with_neighbours(
    rows: np.ndarray, count: int, step: float, random: np.random.Generator
) -> np.ndarray:
    """The rows of genes, then `count` more that each lie about `step` from one of them.

    A step moves some of the genes at once: a wider pipe often pays only with a larger flow.
    """
    shape = count, rows.shape[1]
    moves = step * random.standard_normal(shape) * (random.random(shape) < 0.6)
    return np.vstack([rows, np.clip(np.resize(rows, shape) + moves, 0, 1)])


def _unbeaten(costs: np.ndarray, energies_kwh: np.ndarray) -> np.ndarray:
    """The indices of the designs that make more than every cheaper one, cheapest first."""
    order = np.lexsort((-energies_kwh, costs))
    return order[np.diff(np.maximum.accumulate(energies_kwh[order]), prepend=-np.inf) > 0]
