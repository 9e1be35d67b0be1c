"""The legends for lanes and symbols: round amounts, and how wide each is drawn."""

from typing import NamedTuple

import numpy as np

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import is_of_routes, lane_widths, node_traffic
from geobundle._outputs.design.marks import KEY_STEP, TRACE
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.sizes import HEAD_CASING
from geobundle._outputs.design.wording import round_values

_SAYS_NOTHING = ("count", "n", "value", "flow", "weight", "total", "volume", "amount")


class Ladder(NamedTuple):
    title: str
    steps: list[tuple[str, float]]  # label and width in the working CRS, the widest first


def width_ladder(
    flow_map: FlowMap, rows: np.ndarray, wording: Wording, *, named: bool
) -> Ladder | None:
    """One scale for lanes and trunks, up to the heaviest trunk. ``named`` adds the quantity."""
    widths = lane_widths(flow_map, rows)
    weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
    known = (widths > 0) & (weights > 0)
    if not known.any() or (is_of_routes(flow_map) and flow_map.weights is None):
        return None
    per_weight = float(np.median(widths[known] / weights[known]))
    trunks = flow_map.bundles.reindex(columns=["weight"])["weight"].astype(float)
    heaviest = float(np.nanmax([*weights[known], trunks.max()]))
    amounts = round_values(min(1, weights[known].min()), heaviest) or [heaviest]
    # Equal gaps, and the empty lanes of a series, make a trunk wider than what it carries.
    tight = flow_map.report.gap_ratio is not None and flow_map.report.by is None
    title = wording.say("widths" if tight else "widths_with_gaps")
    if named and wording.weight.lower() not in _SAYS_NOTHING:
        title = wording.say("key_with_quantity", title=title, quantity=wording.weight)
    return Ladder(title, [(wording.number(amount), amount * per_weight) for amount in amounts])


def area_ladder(flow_map: FlowMap, wording: Wording | None = None) -> Ladder | None:
    """Round totals and their symbols' diameters. None unless areas are in proportion."""
    wording = wording or Wording()
    report, traffic = flow_map.report, node_traffic(flow_map)
    if not report.area_per_weight or not traffic.any():
        return None
    amounts = round_values(min(1, traffic[traffic > 0].min()), traffic.max())
    diameters = 2 * np.sqrt(np.multiply(amounts, report.area_per_weight / np.pi))
    title = "areas"
    if report.by is not None:
        title = "areas_of_all_maps"
    elif report.share_drawn is not None and report.share_drawn < 1:
        title = "areas_of_all_flows"
    steps = zip(map(wording.number, amounts), diameters.tolist(), strict=True)
    return Ladder(wording.say(title), list(steps))


def legible_steps(
    ladder: Ladder, scale: float, thinnest: float, widest: float
) -> list[tuple[str, float]]:
    """Up to three steps that can be told apart, thinnest first, their widths times ``scale``."""
    chosen: list[tuple[str, float]] = []
    for label, width in ladder.steps:
        if thinnest <= width * scale <= (chosen[-1][1] / KEY_STEP if chosen else widest):
            chosen.append((label, width * scale))
    return chosen[2::-1]


def trace_label(ladder: Ladder, widths: np.ndarray, trace: float, wording: Wording) -> str | None:
    """What a lane carries that is drawn as a pale line of this width. None if hardly any are."""
    above = [label for label, width in ladder.steps if width >= trace]
    needed = above and len(widths) and (widths < trace / 2).mean() > TRACE.keyed
    return wording.say("under", number=above[-1]) if needed else None


def casing_widths(flow_map: FlowMap, widths: np.ndarray) -> np.ndarray:
    """On each side of a lane, its half of the gap: a casing this wide hides no neighbour."""
    report = flow_map.report
    if report.gap_ratio is None:
        return np.full(len(widths), report.separation / 2)
    return widths * report.gap_ratio / 2


def head_casings(widths: np.ndarray) -> np.ndarray:
    """The width of the line round the head of a lane this wide, both in points."""
    return np.minimum(HEAD_CASING[0] * widths, HEAD_CASING[1])


def trace_style(lane_count: int) -> tuple[float, float]:
    """The pale line under a lane too thin to see: its width in points, and its share of colour.

    The fewer lanes there are, the plainer it can be without drawing the eye from the trunks.
    """
    crowd = np.sqrt(max(lane_count, 1))
    width, strength = (
        np.clip(n / crowd, least, most) for n, least, most in (TRACE.width, TRACE.strength)
    )
    return float(width), float(strength)
