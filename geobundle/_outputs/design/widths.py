"""The legend for width: round amounts, and how wide each is drawn."""

from typing import NamedTuple

import numpy as np

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import lane_widths
from geobundle._outputs.design.wording import number_text, round_values, shortened, weight_name


class Ladder(NamedTuple):
    title: str
    steps: list[tuple[str, float]]  # label and width in the working CRS, the widest first


def width_ladder(flow_map: FlowMap, rows: np.ndarray, name: str | None = None) -> Ladder | None:
    """One scale for lanes and trunks, up to the heaviest trunk."""
    widths = lane_widths(flow_map, rows)
    weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
    known = (widths > 0) & (weights > 0)
    if not known.any():
        return None
    per_weight = float(np.median(widths[known] / weights[known]))
    trunks = flow_map.bundles.reindex(columns=["weight"])["weight"].astype(float)
    heaviest = float(np.nanmax([*weights[known], trunks.max()]))
    amounts = round_values(min(1, weights[known].min()), heaviest) or [heaviest]
    name = shortened(name or ("flows" if flow_map.weights is None else weight_name(flow_map)))
    # Equal gaps, and the empty lanes of a series, make a trunk wider than what it carries.
    tight = flow_map.report.gap_ratio is not None and flow_map.report.by is None
    title = f"{name} in a lane or trunk" if tight else f"{name} in lanes, without gaps"
    return Ladder(title, [(number_text(amount), amount * per_weight) for amount in amounts])


def legible_steps(
    ladder: Ladder, scale: float, thinnest: float, widest: float
) -> list[tuple[str, float]]:
    """Up to three steps that can be told apart, thinnest first, their widths times ``scale``."""
    chosen: list[tuple[str, float]] = []
    for label, width in ladder.steps:
        if thinnest <= width * scale <= (chosen[-1][1] / 1.9 if chosen else widest):
            chosen.append((label, width * scale))
    return chosen[2::-1]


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
