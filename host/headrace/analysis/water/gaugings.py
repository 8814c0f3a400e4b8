"""Calculate flows and rating curves from field sheets of spot gaugings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from headrace import files
from headrace.errors import InputError
from headrace.hydrology import spot_gauging
from headrace.hydrology.spot_gauging import Rating
from headrace.site.datafile import DataFile

VELOCITIES = ("velocity_ms", "velocity_06_ms", "velocity_02_ms", "velocity_08_ms")
LARGEST_VERTICAL_SHARE = 0.1
SALT_TAIL_SHARE = 0.05
USUAL_EXPONENTS = (1.0, 3.5)
AMPLE_GAUGINGS = 6


@dataclass(frozen=True)
class Gauging:
    """`uncertainty` is the method's usual share when it is done well, not this gauging's own."""

    method: str
    flow_m3s: float
    uncertainty: float
    warnings: list[str]


@dataclass(frozen=True)
class FittedRating:
    rating: Rating
    gaugings: int
    warnings: list[str]


def meter_gauging(source: DataFile) -> Gauging:
    """A row for each vertical, from bank to bank."""
    sheet = files.read_table(source, ("distance_m", "depth_m", *VELOCITIES), optional=VELOCITIES)
    sheet = sheet.reindex(columns=["distance_m", "depth_m", *VELOCITIES]).astype(float)
    two_point = (sheet["velocity_02_ms"] + sheet["velocity_08_ms"]) / 2
    velocity = two_point.fillna(sheet["velocity_06_ms"]).fillna(sheet["velocity_ms"])
    velocity = velocity.mask(sheet["depth_m"] == 0, 0.0)
    _refuse(source, sheet[["distance_m", "depth_m"]].isna().any(axis=1), "lacks distance or depth")
    _refuse(source, sheet["depth_m"] < 0, "has a negative depth")
    _refuse(source, velocity.isna(), "lacks a velocity, at 0.6 of the depth or at 0.2 and 0.8")
    if len(sheet) < 3:
        raise InputError(f"{source.path}: give both banks and at least one vertical between them.")
    steps = sheet["distance_m"].diff()
    _refuse(source, steps * steps.iloc[1] <= 0, "is out of order across the river")

    parts = spot_gauging.mid_section_flows_m3s(sheet["distance_m"], sheet["depth_m"], velocity)
    flow_m3s = float(parts.sum())
    if flow_m3s < 0:
        raise InputError(f"{source.path}: the water flows upstream. Check the velocities' sign.")
    warnings = []
    if parts.max() > LARGEST_VERTICAL_SHARE * flow_m3s:
        warnings.append(
            f"One vertical carries {100 * parts.max() / flow_m3s:.0f} % of the flow. Aim for 20 "
            "verticals, with none over 10 %."
        )
    return Gauging("current meter", flow_m3s, 0.1, warnings)


def float_gauging(
    area_m2: float, length_m: float, seconds: list[float], coefficient: float
) -> Gauging:
    flows = [spot_gauging.float_flow_m3s(area_m2, length_m, run, coefficient) for run in seconds]
    warnings = ["Time at least three runs, spread across the stream."] if len(seconds) < 3 else []
    return Gauging("float", float(np.mean(flows)), 0.25, warnings)


def salt_gauging(
    source: DataFile, salt_kg: float, mg_l_per_us_cm: float, background_us_cm: float | None
) -> Gauging:
    """The background is the first reading, unless it is given."""
    sheet = files.read_table(source, ("seconds", "conductivity_us_cm"))
    _refuse(source, sheet.isna().any(axis=1), "lacks its time or its conductivity")
    _refuse(source, sheet["seconds"].diff() <= 0, "is no later than the line before")
    conductivity = sheet["conductivity_us_cm"].to_numpy()
    excess = conductivity - (conductivity[0] if background_us_cm is None else background_us_cm)
    try:
        flow_m3s = spot_gauging.salt_flow_m3s(salt_kg, sheet["seconds"], excess, mg_l_per_us_cm)
    except InputError as error:
        raise InputError(f"{source.path}: {error} Check --background.") from None
    warnings = []
    if excess[-1] > SALT_TAIL_SHARE * excess.max():
        warnings.append(
            "The conductivity has not returned to the background. Salt was still passing, so "
            "this flow is too high."
        )
    return Gauging("salt dilution", flow_m3s, 0.1, warnings)


def fit_gaugings(source: DataFile, zero_level_m: float | None) -> FittedRating:
    sheet = files.read_table(source, ("level_m", "flow_m3s"))
    names = [f"line {line}" for line in sheet.index]
    try:
        rating = spot_gauging.fit_rating(sheet["level_m"], sheet["flow_m3s"], zero_level_m, names)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    warnings = []
    if len(sheet) < AMPLE_GAUGINGS:
        warnings.append(f"{len(sheet)} gaugings fit almost any curve. Add more, at low water too.")
    if not USUAL_EXPONENTS[0] <= rating.b <= USUAL_EXPONENTS[1]:
        warnings.append(
            f"The exponent is {rating.b:.2f}, where rivers have 1 to 3.5. Survey the level at "
            "which the flow stops, and give it with --zero-level-m."
        )
    return FittedRating(rating, len(sheet), warnings)


def _refuse(source: DataFile, faulty: pd.Series, fault: str) -> None:
    if faulty.any():
        raise InputError(f"{source.path}: line {faulty.idxmax()} {fault}. Mend it.")
