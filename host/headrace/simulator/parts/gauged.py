"""Simulated weirs, ratings and pairs of levels, which turn a flow into a water level."""

from collections.abc import Callable
from math import radians, tan
from typing import TYPE_CHECKING

from headrace.simulator.parts.part import Settings

if TYPE_CHECKING:
    from headrace.simulator.parts.board import Board


def _sensed(board: "Board", settings: Settings) -> float:
    return (board.true(settings["quantity"]) - settings["offset"]) / settings["gain"]


def _depth_for(weir: Settings, flow_m3s: float) -> float:
    """The head over the crest that passes a flow."""
    if weir["driver"] == "rating":
        return weir["zero_level_m"] + (flow_m3s / weir["a"]) ** (1 / weir["b"])
    if weir["driver"] == "v_notch":
        factor = 2.36237 * weir["coefficient"] * tan(radians(weir["angle_deg"] / 2))
        return (flow_m3s / factor) ** 0.4 - 0.00085
    width_m = weir["width_m"]
    if weir["driver"] == "cipolletti_weir":
        return (flow_m3s / (1.86 * width_m)) ** (2 / 3)
    if "crest_height_m" not in weir:
        return _solve(lambda h: (flow_m3s / (1.84 * (width_m - min(h, width_m) / 5))) ** (2 / 3))
    per_metre = flow_m3s / (width_m - 0.001)
    height_m = weir["crest_height_m"]
    return _solve(lambda h: (per_metre / (1.77768 + 0.22147 * h / height_m)) ** (2 / 3) - 0.001)


def _solve(better: Callable[[float], float]) -> float:
    depth_m = 0.0
    for _ in range(10):
        depth_m = better(depth_m)
    return depth_m


def dam_the_level(board: "Board", weir: Settings) -> None:
    def level_m() -> float:
        flow_m3s = _sensed(board, weir)
        # Still water sinks a little below the crest.
        return weir.get("crest_m", 0) + (
            _depth_for(weir, flow_m3s) if flow_m3s > 0 else weir.get("zero_level_m", 0) - 0.005
        )

    board.dictated[weir["level"]] = level_m


def part_the_levels(board: "Board", head: Settings) -> None:
    def gap_m() -> float:
        share = board.true("flow_m3s") / head["loss_at_m3s"] if "loss_at_m3s" in head else 1
        return _sensed(board, head) + head["loss_m"] * share**2 - head["drop_m"]

    upper, lower = head["upper"], head["lower"]
    if lower in board.dictated:
        board.dictated[upper] = lambda: board.true(lower) + gap_m()
    else:
        board.dictated[lower] = lambda: board.true(upper) - gap_m()
