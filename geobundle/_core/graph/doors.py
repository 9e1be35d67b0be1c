"""Other starting points for flows whose footprints' centres have no way to each other.

From the centre of a winged building in a terrace, the neighbours may hide every way out.
"""

from collections import defaultdict

import numpy as np
import shapely

from geobundle._core.arrays import ranges
from geobundle._core.graph.build import Graph, visibility_graph
from geobundle._core.jit import kernel
from geobundle._core.scene import Scene
from geobundle._core.walls import HUB

_DEPTH = 0.02  # of a door behind its wall, as a share of the wall's length


def open_doors(
    scene: Scene, graph: Graph, cone_angle: float
) -> tuple[Graph, np.ndarray, np.ndarray]:
    """The graph with any doors added, each strand's two end vertices, and whether they connect."""
    nodes = scene.strands.nodes
    ends, reachable = nodes.copy(), np.ones(len(nodes), dtype=bool)
    region = _regions(graph)
    tail, head = graph.edges.T
    opens = (graph.node[tail] != HUB) & (graph.node[head] == HUB)
    on_main = np.zeros(len(graph.points), dtype=bool)
    on_main[tail[opens & (region[head] == np.bincount(region).argmax())]] = True
    direct = graph.edges[(graph.node[graph.edges] != HUB).all(axis=1)]
    key = [len(graph.points), 1]
    doubtful = ~on_main[nodes].all(axis=1) & ~np.isin(np.sort(nodes) @ key, direct @ key)
    if not doubtful.any():
        return graph, ends, reachable

    doors, door_node = _doors(scene, np.unique(nodes[doubtful]))
    points, node = np.concatenate([graph.points, doors]), np.concatenate([graph.node, door_node])
    graph = visibility_graph(scene, points, node, graph.edges, direct[:0], cone_angle)
    exits = _exits(graph)
    for strand in np.flatnonzero(doubtful):
        ours, theirs = (exits[end] for end in nodes[strand])
        ways = [(ours[region], theirs[region]) for region in ours if region in theirs]
        reachable[strand] = bool(ways)
        if ways:
            ends[strand] = min(ways)
    return graph, ends, reachable


def _doors(scene: Scene, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A point just inside the middle of each wall of these footprints, longest wall first."""
    obstacles = scene.obstacles
    nodes = nodes[~obstacles.is_disc[nodes]]
    counts = np.diff(obstacles.outlines.first)[nodes]
    a, b = obstacles.outlines.edges[ranges(obstacles.outlines.first[nodes], counts)].T
    order = np.argsort(-np.abs(b - a), kind="stable")
    a, b, node = a[order], b[order], np.repeat(nodes, counts)[order]
    doors = ((a + b)[:, None] / 2 + _DEPTH * (b - a)[:, None] * [1j, -1j]).ravel()
    node = np.repeat(node, 2)
    inside = shapely.contains_xy(obstacles.footprints[node], doors.real, doors.imag)
    return doors[inside], node[inside]


def _exits(graph: Graph) -> dict[int, dict[int, int]]:
    """For each footprint and each region that it opens on, its first vertex that does."""
    region = _regions(graph)
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]])
    arcs = arcs[(graph.node[arcs[:, 0]] != HUB) & (graph.node[arcs[:, 1]] == HUB)]
    exits: dict[int, dict[int, int]] = defaultdict(dict)
    for vertex, outside in np.unique(np.column_stack([arcs[:, 0], region[arcs[:, 1]]]), axis=0):
        exits[graph.node[vertex]].setdefault(outside, vertex)
    return exits


def _regions(graph: Graph) -> np.ndarray:
    """The connected parts of the graph without its centres, each named by one of its vertices."""
    leader = np.arange(len(graph.points))
    _unite(graph.edges[(graph.node[graph.edges] == HUB).all(axis=1)], leader)
    return leader


@kernel
def _unite(edges: np.ndarray, leader: np.ndarray) -> None:
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        while leader[a] != leader[b]:
            if leader[a] < leader[b]:
                a, b = b, a
            above = leader[a]
            leader[a], a = leader[b], above
    for vertex in range(len(leader)):
        leader[vertex] = leader[leader[vertex]]
