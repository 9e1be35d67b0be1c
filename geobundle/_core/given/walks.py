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

    def segments(self) -> tuple[np.ndarray, np.ndarray]:
        """As lines, and the point at which each begins."""
        tails = np.flatnonzero(np.diff(owners(self.first)) == 0)
        return Polylines.straight(self.points[np.column_stack([tails, tails + 1])]).lines(), tails

    def ends(self) -> np.ndarray:
        return self.points[np.column_stack([self.first[:-1], self.first[1:] - 1])]

    def headings(self) -> np.ndarray:
        """The direction in which each line leaves its start, and its end."""
        inner = self.points[np.column_stack([self.first[:-1] + 1, self.first[1:] - 2])]
        return directions(inner - self.ends()).ravel()

    def headings_over(self, distances: np.ndarray) -> np.ndarray:
        """The same, to the point at a distance from each end, or as far as the line's middle."""
        along, half = self.along() + owners(self.first), np.repeat(self.lengths() / 2, 2)
        ends = along[np.column_stack([self.first[:-1], self.first[1:] - 1])]
        inner = ends + np.minimum(distances, half).reshape(-1, 2) * [1, -1]
        return directions(np.interp(inner, along, self.points) - self.ends()).ravel()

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
    shared: np.ndarray  # those with the same number run in one lane; -1 for a lane each time

    @classmethod
    def apart(cls, pitch: np.ndarray, group: np.ndarray) -> "WalkLanes":
        return cls(pitch, group, np.full(len(pitch), -1))

    def subset(self, walks: np.ndarray) -> "WalkLanes":
        return WalkLanes(*(column[walks] for column in self))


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


def bundle_widths(graph: WalkGraph, lanes: WalkLanes) -> np.ndarray:
    edge, walk = graph.ports >> 1, owners(graph.start)
    takes_room, shared = lanes.shared[walk] < 0, np.flatnonzero(lanes.shared[walk] >= 0)
    keys = lanes.shared[walk[shared]] * graph.edges + edge[shared]
    takes_room[shared[np.unique(keys, return_index=True)[1]]] = True
    return np.bincount(edge, lanes.pitch[walk] * takes_room, graph.edges)


def courses_of(graph: WalkGraph) -> Polylines:
    """The shapes that each walk follows, end to end."""
    shapes = graph.shapes.subset(graph.ports >> 1)
    move = owners(shapes.first)
    index = np.arange(len(move))
    mirrored = (shapes.first[:-1] + shapes.first[1:] - 1)[move] - index
    points = shapes.points[np.where(graph.ports[move] & 1, mirrored, index)]
    return Polylines(points, shapes.first[graph.start])


def with_ports(graph: WalkGraph, new_port: np.ndarray) -> WalkGraph:
    """The walks with other numbers for the ports. Moves by a port that gets -1 are dropped."""
    ports = new_port[graph.ports]
    return graph._replace(start=starts(ports >= 0)[graph.start], ports=ports[ports >= 0])


def with_edges(graph: WalkGraph, edges: np.ndarray) -> WalkGraph:
    """Only these edges, and the vertices at their ends."""
    ports = (2 * edges[:, None] + [0, 1]).ravel()
    new_port = np.full(len(graph.vertex), -1)
    new_port[ports] = np.arange(len(ports))
    used, vertex = np.unique(graph.vertex[ports], return_inverse=True)
    return with_ports(graph, new_port)._replace(
        points=graph.points[used], vertex=vertex, shapes=graph.shapes.subset(edges)
    )


def end_ports(graph: WalkGraph) -> np.ndarray:
    """(walks, 2): the ports at which each walk begins and ends; -1 if it has no move."""
    ends = np.full((len(graph.start) - 1, 2), -1)
    some = np.flatnonzero(np.diff(graph.start))
    ends[some, 0] = graph.ports[graph.start[some]]
    ends[some, 1] = graph.ports[graph.start[some + 1] - 1] ^ 1
    return ends


def legs_of(graph: WalkGraph) -> tuple[WalkGraph, np.ndarray]:
    """The walks cut wherever they turn back, and the walk of each leg."""
    turns = np.flatnonzero(graph.ports[1:] == graph.ports[:-1] ^ 1) + 1
    start = np.union1d(graph.start, turns)
    return graph._replace(start=start), np.searchsorted(graph.start, start[:-1], "right") - 1


def between_junctions(graph: WalkGraph) -> WalkGraph:
    """The edges in use, joined wherever all their walks just pass on."""
    graph = with_edges(graph, np.flatnonzero(np.bincount(graph.ports >> 1)))
    graph = chained(graph, graph.vertex[end_ports(legs_of(graph)[0]).ravel()])
    return with_edges(graph, np.arange(graph.edges))


def chained(graph: WalkGraph, stops: np.ndarray) -> WalkGraph:
    """Join the edges at each vertex that has two and is no stop. Vertices keep their numbers."""
    passes = np.bincount(graph.vertex, minlength=len(graph.points)) == 2
    passes[stops] = False
    every = np.arange(len(graph.vertex))
    passing = np.flatnonzero(passes[graph.vertex])
    inner = passing[np.argsort(graph.vertex[passing], kind="stable")].reshape(-1, 2)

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

    first, edge, repeated = graph.shapes.first, forward >> 1, rank[forward] > 0
    counts = np.diff(first)[edge] - repeated
    index, piece = ranges(first[edge] + repeated, counts), owners(starts(counts))
    mirrored = (first[edge] + first[edge + 1] - 1)[piece] - index
    points = graph.shapes.points[np.where(forward[piece] & 1, mirrored, index)]
    shapes = Polylines(points, starts(counts)[np.append(begins, len(forward))])
    return with_ports(graph, new_port)._replace(vertex=graph.vertex[outer], shapes=shapes)
