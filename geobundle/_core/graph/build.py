"""Assembling the routing graph."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import directions, group_by, number_pairs
from geobundle._core.globe import corners_of, in_space
from geobundle._core.graph.capacity import gaps_crossed
from geobundle._core.graph.chords import crossings_ahead
from geobundle._core.graph.cones import cone_edges
from geobundle._core.graph.waypoints import place_waypoints, with_lines
from geobundle._core.jit import inline
from geobundle._core.scene import Scene
from geobundle._core.terrain import travels
from geobundle._core.walls import HUB, are_clear

_SPACING = 40.0  # page units between waypoints on open ground; moving the hubs does the rest
_MANY_POINTS = 4000  # beyond which edges are so short that fewer directions will do
_CLOSE_SPACING = 14.0  # to follow a valley, or to tell which way round an island is the shorter

# Indices without a sign spare the search a test for counting from the end.
ARC = np.dtype([("head", "u4"), ("edge", "u4"), ("travel", "f8"), ("heading", "c8")], align=True)


class Graph(NamedTuple):
    """Each edge is two arcs; those that leave vertex v are ``arcs[first[v]:first[v + 1]]``."""

    points: np.ndarray
    node: np.ndarray  # the footprint that a vertex is the centre of, or HUB
    edges: np.ndarray  # (n, 2) vertices
    length: np.ndarray  # of each edge
    travel: np.ndarray  # its length, weighted by the cost of the ground
    crossings: np.ndarray  # that a route on it can expect, relative to a whole flow's
    first: np.ndarray
    arcs: np.ndarray
    first_gap: np.ndarray  # edge e crosses gaps[first_gap[e]:first_gap[e + 1]]
    gaps: np.ndarray
    cheapest: float  # the least travel per unit of length
    stride: float  # the length of a typical edge
    ground: np.ndarray  # (vertices, 3) positions in space


@inline
def chord(graph: Graph, a: int, b: int) -> float:
    """No way between two vertices is shorter, on the plane or on the globe."""
    at = graph.ground
    x, y, z = at[a, 0] - at[b, 0], at[a, 1] - at[b, 1], at[a, 2] - at[b, 2]
    return np.sqrt(x * x + y * y + z * z)


def routing_graph(scene: Scene, cone_angle: float) -> Graph:
    """The graph on which flows are first routed. Vertex i is the centre of footprint i."""
    spacing = float(np.interp(scene.openness, (0, 1), (_CLOSE_SPACING, _SPACING)))
    reached = corners_of(scene.terrain.globe)  # great circles leave the box round the nodes
    waypoints = place_waypoints(scene.obstacles, scene.mesh, spacing, cone_angle, reached)
    waypoints = with_lines(waypoints, scene.valleys, scene.obstacles)
    centres = scene.obstacles.outlines.centres
    points = np.concatenate([centres, waypoints.points])
    node = np.concatenate([np.arange(len(centres)), np.full(len(waypoints.points), HUB)])
    threads = waypoints.threads + len(centres)
    if len(points) > _MANY_POINTS:
        cone_angle = max(cone_angle, min((1 + scene.openness / 2) * cone_angle, np.pi / 3))
    return visibility_graph(
        scene, points, node, threads, scene.paths.nodes[~scene.paths.touching], cone_angle
    )


def visibility_graph(
    scene: Scene,
    points: np.ndarray,
    node: np.ndarray,
    known: np.ndarray,
    ends: np.ndarray,
    cone_angle: float,
) -> Graph:
    """The ``known`` edges, the cone edges, and a straight edge between any ends in plain sight."""
    walls = scene.obstacles.walls
    direct = ends[are_clear(walls, points, node, ends)]
    cones = cone_edges(walls, points, node, cone_angle)
    return assemble(scene, points, node, np.concatenate([known, cones, direct]))


def assemble(scene: Scene, points: np.ndarray, node: np.ndarray, edges: np.ndarray) -> Graph:
    """A graph of these edges, numbered in order of first appearance."""
    edges = edges[edges[:, 0] != edges[:, 1]]
    edges = number_pairs(edges[:, 0], edges[:, 1], len(points))[0]
    a, b = points[edges[:, 0]], points[edges[:, 1]]
    length, travel = np.abs(b - a), travels(scene.terrain, a, b)
    first, port = group_by(edges.ravel(), len(points))
    arcs = np.empty(len(port), dtype=ARC)
    arcs["head"], arcs["edge"] = edges.ravel()[port ^ 1], port >> 1
    arcs["travel"] = travel[port >> 1]
    arcs["heading"] = directions(b - a)[port >> 1] * (1 - 2 * (port & 1))
    cheapest = float(scene.terrain.values.min())
    first_gap, gaps = gaps_crossed(scene.gaps, a, b)
    return Graph(
        points,
        node,
        edges,
        length,
        travel,
        crossings_ahead(scene.chords, a, b),
        first.astype(np.uint32),
        arcs,
        first_gap.astype(np.uint32),
        gaps.astype(np.uint32),
        cheapest,
        float(np.median(length)) if len(length) else 1.0,
        in_space(scene.terrain.globe, points),
    )
