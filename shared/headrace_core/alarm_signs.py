"""Whether one sample shows each alarm's sign: True, False, or None where it cannot tell.

The limits come from the plant's ratings. What no rating gives (the forebay's usual level, the
belt's ratio, how far the valve is open) is learnt from the plant while it runs well.
"""

from math import sqrt

from headrace_core.physics import hydraulic_power_w
from headrace_core.running import is_running

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any

    Values = dict[str, float]
    Found = dict[str, bool | None]

# An open alarm's limit moves this far, as a share of itself, towards normal.
_HYSTERESIS = 0.02
# Speed and voltage swing for this long after a start.
_SETTLING_S = 60
# A tachometer is coarser than a meter's frequency, and a slipping belt lets the turbine gain.
_SPEED_ALLOWANCE = 0.1
_FOREBAY_DRAWN_M = 0.2


def _towards(mean: float | None, value: float, step_s: float, memory_s: float) -> float:
    return value if mean is None else mean + (value - mean) * step_s / (step_s + memory_s)


class Signs:
    """`opened` and `suspected` name the alarms that are open, and those open or on their way."""

    def __init__(
        self,
        limits: "dict[str, Any]",
        learnt: "Values",
        opened: "Container[str]",
        suspected: "Container[str]",
    ) -> None:
        self._limits = limits
        self.learnt = learnt
        self._opened = opened
        self._suspected = suspected
        self.running_s = 0.0
        self._slip: float | None = None

    def read(self, values: "Values", failed: bool, step_s: float) -> "Found":
        # A stopped plant must make twice the limit to count as started.
        running = is_running(values, self._limits, 1 if self.running_s else 2)
        stopped = None if running is None else not running
        self.running_s = self.running_s + step_s if running else 0.0
        steady = self.running_s >= _SETTLING_S
        overspeed = self._overspeed(values)
        signs = {
            "plant_stopped": stopped,
            "runaway": overspeed or (None if stopped else overspeed),
            "bearing_hot": self._over("bearing_hot", values.get("temperature_c"), "bearing_c"),
            "battery_low": self._battery_low(values.get("battery_v")),
        }
        # A meter that feeds on the line falls silent at a stop, and beyond its range.
        meter_excused = "power_w" not in values and (stopped or "runaway" in self._suspected)
        contradicted = steady and self._is_contradicted(values)
        if contradicted or not (failed and meter_excused):
            signs["sensor_failed"] = contradicted or failed
        if not contradicted:
            self._read_water(signs, values, bool(stopped), step_s)
        if steady or stopped is None:
            self._read_generator(signs, values)
        if steady and not contradicted:
            self._read_fall(signs, values, step_s)
            signs["belt_slip"] = self._belt_slip(values, step_s)
            signs["efficiency_low"] = self._efficiency_low(values)
        elif stopped:
            self.accept_valve()
        if steady and not self._suspected and "speed_rpm" in values:
            self._learn_speed(values, step_s)
        return signs

    def accept_valve(self) -> None:
        """Take the flow as it now is for what the operator wants."""
        for name in ("opening", "flow_m3s", "power_w"):
            self.learnt.pop(name, None)

    def _margin(self, alarm: str) -> float:
        return _HYSTERESIS if alarm in self._opened else 0.0

    def _over(self, alarm: str, value: float | None, key: str) -> bool | None:
        limit = self._limits.get(key)
        return None if value is None or limit is None else value > limit * (1 - self._margin(alarm))

    def _under(self, alarm: str, value: float | None, key: str) -> bool | None:
        limit = self._limits.get(key)
        if value is None or limit is None:
            return None
        return value < limit + abs(limit) * self._margin(alarm)

    def _is_contradicted(self, values: "Values") -> bool:
        """Power from a shaft at rest, or more of it than the water carries."""
        power, flow = values.get("power_w"), values.get("flow_m3s")
        if power is None:
            return False
        if values.get("speed_rpm") == 0:
            return True
        head = values.get("head_m")
        return flow is not None and head is not None and power > hydraulic_power_w(flow, head)

    def _battery_low(self, volts: float | None) -> bool | None:
        if volts is None:
            return None
        # One lithium cell, or a 12 V or 24 V lead-acid bank.
        usual = 3.4 if volts < 5 else 11.6 if volts < 16 else 23.2
        return volts < self._limits.get("battery_low_v", usual) * (1 + self._margin("battery_low"))

    def _usual_speed_rpm(self) -> float | None:
        return self._limits.get("speed_rpm") or self.learnt.get("speed_rpm")

    def _learn_speed(self, values: "Values", step_s: float) -> None:
        """The shaft's speed at the rated frequency: the mean of its first ten good minutes."""
        seen_s = self.learnt.get("speed_s", 0.0)
        rated_hz = self._limits.get("frequency_hz")
        if seen_s >= 600 or (rated_hz and values.get("frequency_hz") == 0):
            return
        speed = values["speed_rpm"]
        if rated_hz and "frequency_hz" in values:
            speed *= rated_hz / values["frequency_hz"]
        self.learnt["speed_rpm"] = _towards(self.learnt.get("speed_rpm"), speed, step_s, seen_s)
        self.learnt["speed_s"] = seen_s + step_s

    def _overspeed(self, values: "Values") -> bool | None:
        by_frequency = self._over("runaway", values.get("frequency_hz"), "runaway_hz")
        speed, usual = values.get("speed_rpm"), self._usual_speed_rpm()
        if by_frequency or speed is None or not usual:
            return by_frequency
        ratio = self._limits["runaway_ratio"] + _SPEED_ALLOWANCE - self._margin("runaway")
        return speed > usual * ratio

    def _read_generator(self, signs: "Found", values: "Values") -> None:
        volts, hertz = values.get("voltage_v"), values.get("frequency_hz")
        for alarm, value, low, high in (
            ("voltage_out_of_band", volts, "voltage_low_v", "voltage_high_v"),
            ("frequency_out_of_band", hertz, "frequency_low_hz", "frequency_high_hz"),
        ):
            signs[alarm] = self._under(alarm, value, low) or self._over(alarm, value, high)
        # Too much load drags down speed and voltage together; a regulator's fault moves one.
        dragged = self._under("overload", hertz, "frequency_low_hz") and self._under(
            "overload", volts, "voltage_sag_v"
        )
        strained = self._over("overload", values.get("current_a"), "overload_current_a")
        signs["overload"] = dragged if strained is None else strained or bool(dragged)

    def _belt_slip(self, values: "Values", step_s: float) -> bool | None:
        speed, hertz = values.get("speed_rpm"), values.get("frequency_hz")
        usual, rated_hz = self._usual_speed_rpm(), self._limits.get("frequency_hz")
        if not (speed and hertz and usual and rated_hz):
            return None
        # The limit is not far above a tachometer's noise, so take the mean of several samples.
        slip = speed / usual * rated_hz / hertz - 1
        self._slip = _towards(self._slip or 0.0, slip, step_s, max(10, 4 * step_s))
        limit = self._limits["belt_slip_fraction"]
        return self._slip > (limit / 2 if "belt_slip" in self._opened else limit)

    def _efficiency_low(self, values: "Values") -> bool | None:
        power, flow, head = values.get("power_w"), values.get("flow_m3s"), values.get("head_m")
        curve = self._limits.get("efficiency_permille")
        if power is None or flow is None or head is None or not curve:
            return None
        share = self._limits["efficiency_fraction"] + 2 * self._margin("efficiency_low")
        # The curve's points are evenly spaced from no flow to the design flow.
        place = min(0.9999, max(0.0, flow / self._limits["flow_m3s"])) * (len(curve) - 1)
        below = int(place)
        permille = curve[below] + (curve[below + 1] - curve[below]) * (place - below)
        return power < share * permille / 1000 * hydraulic_power_w(flow, head)

    def _read_water(self, signs: "Found", values: "Values", stopped: bool, step_s: float) -> None:
        if "gross_head_m" not in self._limits:
            return
        flow, river = values.get("flow_m3s"), values.get("river_flow_m3s")
        spare = None if river is None else river - self._limits["environmental_flow_m3s"]
        shut = stopped and (flow or 0) <= self._limits["stopped_flow_m3s"]
        if shut and "penstock_leak" not in self._suspected:
            # Gauges on a plant that is shut say nothing of the supply. Only the river can.
            signs["low_water"] = self._under("low_water", spare, "low_flow_m3s") or None
            return
        missing_m = self._missing_head_m(values)
        if missing_m is not None:
            signs["penstock_leak"] = missing_m > 0 and self._is_leaking(values, missing_m)
            if missing_m <= 0 and "forebay_level_m" in values:
                self._learn_forebay(values["forebay_level_m"], step_s)
        level, low_level = values.get("forebay_level_m"), self._limits.get("forebay_low_m")
        starved = None if missing_m is None else missing_m > 0
        if level is not None and low_level is not None:
            starved = starved or level < low_level + 2.5 * self._margin("low_water")
        if starved:
            self.accept_valve()  # The operator is about to turn it down.
        trickle = None
        if not stopped and "nozzle_blocked" not in self._suspected:
            trickle = self._under("low_water", flow, "low_flow_m3s")
        short = starved if trickle is None else starved or trickle
        if spare is not None and flow is not None and spare > 1.25 * flow:
            signs["intake_blocked"], signs["low_water"] = starved, None if short else short
        else:
            signs["intake_blocked"], signs["low_water"] = None if short else short, short

    def _missing_head_m(self, values: "Values") -> float | None:
        """How far the head lies under its limit. The penstock's loss goes with flow squared."""
        if "head_m" not in values:
            return None
        limits = self._limits
        flow_share = min(1.0, values.get("flow_m3s", limits["flow_m3s"]) / limits["flow_m3s"])
        due_m = limits["gross_head_m"] - limits["head_loss_m"] * flow_share * flow_share
        margin = max(
            self._margin(name) for name in ("low_water", "intake_blocked", "penstock_leak")
        )
        return due_m * (limits["head_fraction"] + margin) - values["head_m"]

    def _learn_forebay(self, level_m: float, step_s: float) -> None:
        # Slow to follow it down, or a forebay that drains over hours would still count as full.
        usual = self.learnt.get("forebay_level_m")
        memory_s = 600 if usual is None or level_m > usual else 3 * 86400
        self.learnt["forebay_level_m"] = _towards(usual, level_m, step_s, memory_s)

    def _is_leaking(self, values: "Values", missing_m: float) -> bool:
        """The head is low although water reaches the penstock.

        A leak soon drains the forebay too, so what was seen first stands while the head is low.
        """
        if "penstock_leak" in self._suspected:
            return True
        if "low_water" in self._suspected or "intake_blocked" in self._suspected:
            return False
        intake, flow = values.get("intake_flow_m3s"), values.get("flow_m3s")
        if intake is not None and flow is not None and intake > 1.1 * flow:
            return True
        level, usual = values.get("forebay_level_m"), self.learnt.get("forebay_level_m")
        if level is None or usual is None:
            return False
        return usual - level < min(_FOREBAY_DRAWN_M, missing_m)

    def _read_fall(self, signs: "Found", values: "Values", step_s: float) -> None:
        """A quick fall in what the turbine passes. Only flow with head can blame the nozzle."""
        flow, head = values.get("flow_m3s"), values.get("head_m")
        if flow is not None and head is not None:
            if head <= 0:
                return
            alarm, name, value = "nozzle_blocked", "opening", flow / sqrt(head)
            share = self._limits["nozzle_fraction"]
        else:
            alarm, name, share = "low_water", "power_w" if flow is None else "flow_m3s", 0.75
            if name not in values:
                return
            value = values[name]
        usual = self.learnt.get(name)
        fallen = usual is not None and value < usual * (share + 2 * self._margin(alarm))
        if not fallen:
            self.learnt[name] = _towards(usual, value, step_s, 600)
        signs[alarm] = signs.get(alarm) or fallen
