"""Lanes on an earlier map's scale."""

import numpy as np

from geobundle._geo.previous.plane import Former
from geobundle._geo.sizes import LaneSizes, lengths_of, rounded
from geobundle._model.flow_map import FlowMap
from geobundle._model.options import Options

_MOST_INK, _WIDEST, _NARROWEST = 2.0, 4.0, 1 / 20  # against the earlier map


def width_per_weight(flow_map: FlowMap) -> float:
    drawn = flow_map.flows.geometry.notna().to_numpy()
    widths = flow_map.flows["width"].to_numpy(dtype=float)[drawn]
    weights = 1.0 if flow_map.weights is None else flow_map.weights[drawn]
    return float(np.median(widths / weights))


def kept_lanes(
    former: Former, ends: np.ndarray, weights: np.ndarray, options: Options
) -> LaneSizes:
    """Sizes that are given come first. A scale that would drown or empty the map is changed."""
    report, shares = former.flow_map.report, weights / weights.max()
    widest = options.width
    if widest is None:
        # Without the last digits, so that they do not wander from one update to the next.
        widest = float(f"{width_per_weight(former.flow_map) * weights.max():.12g}")
        ink = widest * float(shares @ lengths_of(ends)) / (_ink(former) or np.inf)
        if ink > _MOST_INK or not _NARROWEST * report.width <= widest <= _WIDEST * report.width:
            widest = rounded(widest / max(ink, widest / report.width))
    widths = widest * shares
    if options.separation is not None:
        return LaneSizes(widths, widest, options.separation)
    if report.gap_ratio is None:
        return LaneSizes(widths, widest, report.separation)
    return LaneSizes(widths, widest, rounded(report.gap_ratio * widths.mean()), report.gap_ratio)


def _ink(former: Former) -> float:
    """The area of the earlier lanes that were routed, if they were straight."""
    flow_map = former.flow_map
    rows = np.array(sorted(set().union(*flow_map.bundles["flows"])), dtype=int)
    steps = former.nearest_copy(np.diff(former.centres[flow_map.ends[rows]])[:, 0])
    return float(np.nansum(np.abs(steps) * flow_map.flows["width"].to_numpy(dtype=float)[rows]))
