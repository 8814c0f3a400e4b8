"""Head lost in the penstock, by Darcy and Weisbach."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from headrace_core.physics import pipe_area_m2, velocity_head_m

# A number, or an array that broadcasts: one design or a population of them, one flow or many.
Values: TypeAlias = Any

WATER_VISCOSITY_M2S = 1.004e-6  # at 20 °C
LAMINAR_REYNOLDS, TURBULENT_REYNOLDS = 2000, 4000
ROUGHNESS_MM = {
    "plastic": 0.0015,
    "steel": 0.046,
    "galvanised": 0.15,
    "cast_iron": 0.26,
    "concrete": 1.7,
}
USUAL_FITTINGS_K = 1.5  # a sharp entry, two bends and an open valve


def friction_factor(reynolds: Values, relative_roughness: Values) -> Values:
    """Darcy's f: 64/Re where laminar, Colebrook's where turbulent, and a blend between."""
    turbulent = np.maximum(reynolds, TURBULENT_REYNOLDS)
    wall = relative_roughness / 3.7
    # From Swamee and Jain's estimate of 1/√f, two rounds come within 0.1 %.
    inverse_root = -2 * np.log10(wall + 5.74 / turbulent**0.9)
    for _ in range(2):
        inverse_root = -2 * np.log10(wall + 2.51 * inverse_root / turbulent)
    blend = np.clip((reynolds - LAMINAR_REYNOLDS) / (TURBULENT_REYNOLDS - LAMINAR_REYNOLDS), 0, 1)
    return blend / inverse_root**2 + (1 - blend) * 64 / np.maximum(reynolds, 1e-9)


@dataclass(frozen=True)
class Penstock:
    """`diameter_m` is the bore. `fittings_k` sums the coefficients of entry, bends and valves."""

    length_m: float
    diameter_m: Values
    roughness_mm: float = ROUGHNESS_MM["steel"]
    fittings_k: float = USUAL_FITTINGS_K

    def velocity_ms(self, flow_m3s: Values) -> Values:
        return flow_m3s / pipe_area_m2(self.diameter_m)

    def loss_m(self, flow_m3s: Values) -> Values:
        """(f L/D + ΣK) V²/2g."""
        velocity_ms = self.velocity_ms(flow_m3s)
        reynolds = velocity_ms * self.diameter_m / WATER_VISCOSITY_M2S
        friction = friction_factor(reynolds, self.roughness_mm / 1000 / self.diameter_m)
        coefficient = friction * self.length_m / self.diameter_m + self.fittings_k
        return coefficient * velocity_head_m(velocity_ms)
