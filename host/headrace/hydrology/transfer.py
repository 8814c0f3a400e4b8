"""Flow at an ungauged site, from a neighbouring gauge."""

from typing import overload

import pandas as pd

from headrace.hydrology.record import FlowRecord, Flows
from headrace.locales.language import Text

SAFE_AREA_RATIOS = (0.5, 1.5)


@overload
def transfer_by_area(record: pd.Series, gauge_area_km2: float, area_km2: float) -> pd.Series: ...
@overload
def transfer_by_area(record: FlowRecord, gauge_area_km2: float, area_km2: float) -> FlowRecord: ...
def transfer_by_area(record: Flows, gauge_area_km2: float, area_km2: float) -> Flows:
    """Q = Qgauge · A/Agauge: both catchments are taken to shed the same depth of water."""
    ratio = area_km2 / gauge_area_km2
    if isinstance(record, FlowRecord):
        return record.scaled(ratio)
    return record * ratio


def transfer_warnings(gauge_area_km2: float, area_km2: float) -> list[str]:
    ratio = area_km2 / gauge_area_km2
    low, high = SAFE_AREA_RATIOS
    if low <= ratio <= high:
        return []
    return [Text("flows.warning.area_ratio", ratio=ratio, low=low, high=high)]
