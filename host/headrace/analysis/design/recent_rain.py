"""Weighted means of the past rain, for each day."""

import numpy as np
import pandas as pd

from headrace.hydrology import FlowRecord, calendar_day
from headrace.hydrology.record import weighted_means
from headrace.sampling import DAY_S

# Rain affects a catchment's soil for about two months, and its groundwater for about a year.
TIME_CONSTANTS_DAYS = (60, 365)
WARM_UP_DAYS = 1096
# Keeps the logarithm finite after a long drought, as a share of the mean rain.
DRY_FLOOR = 0.02


def weighted_past_rain(rain: pd.DataFrame) -> pd.DataFrame | None:
    """The log of the exponentially weighted mean rain, a column for each time constant.

    `rain` has `rain_mm` and the `days` over which it fell. A day without a reading is NaN, and
    enters later days' means with the usual rain for its date, as do the days before the first.
    """
    rate_mm = rain["rain_mm"] / rain["days"]
    if not rate_mm.mean() > 0:
        return None
    daily_mm = FlowRecord.of(rate_mm, rain["days"].to_numpy() * DAY_S).daily()
    days = pd.date_range(end=daily_mm.index[-1], periods=len(daily_mm) + WARM_UP_DAYS)
    daily_mm = daily_mm.reindex(days)
    known = daily_mm.notna().to_numpy()
    date = calendar_day(days)
    usual_mm = weighted_means(date, daily_mm.to_numpy(), known.astype(float), 366)
    filled_mm = daily_mm.where(known, np.nan_to_num(usual_mm, nan=daily_mm.mean())[date])
    floor_mm = DRY_FLOOR * daily_mm.mean()
    means_mm = pd.DataFrame({n: filled_mm.ewm(alpha=1 / n).mean() for n in TIME_CONSTANTS_DAYS})
    return (means_mm + floor_mm).apply(np.log)[known].reindex(days[WARM_UP_DAYS:])
