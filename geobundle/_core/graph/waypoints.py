"""Where routes may bend: round each obstacle, in the middle of each gap, and on open ground."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_points, directions
from geobundle._core.geometry import approach, dot, norm
from geobundle._core.graph.capacity import span_ends
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.graph.triangulation import Mesh
from geobundle._core.grid import SegmentGrid, build_grid, cell_size, nearby, own_copy
from geobundle._core.jit import kernel
from geobundle._core.threads import share_out
from geobundle._core.walls import HUB, TOUCHING, Walls, are_clear, clearances

# Times its room. Up to 2, a point is sure to see the one that stands in for it.
_THINNING, _THINNING_IN_A_CROWD = 1.6, 1.95
_CROWD = 1000  # discs, which then get half as many spokes too
_FEWEST_SPOKES = 4
_MOST_LATTICE_POINTS = 12_000


class Waypoints(NamedTuple):
    points: np.ndarray
    threads: np.ndarray  # (n, 2) edges that lead through every passage, however narrow


def place_waypoints(
    obstacles: Obstacles, mesh: Mesh, spacing: float, cone_angle: float, reached: np.ndarray
) -> Waypoints:
    """``spacing`` is the distance between waypoints on open ground, which covers ``reached``."""
    a, b = span_ends(mesh)
    is_crowd = obstacles.is_disc.sum() > _CROWD
    around = _boundary_points(obstacles.walls, mesh, spacing / 2, cone_angle * (1 + is_crowd))
    points = np.concatenate([(a + b) / 2, around, _lattice(obstacles, spacing, reached)])
    node, index = np.full(len(points), HUB), np.arange(len(points))
    room = clearances(obstacles.walls, points, node, np.column_stack([index, index]), spacing * 0.7)
    room[shapely.intersects_xy(obstacles.solid, points.real, points.imag)] = 0

    # The roomiest points stand in for those near them, so density follows the obstacles'.
    stand_in = np.full(len(points), -1)
    order = np.argsort(-room.round(9), kind="stable")
    grid = build_grid(points, points, np.zeros(len(points)))
    reach = np.minimum((_THINNING_IN_A_CROWD if is_crowd else _THINNING) * room, 0.9 * spacing)
    interruptibly(_thin, grid, order[room[order] > TOUCHING], reach, stand_in)

    threads = _threads(obstacles, mesh, points, stand_in)
    keep = stand_in == index
    keep[threads] = True
    # Neighbours on the map become neighbours in memory, which speeds up every search.
    kept = grid.items[keep[grid.items]]
    kept = kept[np.sort(np.unique(kept, return_index=True)[1])]
    index[kept] = np.arange(len(kept))
    return Waypoints(points[kept], index[threads])


def with_lines(waypoints: Waypoints, lines: np.ndarray, obstacles: Obstacles) -> Waypoints:
    """With waypoints and threads along these lines too, wherever they are clear."""
    if not len(lines):
        return waypoints
    xy, line = shapely.get_coordinates(lines, return_index=True)
    points, vertex = np.unique(as_points(xy), return_inverse=True)
    threads = np.column_stack([vertex[:-1], vertex[1:]])[line[:-1] == line[1:]]
    is_free = ~shapely.intersects_xy(obstacles.solid, points.real, points.imag)
    is_clear = are_clear(obstacles.walls, points, np.full(len(points), HUB), threads)
    used, threads = np.unique(threads[is_clear & is_free[threads[:, 0]]], return_inverse=True)
    return Waypoints(
        np.append(waypoints.points, points[used]),
        np.vstack([waypoints.threads, threads.reshape(-1, 2) + len(waypoints.points)]),
    )


def _boundary_points(walls: Walls, mesh: Mesh, reach: float, cone_angle: float) -> np.ndarray:
    """Corners of the padded obstacles: each grows until it meets a neighbour's, so none overlap."""
    discs = np.flatnonzero(mesh.radius)
    count = max(round(2 * np.pi / cone_angle), _FEWEST_SPOKES)
    spokes = np.tile(np.exp(2j * np.pi * (np.arange(count) + 0.25) / count), len(discs))
    rim = np.repeat(mesh.points[discs], count) + spokes * np.repeat(mesh.radius[discs], count)

    a, b = mesh.points[mesh.sides.T]
    outward = -1j * directions(b - a)
    leaving = np.zeros(len(mesh.points), dtype=complex)
    leaving[mesh.sides[:, 0]] = outward
    next_outward = leaving[mesh.sides[:, 1]]
    convex = (outward.conj() * next_outward).imag > 0
    bisectors = directions(outward + next_outward)[convex]

    base = np.concatenate([rim, (a + b) / 2, b[convex]])
    normal = np.concatenate([spokes, outward, bisectors])
    padding = np.full(len(base), float(reach))

    def grow(_: int, part: slice) -> None:
        _grow(own_copy(walls.grid), base[part], normal[part], padding[part])

    share_out(grow, len(base), 2000)
    return base + 0.9 * padding * normal


