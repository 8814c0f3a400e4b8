"""Conventions for the flow that must stay in the river. The permit decides which holds."""

import numpy as np

from headrace.hydrology.record import FlowRecord
from headrace.locales.language import Text


def swiss_residual_flow_m3s(q95_m3s: float) -> float | None:
    """50 L/s, and a falling share of the Q95 above 60 L/s. None for a Q95 over 2.5 m³/s."""
    steps_ls = np.clip(1000 * q95_m3s - np.array([60, 160, 500]), 0, [100, 340, 2000])
    return (50 + float(steps_ls @ [0.8, 0.44, 0.31])) / 1000 if q95_m3s <= 2.5 else None


def environmental_flows_m3s(record: FlowRecord) -> dict[str, float | None]:
    curve = record.curve()
    q95_m3s = float(curve.flow_m3s(95))
    return {
        Text("flows.share_of_mean", percent=10): 0.1 * curve.mean_m3s,
        Text("flows.share_of_mean", percent=30): 0.3 * curve.mean_m3s,
        "Q95": q95_m3s,
        Text("flows.swiss_rule"): swiss_residual_flow_m3s(q95_m3s),
    }
