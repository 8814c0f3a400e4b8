"""Flow at an ungauged site, from a neighbouring gauge."""

from typing import TypeVar

import pandas as pd

from headrace.hydrology.record import FlowRecord

SAFE_AREA_RATIOS = (0.5, 1.5)

SameKind = TypeVar("SameKind", FlowRecord, pd.Series)


def transfer_by_area(record: SameKind, gauge_area_km2: float, area_km2: float) -> SameKind:
    """Q = Qgauge · A/Agauge: both catchments are taken to shed the same depth of water."""
    ratio = area_km2 / gauge_area_km2
    if isinstance(record, FlowRecord):
        return record.scaled(ratio)
    return record * ratio


def transfer_warnings(gauge_area_km2: float, area_km2: float) -> list[str]:
    ratio = area_km2 / gauge_area_km2
    if SAFE_AREA_RATIOS[0] <= ratio <= SAFE_AREA_RATIOS[1]:
        return []
    return [
        f"The catchment is {ratio:.3g} times the gauge's. Outside 0.5 to 1.5, low flows do not "
        "scale with area: gauge the site in a dry season."
    ]
