"""The part of the routing graph that routes use: hubs joined by bundles.

A *step* is a position in ``Routes.vertices``: one route at one vertex. Edge e has two *ports*,
2e and 2e + 1, one at each end, each facing away from its vertex. A *turn* is a pair of ports of
one hub that some route passes between.
"""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import directions, number_pairs, pair_number
from geobundle._core.jit import kernel

_LARGE = 50_000  # edges of all routes


class Routes(NamedTuple):
    """Path s passes ``vertices[start[s]:start[s + 1]]``: none twice, and none if unreachable."""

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


class BundleGraph(NamedTuple):
    routes: Routes
    links: Links
    path: np.ndarray  # of each step
    leaving: np.ndarray  # the port by which each step leaves its vertex; -1 at a route's end
    moves: np.ndarray  # the steps that leave
    passages: np.ndarray  # the steps that both arrive and leave
    path_width: np.ndarray
    path_pull: np.ndarray

    @property
    def is_large(self) -> bool:
        """Whether the routes are so many that less work on each is enough."""
        return len(self.moves) > _LARGE


class Turns(NamedTuple):
    ports: np.ndarray  # (n, 2)
    of_passage: np.ndarray
    path: np.ndarray  # of each passage

    def total(self, per_path: np.ndarray) -> np.ndarray:
        """The sum over each turn's paths."""
        return np.bincount(self.of_passage, per_path[self.path], len(self.ports))


def build_bundle_graph(
    routes: Routes, path_width: np.ndarray, path_pull: np.ndarray
) -> BundleGraph:
    """Loops are cut out of the routes, and vertices that no route passes are dropped."""
    start, vertices = routes.start.copy(), np.empty_like(routes.vertices)
    visits = np.zeros(len(routes.points), dtype=np.int64)
    _cut_loops(routes, start, vertices, np.full(len(visits), -1), visits)
    used, steps = visits > 0, start[-1]
    routes = Routes(routes.points[used], routes.node[used], start, vertices[:steps])

    routed = np.count_nonzero(np.diff(start))
    moves, passages = (np.empty(steps - ends * routed, dtype=np.int64) for ends in (1, 2))
    vertex, first = (
        np.empty(2 * len(moves), dtype=np.int64),
        np.zeros(used.sum() + 1, dtype=np.int64),
    )
    links = Links(routes.points, routes.node, vertex, first, vertex, *np.empty((2, len(moves))))
    path, leaving = np.empty((2, steps), dtype=np.int64)
    draft = BundleGraph(routes, links, path, leaving, moves, passages, path_width, path_pull)
    edges = _find_edges(draft, np.cumsum(used) - 1, np.full(len(first), -1), np.empty_like(moves))
    links = links._replace(
        vertex=vertex[: 2 * edges], width=links.width[:edges], pull=links.pull[:edges]
    )
    np.cumsum(np.bincount(links.vertex), out=first[1:])
    return draft._replace(links=links._replace(ports=_anticlockwise(links)))


def rebuilt(bundles: BundleGraph, routes: Routes) -> BundleGraph:
    """The bundle graph of the same paths on other routes."""
    return build_bundle_graph(routes, bundles.path_width, bundles.path_pull)


def moved(bundles: BundleGraph, points: np.ndarray) -> BundleGraph:
    links = bundles.links._replace(points=points)
    return bundles._replace(
        routes=bundles.routes._replace(points=points),
        links=links._replace(ports=_anticlockwise(links)),
    )


def find_turns(bundles: BundleGraph) -> Turns:
    leaving, steps = bundles.leaving, bundles.passages
    ports, turn = number_pairs(leaving[steps - 1] ^ 1, leaving[steps], len(bundles.links.vertex))
    return Turns(ports, turn, bundles.path[steps])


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
    swapped = np.empty_like(per_port)
    swapped[::2], swapped[1::2] = per_port[1::2], per_port[::2]
    return swapped


def next_ports(links: Links) -> np.ndarray:
    """For each port, its anticlockwise neighbour at the same vertex; itself if it is alone."""
    following = np.arange(1, len(links.ports) + 1)
    following[links.first[1:] - 1] = links.first[:-1]
    result = np.empty_like(following)
    result[links.ports] = links.ports[following]
    return result


def _anticlockwise(links: Links) -> np.ndarray:
    ports = np.empty_like(links.vertex)
    _sort_ports(links, links.first.copy(), np.empty(len(ports)), ports)
    return ports


@kernel
def _sort_ports(links: Links, end: np.ndarray, bearing: np.ndarray, ports: np.ndarray) -> None:
    for port in range(len(ports)):
        vertex = links.vertex[port]
        vector = links.points[links.vertex[port ^ 1]] - links.points[vertex]
        slant = vector.real / (abs(vector.real) + abs(vector.imag))  # orders like the angle
        key, slot = slant - 1 if vector.imag < 0 else 1 - slant, end[vertex]
        end[vertex] += 1
        while slot > links.first[vertex] and bearing[slot - 1] > key:
            ports[slot], bearing[slot] = ports[slot - 1], bearing[slot - 1]
            slot -= 1
        ports[slot], bearing[slot] = port, key


@kernel
def _cut_loops(
    routes: Routes, start: np.ndarray, out: np.ndarray, last_seen: np.ndarray, visits: np.ndarray
) -> None:
    size = 0
    for path in range(len(start) - 1):
        start[path] = size
        for step in range(routes.start[path], routes.start[path + 1]):
            vertex = routes.vertices[step]
            while last_seen[vertex] >= start[path]:
                size -= 1
                last_seen[out[size]] = -1
                visits[out[size]] -= 1
            out[size], last_seen[vertex] = vertex, size
            visits[vertex] += 1
            size += 1
    start[len(start) - 1] = size


@kernel
def _find_edges(
    draft: BundleGraph, renamed: np.ndarray, newest: np.ndarray, older: np.ndarray
) -> int:
    """Rename the draft's vertices, fill in its steps and edges, and count the edges."""
    start, vertices, links = draft.routes.start, draft.routes.vertices, draft.links
    edges = moves = passages = 0
    for path in range(len(start) - 1):
        for step in range(start[path], start[path + 1]):
            head = vertices[step] = renamed[vertices[step]]
            draft.path[step], draft.leaving[step] = path, -1
            if step == start[path]:
                continue
            tail = vertices[step - 1]
            edge = pair_number(tail, head, edges, newest, older, links.vertex)
            if edge == edges:
                links.width[edge] = links.pull[edge] = 0.0
                edges += 1
            links.width[edge] += draft.path_width[path]
            links.pull[edge] += draft.path_pull[path]
            draft.leaving[step - 1], draft.moves[moves] = 2 * edge + (tail > head), step - 1
            moves += 1
            if step - 1 > start[path]:
                draft.passages[passages] = step - 1
                passages += 1
    return edges
