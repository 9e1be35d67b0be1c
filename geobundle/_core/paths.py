"""Flows between the same two nodes, which are routed as one."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, group_by, number_pairs
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.terrain import CostSurface, travels

_FEW, _MANY = 300, 1000  # paths
_EVEN = 0.05  # by which the cost of a straight line may differ from its length, on even ground


class Paths(NamedTuple):
    """All flows between the same two nodes, either way, share one route and lie side by side."""

    nodes: np.ndarray  # (paths, 2); the less busy node first, where a search is cheaper to start
    width: np.ndarray  # of its lanes, with one separation for each
    span: np.ndarray  # straight distance between the two centres
    touching: np.ndarray  # whether the footprints touch, so that a straight lane has no length
    blocked: np.ndarray  # whether, laid straight, it meets more than discs and even ground

    @property
    def small_map_factor(self) -> float:
        """1 on a small map, where a reader follows every flow, falling to 0 on a large one."""
        return float(np.interp(np.log(len(self.span)), np.log([_FEW, _MANY]), [1, 0]))


class PathLanes(NamedTuple):
    """Where each flow lies in its path."""

    path: np.ndarray
    backward: np.ndarray  # whether it runs from the path's second node to its first
    offset: np.ndarray  # to the left of the path's middle
    width: np.ndarray


def gather_paths(
    pairs: np.ndarray,
    widths: np.ndarray,
    separation: float,
    obstacles: Obstacles,
    terrain: CostSurface,
) -> tuple[Paths, PathLanes]:
    centres, radius = obstacles.outlines.centres, obstacles.outlines.radius
    nodes, path = number_pairs(pairs[:, 0], pairs[:, 1], len(centres))
    degree = np.bincount(nodes.ravel())
    nodes = np.where((degree[nodes[:, 0]] > degree[nodes[:, 1]])[:, None], nodes[:, ::-1], nodes)
    backward = pairs[:, 0] != nodes[path, 0]

    # From right to left, forward flows come first: traffic keeps to the right.
    pitch = widths + separation
    order = group_by(2 * path + backward, 2 * len(nodes))[1]
    width = np.bincount(path, pitch)
    offset = np.empty(len(pairs))
    offset[order] = np.cumsum(pitch[order]) - pitch[order] / 2
    offset -= (np.cumsum(width) - width / 2)[path]
    span = np.abs(centres[nodes[:, 0]] - centres[nodes[:, 1]])
    touching = span <= 1.001 * radius[nodes].sum(axis=1)
    touching[touching] = shapely.dwithin(*obstacles.footprints[nodes[touching].T], 1e-6)
    blocked = np.abs(travels(terrain, *centres[nodes].T.copy()) - span) > _EVEN * span
    if not obstacles.solid.is_empty:
        blocked |= shapely.dwithin(obstacles.solid, straight_lines(centres[nodes]), width / 2)
    return Paths(nodes, width, span, touching, blocked), PathLanes(path, backward, offset, widths)


def heavy_from(widths: np.ndarray) -> float:
    """The width from which lanes or paths carry half of the volume."""
    widths = np.sort(widths)
    filled = np.cumsum(widths)
    return float(widths[np.searchsorted(filled, filled[-1] / 2)])


def straight_lines(ends: np.ndarray) -> np.ndarray:
    return shapely.linestrings(as_coordinates(ends.ravel()).reshape(-1, 2, 2))
