"""From walks to lanes: merge what is too close, ease the corners, order and draw."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import owners, starts
from geobundle._core.given.corners import with_few_corners
from geobundle._core.given.draw import EndFootprints, draw_legs, joined
from geobundle._core.given.junctions import merge_close
from geobundle._core.given.order import order_legs
from geobundle._core.given.ways import WalkGraph, WalkLanes, bundle_widths, end_ports, legs_of
from geobundle._core.stopwatch import Stopwatch
from geobundle._model.corridor_graph import CorridorGraph


class DrawnWalks(NamedTuple):
    lines: np.ndarray  # of each walk; None if it has no move
    corridors: CorridorGraph
    crossings: int
    terminal: np.ndarray  # (walks, 2): the junction at each end if no walk passes it, else -1


def with_room(ways: WalkGraph, lanes: WalkLanes, tolerance: float) -> WalkGraph:
    """The ways as a map with bundles this wide can show them."""
    ways = merge_close(ways, lanes, tolerance)
    if not ways.edges:
        return ways
    return with_few_corners(ways, bundle_widths(ways, lanes), tolerance / 4)


def draw_walks(
    ways: WalkGraph,
    lanes: WalkLanes,
    mu: float,
    watch: Stopwatch,
    ends: EndFootprints | None = None,
) -> DrawnWalks:
    lines = np.full(len(lanes.pitch), None)
    legs, walk = legs_of(ways)
    of_legs = WalkLanes(lanes.pitch[walk], lanes.group[walk], lanes.share)
    with watch.stage("ordering", 0.15):
        rank, crossings = order_legs(legs, of_legs)
    with watch.stage("drawing", 0.2):
        lines[np.unique(walk)] = joined(draw_legs(legs, of_legs, rank, mu, ends), walk).lines()
    return DrawnWalks(lines, corridors_of(ways, lanes, rank), crossings, _terminals(ways))


def _terminals(ways: WalkGraph) -> np.ndarray:
    ports, count = end_ports(ways), len(ways.points)
    vertex = ways.vertex[ports]
    visits = np.bincount(ways.vertex[np.append(ways.ports, ways.ports ^ 1)], minlength=count)
    is_terminal = visits == np.bincount(vertex[ports >= 0], minlength=count)
    return np.where(is_terminal[vertex] & (ports >= 0), vertex, -1)


def corridors_of(
    ways: WalkGraph, lanes: WalkLanes, rank: np.ndarray | None = None
) -> CorridorGraph:
    """One for each edge. Without ``rank`` the walks are ordered for the purpose."""
    if rank is None and ways.edges:
        legs, walk = legs_of(ways)
        of_legs = WalkLanes(lanes.pitch[walk], lanes.group[walk], lanes.share)
        rank = order_legs(legs, of_legs, thorough=False)[0]
    edge = ways.ports >> 1
    start = starts(np.bincount(edge, minlength=ways.edges))
    walks = np.empty_like(edge)
    if rank is not None:
        walks[start[edge + 1] - 1 - rank] = owners(ways.start)
    hubs, axes = ways.points[ways.vertex].reshape(-1, 2), ways.shapes.lines()
    return CorridorGraph(hubs, axes, bundle_widths(ways, lanes), np.ones(len(axes)), start, walks)
