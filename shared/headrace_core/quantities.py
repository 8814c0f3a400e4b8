"""The one table of quantities. The log, wire, store, export and discovery all derive from it."""

# How the values of short intervals make that of a long one: by a time-weighted mean, by their
# sum, or by taking the last.
MEAN, INTERVAL_TOTAL, RUNNING_TOTAL = "mean", "interval total", "running total"


class Quantity:
    """`scale` stored steps make one unit. A value outside `low`..`high` is kept, and flagged."""

    def __init__(
        self, name: str, unit: str, scale: int, low: float, high: float, kind: str = MEAN
    ) -> None:
        self.name = name
        self.unit = unit
        self.scale = scale
        self.low = low
        self.high = high
        self.kind = kind

    def to_steps(self, value: float) -> int:
        return round(value * self.scale)

    def from_steps(self, steps: int) -> float:
        return steps / self.scale

    def is_plausible(self, value: float) -> bool:
        return self.low <= value <= self.high


# A quantity's place here is its number in flash logs and on the wire, and its scale is in every
# database: append, and never reorder or rescale. The ranges admit any plant that a file may hold.
STORED = (
    Quantity("flow_m3s", "m³/s", 1_000_000, 0, 50_000),
    Quantity("head_m", "m", 1000, -1, 2000),
    Quantity("power_w", "W", 100, -1000, 3e10),
    Quantity("energy_wh", "Wh", 1000, -1000, 1e14, INTERVAL_TOTAL),
    Quantity("voltage_v", "V", 100, 0, 500_000),
    Quantity("current_a", "A", 1000, -1000, 50_000),
    Quantity("frequency_hz", "Hz", 100, 0, 1000),
    Quantity("power_factor", "", 1000, -1, 1),
    Quantity("speed_rpm", "rpm", 10, 0, 20_000),
    Quantity("forebay_level_m", "m", 1000, -500, 6000),
    Quantity("velocity_ms", "m/s", 1000, 0, 20),
    Quantity("delivered_power_w", "W", 100, -1000, 3e10),
    Quantity("delivered_energy_wh", "Wh", 1000, -1000, 1e14, INTERVAL_TOTAL),
    Quantity("river_flow_m3s", "m³/s", 1_000_000, 0, 400_000),
    Quantity("river_level_m", "m", 10_000, -500, 6000),
    Quantity("intake_flow_m3s", "m³/s", 1_000_000, 0, 50_000),
    Quantity("tailwater_level_m", "m", 1000, -500, 6000),
    Quantity("torque_nm", "N·m", 1000, -100, 1e8),
    Quantity("temperature_c", "°C", 100, -55, 200),
    Quantity("battery_v", "V", 100, 0, 100),
    Quantity("energy_total_wh", "Wh", 1000, 0, 1e15, RUNNING_TOTAL),
    # Turbine flow worked out from head and nozzle. Its own name keeps it out of every efficiency.
    Quantity("estimated_flow_m3s", "m³/s", 1_000_000, 0, 50_000),
)

# Worked out from the stored ones wherever they are shown.
DERIVED = (
    Quantity("hydraulic_power_w", "W", 100, 0, 3e10),
    Quantity("shaft_power_w", "W", 100, 0, 3e10),
    Quantity("efficiency", "", 1000, 0, 1),
    Quantity("turbine_efficiency", "", 1000, 0, 1),
    Quantity("drive_generator_efficiency", "", 1000, 0, 1),
    Quantity("generator_efficiency", "", 1000, 0, 1),
    Quantity("estimated_torque_nm", "N·m", 1000, 0, 1e8),
)

BY_NAME = {quantity.name: quantity for quantity in STORED + DERIVED}

# Each power, and the energy that is its sum over a record's interval.
ENERGY_OF = {"power_w": "energy_wh", "delivered_power_w": "delivered_energy_wh"}
