"""Obstacles as thick segments: a round footprint is one disc, any other polygon is its edges."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import approach, cross, foot, norm
from geobundle._core.grid import SegmentGrid, cell_size, nearby, own_copy
from geobundle._core.jit import helper, inline, kernel
from geobundle._core.threads import share_out

HUB = -1
"""The node of a vertex that is not a footprint's centre."""
BARRIER = -2
TOUCHING = 1e-9
"""Clearance, in page units, below which a segment counts as touching a wall."""


class Walls(NamedTuple):
    grid: SegmentGrid
    node: np.ndarray  # the footprint that each wall belongs to, or BARRIER

    def own_copy(self) -> "Walls":
        return self._replace(grid=own_copy(self.grid))


@inline
def distance_to(grid: SegmentGrid, wall: int, a: complex, b: complex) -> float:
    return norm(approach(a, b, grid.ends[wall, 0], grid.ends[wall, 1])[1]) - grid.radius[wall]


@helper
def clearance(
    walls: Walls, a: complex, b: complex, node_a: int, node_b: int, reach: float
) -> float:
    """Distance from ab to the nearest wall of neither given node, or ``reach`` if that is less."""
    least, looked = reach, 0.0
    while looked < least:  # nearby first: in a clump, the full reach could take in every wall
        looked = min(least, 4 * (looked if looked else cell_size(walls.grid.cells, a)))
        for index in range(nearby(walls.grid, a, b, looked)):
            wall = walls.grid.found[index]
            if walls.node[wall] != node_a and walls.node[wall] != node_b:
                least = min(least, distance_to(walls.grid, wall, a, b))
                if least <= 0:
                    break
    return least


def clearances(
    walls: Walls, points: np.ndarray, node: np.ndarray, edges: np.ndarray, reach: np.ndarray | float
) -> np.ndarray:
    """``clearance`` of each edge between two of the points."""
    result = np.full(len(edges), reach, dtype=float)
    edges = np.ascontiguousarray(edges)

    def measure(_: int, part: slice) -> None:
        _clearances(walls.own_copy(), points, node, edges[part], result[part])

    share_out(measure, len(edges), 2000)
    return result


def are_clear(walls: Walls, points: np.ndarray, node: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return clearances(walls, points, node, edges, 2 * TOUCHING) > TOUCHING


@kernel
def _clearances(
    walls: Walls,
    points: np.ndarray,
    node: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> None:
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        out[edge] = clearance(walls, points[a], points[b], node[a], node[b], out[edge])


def enclose_walls(walls: Walls, corners: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Whether each triangle, (n, 3) points, holds a wall of neither of its (n, 2) nodes."""
    result = np.zeros(len(corners), dtype=bool)
    _enclose_walls(walls, corners, np.ascontiguousarray(nodes), result)
    return result


@kernel
def _enclose_walls(walls: Walls, corners: np.ndarray, nodes: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(corners)):
        a, b, c = corners[row, 0], corners[row, 1], corners[row, 2]
        for index in range(nearby(walls.grid, a, b, norm(a + foot(c, a, b) * (b - a) - c))):
            wall = walls.grid.found[index]
            if walls.node[wall] != nodes[row, 0] and walls.node[wall] != nodes[row, 1]:
                point = walls.grid.ends[wall, 0]
                side = cross(b - a, point - a)
                if side * cross(c - b, point - b) > 0 and side * cross(a - c, point - c) > 0:
                    out[row] = True
