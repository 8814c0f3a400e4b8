"""Unlike plants, and a watcher on a simulated one."""

import random
from dataclasses import fields
from datetime import UTC, datetime

from headrace.analysis.design.plant_limits import alarm_limits
from headrace.simulator.plant.stepped import PlantState, SimulatedPlant
from headrace.site import parse_site
from headrace_core.alarm_rules import Watcher
from headrace_core.quantities import BY_NAME

PLANTS = {
    "crossflow 16 kW": """gross_head_m = 24.0
        design_flow_m3s = 0.12
        turbine = "crossflow"
        rated_power_kw = 16.0
        efficiency = 0.6""",
    "pelton 100 W": """gross_head_m = 12.0
        design_flow_m3s = 0.002
        turbine = "pelton"
        penstock = { length_m = 60.0, diameter_m = 0.05 }""",
    "propeller at 1.5 m": """gross_head_m = 1.5
        design_flow_m3s = 0.05
        turbine = "propeller"
        voltage_v = 120.0
        frequency_hz = 60.0
        speed_rpm = 900.0""",
    "two peltons 1 MW": """gross_head_m = 220.0
        design_flow_m3s = 0.6
        turbine = "pelton"
        unit_shares = [0.5, 0.5]
        phases = 3
        voltage_v = 3637.0
        penstock = { length_m = 900.0, diameter_m = 0.5 }
        [design]
        environmental_flow_m3s = 0.1""",
}
EVERY_SENSOR = [field.name for field in fields(PlantState) if field.name in BY_NAME]
METER = ["power_w", "voltage_v", "current_a", "frequency_hz"]
USUAL_SENSORS = ["flow_m3s", "head_m", "forebay_level_m", "speed_rpm", *METER]
START = datetime(2026, 2, 1, tzinfo=UTC)
# One standard deviation, as a share of the reading.
NOISE = {"flow_m3s": 0.02, "river_flow_m3s": 0.03, "intake_flow_m3s": 0.02, "frequency_hz": 0.003}


def site_with(plant="crossflow 16 kW", more=""):
    return parse_site(
        f'[site]\nid = "kali-biru"\nname = "Kali Biru"\ntimezone = "Asia/Jayapura"\n'
        f"[plant]\n{PLANTS[plant]}\n{more}"
    )


class Watched:
    """A simulated plant, noisy sensors and the alarm rules, with no firmware between them."""

    def __init__(self, site, sensors=EVERY_SENSOR, step_s=5, start=START, ample_water=True):
        self.plant = SimulatedPlant(site, start, seed=1, ample_water=ample_water)
        self.watcher = Watcher(alarm_limits(site))
        self.events = []
        self._noise = {name: NOISE.get(name, 0.01) for name in sensors}
        self._step_s = step_s
        self._gauss = random.Random(1).gauss

    def run(self, seconds):
        state = self.plant.state
        for _ in range(int(seconds / self._step_s)):
            self.plant.step(self._step_s)
            values = {
                name: getattr(state, name) * self._gauss(1, noise)
                for name, noise in self._noise.items()
            }
            failed = ["head"] if state.broken_sensor else []
            if failed:
                values.pop("head_m", None)
            self.events += self.watcher.update(values, failed, self._step_s)
        return self.events

    def stop_as_planned(self, seconds):
        self.watcher.mark_planned_stop()
        self.plant.plan_stop(seconds)
