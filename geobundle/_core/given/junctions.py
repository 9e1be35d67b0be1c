"""Merging the junctions and edges that lie closer together than their bundles are wide."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, owners, ranges, starts
from geobundle._core.given.walks import (
    Polylines,
    WalkGraph,
    WalkLanes,
    between_junctions,
    bundle_widths,
    with_edges,
    with_ports,
)

_MOST_ROUNDS = 16
_ROOM = 1.1  # between two junctions, for each unit of their bundles' half widths
_FADE = 4.0  # an edge follows its moved end over so many times the distance moved
_SHORTEST = 0.35  # of its width: a shorter edge leaves its lanes no room to change places
_NEIGHBOURS = 4


def merge_close(graph: WalkGraph, lanes: WalkLanes, tolerance: float) -> WalkGraph:
    """Anything nearer than ``tolerance`` is merged, however thin its bundles."""
    for _ in range(_MOST_ROUNDS):
        before = graph.edges, len(graph.ports)
        for merge in (_split_beside_junctions, _merge_junctions, _merge_parallels):
            if graph.edges:
                graph = merge(graph, bundle_widths(graph, lanes) / 2, tolerance)
        graph = between_junctions(graph)
        if (graph.edges, len(graph.ports)) == before:
            break
    return graph


def reach_of(graph: WalkGraph, half: np.ndarray) -> np.ndarray:
    """Half the width of the widest bundle at each vertex."""
    reach = np.zeros(len(graph.points))
    np.maximum.at(reach, graph.vertex, np.repeat(half, 2))
    return reach


def clearances(graph: WalkGraph, half: np.ndarray) -> np.ndarray:
    """How much of its edge each port loses to the bundles that turn there, or cross it.

    A dead end takes half its width, since a shorter stub would be all terminus.
    """
    order = np.argsort(graph.vertex, kind="stable")
    first = starts(np.bincount(graph.vertex))
    degree = np.diff(first)[graph.vertex]
    port, other = owners(starts(degree)), order[ranges(first[graph.vertex], degree)]
    heading = graph.shapes.headings_over(reach_of(graph, half)[graph.vertex])
    own = np.where(degree == 1, 1, _SHORTEST)
    turn = np.abs(np.angle(-heading[port] * heading[other].conj()))
    taken = half[other >> 1] * np.where(port == other, own[port], np.tan(turn / 2).clip(0, 1))
    return np.maximum.reduceat(taken, starts(degree)[:-1])


def _matched(a: np.ndarray, b: np.ndarray, crowding: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the pairs whose distance is under 1 of what they need, the tightest that share nothing."""
    close = np.flatnonzero((crowding < 1) & (a != b))
    close = close[np.argsort(crowding[close], kind="stable")]
    taken: set[int] = set()
    chosen = []
    for pair in zip(a[close].tolist(), b[close].tolist(), strict=True):
        if taken.isdisjoint(pair):
            taken.update(pair)
            chosen.append(pair)
    first, second = np.array(chosen, dtype=np.int64).reshape(-1, 2).T
    return first, second


def _split_beside_junctions(graph: WalkGraph, half: np.ndarray, tolerance: float) -> WalkGraph:
    """Give an edge a vertex where it brushes past a junction, and a loop one at its far end."""
    reach, ends, (points, first) = reach_of(graph, half), graph.vertex.reshape(-1, 2), graph.shapes
    xy = as_coordinates(points)
    low, high = (bound.reduceat(xy, first[:-1]) for bound in (np.minimum, np.maximum))
    xy = as_coordinates(graph.points)
    tree = shapely.STRtree(_boxes(low, high, half))
    vertex, edge = tree.query(_boxes(xy, xy, np.maximum(reach, tolerance)))
    foreign = (ends[edge] != vertex[:, None]).all(axis=1)
    vertex, edge = vertex[foreign], edge[foreign]

    near, line = np.unique(edge, return_inverse=True)
    lines, spots = graph.shapes.subset(near).lines()[line], shapely.points(xy[vertex])
    apart, lengths = shapely.distance(spots, lines), graph.shapes.lengths()
    close = np.flatnonzero(apart < np.maximum(0.8 * tolerance, reach[vertex] + half[edge]))
    close = close[np.argsort(apart[close], kind="stable")]
    edge, at = edge[close], shapely.line_locate_point(lines[close], spots[close])
    midway = np.minimum(at, lengths[edge] - at) > apart[close] + 1e-9 * lengths[edge]
    loops = np.flatnonzero((ends[:, 0] == ends[:, 1]) & (lengths > 0))
    edges, nearest = np.unique(np.append(edge[midway], loops), return_index=True)
    return _split(graph, edges, np.append(at[midway], lengths[loops] / 2)[nearest])


def _boxes(low: np.ndarray, high: np.ndarray, margins: np.ndarray) -> np.ndarray:
    """As their diagonals, which are quicker to make."""
    return shapely.linestrings(np.stack([low - margins[:, None], high + margins[:, None]], axis=1))


