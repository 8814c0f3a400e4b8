"""Read users' CSV files and workbooks, and write output files."""

from headrace.files.climate import Climate, read_climate
from headrace.files.field_sheet import read_table
from headrace.files.reader import Readings, read_flow, read_readings
from headrace.hydrology import FlowRecord

__all__ = [
    "Climate",
    "FlowRecord",
    "Readings",
    "read_climate",
    "read_flow",
    "read_readings",
    "read_table",
]
