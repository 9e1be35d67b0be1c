"""A graph whose edges have shapes, and the walks along it.

As in the bundle graph, edge e has ports 2e and 2e + 1, at the start and the end of its shape. A
*move* is one walk along one edge. Unlike a route, a walk may pass an edge again, or turn back.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, as_points, directions, owners, ranges, starts


class Polylines(NamedTuple):
    """Line i is ``points[first[i]:first[i + 1]]``."""

    points: np.ndarray
    first: np.ndarray

    @classmethod
    def of(cls, lines: np.ndarray) -> "Polylines":
        counts = shapely.get_num_coordinates(lines)
        return cls(as_points(shapely.get_coordinates(lines)), starts(counts))

    @classmethod
    def straight(cls, ends: np.ndarray) -> "Polylines":
        return cls(ends.ravel(), np.arange(0, ends.size + 1, 2))

    def lines(self) -> np.ndarray:
        if len(self.first) == 1:
            return np.empty(0, dtype=object)
        kind = shapely.GeometryType.LINESTRING
        return shapely.from_ragged_array(kind, as_coordinates(self.points), (self.first,))

    def ends(self) -> np.ndarray:
        return self.points[np.column_stack([self.first[:-1], self.first[1:] - 1])]

    def headings(self) -> np.ndarray:
        """The direction in which each line leaves its start, and its end."""
        inner = self.points[np.column_stack([self.first[:-1] + 1, self.first[1:] - 2])]
        return directions(inner - self.ends()).ravel()

    def along(self) -> np.ndarray:
        """The distance to each point, with the lines laid end to end."""
        steps = np.abs(np.diff(self.points, prepend=0))
        steps[self.first[:-1]] = 0
        return np.cumsum(steps)

    def lengths(self) -> np.ndarray:
        along = self.along()
        return along[self.first[1:] - 1] - along[self.first[:-1]]

    def subset(self, lines: np.ndarray) -> "Polylines":
        counts = np.diff(self.first)[lines]
        return Polylines(self.points[ranges(self.first[lines], counts)], starts(counts))

    def keeping(self, kept: np.ndarray) -> "Polylines":
        """With only these points."""
        return Polylines(self.points[kept], starts(kept)[self.first])


class WalkGraph(NamedTuple):
    """Walk w leaves its vertices by ``ports[start[w]:start[w + 1]]``."""

    points: np.ndarray
    vertex: np.ndarray  # of each port
    shapes: Polylines  # of the edges
    start: np.ndarray
    ports: np.ndarray

    @property
    def edges(self) -> int:
        return len(self.vertex) // 2


class WalkLanes(NamedTuple):
    """The lane of each walk."""

    pitch: np.ndarray  # the room that it needs in a bundle
    group: np.ndarray  # those of one group stay together; negative for a group of one
    share: bool = False  # whether a group has one lane, and not a lane for each


def walked(points: np.ndarray, walk: np.ndarray, vertices: np.ndarray, walks: int) -> WalkGraph:
    """Straight edges between the vertices that each walk visits in turn."""
    moves = np.flatnonzero((np.diff(walk) == 0) & (np.diff(vertices) != 0))
    tail, head = vertices[moves], vertices[moves + 1]
    keys = np.minimum(tail, head) * len(points) + np.maximum(tail, head)
    keys, edge = np.unique(keys, return_inverse=True)
    vertex = np.column_stack(np.divmod(keys, len(points))).ravel()
    start = starts(np.bincount(walk[moves], minlength=walks))
    return WalkGraph(
        points, vertex, Polylines.straight(points[vertex]), start, 2 * edge + (tail > head)
    )


def bundle_widths(ways: WalkGraph, lanes: WalkLanes) -> np.ndarray:
    edge, walk = ways.ports >> 1, owners(ways.start)
    if lanes.share:
        first = np.unique(lanes.group[walk] * ways.edges + edge, return_index=True)[1]
        edge, walk = edge[first], walk[first]
    return np.bincount(edge, lanes.pitch[walk], ways.edges)


def with_ports(ways: WalkGraph, new_port: np.ndarray) -> WalkGraph:
    """The walks with other numbers for the ports. Moves by a port that gets -1 are dropped."""
    ports = new_port[ways.ports]
    return ways._replace(start=starts(ports >= 0)[ways.start], ports=ports[ports >= 0])


def with_edges(ways: WalkGraph, edges: np.ndarray) -> WalkGraph:
    """Only these edges, and the vertices at their ends."""
    ports = (2 * edges[:, None] + [0, 1]).ravel()
    new_port = np.full(len(ways.vertex), -1)
    new_port[ports] = np.arange(len(ports))
    used, vertex = np.unique(ways.vertex[ports], return_inverse=True)
    return with_ports(ways, new_port)._replace(
        points=ways.points[used], vertex=vertex, shapes=ways.shapes.subset(edges)
    )


def end_ports(ways: WalkGraph) -> np.ndarray:
    """(walks, 2): the ports at which each walk begins and ends; -1 if it has no move."""
    ends = np.full((len(ways.start) - 1, 2), -1)
    some = np.flatnonzero(np.diff(ways.start))
    ends[some, 0] = ways.ports[ways.start[some]]
    ends[some, 1] = ways.ports[ways.start[some + 1] - 1] ^ 1
    return ends


def legs_of(ways: WalkGraph) -> tuple[WalkGraph, np.ndarray]:
    """The walks cut wherever they turn back, and the walk of each leg."""
    turns = np.flatnonzero(ways.ports[1:] == ways.ports[:-1] ^ 1) + 1
    start = np.union1d(ways.start, turns)
    return ways._replace(start=start), np.searchsorted(ways.start, start[:-1], "right") - 1


def between_junctions(ways: WalkGraph) -> WalkGraph:
    """The edges in use, joined wherever all their walks just pass on."""
    ways = with_edges(ways, np.flatnonzero(np.bincount(ways.ports >> 1)))
    ways = chained(ways, ways.vertex[end_ports(legs_of(ways)[0]).ravel()])
    return with_edges(ways, np.arange(ways.edges))


def chained(ways: WalkGraph, stops: np.ndarray) -> WalkGraph:
    """Join the edges at each vertex that has two and is no stop. Vertices keep their numbers."""
    passes = np.bincount(ways.vertex, minlength=len(ways.points)) == 2
    passes[stops] = False
    every = np.arange(len(ways.vertex))
    passing = np.flatnonzero(passes[ways.vertex])
    inner = passing[np.argsort(ways.vertex[passing], kind="stable")].reshape(-1, 2)

    # Each port finds the one that its chain begins with, in jumps that double.
    head, rank = every.copy(), np.zeros_like(every)
    head[inner], rank[inner] = inner[:, ::-1] ^ 1, 1
    for _ in range(len(every).bit_length()):
        if not rank[head].any():
            break
        rank, head = rank + rank[head], head[head]
    forward = np.flatnonzero((head < head[every ^ 1]) & (rank[head] == 0))  # not a bare ring
    forward = forward[np.lexsort((rank[forward], head[forward]))]
    begins = np.flatnonzero(rank[forward] == 0)
    outer = np.column_stack([forward[begins], head[forward[begins] ^ 1]]).ravel()
    new_port = np.full(len(every), -1)
    new_port[outer] = np.arange(len(outer))

    first, edge, repeated = ways.shapes.first, forward >> 1, rank[forward] > 0
    counts = np.diff(first)[edge] - repeated
    index, piece = ranges(first[edge] + repeated, counts), owners(starts(counts))
    mirrored = (first[edge] + first[edge + 1] - 1)[piece] - index
    points = ways.shapes.points[np.where(forward[piece] & 1, mirrored, index)]
    shapes = Polylines(points, starts(counts)[np.append(begins, len(forward))])
    return with_ports(ways, new_port)._replace(vertex=ways.vertex[outer], shapes=shapes)
