"""What a design costs to build. A Plant may be one design or a population."""

from dataclasses import dataclass, field

import numpy as np

from headrace.locales.language import Text
from headrace.plant import Plant
from headrace.plant.turbines import turbine_name

Quotes = tuple[tuple[float, float], ...]  # size and price, smallest first

# Beyond the quotations, a price follows its size to these powers. Both are rules of thumb.
UNIT_EXPONENT = 0.7
PIPE_EXPONENT = 1.5
# How a single capital cost is taken to divide. With no penstock, its share is civil works.
ASSUMED_SHARES = {"fixed": 0.30, "civil": 0.20, "units": 0.35, "penstock": 0.15}

# Ogayar and Vidal (2009): euros a kW = a · kW^b · head^c, for plants under 2 MW.
_PUBLISHED_FITS = {
    "pelton": (17_693, -0.3644725, -0.281735),
    "francis": (25_698, -0.560135, -0.127243),
    "propeller": (19_498, -0.58338, -0.113901),  # their semi-Kaplan
    "kaplan": (33_236, -0.58338, -0.113901),
}
PUBLISHED_RANGE_KW = (100, 2000)


def published_unit_cost_eur(
    turbine: str, power_kw: float | np.ndarray, head_m: float | np.ndarray
) -> float | np.ndarray:
    """Turbine, generator and controls, at about 2008 prices. Far too dear for a pico plant."""
    a, b, c = _PUBLISHED_FITS[turbine]
    return a * power_kw ** (1 + b) * head_m**c


@dataclass(frozen=True)
class Costs:
    fixed: float = 0.0
    civil_per_m3s: float = 0.0
    units: dict[str, Quotes] = field(default_factory=dict)  # by turbine: kW and price
    pipes: Quotes = ()  # bore in m and price a metre
    per_euro: float | None = None

    @classmethod
    def spread_over(cls, plant: Plant, capital_cost: float, turbines: list[str]) -> "Costs":
        """Prices by part that add up to one plant's known cost. All `turbines` cost alike."""
        part = {name: share * capital_cost for name, share in ASSUMED_SHARES.items()}
        pipes: Quotes = ()
        if plant.penstock:
            per_m = part["penstock"] / plant.penstock.length_m
            pipes = ((float(plant.penstock.diameter_m), per_m),)
        else:
            part["civil"] += part["penstock"]
        size = sum(float(power_kw) ** UNIT_EXPONENT for power_kw in plant.unit_powers_kw)
        return cls(
            fixed=part["fixed"],
            civil_per_m3s=part["civil"] / float(plant.design_flow_m3s),
            units=dict.fromkeys(turbines, ((1.0, part["units"] / size),)),
            pipes=pipes,
        )

    @property
    def turbines(self) -> list[str]:
        """Those that can be priced."""
        return list(self.units | (dict(_PUBLISHED_FITS) if self.per_euro else {}))

    def capital_cost(self, plant: Plant) -> np.ndarray:
        cost = self.fixed + self.civil_per_m3s * np.asarray(plant.design_flow_m3s)
        for power_kw in plant.unit_powers_kw:
            cost = cost + self._unit_cost(plant, power_kw)
        if plant.penstock:
            per_m = _between_quotes(self.pipes, plant.penstock.diameter_m, PIPE_EXPONENT)
            cost = cost + per_m * plant.penstock.length_m
        return cost

    def warnings(self, plant: Plant) -> list[str]:
        """Where one design's units are priced beyond what the figures support."""
        quotes = self.units.get(plant.turbine)
        if quotes:
            # A quotation is taken to hold from half to twice its size.
            least, most = quotes[0][0] / 2, quotes[-1][0] * 2
            key = "value.warning.far_from_quotations"
        else:
            least, most = PUBLISHED_RANGE_KW
            key = "value.warning.outside_published_fit"
        return [
            Text(key, turbine=turbine_name(plant.turbine), power=size_kw, least=least, most=most)
            for size_kw in sorted(set(map(float, plant.unit_powers_kw)))
            if not least <= size_kw <= most
        ]

    def _unit_cost(self, plant: Plant, power_kw: float | np.ndarray) -> float | np.ndarray:
        if plant.turbine in self.units:
            return _between_quotes(self.units[plant.turbine], power_kw, UNIT_EXPONENT)
        if self.per_euro is None or plant.turbine not in _PUBLISHED_FITS:
            raise ValueError(f"a {plant.turbine} unit has no price")
        return self.per_euro * published_unit_cost_eur(plant.turbine, power_kw, plant.gross_head_m)


def _between_quotes(quotes: Quotes, size: float | np.ndarray, exponent: float) -> np.ndarray:
    """Straight lines on logarithmic axes, carried on past the ends at the slope `exponent`."""
    sizes, prices = np.array(quotes).T
    nearest = np.clip(size, sizes[0], sizes[-1])
    price = np.exp(np.interp(np.log(nearest), np.log(sizes), np.log(prices)))
    return price * (size / nearest) ** exponent
