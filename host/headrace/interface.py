"""The functions of `import headrace`, which the commands call too.

Each imports what it needs when it is called, so that `import headrace` stays quick. A `site` is
what `load_site` returns, or the path that it takes.
"""

from __future__ import annotations

import os
from contextlib import AbstractContextManager
from datetime import date, datetime, time
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from headrace.errors import InputError, called_from

if TYPE_CHECKING:
    import pandas as pd

    from headrace.analysis.design.prediction import Prediction
    from headrace.analysis.findings import Report
    from headrace.analysis.value.valuation import Valuation
    from headrace.site import Site
    from headrace.store import Store

DEFAULT_DATABASE, DATABASE_VARIABLE = "headrace.db", "HEADRACE_DATABASE"
DRAWS = range(100, 200_001)


def load_site(path: Path | str) -> Site:
    """Read and check a site.toml, or the one in a folder."""
    from headrace.site import loader

    return loader.load_site(path)


@called_from("python")
def read_flows(path: Path | str, site: Site | Path | str | None = None, **hints: Any) -> pd.Series:
    """Read a file's flows in m³/s, by local time. A missing flow is NaN, and a gap has no row.

    The hints are a file's keys in site.toml, such as `units={"flow": "L/s"}` or
    `dates="day-first"`. A `site` gives the time zone, and the gauge for a file of water levels.
    """
    from headrace.files.reader import read_flow
    from headrace.site.datafile import DataFile

    file = DataFile.with_hints(path, hints)
    return read_flow(file, None if site is None else _site(site)).to_series()


@called_from("python")
def read_readings(path: Path | str, site: Site | Path | str, **hints: Any) -> pd.DataFrame:
    """Read a logbook or a logger's file. The hints are those of `read_flows`.

    The index is the UTC start of each row, and `interval_s` is its length. The other columns are
    quantities such as `power_w`, with NaN for unknown.
    """
    from headrace.files import reader
    from headrace.site.datafile import DataFile

    return reader.read_readings(DataFile.with_hints(path, hints), _site(site)).frame


@called_from("python")
def stored_readings(
    site: Site | Path | str,
    database: Path | str | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    by: Literal["minute", "hour", "day"] = "minute",
) -> pd.DataFrame:
    """The rows of `headrace export`, in the form that `read_readings` gives.

    `start` and `end` are local days, both included. `database` is a SQLite file or a
    postgresql:// URL; without it, HEADRACE_DATABASE or headrace.db.
    """
    from headrace.analysis.export import readings_frame

    if by not in ("minute", "hour", "day"):
        raise InputError(f'by is {by!r}. Use "minute", "hour" or "day".')
    site, days = _site(site), (_day("start", start), _day("end", end))
    with _store(database) as store:
        return readings_frame(site, store, by, *days)


@called_from("python")
def predict(site: Site | Path | str) -> Prediction:
    """Predict the design's power and energy, as `headrace design` does."""
    from headrace.analysis.design import prediction

    return prediction.predict(_site(site))


@called_from("python")
def assess(
    site: Site | Path | str,
    readings: pd.DataFrame | Path | str | None = None,
    database: Path | str | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
) -> Report:
    """Compare the measurements with the design, as `headrace report` does.

    `readings` is a DataFrame or a file. Without it they come from the store, as in
    `stored_readings`.
    """
    from headrace.analysis.report import build_report, report_from_store
    from headrace.readings import as_readings

    site, days = _site(site), (_day("start", start), _day("end", end))
    if isinstance(readings, Path | str):
        readings = read_readings(readings, site)
    if readings is not None:
        return build_report(site, as_readings(readings, site.zone), *days)
    with _store(database) as store:
        return report_from_store(site, store, *days)


@called_from("python")
def appraise(
    site: Site | Path | str,
    readings: pd.DataFrame | Path | str | None = None,
    database: Path | str | None = None,
    *,
    measured: bool = False,
    draws: int = 10_000,
    seed: int = 0,
) -> Valuation:
    """Work out cash flow, NPV, IRR, LCOE and the value at risk, as `headrace value` does.

    The energy is the design's. With `readings`, a `database`, or `measured` for the default
    store, it is the forecast from the measurements.
    """
    from headrace.analysis.value.valuation import value_site

    if not isinstance(draws, Integral) or draws not in DRAWS:
        raise InputError(f"draws is {draws!r}. Use a whole number from {DRAWS[0]} to {DRAWS[-1]}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}. Use a whole number, 0 or more.")
    site = _site(site)
    measured = measured or readings is not None or database is not None
    report = assess(site, readings, database) if measured else None
    return value_site(site, report, draws=draws, seed=seed)


def _site(site: Site | Path | str) -> Site:
    from headrace.site import Site

    if not isinstance(site, Site | Path | str):
        raise InputError("site must be what load_site returns, or the path of a site.toml.")
    return site if isinstance(site, Site) else load_site(site)


def _store(database: Path | str | None) -> AbstractContextManager[Store]:
    from headrace.store.copying import open_for_reading

    usual = os.environ.get(DATABASE_VARIABLE) or DEFAULT_DATABASE
    return open_for_reading(usual if database is None else database)


def _day(name: str, given: date | str | None) -> date | None:
    if isinstance(given, datetime) and given.time() == time():
        return given.date()
    try:
        return None if given is None else date.fromisoformat(str(given))
    except ValueError:
        raise InputError(f'{name} is {given!r}, but it must be a day, as "2026-03-01".') from None
