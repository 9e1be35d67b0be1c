"""A network from loose lines, and the places where nodes join it."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geobundle._core.arrays import as_coordinates, owners, ranges, starts
from geobundle._core.given.walks import Polylines, WalkGraph, chained, with_edges
from geobundle._model.corridor_graph import CorridorGraph

_TOUCHING = 0.05, 1 / 1000  # of a typical line and of the network's extent: the less of the two
_ROUNDING = 1e-9  # of the extent: an end this near to a line lies on it
_STRAY = 0.05  # of the longest part's length: a part with less is a fragment
_NEARBY, _WORTH_A_WALK = 1 / 10, 1 / 20  # of the extent: to the network, and on past a fragment


class JoinedNetwork(NamedTuple):
    network: WalkGraph  # with no walks yet
    vertex: np.ndarray  # where each node joins; -1 if it is too far away
    part: np.ndarray  # of the network, for each node
    distance: np.ndarray  # of each node from there
    passed_over: np.ndarray  # the nodes that a fragment is nearer to
    reach: float  # how near a node must be
    gap: float  # the widest that is closed
    gaps_closed: int


class _Segments(NamedTuple):
    points: np.ndarray
    ends: np.ndarray  # (segments, 2)

    def lines(self) -> np.ndarray:
        return shapely.linestrings(as_coordinates(self.points[self.ends]))

    def lengths(self) -> np.ndarray:
        return np.abs(np.subtract(*self.points[self.ends.T]))

    def feet(self, segments: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """How far along each segment, from 0 to 1, it is nearest to its spot."""
        a, b = self.points[self.ends[segments].T]
        return np.round(((spots - a) / (b - a + 1e-300)).real.clip(0, 1), 9)

    def cut(self, segments: np.ndarray, at: np.ndarray) -> tuple["_Segments", np.ndarray]:
        """With a vertex at each of these places, and those vertices."""
        vertices, inside = self.ends[segments, (at == 1).astype(int)], (at > 0) & (at < 1)
        cuts, cut = np.unique(segments[inside] + 1j * at[inside], return_inverse=True)
        segment, added = cuts.real.astype(np.int64), len(self.points) + np.arange(len(cuts))
        vertices[inside] = added[cut]
        a, b = self.points[self.ends[segment].T]
        ends = np.insert(self.ends.ravel(), np.repeat(2 * segment + 1, 2), np.repeat(added, 2))
        points = np.append(self.points, a + cuts.imag * (b - a))
        return _Segments(points, ends.reshape(-1, 2)), vertices


def components(pairs: np.ndarray, count: int) -> np.ndarray:
    """A number from 0 for each of ``count`` things, shared by those that these pairs connect."""
    links = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def join_network(lines: np.ndarray, sites: np.ndarray, snap: float | None) -> JoinedNetwork:
    """Lines meet at the vertices that they share, and where a loose end is within ``snap``."""
    shapes = Polylines.of(lines)
    extent = max(np.ptp(shapes.points.real), np.ptp(shapes.points.imag))
    typical = float(np.median(shapes.lengths()))
    gap = float(min(_TOUCHING[0] * typical, _TOUCHING[1] * extent))
    gap = gap if snap is None else snap
    segments, closed = _without_gaps(shapes, gap, _ROUNDING * extent)

    part = components(segments.ends, len(segments.points))[segments.ends[:, 0]]
    sizes = np.bincount(part, segments.lengths())
    is_main = (sizes >= _STRAY * sizes.max())[part]
    pieces, spots = segments.lines(), shapely.points(as_coordinates(sites))
    nearest, distance = _nearest(pieces, np.flatnonzero(is_main), spots)
    reach, passed_over = float(_NEARBY * extent), np.zeros(len(sites), dtype=bool)
    if not is_main.all():
        stray, to_stray = _nearest(pieces, np.flatnonzero(~is_main), spots)
        stays = distance > np.minimum(
            to_stray + _WORTH_A_WALK * extent, np.maximum(reach, to_stray)
        )
        passed_over = ~stays & (to_stray < distance) & (distance <= reach)
        nearest, distance = np.where(stays, stray, nearest), np.where(stays, to_stray, distance)
    segments, vertex = segments.cut(nearest, segments.feet(nearest, sites))

    network, vertex = _for_routing(segments, vertex)
    vertex[distance > reach] = -1
    passed = np.flatnonzero(passed_over)
    return JoinedNetwork(network, vertex, part[nearest], distance, passed, reach, gap, closed)


def with_earlier_paths(network: WalkGraph, earlier: CorridorGraph, near: float) -> WalkGraph:
    """With a walk each way for every path of an earlier map, whose axes lie on this network."""
    middles = shapely.line_interpolate_point(network.shapes.lines(), 0.5, normalized=True)
    edge, corridor = shapely.STRtree(earlier.axes).query_nearest(middles, near, all_matches=False)
    counts = np.diff(earlier.start)[corridor]
    flows = earlier.flows[ranges(earlier.start[corridor], counts)]
    hubs = network.vertex.reshape(-1, 2)[edge]
    on_edges = earlier._replace(hubs=hubs, start=starts(counts), flows=flows)
    paths = on_edges.paths()
    ports = 2 * edge[on_edges.corridor[paths.lanes]] + paths.backward
    return network._replace(start=paths.start, ports=ports)


def _nearest(
    pieces: np.ndarray, some: np.ndarray, spots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    tree = shapely.STRtree(pieces[some])
    (_, nearest), distance = tree.query_nearest(spots, all_matches=False, return_distance=True)
    return some[nearest], distance


def _without_gaps(shapes: Polylines, gap: float, rounding: float) -> tuple[_Segments, int]:
    """The distinct segments, and a link from each loose end to each line that it nearly touches."""
    points, vertex = np.unique(shapes.points, return_inverse=True)
    line, along = owners(shapes.first), shapes.along()
    tails = np.flatnonzero((np.diff(line) == 0) & (np.diff(vertex) != 0))
    ends = np.column_stack([vertex[tails], vertex[tails + 1]])
    once = np.unique(ends.min(axis=1) * len(points) + ends.max(axis=1), return_index=True)[1]
    segments, tails = _Segments(points, ends[once]), tails[once]

    own, side = np.nonzero(np.bincount(segments.ends.ravel())[segments.ends] == 1)
    loose, tip = segments.ends[own, side], tails[own] + side
    spots, pieces = shapely.points(as_coordinates(points[loose])), segments.lines()
    end, met = shapely.STRtree(pieces).query(spots, "dwithin", max(gap, rounding))
    at, tail = segments.feet(met, points[loose[end]]), tails[met]
    by_line = np.abs(along[tail] + at * (along[tail + 1] - along[tail]) - along[tip[end]])
    foreign = np.flatnonzero((line[tail] != line[tip[end]]) | (by_line > 3 * max(gap, rounding)))
    foreign = foreign[np.argsort(shapely.distance(spots[end[foreign]], pieces[met[foreign]]))]
    keys = end[foreign] * len(shapes.first) + line[tail[foreign]]
    chosen = foreign[np.unique(keys, return_index=True)[1]]
    segments, feet = segments.cut(met[chosen], at[chosen])
    links = np.column_stack([loose[end[chosen]], feet])

    # An end that lies on the line needs no link.
    touches = np.abs(np.subtract(*segments.points[links.T])) <= max(1e-4 * gap, rounding)
    same = components(links[touches], len(segments.points))
    ends = same[np.vstack([segments.ends, links[~touches]])]
    points = segments.points[np.unique(same, return_index=True)[1]]
    return _Segments(points, ends[ends[:, 0] != ends[:, 1]]), len(np.unique(links[~touches, 0]))


def _for_routing(segments: _Segments, stops: np.ndarray) -> tuple[WalkGraph, np.ndarray]:
    """With one edge between junctions, the shortest; and the stops' numbers in that network."""
    (points, ends), none = segments, np.zeros(1, dtype=np.int64)
    network = chained(
        WalkGraph(points, ends.ravel(), Polylines.straight(points[ends]), none, none[:0]), stops
    )
    ends, order = network.vertex.reshape(-1, 2), np.argsort(network.shapes.lengths(), kind="stable")
    keys = (ends.min(axis=1) * len(points) + ends.max(axis=1))[order]
    kept = order[np.unique(keys, return_index=True)[1]]
    return with_edges(network, kept), np.searchsorted(np.unique(ends[kept]), stops)
