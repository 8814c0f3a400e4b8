"""Design flows from seasonal ("plural") duration curves, each tried with five sets of units."""

from dataclasses import dataclass, replace

from headrace.economics.appraisal import Appraiser, Figures
from headrace.economics.design_space import DesignSpace
from headrace.economics.river import River
from headrace.hydrology import FlowRecord, find_seasons
from headrace.plant import Plant

UNIT_SPLITS = {
    "1/3:2/3": (1 / 3, 2 / 3),
    "1/2:1/2": (1 / 2, 1 / 2),
    "2/3:1/3": (2 / 3, 1 / 3),
    "5/6:1/6": (5 / 6, 1 / 6),
    "single": (1.0,),
}
MOST_CURVES = 4


@dataclass(frozen=True)
class Alternative:
    curves: int
    split: str
    plant: Plant
    figures: Figures


def seasonal_alternatives(
    space: DesignSpace, turbine: str, record: FlowRecord, appraiser: Appraiser, exceedance: float
) -> list[Alternative]:
    """A plant sized for the wettest of one to four seasons, at `exceedance` percent of it.

    Dividing the record adds no water: every plant runs on the whole of it, and the gain is that
    of a larger plant. A penstock is widened where the limits demand it. A number of curves that
    leaves no flow for a turbine has no rows.
    """
    river = River.of_record(record)
    most_curves = MOST_CURVES if len(record.known_months) == 12 else 1
    rows = []
    for curves in range(1, most_curves + 1):
        seasons = find_seasons(record, curves).values()
        river_m3s = max(float(record.curve(months).flow_m3s(exceedance)) for months in seasons)
        flow_m3s = river_m3s - space.base.environmental_flow_m3s
        if flow_m3s <= 0:
            continue
        for split, shares in UNIT_SPLITS.items():
            plant = space.resized(turbine, flow_m3s, shares)
            if plant.penstock:
                bore_m = max(float(plant.penstock.diameter_m), float(space.least_bore_m(flow_m3s)))
                plant = replace(plant, penstock=replace(plant.penstock, diameter_m=bore_m))
            rows.append(Alternative(curves, split, plant, appraiser.figures(plant, river)))
    return rows
