"""From an energy meter's running total to the energy of each step."""

import numpy as np

# A glitch lasts for at most this many readings before the total comes back.
_GLITCH_READINGS = 30
# A step this many times the meter's usual high rate is another meter, not energy.
_LEAP = 100


def step_energies(totals: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    """The energy between each reading and the next, so one value fewer, in the totals' unit.

    A glitch, or a dip in the last digit, adds nothing. A reset counts from zero, and a rollover
    from the top of the dial. The step in which a meter was exchanged is NaN, and so is one that
    ends on a reset, as its zero would pass for a stop.
    """
    kept = np.flatnonzero(trusted(totals, times_s))
    energies = np.zeros(max(len(totals) - 1, 0))
    if len(kept) < 2:
        return energies + np.nan
    values, seconds = totals[kept], np.diff(times_s[kept])
    rises = np.diff(values)
    pace = _usual_high_rate(rises, seconds)
    most = pace * np.maximum(seconds, np.median(seconds))
    rises[(rises > _LEAP * most) & (most > 0)] = np.nan
    for step in np.flatnonzero(rises < 0):
        rises[step] = _across_a_fall(values[step], values[step + 1], 3 * most[step])
    energies[: kept[0]] = energies[kept[-1] :] = np.nan
    energies[kept[1:] - 1] = rises
    return energies


def trusted(totals: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    """Which readings are neither missing, nor a spike, nor a dropout."""
    keep = np.isfinite(totals)
    places = np.flatnonzero(keep)
    values, times = totals[places], times_s[places]
    rises = np.diff(values)
    pace = _usual_high_rate(rises, np.diff(times))
    settled = 0
    for last in np.flatnonzero(rises < 0):
        if last >= settled:
            wrong = _glitch(values, int(last), pace * (times[last + 1] - times[last]))
            keep[places[wrong]] = False
            settled = wrong.stop
    # A logger that starts before its meter answers writes zeros first.
    zeros = int(np.argmax(values != 0)) if len(values) else 0
    if zeros and pace and values[zeros] > _LEAP * pace * (times[zeros] - times[zeros - 1]):
        keep[places[:zeros]] = False
    return keep


def _usual_high_rate(rises: np.ndarray, seconds: np.ndarray) -> float:
    """A rate that the meter often reaches, which a few leaps do not move."""
    rising = rises > 0
    if not rising.any():
        return 0.0
    rates = rises[rising] / np.maximum(seconds[rising], 1)
    return float(np.quantile(rates, 0.9 if len(rates) >= 50 else 0.5, method="lower"))


def _glitch(values: np.ndarray, last: int, usual_rise: float) -> slice:
    """The readings to blame for the fall after `last`. Empty where the fall is real."""
    before, after = values[last], values[last + 1]
    fall = before - after
    first = last
    while first > max(0, last - _GLITCH_READINGS) and values[first - 1] > after:
        first -= 1
    if first and after >= values[first - 1] and after > 0:
        jump = values[first] - values[first - 1]
        if jump > fall / 2 and (fall > 3 * usual_rise or after > values[first - 1] > 2 * fall):
            return slice(first, last + 1)
    ahead = values[last + 1 :]
    is_dip = fall < before / 100 and (fall <= 3 * usual_rise or not usual_rise)
    recovered = ahead[: 10_000 if is_dip or after == 0 else _GLITCH_READINGS] >= before
    if not recovered.any():
        return slice(last + 1, last + 1 + (len(recovered) if is_dip else 0))
    back = int(np.argmax(recovered))
    leapt_back = ahead[back] - ahead[back - 1] > 0.9 * fall
    return slice(last + 1, last + 1 + (back if is_dip or leapt_back else 0))


def _across_a_fall(before: float, after: float, most: float) -> float:
    if before > 0:
        dial = 10 ** np.ceil(np.log10(before * (1 + 1e-12)))
        for top in (dial, 2**16, 2**32):
            if 0.99 * top <= before < top and top - before + after <= most:
                return top - before + after
    return after if 0 < after <= most else np.nan