def _lattice(obstacles: Obstacles, spacing: float, reached: np.ndarray) -> np.ndarray:
    ends = np.append(obstacles.walls.grid.ends, reached)
    x, y = ends.real, ends.imag
    width, height = np.ptp(x) + 4 * spacing, np.ptp(y) + 4 * spacing
    step = max(spacing, np.sqrt(width * height / _MOST_LATTICE_POINTS))
    row, column = np.mgrid[: int(height / step / 0.866) + 1, : int(width / step) + 1]
    corner = complex(x.min() - 2 * spacing, y.min() - 2 * spacing)
    return (corner + step * (column + row % 2 / 2 + 0.866j * row)).ravel()


def _threads(
    obstacles: Obstacles, mesh: Mesh, points: np.ndarray, stand_in: np.ndarray
) -> np.ndarray:
    """Join the middles of each triangle's spans: through their stand-ins wherever that is clear."""
    links = np.column_stack([mesh.triangles.ravel(), np.roll(mesh.triangles, 1, axis=1).ravel()])
    links = links[(links >= 0).all(axis=1)]
    links = links[(stand_in[links] >= 0).all(axis=1)]
    node = np.full(len(points), HUB)
    direct = are_clear(obstacles.walls, points, node, stand_in[links])
    hard = links[~direct]
    hard = hard[are_clear(obstacles.walls, points, node, hard)]
    ties = np.column_stack([hard.ravel(), stand_in[hard.ravel()]])
    return np.concatenate([stand_in[links[direct]], hard, ties])


@kernel
def _grow(walls: SegmentGrid, base: np.ndarray, normal: np.ndarray, padding: np.ndarray) -> None:
    """Shrink each padding to the radius of the largest empty circle that touches its base."""
    for index in range(len(base)):
        start, outward, size = base[index], normal[index], padding[index]
        size = min(size, 4 * cell_size(walls.cells, start))
        centre = start + size * outward
        for slot in range(nearby(walls, centre, centre, size)):
            wall = walls.found[slot]
            for _ in range(4):
                centre = start + size * outward
                apart = approach(centre, centre, walls.ends[wall, 0], walls.ends[wall, 1])[1]
                if norm(apart) - walls.radius[wall] >= 0.99 * size:
                    break
                offset, radius = centre - apart - start, walls.radius[wall]
                lean = 2 * (dot(offset, outward) + radius)
                size = min(size, max(0.0, dot(offset, offset) - radius**2) / (lean + 1e-300))
        padding[index] = max(size, 0.0)


@kernel
def _thin(grid: SegmentGrid, order: np.ndarray, room: np.ndarray, stand_in: np.ndarray) -> None:
    for index in order:
        point, nearest = grid.ends[index, 0], room[index]
        stand_in[index] = index
        for slot in range(nearby(grid, point, point, nearest)):
            other = grid.found[slot]
            if other != index and stand_in[other] == other:
                distance = norm(grid.ends[other, 0] - point)
                if distance < nearest:
                    nearest, stand_in[index] = distance, other
