"""Model a river's flow from a climate record, by Mock's method."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from headrace.analysis.water.climate import Notes, Station, climate_periods
from headrace.analysis.water.flow_summary import record_warnings
from headrace.errors import InputError
from headrace.hydrology import (
    FlowRecord,
    MockParameters,
    calibrate_mock,
    run_mock,
    runoff_to_flow_m3s,
)
from headrace.hydrology.calibration import Calibration, FitScores
from headrace.hydrology.periods import PERIODS_PER_MONTH, period_totals
from headrace.locales.language import Text
from headrace.readings import column, covered_s
from headrace.sampling import DAY_S
from headrace.site import Site
from headrace.site.datafile import DataFile
from headrace.store import Store

LEAST_NSE = 0.5
VOLUME_TOLERANCE = 0.25
LOW_FLOW_FACTOR = 1.5
# Rain gauges miss some of a catchment's rain, but not half of it.
MOST_RUNOFF_SHARE = 2.0


@dataclass(frozen=True)
class Gauge:
    record: FlowRecord
    area_km2: float


@dataclass(frozen=True)
class MeanMonth:
    month: int
    rain_mm: float
    potential_et_mm: float
    evapotranspiration_mm: float
    runoff_mm: float
    flow_m3s: float


@dataclass(frozen=True)
class Runoff:
    start: date
    end: date
    period: str
    periods: int
    area_km2: float
    water_balance_mm: dict[str, float]  # totals over the whole run
    mean_m3s: float
    flow_m3s: dict[float, float]
    months: list[MeanMonth]
    parameters: MockParameters
    given_parameters: list[str]
    fit: FitScores | None
    validation: FitScores | None
    fit_to_design_on: bool | None  # None where it was never tested
    notes: list[str]
    warnings: list[str]


def model_runoff(
    source: DataFile,
    area_km2: float,
    station: Station,
    period: str = "month",
    given: Mapping[str, float] | None = None,
    gauge: Gauge | None = None,
    rain_source: DataFile | None = None,
) -> tuple[Runoff, pd.DataFrame]:
    """A summary, and each period's `flow_m3s` and `rain_mm`."""
    per_month, notes, given = PERIODS_PER_MONTH[period], Notes(), given or {}
    climate = climate_periods(source, rain_source, station, per_month, notes)
    calibration = None
    if gauge is not None:
        gauged_mm = _gauged_mm(gauge, climate, per_month)
        calibration = calibrate_mock(climate, gauged_mm, per_month, given)
    parameters = calibration.parameters if calibration else MockParameters(**given)
    balance = run_mock(climate, parameters, per_month)
    table = climate.assign(
        evapotranspiration_mm=balance.evapotranspiration_mm,
        runoff_mm=balance.runoff_mm,
        flow_m3s=runoff_to_flow_m3s(balance.runoff_mm, area_km2, climate["days"]),
    )
    series = table[["flow_m3s", "rain_mm"]].where(table["known"], axis="index")
    record = FlowRecord.of(series["flow_m3s"], table["days"] * DAY_S)
    trusted, fit_warnings = _check_fit(calibration)
    if calibration and calibration.on_bounds:
        fit_warnings.append(Text("runoff.warning.on_bounds", parameters=calibration.on_bounds))
    summary = Runoff(
        start=table.index[0].date(),
        end=(table.index[-1] + pd.Timedelta(days=int(table["days"].iloc[-1]) - 1)).date(),
        period=period,
        periods=len(table),
        area_km2=area_km2,
        water_balance_mm={
            "rain": float(table["rain_mm"].sum()),
            "evapotranspiration": float(balance.evapotranspiration_mm.sum()),
            "runoff": float(balance.runoff_mm.sum()),
            "storage_change": float(balance.storage_change_mm),
        },
        mean_m3s=record.curve().mean_m3s,
        flow_m3s=record.curve().table(),
        months=_mean_months(table, area_km2, per_month),
        parameters=parameters,
        given_parameters=list(given),
        fit=calibration.fit if calibration else None,
        validation=calibration.validation if calibration else None,
        fit_to_design_on=trusted,
        notes=notes.methods,
        warnings=notes.warnings + record_warnings(record) + fit_warnings,
    )
    return summary, series.rename_axis("time")


def measured_river(site: Site, store: Store) -> FlowRecord:
    """The site's logged river flow. Turbine flow is only a lower bound, so it is not used."""
    readings = store.summaries(site.id, columns=["river_flow_m3s"])
    flows_m3s = column(readings, "river_flow_m3s")
    if flows_m3s.isna().all():
        raise InputError(
            f"The store has no river flow for {site.id}, and turbine flow cannot stand in for it. "
            "Fit a river gauge, or give a record with --gauged."
        )
    return FlowRecord.of(flows_m3s.tz_convert(site.zone), covered_s(readings, "river_flow_m3s"))


def _gauged_mm(gauge: Gauge, climate: pd.DataFrame, per_month: int) -> np.ndarray:
    daily_mm = gauge.record.daily() / runoff_to_flow_m3s(1.0, gauge.area_km2, 1)
    gauged_mm = period_totals(daily_mm, per_month).reindex(climate.index).where(climate["known"])
    # A dry season's flow is the wet one's rain, so a short gauging is held against the mean.
    rain_mm = climate["rain_mm"].mean()
    if gauged_mm.mean() > MOST_RUNOFF_SHARE * max(
        rain_mm, climate["rain_mm"][gauged_mm.notna()].mean()
    ):
        raise InputError(
            f"The gauged flow over {gauge.area_km2:g} km² is {gauged_mm.mean() / rain_mm:.1f} "
            "times the rain. Check the flow's unit, and give the gauge's catchment with "
            "--gauge-area-km2."
        )
    return gauged_mm.to_numpy()


def _check_fit(calibration: Calibration | None) -> tuple[bool | None, list[str]]:
    """Whether the model is good enough to design on, and the warnings."""
    if calibration is None:
        return None, [Text("runoff.warning.not_calibrated")]
    scores = calibration.validation or calibration.fit
    faults = []
    if scores.nse is None:
        faults.append(Text("runoff.fault.no_nse", wanted=LEAST_NSE))
    elif scores.nse < LEAST_NSE:
        faults.append(Text("runoff.fault.nse", nse=scores.nse, wanted=LEAST_NSE))
    if scores.volume_ratio is not None and abs(scores.volume_ratio - 1) > VOLUME_TOLERANCE:
        faults.append(Text("runoff.fault.volume", ratio=scores.volume_ratio))
    ratio = scores.q80_ratio
    if ratio is not None and not 1 / LOW_FLOW_FACTOR <= ratio <= LOW_FLOW_FACTOR:
        faults.append(Text("runoff.fault.q80", ratio=ratio))
    if faults:
        return False, [Text("runoff.warning.poor_fit", faults=faults)]
    if calibration.validation is None:
        return None, [Text("runoff.warning.untested")]
    return True, []


def _mean_months(table: pd.DataFrame, area_km2: float, per_month: int) -> list[MeanMonth]:
    means = table.groupby(pd.DatetimeIndex(table.index).month).mean() * per_month
    return [
        MeanMonth(
            month,
            row["rain_mm"],
            row["et_mm"],
            row["evapotranspiration_mm"],
            row["runoff_mm"],
            runoff_to_flow_m3s(row["runoff_mm"], area_km2, row["days"]),
        )
        for month, row in zip(means.index, means.to_dict("records"), strict=True)
    ]
