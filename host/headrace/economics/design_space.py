"""The plants that could be built at a site, and the genes that stand for them."""

from dataclasses import dataclass, replace

import numpy as np

from headrace.locales.language import Text
from headrace.plant import Plant, crossflow

# Round sizes, for a site that has no quotations for pipe.
USUAL_BORES_M = (
    *(0.025, 0.032, 0.04, 0.05, 0.065, 0.08, 0.1, 0.125, 0.15, 0.175, 0.2, 0.25, 0.3, 0.35, 0.4),
    *(0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0),
)
SMALLEST_UNIT = 0.1  # of the largest
# A pipe this many times the least that serves loses a hundredth as much. No wider one is tried.
WIDEST_BORE = 2.5
_SPEED_SPAN = 0.1  # either side of the runner's best speed at design flow
_NEAR = 1.01


@dataclass(frozen=True, kw_only=True)
class DesignSpace:
    """Variations on `base`, whose head, pipe length and stated efficiencies they all keep."""

    base: Plant
    turbines: tuple[str, ...]
    design_flow_m3s: tuple[float, float]
    max_units: int = 3
    bores_m: tuple[float, ...] = USUAL_BORES_M
    max_velocity_ms: float = 3.0
    max_head_loss: float = 0.1
    sizes_runner: bool = True  # if not, a cross-flow is taken to run at its best speed
    runner_diameter_m: tuple[float, float] = crossflow.DIAMETER_RANGE_M
    runner_width_ratio: tuple[float, float] = crossflow.WIDTH_RATIO_RANGE
    max_belt_ratio: float = crossflow.MAX_BELT_RATIO
    generator_rpm: float = 1500.0

    def genes(self, turbine: str, units: int) -> int:
        """Design flow; each smaller unit's size; bore; a cross-flow's diameter and belt ratio."""
        return units + (self.base.penstock is not None) + 2 * self._has_runner(turbine)

    def plants(self, turbine: str, units: int, genes: np.ndarray) -> Plant:
        """The population for rows of genes between 0 and 1, or one design for one row.

        Bore and runner are placed within the sizes that suit the flow, so that few genes are
        wasted on what can't be built. Sizes are rounded as they would be written down.
        """
        gene = iter(genes.T[..., None] if genes.ndim == 2 else genes)
        flow_m3s = _four_digits(_between(*self.design_flow_m3s, next(gene)))
        smaller = np.sort([_between(SMALLEST_UNIT, 1, next(gene)) for _ in range(units - 1)], 0)
        shares = np.round(smaller / (1 + smaller.sum(axis=0)), 3)
        plant = self.resized(turbine, flow_m3s, (*shares, np.round(1 - shares.sum(axis=0), 3)))
        if plant.penstock:
            bore_m = self._bore_m(flow_m3s, next(gene))
            plant = replace(plant, penstock=replace(plant.penstock, diameter_m=bore_m))
        if self._has_runner(turbine):
            plant = self._with_runner(plant, next(gene), next(gene))
        return plant

    def resized(self, turbine: str, flow_m3s: float | np.ndarray, shares: tuple) -> Plant:
        """The base plant, less the rating and runner that belonged to its old size."""
        return replace(
            self.base,
            turbine=turbine,
            design_flow_m3s=flow_m3s,
            unit_shares=shares,
            power_limit_kw=None,
            runner_diameter_m=None,
            speed_rpm=None,
        )

    def least_bore_m(self, flow_m3s: float | np.ndarray) -> np.ndarray:
        """The narrowest pipe within the limits, or the widest there is if none is."""
        assert self.base.penstock
        every_bore = replace(self.base.penstock, diameter_m=np.array(self.bores_m))
        flows = np.asarray(flow_m3s)[..., None]
        candidates = replace(self.base, penstock=every_bore, design_flow_m3s=flows)
        too_narrow = (self._pipe_limit_share(candidates) > 1).sum(axis=-1)
        return np.take(self.bores_m, too_narrow, mode="clip")

    def limit_excess(self, plant: Plant) -> np.ndarray:
        """The most that any limit is used. A plant above 1 can't be built."""
        strain = self._pipe_limit_share(plant)
        if self._has_runner(plant.turbine):
            least_m, most_m = self._runner_range_m(plant)
            strain = np.maximum(strain, least_m / most_m)
        return strain

    def bounds_met(self, plant: Plant) -> list[str]:
        """The limits that one design lies on. A better one may lie beyond them."""
        least_m3s, most_m3s = self.design_flow_m3s
        shares = plant.unit_shares
        met = {
            Text("optimize.bound.least_flow", flow=least_m3s): (
                plant.design_flow_m3s <= least_m3s * _NEAR
            ),
            Text("optimize.bound.most_flow", flow=most_m3s): (
                plant.design_flow_m3s * _NEAR >= most_m3s
            ),
            Text("optimize.bound.units", units=self.max_units): len(shares) == self.max_units > 1,
            Text("optimize.bound.smallest_unit"): (
                min(shares) <= max(shares) * SMALLEST_UNIT * _NEAR
            ),
        }
        if plant.penstock:
            least_m = self.least_bore_m(plant.design_flow_m3s)
            tried = [bore for bore in self.bores_m if least_m <= bore <= least_m * WIDEST_BORE]
            narrowest = Text(
                "optimize.bound.narrowest", speed=self.max_velocity_ms, loss=self.max_head_loss
            )
            met[narrowest] = plant.penstock.diameter_m == tried[0]
            met[Text("optimize.bound.widest")] = plant.penstock.diameter_m == tried[-1]
        if self._has_runner(plant.turbine):
            least_m, most_m = self._runner_range_m(plant)
            belt = self.generator_rpm / plant.speed_rpm
            met[Text("optimize.bound.runner")] = least_m * _NEAR >= most_m
            met[Text("optimize.bound.belt", ratio=self.max_belt_ratio)] = (
                max(belt, 1 / belt) * _NEAR >= self.max_belt_ratio
            )
        return [bound for bound, is_met in met.items() if is_met]

    def has_runner_for(self, plant: Plant) -> bool:
        """Whether some runner within the limits would serve a cross-flow at its best speed."""
        least_m, most_m = self._runner_range_m(plant)
        fastest_rpm = crossflow.best_speed_rpm(_head_m(plant), least_m)
        return bool(least_m <= most_m and fastest_rpm * self.max_belt_ratio >= self.generator_rpm)

    def _has_runner(self, turbine: str) -> bool:
        return self.sizes_runner and turbine == "crossflow"

    def _bore_m(self, flow_m3s: np.ndarray, gene: np.ndarray) -> np.ndarray:
        """A gene names the same pipe at any flow, unless that pipe is far from suiting it."""
        least_m = self.least_bore_m(flow_m3s)
        ends_m = self.least_bore_m(np.array(self.design_flow_m3s)) * [1, WIDEST_BORE]
        bores_m = [bore_m for bore_m in self.bores_m if ends_m[0] <= bore_m <= ends_m[1]]
        named_m = np.take(bores_m, (gene * len(bores_m)).astype(int), mode="clip")
        wanted_m = np.clip(named_m, least_m, least_m * WIDEST_BORE)
        return np.take(self.bores_m, np.searchsorted(self.bores_m, wanted_m, "right") - 1)

    def _pipe_limit_share(self, plant: Plant) -> np.ndarray:
        if plant.penstock is None:
            return np.zeros_like(plant.design_flow_m3s)
        velocity_ms = plant.penstock.velocity_ms(plant.design_flow_m3s)
        loss = plant.penstock.loss_m(plant.design_flow_m3s) / plant.gross_head_m
        return np.maximum(velocity_ms / self.max_velocity_ms, loss / self.max_head_loss)

    def _runner_range_m(self, plant: Plant) -> tuple[np.ndarray, np.ndarray]:
        """The diameters, to the mm, at which no unit's runner is too wide or too narrow."""
        # The flow fixes width times diameter, so the width at a diameter of 1 m gives that area.
        areas_m2 = crossflow.runner_width_m(np.array(plant.unit_flows_m3s), _head_m(plant), 1.0)
        narrowest, widest = self.runner_width_ratio
        least_m = np.maximum(np.sqrt(areas_m2.max(axis=0) / widest), self.runner_diameter_m[0])
        most_m = np.minimum(np.sqrt(areas_m2.min(axis=0) / narrowest), self.runner_diameter_m[1])
        return np.ceil(least_m * 1000) / 1000, np.maximum(np.floor(most_m * 1000), 1) / 1000

    def _with_runner(self, plant: Plant, size_gene: np.ndarray, speed_gene: np.ndarray) -> Plant:
        diameter_m = np.round(_between(*self._runner_range_m(plant), size_gene), 3)
        best_rpm = crossflow.best_speed_rpm(_head_m(plant), diameter_m)
        speed_rpm = np.clip(
            np.round(best_rpm * (1 + _SPEED_SPAN * (2 * speed_gene - 1))),
            np.ceil(self.generator_rpm / self.max_belt_ratio),
            np.floor(self.generator_rpm * self.max_belt_ratio),
        )
        return replace(plant, runner_diameter_m=diameter_m, speed_rpm=speed_rpm)


def _head_m(plant: Plant) -> np.ndarray:
    """Net head, kept above zero for a plant whose pipe is hopeless."""
    return np.maximum(plant.rated_net_head_m, plant.gross_head_m / 10)


def _between(least: float | np.ndarray, most: float | np.ndarray, gene: np.ndarray) -> np.ndarray:
    return least * (most / least) ** gene


def _four_digits(value: np.ndarray) -> np.ndarray:
    scale = 10 ** (3 - np.floor(np.log10(value)))
    return np.round(value * scale) / scale
