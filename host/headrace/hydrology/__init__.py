"""From climate and gaugings to the river's flow: plain functions of numbers, arrays and Series."""

from headrace.hydrology.calibration import calibrate_mock
from headrace.hydrology.duration import EXCEEDANCES, DurationCurve
from headrace.hydrology.evapotranspiration import (
    Weather,
    fao56_mm,
    modified_penman_mm,
    radiation_from_sunshine_mj_m2,
    wind_at_2m_ms,
)
from headrace.hydrology.intervals import flow_intervals_m3s
from headrace.hydrology.mock_water_balance import MockParameters, run_mock, runoff_to_flow_m3s
from headrace.hydrology.record import FlowRecord, calendar_day
from headrace.hydrology.scores import score
from headrace.hydrology.seasons import find_seasons
from headrace.hydrology.spot_gauging import (
    fit_rating,
    float_flow_m3s,
    mid_section_flows_m3s,
    salt_flow_m3s,
)
from headrace.hydrology.synthetic import synthetic_years
from headrace.hydrology.transfer import transfer_by_area

__all__ = [
    "EXCEEDANCES",
    "DurationCurve",
    "FlowRecord",
    "MockParameters",
    "Weather",
    "calendar_day",
    "calibrate_mock",
    "fao56_mm",
    "find_seasons",
    "fit_rating",
    "float_flow_m3s",
    "flow_intervals_m3s",
    "mid_section_flows_m3s",
    "modified_penman_mm",
    "radiation_from_sunshine_mj_m2",
    "run_mock",
    "runoff_to_flow_m3s",
    "salt_flow_m3s",
    "score",
    "synthetic_years",
    "transfer_by_area",
    "wind_at_2m_ms",
]
