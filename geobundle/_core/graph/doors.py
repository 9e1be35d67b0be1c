"""Other starting points for flows whose footprints' centres have no way to each other.

From the centre of a winged building in a terrace, the neighbours may hide every way out.
"""

from collections import defaultdict

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates
from geobundle._core.graph.build import Graph, visibility_graph
from geobundle._core.graph.capacity import span_ends
from geobundle._core.jit import kernel
from geobundle._core.scene import Scene
from geobundle._core.walls import HUB, are_clear

_DEPTH = 0.01  # of a door behind its wall, as a share of the wall's length


def open_doors(
    scene: Scene, graph: Graph, cone_angle: float
) -> tuple[Graph, np.ndarray, np.ndarray]:
    """The graph with any doors added, each path's two end vertices, and whether they connect."""
    nodes = scene.paths.nodes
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

    graph = _with_doors(scene, graph, np.unique(nodes[doubtful]), cone_angle)
    exits = _exits(graph)
    for path in np.flatnonzero(doubtful):
        ours, theirs = (exits[end] for end in nodes[path])
        ways = [(ours[region], theirs[region]) for region in ours if region in theirs]
        reachable[path] = bool(ways)
        if ways:
            ends[path] = min(ways)
    return graph, ends, reachable


def _with_doors(scene: Scene, graph: Graph, nodes: np.ndarray, cone_angle: float) -> Graph:
    """A door behind each wall of these footprints that faces open ground, longest wall first.

    Each leads to the middles of the spans of the triangle in front of it, which are in plain sight.
    """
    mesh = scene.mesh
    a, b = mesh.points[mesh.sides.T]
    behind = (a + b) / 2 + 1j * _DEPTH * (b - a)
    side, owner = shapely.STRtree(scene.obstacles.footprints[nodes]).query(
        shapely.points(as_coordinates(behind)), "within"
    )
    order = np.argsort(-np.abs(b - a)[side], kind="stable")
    side, owner = side[order], nodes[owner[order]]
    spans = mesh.triangles[mesh.side_triangle[side]]
    door, corner = np.nonzero(spans >= 0)
    middles = (np.add(*span_ends(mesh)) / 2)[spans[door, corner]]

    known = np.concatenate([graph.points, behind[side]])
    points = np.concatenate([known, np.setdiff1d(middles, known)])
    node = np.concatenate([graph.node, owner, np.full(len(points) - len(known), HUB)])
    by_place = np.argsort(points)
    front = by_place[np.searchsorted(points, middles, sorter=by_place)]
    steps = np.column_stack([len(graph.points) + door, front])
    steps = steps[are_clear(scene.obstacles.walls, points, node, steps)]
    return visibility_graph(
        scene, points, node, np.concatenate([graph.edges, steps]), steps[:0], cone_angle
    )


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
