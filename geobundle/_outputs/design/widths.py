"""The legend for width: round amounts, and how wide each is drawn."""

from typing import NamedTuple

import numpy as np

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import lane_widths
from geobundle._outputs.design.wording import number_text, shortened, weight_name


class Ladder(NamedTuple):
    title: str
    steps: list[tuple[str, float]]  # label and width in the working CRS, the widest first


def width_ladders(flow_map: FlowMap, rows: np.ndarray) -> list[Ladder]:
    """One ladder for single lanes, and one for whole bundles where lanes are too thin to tell."""
    widths = lane_widths(flow_map, rows)
    if not len(rows) or widths.max() == 0:
        return []
    bundles = flow_map.bundles[flow_map.bundles["squeeze"] > 0.99]
    # In a series a bundle is as wide on every map, and only its lanes say what it carries.
    in_series = flow_map.report.by is not None
    if flow_map.weights is None and in_series:
        return []
    if flow_map.weights is None:
        gap, widest = flow_map.report.separation, float(widths.max())
        counts = _round_values(1, max(flow_map.bundles["count"], default=1))
        steps = [(number_text(count), count * (widest + gap) - gap) for count in counts]
        return [Ladder("flows in a bundle", steps)]

    name = shortened(weight_name(flow_map))
    weights = flow_map.weights[rows]  # ascending, as the rows are
    amounts = _round_values(weights[0], weights[-1]) or [weights[-1]]
    steps = [(number_text(a), float(np.interp(a, weights, widths))) for a in amounts]
    ladders = [Ladder(f"{name} in a lane", steps)]
    totals = _round_values(weights[0], flow_map.bundles["weight"].to_numpy().max(initial=0))
    if in_series:
        steps = [(number_text(a), a * float(widths[-1] / weights[-1])) for a in totals]
        ladders.append(Ladder(f"{name} in a bundle, without its gaps", steps))
    elif bundles["weight"].sum() > 0:
        # Gaps between lanes make this a typical width rather than an exact one.
        per_weight = float(bundles["width"].sum() / bundles["weight"].sum())
        steps = [(number_text(a), a * per_weight) for a in totals]
        ladders.append(Ladder(f"{name} in a bundle, about", steps))
    return ladders


def legible_steps(ladders: list[Ladder], scale: float, thinnest: float) -> Ladder | None:
    """Up to three steps that can be told apart, thinnest first, their widths times ``scale``."""
    for title, steps in ladders:
        chosen: list[tuple[str, float]] = []
        for label, width in steps:
            widest = chosen[-1][1] / 1.9 if chosen else 28 * thinnest
            if thinnest <= width * scale <= widest:
                chosen.append((label, width * scale))
        if chosen and chosen[0][1] >= 3 * thinnest:
            return Ladder(title, chosen[2::-1])
    return None


def _round_values(low: float, high: float) -> list[float]:
    if high <= 0:
        return []
    powers = np.floor(np.log10(high)) - np.arange(7)
    values = [float(f"{digit}e{power:.0f}") for power in powers for digit in (5, 2, 1)]
    return [value for value in values if low <= value <= high]
