"""The part of the routing graph that routes use: hubs joined by bundles.

A *step* is a position in ``Routes.vertices``: one route at one vertex. Edge e has two *ports*,
2e and 2e + 1, one at each end, each facing away from its vertex. A *turn* is a pair of ports of
one hub that some route passes between.
"""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import directions, number_pairs, owners, starts
from geobundle._core.jit import kernel


class Routes(NamedTuple):
    """Strand s passes ``vertices[start[s]:start[s + 1]]``: none twice, and none if unreachable."""

    points: np.ndarray
    node: np.ndarray  # the footprint that a vertex is the centre of, or HUB
    start: np.ndarray
    vertices: np.ndarray


class Links(NamedTuple):
    """Vertex v has ``ports[first[v]:first[v + 1]]``, anticlockwise."""

    points: np.ndarray
    node: np.ndarray
    vertex: np.ndarray  # of each port
    first: np.ndarray
    ports: np.ndarray
    width: np.ndarray  # of each edge: its lanes, with one separation for each
    pull: np.ndarray  # of each edge: what a unit of its length costs its routes together


class Skeleton(NamedTuple):
    routes: Routes
    links: Links
    strand: np.ndarray  # of each step
    leaving: np.ndarray  # the port by which each step leaves its vertex; -1 at a route's end
    moves: np.ndarray  # the steps that leave
    passages: np.ndarray  # the steps that both arrive and leave
    strand_width: np.ndarray
    strand_pull: np.ndarray


class Turns(NamedTuple):
    ports: np.ndarray  # (n, 2)
    of_passage: np.ndarray
    strand: np.ndarray  # of each passage

    def total(self, per_strand: np.ndarray) -> np.ndarray:
        """The sum over each turn's strands."""
        return np.bincount(self.of_passage, per_strand[self.strand], len(self.ports))


def build_skeleton(routes: Routes, strand_width: np.ndarray, strand_pull: np.ndarray) -> Skeleton:
    used = np.zeros(len(routes.points), dtype=bool)
    used[routes.vertices] = True
    vertices = (np.cumsum(used) - 1)[routes.vertices]
    routes = Routes(routes.points[used], routes.node[used], routes.start, vertices)

    strand = owners(routes.start)
    moves = np.flatnonzero(strand[1:] == strand[:-1])
    tail, head = vertices[moves], vertices[moves + 1]
    edges, edge = number_pairs(tail, head, len(routes.points))
    leaving = np.full(len(vertices), -1)
    leaving[moves] = 2 * edge + (tail > head)
    passages = moves[leaving[moves - 1] >= 0]

    vertex, mover = edges.ravel(), strand[moves]
    first = starts(np.bincount(vertex, minlength=len(routes.points)))
    width = np.bincount(edge, strand_width[mover]).astype(float)
    pull = np.bincount(edge, strand_pull[mover]).astype(float)
    links = Links(routes.points, routes.node, vertex, first, vertex, width, pull)
    links = links._replace(ports=_anticlockwise(links))
    return Skeleton(routes, links, strand, leaving, moves, passages, strand_width, strand_pull)


def rebuilt(skeleton: Skeleton, routes: Routes) -> Skeleton:
    """The skeleton of edited routes, with any loops that the edit made cut out."""
    start, vertices = routes.start.copy(), routes.vertices.copy()
    _cut_loops(start, vertices, np.full(len(routes.points), -1))
    routes = routes._replace(start=start, vertices=vertices[: start[-1]])
    return build_skeleton(routes, skeleton.strand_width, skeleton.strand_pull)


def moved(skeleton: Skeleton, points: np.ndarray) -> Skeleton:
    links = skeleton.links._replace(points=points)
    return skeleton._replace(
        routes=skeleton.routes._replace(points=points),
        links=links._replace(ports=_anticlockwise(links)),
    )


def find_turns(skeleton: Skeleton) -> Turns:
    leaving, steps = skeleton.leaving, skeleton.passages
    ports, turn = number_pairs(leaving[steps - 1] ^ 1, leaving[steps], len(skeleton.links.vertex))
    return Turns(ports, turn, skeleton.strand[steps])


def widest_bundles(links: Links) -> np.ndarray:
    """The width of the widest edge at each vertex."""
    return np.maximum.reduceat(links.width[links.ports >> 1], links.first[:-1])


def port_vectors(links: Links) -> np.ndarray:
    """From each port's vertex to the other end of its edge."""
    here = links.points[links.vertex]
    return opposite(here) - here


def port_headings(links: Links) -> np.ndarray:
    return directions(port_vectors(links))


def opposite(per_port: np.ndarray) -> np.ndarray:
    """For each port, the value at the other end of its edge."""
    return per_port.reshape(-1, 2)[:, ::-1].ravel()


def next_ports(links: Links) -> np.ndarray:
    """For each port, its anticlockwise neighbour at the same vertex; itself if it is alone."""
    following = np.arange(1, len(links.ports) + 1)
    following[links.first[1:] - 1] = links.first[:-1]
    result = np.empty_like(following)
    result[links.ports] = links.ports[following]
    return result


def _anticlockwise(links: Links) -> np.ndarray:
    return np.argsort(8.0 * links.vertex + np.angle(port_vectors(links)))


@kernel
def _cut_loops(start: np.ndarray, vertices: np.ndarray, last_seen: np.ndarray) -> None:
    size = 0
    for route in range(len(start) - 1):
        begin, end = start[route], start[route + 1]
        start[route] = size
        for step in range(begin, end):
            vertex = vertices[step]
            if start[route] <= last_seen[vertex] < size and vertices[last_seen[vertex]] == vertex:
                size = last_seen[vertex]
            vertices[size], last_seen[vertex] = vertex, size
            size += 1
    start[len(start) - 1] = size
