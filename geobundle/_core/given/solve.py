"""From walks to lanes: merge what is too close, ease the corners, order and draw."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.arrays import owners, starts
from geobundle._core.given.corners import with_few_corners
from geobundle._core.given.draw import draw_legs, joined
from geobundle._core.given.junctions import merge_close
from geobundle._core.given.order import order_legs
from geobundle._core.given.walks import WalkGraph, WalkLanes, bundle_widths, end_ports, legs_of
from geobundle._core.stopwatch import Stopwatch
from geobundle._model.corridor_graph import CorridorGraph


class DrawnWalks(NamedTuple):
    lines: np.ndarray  # of each walk; None if it has no move
    corridors: CorridorGraph
    crossings: int
    terminal: np.ndarray  # (walks, 2): the junction at each end if no walk passes it, else -1
    is_dead_end: np.ndarray  # (walks, 2): whether its lane has no other edge there


def with_room(graph: WalkGraph, lanes: WalkLanes, tolerance: float) -> WalkGraph:
    """The graph as a map with bundles this wide can show it."""
    graph = merge_close(graph, lanes, tolerance)
    if not graph.edges:
        return graph
    return with_few_corners(graph, bundle_widths(graph, lanes), tolerance / 4)


def draw_walks(graph: WalkGraph, lanes: WalkLanes, mu: float, watch: Stopwatch) -> DrawnWalks:
    lines = np.full(len(lanes.pitch), None)
    legs, walk = legs_of(graph)
    of_legs = lanes.subset(walk)
    with watch.stage("ordering", 0.15):
        rank, crossings = order_legs(legs, of_legs)
    with watch.stage("drawing", 0.2):
        lines[np.unique(walk)] = joined(draw_legs(legs, of_legs, rank, mu), walk).lines()
    crossings += _bridges(graph, lanes)
    return DrawnWalks(
        lines,
        corridors_of(graph, lanes, rank),
        crossings,
        _terminals(graph),
        _dead_ends(graph, lanes),
    )


def _bridges(graph: WalkGraph, lanes: WalkLanes) -> int:
    """How often lanes cross where their edges do, and not in a junction."""
    counts = bundle_widths(graph, lanes._replace(pitch=np.ones(len(lanes.pitch))))
    segments, tails = graph.shapes.segments()
    edge = owners(graph.shapes.first)[tails]
    a, b = edge[shapely.STRtree(segments).query(segments, "crosses")]
    return int((counts[a] * counts[b])[a < b].sum())


def lone_walks(graph: WalkGraph) -> np.ndarray:
    """Whether each has all its edges to itself, and takes none of them twice."""
    is_shared = np.bincount(graph.ports >> 1)[graph.ports >> 1] > 1
    return np.bincount(owners(graph.start), is_shared, len(graph.start) - 1) == 0


def _dead_ends(graph: WalkGraph, lanes: WalkLanes) -> np.ndarray:
    ends, is_dead_end = end_ports(graph), np.ones((len(lanes.pitch), 2), dtype=bool)
    lane, ports = lanes.shared[owners(graph.start)], len(graph.vertex)
    used = np.unique((lane * ports + np.array([graph.ports, graph.ports ^ 1]))[:, lane >= 0])
    visits = np.sort(used // ports * len(graph.points) + graph.vertex[used % ports])
    some = (lanes.shared >= 0) & (ends[:, 0] >= 0)
    keys = lanes.shared[some, None] * len(graph.points) + graph.vertex[ends[some]]
    is_dead_end[(ends[:, 0] < 0) & (np.isin(lanes.shared, lanes.shared[some]))] = False
    is_dead_end[some] = np.searchsorted(visits, keys, "right") - np.searchsorted(visits, keys) == 1
    return is_dead_end


def _terminals(graph: WalkGraph) -> np.ndarray:
    ports, count = end_ports(graph), len(graph.points)
    vertex = graph.vertex[ports]
    visits = np.bincount(graph.vertex[np.append(graph.ports, graph.ports ^ 1)], minlength=count)
    is_terminal = visits == np.bincount(vertex[ports >= 0], minlength=count)
    return np.where(is_terminal[vertex] & (ports >= 0), vertex, -1)


def corridors_of(
    graph: WalkGraph, lanes: WalkLanes, rank: np.ndarray | None = None
) -> CorridorGraph:
    """One for each edge. Without ``rank`` the walks are ordered for the purpose."""
    if rank is None and graph.edges:
        legs, walk = legs_of(graph)
        of_legs = lanes.subset(walk)
        rank = order_legs(legs, of_legs, thorough=False)[0]
    edge = graph.ports >> 1
    start = starts(np.bincount(edge, minlength=graph.edges))
    walks = np.empty_like(edge)
    if rank is not None:
        walks[start[edge + 1] - 1 - rank] = owners(graph.start)
    hubs, axes = graph.points[graph.vertex].reshape(-1, 2), graph.shapes.lines()
    return CorridorGraph(hubs, axes, bundle_widths(graph, lanes), np.ones(len(axes)), start, walks)