def _split(graph: WalkGraph, edges: np.ndarray, at: np.ndarray) -> WalkGraph:
    """``edges`` are distinct and in order."""
    (points, first), along = graph.shapes, graph.shapes.along()
    at = at + along[first[edges]]
    index = np.searchsorted(along, at).clip(first[edges] + 1, first[edges + 1] - 1)
    share = (at - along[index - 1]) / np.maximum(along[index] - along[index - 1], 1e-300)
    cuts = points[index - 1] + share.clip(0, 1) * (points[index] - points[index - 1])
    is_cut = np.bincount(edges, minlength=graph.edges)
    earlier = starts(is_cut)
    shapes = Polylines(
        np.insert(points, np.repeat(index, 2), np.repeat(cuts, 2)),
        np.insert(first + 2 * earlier, edges + 1, index + 2 * earlier[edges] + 1),
    )
    added = np.repeat(len(graph.points) + np.arange(len(edges)), 2)
    vertex = np.insert(graph.vertex, np.repeat(2 * edges + 1, 2), added)
    graph = graph._replace(points=np.append(graph.points, cuts), vertex=vertex, shapes=shapes)
    return subdivided(graph, starts(1 + is_cut))


def subdivided(graph: WalkGraph, first: np.ndarray) -> WalkGraph:
    """The walks once edge e has become the edges from ``first[e]`` up to ``first[e + 1]``."""
    edge, back = graph.ports >> 1, graph.ports & 1
    begin = starts(np.diff(first)[edge])
    move = owners(begin)
    nth = np.arange(begin[-1]) - begin[move]
    outer = np.where(back, 2 * first[edge + 1] - 1, 2 * first[edge])
    return graph._replace(start=begin[graph.start], ports=outer[move] + nth * (2 - 4 * back)[move])


def _merge_junctions(graph: WalkGraph, half: np.ndarray, tolerance: float) -> WalkGraph:
    reach, used = reach_of(graph, half), np.unique(graph.vertex)
    xy = as_coordinates(graph.points[used])
    apart, nearest = KDTree(xy).query(xy, range(1, min(_NEIGHBOURS + 1, len(used)) + 1))
    a, b = np.repeat(used, nearest.shape[1]), used[nearest.ravel()]
    # Junctions on one edge need room for their turns. Any others need it for their bundles.
    keys = graph.vertex * len(graph.points) + graph.vertex[np.arange(len(graph.vertex)) ^ 1]
    order = np.argsort(keys)
    port = order[np.searchsorted(keys[order], a * len(graph.points) + b).clip(max=len(keys) - 1)]
    clear = clearances(graph, half)
    is_edge = keys[port] == a * len(graph.points) + b
    taken = np.where(is_edge, clear[port] + clear[port ^ 1], reach[a] + reach[b])
    needed = np.maximum(tolerance, _ROOM * taken) + 1e-300
    a, b = _matched(a, b, np.minimum(apart.ravel(), needed) / needed)

    points, renamed = graph.points.copy(), np.arange(len(graph.points))
    # The junction stays near the widest bundles, but for those between the two, which vanish.
    renamed[b] = a
    remains = np.repeat(np.diff(renamed[graph.vertex].reshape(-1, 2))[:, 0] != 0, 2)
    pull = np.bincount(graph.vertex, np.repeat(half, 2) ** 2 * remains, len(points)) + 1e-300
    points[a] += (points[b] - points[a]) * (pull[b] / (pull[a] + pull[b]))
    vertex = renamed[graph.vertex]
    shapes = _following(graph.shapes, (points[vertex] - graph.points[graph.vertex]).reshape(-1, 2))
    graph = graph._replace(points=points, vertex=vertex, shapes=shapes)

    tail, head = vertex.reshape(-1, 2).T
    strays = np.abs(shapes.points - points[tail][owners(shapes.first)])
    room = np.maximum(tolerance, _ROOM * (reach[tail] + half))
    fits = (tail != head) | (np.maximum.reduceat(strays, shapes.first[:-1]) > room)
    return with_edges(graph, np.flatnonzero(fits))


def _following(shapes: Polylines, moves: np.ndarray) -> Polylines:
    """The lines with their ends moved by these (lines, 2) vectors."""
    line, along, lengths = owners(shapes.first), shapes.along(), shapes.lengths()
    along = along - along[shapes.first[line]]
    fade = np.minimum(_FADE * np.abs(moves), lengths[:, None])[line] + 1e-300
    distances = np.column_stack([along, lengths[line] - along])
    shares = 1 - np.minimum(distances, fade) / fade
    shares[shapes.first[:-1]], shares[shapes.first[1:] - 1] = (1, 0), (0, 1)
    return Polylines(shapes.points + (moves[line] * shares).sum(axis=1), shapes.first)


def _merge_parallels(graph: WalkGraph, half: np.ndarray, tolerance: float) -> WalkGraph:
    """Of two close edges between the same junctions, the wider takes the other's walks."""
    ends = graph.vertex.reshape(-1, 2)
    key = ends.min(axis=1) * len(graph.points) + ends.max(axis=1)
    order = np.lexsort((-half, key))
    a, b = np.append(order[:-1], order[:-2]), np.append(order[1:], order[2:])
    twins = (key[a] == key[b]) & (ends[a, 0] != ends[a, 1])
    a, b = a[twins], b[twins]
    apart = shapely.hausdorff_distance(*(graph.shapes.subset(side).lines() for side in (a, b)))
    needed = np.maximum(tolerance, _ROOM * (half[a] + half[b])) + 1e-300
    a, b = _matched(a, b, np.minimum(apart, needed) / needed)
    new_port = np.arange(len(graph.vertex))
    new_port[2 * b] = 2 * a + (ends[a, 0] != ends[b, 0])
    new_port[2 * b + 1] = new_port[2 * b] ^ 1
    return with_ports(graph, new_port)
