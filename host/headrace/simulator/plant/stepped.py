"""A plant that is stepped through time: river, intake, forebay, penstock, turbine and village.

Each minute the operator sets the valve to the water that there is, as the design assumes. Head
and flow then follow from the water's level, the penstock's friction and the nozzle's opening.
"""

from dataclasses import dataclass
from datetime import datetime
from math import exp, sqrt

from headrace.analysis.design.plant_limits import Ratings, ratings
from headrace.analysis.design.site_plant import optional_plant
from headrace.errors import InputError
from headrace.simulator.plant import model as model
from headrace.simulator.plant.faults import FAULTS, SOUND
from headrace.simulator.plant.river import River
from headrace.site import Site
from headrace.site.base import did_you_mean

_ROUND_S = 60
_LONGEST_STEP_S = 30
_RIVER_LAG_S = 7200
_VALVE_TRAVEL_S = 20
_BUTTON_HELD_S = 6
# What the forebay and the penstock hold, in seconds of design flow.
_FOREBAY_S = 90
_PENSTOCK_S = 30
_FLOOD_RATIO = 12


@dataclass(slots=True)
class PlantState:
    """True values. `forebay_level_m` is over its floor, `head_m` is net, `current_a` a phase's."""

    river_flow_m3s: float = 0.0
    river_level_m: float = 0.0
    intake_flow_m3s: float = 0.0
    forebay_level_m: float = 0.0
    tailwater_level_m: float = model.TAILWATER_LEVEL_M
    flow_m3s: float = 0.0
    head_m: float = 0.0
    speed_rpm: float = 0.0
    torque_nm: float = 0.0
    voltage_v: float = 0.0
    current_a: float = 0.0
    frequency_hz: float = 0.0
    power_factor: float = 1.0
    power_w: float = 0.0
    delivered_power_w: float = 0.0
    temperature_c: float = model.AIR_C + model.BEARING_RISE_C
    battery_v: float = model.BATTERY_V
    broken_sensor: bool = False
    button_down: bool = False


def _approach(value: float, target: float, seconds: float, lag_s: float) -> float:
    return target + (value - target) * exp(-seconds / lag_s)


