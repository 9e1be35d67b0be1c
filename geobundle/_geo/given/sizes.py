"""Lane widths at which the bundles along given lines have room."""

from collections.abc import Callable

import numpy as np

from geobundle._core.given.conflation import sampled
from geobundle._core.given.paths import walks_taken
from geobundle._core.given.solve import with_room
from geobundle._core.given.strays import Strays, find_strays
from geobundle._core.given.walks import WalkGraph, WalkLanes, bundle_widths, courses_of
from geobundle._geo.sizes import LaneSizes, rounded, weighted_quantile

# Shares of the map's size, of which a point on paper is about 1/750.
_WIDEST_LANE, _WIDEST_MEAN_LANE = 1 / 80, 1 / 300
STRAY = 1 / 300  # by which a bundle may leave its line before a reader would notice
FAR = 1 / 100  # and before it would mislead
_NEAR = 1 / 12

_TRUNK_SHARE = 0.97  # of the graph's length that keeps to a trunk's width; a knot may be wider
_COVER = 0.16  # of the ground near the lines that their bundles may take
_STEP = 0.8  # from one width that is tried to the next
_WORTH_A_STEP = 0.01  # of the lines' length, which thinner lanes must bring back on course
_EFFORT = 1_000_000  # moves that may be merged in the search, which takes about a second
_MOST_WALKS = 300  # whose straying is measured


def widest_lane(graph: WalkGraph, lanes: WalkLanes, trunk: float) -> float:
    """For a map that is not crowded. ``lanes`` has the pitches for a width of 1.

    ``trunk`` is the share of the map's size that a bundle may take.
    """
    size = max(np.ptp(graph.shapes.points.real), np.ptp(graph.shapes.points.imag))
    lengths, loads = graph.shapes.lengths(), bundle_widths(graph, lanes)
    cell = _NEAR * size
    points = sampled(graph.shapes, cell / 4).points
    ground = len(np.unique(np.round((points - points.mean()) / cell))) * cell**2
    busy = max(weighted_quantile(loads, lengths, _TRUNK_SHARE), loads.max() / 1.5)
    mean_share = lanes.pitch.mean() / lanes.pitch.max()
    widest = min(_WIDEST_LANE, _WIDEST_MEAN_LANE / mean_share, trunk / busy)
    return rounded(min(widest * size, _COVER * ground / (lengths * loads).sum()))


def faithful_width(
    graph: WalkGraph,
    lanes_at: Callable[[float], WalkLanes],
    widths: tuple[float, float],
    tolerance: float,
    stray: float,
) -> tuple[float, WalkGraph]:
    """The widest between these two that keeps the walks within ``stray``, and the graph for it.

    Wide bundles swallow the loops and streets between them.
    """
    (thinnest, width), tried = widths, list[tuple[float, float, WalkGraph]]()
    walks = _some_walks(graph)
    length = graph.shapes.lengths()[walks_taken(graph, walks).ports >> 1].sum()
    while True:
        roomy = with_room(graph, lanes_at(width), tolerance)
        astray = len(sampled_strays(graph, roomy, stray).walk) * stray / length
        tried.append((astray + _WORTH_A_STEP * len(tried) if roomy.edges else np.inf, width, roomy))
        width = rounded(_STEP * width)
        best = min(tried, key=lambda one: one[0])
        is_spent = width < thinnest or len(tried) * len(graph.ports) > _EFFORT
        if is_spent or best[0] <= _WORTH_A_STEP * len(tried):
            return best[1:]


def _some_walks(graph: WalkGraph) -> np.ndarray:
    count = len(graph.start) - 1
    return np.arange(0, count, count // _MOST_WALKS + 1)


def sampled_strays(graph: WalkGraph, roomy: WalkGraph, limit: float) -> Strays:
    """Of some of the walks, between a graph and the same with room for its bundles."""
    walks = _some_walks(graph)
    return find_strays(courses_of(walks_taken(graph, walks)), walks_taken(roomy, walks), limit)


def sized_lanes(
    shares: np.ndarray, width: float, separation: float | None, gap: float
) -> LaneSizes:
    """Without a ``separation``, each lane has a gap of this share of its width."""
    if separation is None:
        return LaneSizes(width * shares, width, rounded(gap * width * shares.mean()), gap)
    return LaneSizes(width * shares, width, separation)
