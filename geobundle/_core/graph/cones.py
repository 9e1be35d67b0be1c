"""The cone visibility graph: each vertex is joined to the nearest one it sees in each cone."""

import math
from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import norm
from geobundle._core.grid import SegmentGrid, build_grid, cell_size, nearby, own_copy
from geobundle._core.jit import helper, kernel
from geobundle._core.threads import share_out
from geobundle._core.walls import HUB, TOUCHING, Walls, clearance

_ENOUGH_CANDIDATES = 40
_TRIES_A_CONE = 3


class _Candidates(NamedTuple):
    """The nearest few waypoints in each cone of one vertex, nearest first."""

    vertex: np.ndarray  # (cones, tries)
    distance: np.ndarray


def cone_edges(walls: Walls, points: np.ndarray, node: np.ndarray, cone_angle: float) -> np.ndarray:
    """Edges from every vertex, centres included, to waypoints. No edge enters a third obstacle."""
    waypoints = np.flatnonzero(node == HUB)
    grid = build_grid(points[waypoints], points[waypoints], np.zeros(len(waypoints)))
    shape = (round(2 * math.pi / cone_angle), _TRIES_A_CONE)
    seen = np.full((len(points), shape[0]), -1)

    def look(_: int, part: slice) -> None:
        candidates = _Candidates(np.empty(shape, dtype=np.int64), np.empty(shape))
        apexes = points[part], node[part]
        _look(walls.own_copy(), own_copy(grid), waypoints, *apexes, candidates, seen[part])

    share_out(look, len(points), 300)
    vertex, cone = np.nonzero(seen >= 0)
    return np.column_stack([vertex, seen[vertex, cone]])


@helper
def _gather(grid: SegmentGrid, apex: complex, candidates: _Candidates) -> None:
    reach = 1.5 * cell_size(grid.cells, apex)
    count = nearby(grid, apex, apex, reach)
    while count < min(_ENOUGH_CANDIDATES, len(grid.ends)):
        reach *= 1.5
        count = nearby(grid, apex, apex, reach)
    cones, tries = candidates.vertex.shape
    for cone in range(cones):
        for rank in range(tries):
            candidates.vertex[cone, rank] = -1
            candidates.distance[cone, rank] = np.inf
    for slot in range(count):
        offset = grid.ends[grid.found[slot], 0] - apex
        distance = norm(offset)
        # Turned a little, so that points in rows and columns do not lie on a cone's edge.
        cone = int((math.atan2(offset.imag, offset.real) / (2 * math.pi) + 1.01) * cones) % cones
        rank = tries
        while rank > 0 and 0 < distance < candidates.distance[cone, rank - 1]:
            if rank < tries:
                candidates.vertex[cone, rank] = candidates.vertex[cone, rank - 1]
                candidates.distance[cone, rank] = candidates.distance[cone, rank - 1]
            rank -= 1
        if rank < tries:
            candidates.vertex[cone, rank] = grid.found[slot]
            candidates.distance[cone, rank] = distance


@kernel
def _look(
    walls: Walls,
    grid: SegmentGrid,
    waypoints: np.ndarray,
    points: np.ndarray,
    node: np.ndarray,
    candidates: _Candidates,
    seen: np.ndarray,
) -> None:
    for vertex in range(len(points)):
        apex = points[vertex]
        _gather(grid, apex, candidates)
        for cone in range(seen.shape[1]):
            for rank in range(_TRIES_A_CONE):
                if candidates.vertex[cone, rank] < 0:
                    break
                other, own = candidates.vertex[cone, rank], node[vertex]
                if clearance(walls, apex, grid.ends[other, 0], own, own, 2 * TOUCHING) > TOUCHING:
                    seen[vertex, cone] = waypoints[other]
                    break