class SimulatedPlant:
    """`state` holds until the next `step`. With `ample_water` the river never runs short itself."""

    def __init__(
        self, site: Site, start: datetime, seed: int = 0, ample_water: bool = False
    ) -> None:
        self._zone = site.zone
        self._design = optional_plant(site)
        self.ratings = ratings(site)
        self.speed_rpm = model.shaft_speed_rpm(site, self.ratings) if self.ratings else 0.0
        self._river = River(site, self._design, seed)
        self._least_m3s = 1.2 * self._river.usual_m3s if ample_water else 0.0
        self._reserved_m3s = site.design.environmental_flow_m3s

        self.time_s = start.timestamp()
        self.state = PlantState()
        self.fault: str | None = None
        self.energy_wh = self.delivered_energy_wh = self.hydraulic_energy_wh = 0.0

        self._fault = SOUND
        self._button_until_s = self._stopped_until_s = self._flood_until_s = 0.0
        self._river_m3s = self._days_flow_m3s()
        self._village_w = 0.0
        # The design's flow, head and efficiency at the valve's present setting.
        self._set_flow_m3s = self._set_head_m = self._set_efficiency = 0.0
        self._drawn_m3 = 0.0
        self._round_s = self.time_s
        self._make_round()
        self._valve = 1.0 if self._set_flow_m3s else 0.0
        self._speed = self._valve
        self._settle(0.0)

    def start_fault(self, name: str) -> None:
        """Begin the fault that the alarm of this name is for, in place of any other."""
        if name not in FAULTS:
            raise InputError(f"No fault is named {name!r}. {did_you_mean(name, list(FAULTS))}")
        self.fault, self._fault = name, FAULTS[name]

    def end_fault(self) -> None:
        self.fault, self._fault = None, SOUND

    def plan_stop(self, seconds: float) -> None:
        """The operator holds the button, closes the valve, and opens it again after `seconds`."""
        self._button_until_s = self.time_s + _BUTTON_HELD_S
        self._stopped_until_s = self._button_until_s + seconds
        self.state.button_down = True

    def flood(self, seconds: float) -> None:
        self._flood_until_s = self.time_s + seconds

    def step(self, seconds: float = 1.0) -> None:
        state = self.state
        while seconds > 0:
            part_s = min(seconds, _LONGEST_STEP_S)
            seconds -= part_s
            hours = part_s / 3600
            self.energy_wh += state.power_w * hours
            self.delivered_energy_wh += state.delivered_power_w * hours
            self.hydraulic_energy_wh += (
                model.WATER_WEIGHT_NM3 * state.flow_m3s * state.head_m * hours
            )
            outflow_m3s = state.flow_m3s * (1 + self._fault.leak)
            self._drawn_m3 = max(
                0.0, self._drawn_m3 + (outflow_m3s - state.intake_flow_m3s) * part_s
            )
            self.time_s += part_s
            if self.time_s - self._round_s >= _ROUND_S:
                self._make_round()
            self._settle(part_s)

    def _days_flow_m3s(self) -> float:
        day = datetime.fromtimestamp(self.time_s, self._zone).timetuple()
        flow_m3s = max(self._least_m3s, self._river.year_m3s(day.tm_year).iat[day.tm_yday - 1])
        return float(flow_m3s) * (_FLOOD_RATIO if self.time_s < self._flood_until_s else 1)

    def _make_round(self) -> None:
        """What changes by the minute: the river, the village's load and the valve's setting."""
        elapsed_s, self._round_s = self.time_s - self._round_s, self.time_s
        self._river_m3s = _approach(self._river_m3s, self._days_flow_m3s(), elapsed_s, _RIVER_LAG_S)
        if self._design is None or self.ratings is None:
            return
        now = datetime.fromtimestamp(self.time_s, self._zone)
        load = float(model.village_load(now.hour + now.minute / 60))
        self._village_w = load * self.ratings.power_w
        if self._fault.starves:
            return  # Nobody has noticed, so the valve stays where it is.
        point = self._design.operate(self._river_m3s)
        self._set_flow_m3s, self._set_head_m = float(point.flow_m3s), float(point.net_head_m)
        if self._set_flow_m3s:
            water_w = model.WATER_WEIGHT_NM3 * self._set_flow_m3s * self._set_head_m
            self._set_efficiency = float(point.power_kw) * 1000 / water_w

    def _settle(self, seconds: float) -> None:
        state, fault = self.state, self._fault
        state.river_flow_m3s = self._river_m3s
        if fault.river is not None:
            state.river_flow_m3s = self._reserved_m3s + fault.river * self._set_flow_m3s
        state.river_level_m = model.river_level_m(state.river_flow_m3s, self._river.usual_m3s)
        state.broken_sensor = fault.broken_sensor
        state.button_down = self.time_s < self._button_until_s
        battery_v = model.BATTERY_V - fault.battery_drop_v
        state.battery_v = _approach(state.battery_v, battery_v, seconds, 120)
        if self.ratings is None:
            return
        self._move_valve(seconds)
        self._settle_water(self.ratings)
        self._settle_machine(self.ratings, seconds)
        bearing_c = model.AIR_C + (model.BEARING_RISE_C + fault.bearing_rise_c) * self._speed
        state.temperature_c = _approach(
            state.temperature_c,
            min(bearing_c, model.AIR_C + 40 + fault.bearing_rise_c),
            seconds,
            300,
        )

    def _move_valve(self, seconds: float) -> None:
        stopping = self._button_until_s <= self.time_s < self._stopped_until_s
        wanted = 0.0 if stopping or not self._set_flow_m3s else self._fault.valve
        if self._drawn_m3 > 0 and not self._fault.starves:
            wanted *= 0.92  # To let the forebay fill.
        travel = seconds / _VALVE_TRAVEL_S
        self._valve += max(-travel, min(travel, wanted - self._valve))

    def _settle_water(self, rated: Ratings) -> None:
        state, fault = self.state, self._fault
        spare_m3s = max(0.0, state.river_flow_m3s - self._reserved_m3s)
        state.intake_flow_m3s = min(spare_m3s, model.INTAKE_CAPACITY * rated.flow_m3s)
        if fault.intake is not None:
            state.intake_flow_m3s = min(spare_m3s, fault.intake * self._set_flow_m3s)

        # Once the forebay is empty, the water falls on down the penstock, and far faster.
        depth_m = model.forebay_depth_m(rated)
        drawn_s = self._drawn_m3 / rated.flow_m3s
        state.forebay_level_m = depth_m * max(0.0, 1 - drawn_s / _FOREBAY_S)
        penstock_full = min(1.0, max(0.0, 1 - (drawn_s - _FOREBAY_S) / _PENSTOCK_S))
        static_m = (rated.gross_head_m - depth_m) * penstock_full + state.forebay_level_m
        if not self._set_flow_m3s:
            state.flow_m3s, state.head_m = 0.0, static_m
            return

        # The nozzle passes opening·√H, and the penstock loses friction·Q².
        opening = self._set_flow_m3s / sqrt(self._set_head_m) * self._valve * fault.nozzle
        friction = (rated.gross_head_m - self._set_head_m) / self._set_flow_m3s**2
        state.head_m = fault.head * static_m / (1 + friction * opening**2)
        state.flow_m3s = opening * sqrt(state.head_m)

    def _settle_machine(self, rated: Ratings, seconds: float) -> None:
        state, fault = self.state, self._fault
        # The load controller holds the speed from the moment that there is power to spare.
        held = min(1.0, 4 * self._valve) if state.flow_m3s else 0.0
        speed = _approach(self._speed, held * fault.speed, seconds, 2)
        self._speed = speed if speed > 0.02 else 0.0
        state.speed_rpm = self.speed_rpm * self._speed * (1 + fault.slip)
        excited = self._speed > 0.5
        state.frequency_hz = rated.frequency_hz * self._speed if excited else 0.0
        volts = min(1.0, self._speed / fault.speed) * fault.voltage
        state.voltage_v = rated.voltage_v * volts if excited else 0.0
        if not excited or fault.unloaded or not state.flow_m3s:
            state.power_w = state.delivered_power_w = state.current_a = state.torque_nm = 0.0
            state.power_factor = 1.0
            return

        # Under a low head the runner outpaces its jet, and gives nothing at 1.8 times its due.
        outpacing = max(0.0, sqrt(self._set_head_m / state.head_m) - 1)
        efficiency = self._set_efficiency * fault.efficiency * max(0.0, 1 - (outpacing / 0.8) ** 2)
        water_w = model.WATER_WEIGHT_NM3 * state.flow_m3s * state.head_m
        state.power_w = efficiency * water_w
        rationed_w = min(self._village_w, (1 - model.BALLAST_RESERVE) * state.power_w)
        state.delivered_power_w = state.power_w if fault.overloaded else rationed_w
        delivered_share = state.delivered_power_w / state.power_w if state.power_w else 0.0
        state.power_factor = model.power_factor(delivered_share, rated)
        state.current_a = state.power_w / (rated.phases * state.voltage_v * state.power_factor)
        shaft_w = min(water_w, state.power_w / model.DRIVE_AND_GENERATOR)
        state.torque_nm = shaft_w / (state.speed_rpm * model.RAD_S_PER_RPM)
