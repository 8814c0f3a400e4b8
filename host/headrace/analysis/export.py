"""A site's stored readings by the minute, hour or day: as a frame, or as CSV for `import`."""

import math
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from headrace.analysis.days import check_days, midnight
from headrace.readings import covered_s
from headrace.site import Site
from headrace.store import Store
from headrace.store.readings.overlap import is_sum
from headrace_core.quantities import BY_NAME, STORED

Step = Literal["minute", "hour", "day"]

_QUANTITIES = [quantity.name for quantity in STORED]
_COLUMNS = [*_QUANTITIES, *(f"{name}_covered_s" for name in _QUANTITIES), "planned_stop_s"]
_ROWS_A_PIECE = 20_000


def readings_frame(
    site: Site, store: Store, step: Step, first_day: date | None, last_day: date | None
) -> pd.DataFrame:
    """The rows and columns of `csv_pieces`, as a frame of readings."""
    years = list(_years(site, store, step, first_day, last_day))
    no_rows = pd.DataFrame(index=pd.DatetimeIndex([], dtype="datetime64[ns, UTC]"))
    rows = pd.concat(years) if years else no_rows
    return rows.reindex(columns=_columns(years)).rename_axis("time")


def csv_pieces(
    site: Site,
    store: Store,
    step: Step = "minute",
    first_day: date | None = None,
    last_day: date | None = None,
) -> Iterator[str]:
    """The header, then the rows of these local days, a few at a time.

    By the minute, rows are as stored. Every cell is a time or a number, so that a spreadsheet
    finds nothing in it to run.
    """
    # The header must be known before the first row, and ten years need not fit in memory.
    names = _columns(_years(site, store, step, first_day, last_day))
    yield ",".join(["time", *names]) + "\n"
    for year in _years(site, store, step, first_day, last_day):
        for start in range(0, len(year), _ROWS_A_PIECE):
            rows = year.iloc[start : start + _ROWS_A_PIECE].reindex(columns=names)
            cells = [_times(rows, site, step), *(_numbers(rows[name]) for name in names)]
            yield "".join(",".join(row) + "\n" for row in zip(*cells, strict=True))


def _columns(years: Iterable[pd.DataFrame]) -> list[str]:
    found = {name for year in years for name in year}
    return ["interval_s", *(name for name in _COLUMNS if name in found)]


def _years(
    site: Site, store: Store, step: Step, first_day: date | None, last_day: date | None
) -> Iterator[pd.DataFrame]:
    check_days(first_day, last_day)
    span = store.span(site.id)
    if span is None:
        return
    first, last = (time.tz_convert(site.zone).date() for time in span)
    first, last = max(first, first_day or first), min(last, last_day or last)
    for year in range(first.year, last.year + 1) if first <= last else ():
        start = midnight(max(first, date(year, 1, 1)), site.zone)
        end = midnight(min(last, date(year, 12, 31)) + timedelta(days=1), site.zone)
        rows = (store.readings if step == "minute" else store.summaries)(site.id, start, end)
        if len(rows):
            rows = rows if step == "minute" else _gathered(rows, site, step)
            yield rows.dropna(axis="columns", how="all")


def _gathered(summaries: pd.DataFrame, site: Site, step: Step) -> pd.DataFrame:
    """Means and sums for each local hour or day, with the time covered where it is not all."""
    utc = pd.DatetimeIndex(summaries.index)
    local = utc.tz_convert(site.zone).tz_localize(None)
    group = utc - (local - local.floor("h")) if step == "hour" else local.normalize()

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(group).sum(min_count=1)

    rows = pd.DataFrame({"interval_s": 3600.0}, index=group.unique())
    if step == "day":
        starts, ends = (_midnights(rows.index + pd.Timedelta(days=n), site) for n in (0, 1))
        rows["interval_s"] = (ends - starts).total_seconds()
    for name in summaries.columns.intersection([*_QUANTITIES, "planned_stop_s"]):
        if is_sum(name):
            rows[name] = total(summaries[name])
        else:
            seconds = covered_s(summaries, name)
            covered = total(seconds)
            rows[name] = total(summaries[name] * seconds) / covered
            is_partial = (covered > 0) & (covered < rows["interval_s"] - 0.001)
            rows[f"{name}_covered_s"] = covered.where(is_partial)
    return rows.set_axis(starts) if step == "day" else rows


def _midnights(days: pd.Index, site: Site) -> pd.DatetimeIndex:
    times = [midnight(day.date(), site.zone).astimezone(UTC) for day in days]
    return pd.DatetimeIndex(times).as_unit("ns")  # as all readings are; pandas 3 would choose "us"


def _times(rows: pd.DataFrame, site: Site, step: Step) -> list[str]:
    """UTC, but a day keeps its local date."""
    times = pd.DatetimeIndex(rows.index)
    if step == "day":
        return [datetime.isoformat(time) for time in times.tz_convert(site.zone)]
    return list(
        np.datetime_as_string(
            times.tz_convert(None).round("s").to_numpy(), unit="s", timezone="UTC"
        )
    )


def _numbers(column: pd.Series) -> np.ndarray:
    """To the stored resolution, with no exponent, and empty where unknown."""
    quantity = BY_NAME.get(str(column.name))
    places = round(math.log10(quantity.scale)) if quantity else 3
    codes, distinct = pd.factorize(column)
    texts = [f"{value:z.{places}f}".rstrip("0").rstrip(".") for value in distinct]
    return np.array([*texts, ""], dtype=object)[codes]
