"""The legends for lanes and symbols: round amounts, and how wide each is drawn."""

from typing import NamedTuple

import numpy as np

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import is_of_routes, lane_widths, node_traffic
from geobundle._outputs.design.wording import (
    number_text,
    quantity_name,
    round_values,
    shortened,
    weight_name,
)

_SAYS_NOTHING = ("count", "n", "value", "flow", "weight", "total", "volume", "amount")


class Ladder(NamedTuple):
    title: str
    steps: list[tuple[str, float]]  # label and width in the working CRS, the widest first


def width_ladder(flow_map: FlowMap, rows: np.ndarray, name: str | None = None) -> Ladder | None:
    """One scale for lanes and trunks, up to the heaviest trunk."""
    widths = lane_widths(flow_map, rows)
    weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
    known = (widths > 0) & (weights > 0)
    if not known.any() or (is_of_routes(flow_map) and flow_map.weights is None):
        return None
    per_weight = float(np.median(widths[known] / weights[known]))
    trunks = flow_map.bundles.reindex(columns=["weight"])["weight"].astype(float)
    heaviest = float(np.nanmax([*weights[known], trunks.max()]))
    amounts = round_values(min(1, weights[known].min()), heaviest) or [heaviest]
    name = name or ("flows" if flow_map.weights is None else weight_name(flow_map))
    # Equal gaps, and the empty lanes of a series, make a trunk wider than what it carries.
    tight = flow_map.report.gap_ratio is not None and flow_map.report.by is None
    title = _titled("Lanes and trunks" if tight else "Lanes, without their gaps", name)
    return Ladder(title, [(number_text(amount), amount * per_weight) for amount in amounts])


def area_ladder(flow_map: FlowMap, name: str | None = None) -> Ladder | None:
    """Round totals and their symbols' diameters. None unless areas are in proportion."""
    report, traffic = flow_map.report, node_traffic(flow_map)
    if not report.area_per_weight or not traffic.any():
        return None
    amounts = round_values(min(1, traffic[traffic > 0].min()), traffic.max())
    steps = [
        (number_text(a), 2 * float(np.sqrt(a * report.area_per_weight / np.pi))) for a in amounts
    ]
    title = "Places: in + out"
    if report.by is not None:
        title += ", all maps together"
    elif report.share_drawn is not None and report.share_drawn < 1:
        title += ", of all flows"
    title = _titled(title, name or quantity_name(flow_map))
    return Ladder(title, steps)


def _titled(title: str, name: str) -> str:
    return title if name.lower() in _SAYS_NOTHING else f"{title} ({shortened(name)})"


def legible_steps(
    ladder: Ladder, scale: float, thinnest: float, widest: float
) -> list[tuple[str, float]]:
    """Up to three steps that can be told apart, thinnest first, their widths times ``scale``."""
    chosen: list[tuple[str, float]] = []
    for label, width in ladder.steps:
        if thinnest <= width * scale <= (chosen[-1][1] / 1.9 if chosen else widest):
            chosen.append((label, width * scale))
    return chosen[2::-1]


def trace_label(ladder: Ladder, widths: np.ndarray, trace: float) -> str | None:
    """What a lane carries that is drawn as a pale line of this width. None if hardly any are."""
    above = [label for label, width in ladder.steps if width >= trace]
    return f"under {above[-1]}" if above and (widths < trace / 2).mean() > 0.05 else None


def casing_widths(flow_map: FlowMap, widths: np.ndarray) -> np.ndarray:
    """On each side of a lane, its half of the gap: a casing this wide hides no neighbour."""
    report = flow_map.report
    if report.gap_ratio is None:
        return np.full(len(widths), report.separation / 2)
    return widths * report.gap_ratio / 2


def trace_style(lane_count: int) -> tuple[float, float]:
    """The pale line under a lane too thin to see: its width in points, and its share of colour.

    The fewer lanes there are, the plainer it can be without drawing the eye from the trunks.
    """
    crowd = np.sqrt(max(lane_count, 1))
    return float(np.clip(8 / crowd, 0.22, 0.55)), float(np.clip(14 / crowd, 0.33, 0.6))
