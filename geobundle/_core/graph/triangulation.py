"""The constrained Delaunay triangulation of the free space between the obstacles."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_coordinates, as_points, number_pairs
from geobundle._core.graph.obstacles import Obstacles, ring_edges

try:
    import triangle
except ImportError:  # it has no wheel for some platforms
    triangle = None

_FRAME_PADDING = 0.15


class Mesh(NamedTuple):
    points: np.ndarray  # corners of solids, centres of discs, corners of the frame
    radius: np.ndarray  # of the disc at each point, else 0
    is_frame: np.ndarray
    sides: np.ndarray  # (n, 2) the solids' edges, with the solid on their left
    spans: np.ndarray  # (n, 2) the edges that cross free space
    triangles: np.ndarray  # (n, 3) the spans of each free triangle, -1 for any other edge
    side_triangle: np.ndarray  # the free triangle on each side


def triangulate(obstacles: Obstacles) -> Mesh:
    solids = shapely.orient_polygons(shapely.get_parts(obstacles.solid))
    edges = ring_edges(solids)[0]
    centres = obstacles.outlines.centres[obstacles.is_disc]
    radii = obstacles.outlines.radius[obstacles.is_disc]
    frame = _frame(np.concatenate([edges[:, 0], centres + radii, centres - radii]))
    # triangle crashes on a repeated vertex, and rings that touch do repeat one.
    points, index = np.unique(np.concatenate([edges.ravel(), centres, frame]), return_inverse=True)
    sides, disc_points = index[: edges.size].reshape(-1, 2), index[edges.size : -4]
    radius, is_frame = np.zeros(len(points)), np.zeros(len(points), dtype=bool)
    radius[disc_points], is_frame[index[-4:]] = radii, True

    if triangle is not None:
        corners = _with_triangle(points, sides)
    else:
        corners = interruptibly(_with_shapely, points, obstacles.solid, centres, radii, frame)
    if len(sides):
        middle = points[corners].mean(axis=1)
        corners = corners[~shapely.intersects_xy(obstacles.solid, middle.real, middle.imag)]

    a = np.concatenate([sides[:, 0], corners.ravel()])
    b = np.concatenate([sides[:, 1], np.roll(corners, 1, axis=1).ravel()])
    pairs, number = number_pairs(a, b, len(points))
    is_span = ~is_frame[pairs].all(axis=1)
    is_span[number[: len(sides)]] = False
    span = np.where(is_span, np.cumsum(is_span) - 1, -1)
    triangles = span[number[len(sides) :]].reshape(-1, 3)
    triangle_on = np.zeros(len(pairs), dtype=np.int64)
    triangle_on[number[len(sides) :]] = np.arange(corners.size) // 3
    return Mesh(
        points,
        radius,
        is_frame,
        sides,
        pairs[is_span],
        triangles,
        triangle_on[number[: len(sides)]],
    )


def _frame(points: np.ndarray) -> np.ndarray:
    x, y = points.real, points.imag
    pad = _FRAME_PADDING * max(np.ptp(x), np.ptp(y))
    left, right, low, high = x.min() - pad, x.max() + pad, y.min() - pad, y.max() + pad
    return np.array([left + 1j * low, right + 1j * low, right + 1j * high, left + 1j * high])


def _nearest(points: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    return KDTree(as_coordinates(points)).query(wanted)[1]


def _with_triangle(points: np.ndarray, sides: np.ndarray) -> np.ndarray:
    given = {"vertices": as_coordinates(points)}
    if len(sides):
        given["segments"] = sides
    made = triangle.triangulate(given, "pc" if len(sides) else "")
    corners = made["triangles"].astype(np.int64)
    if len(made["vertices"]) > len(points):  # rounding made two sides cross
        corners = _without_slivers(_nearest(points, made["vertices"])[corners])
    return corners


def _with_shapely(
    points: np.ndarray,
    solid: shapely.Geometry,
    centres: np.ndarray,
    radii: np.ndarray,
    frame: np.ndarray,
) -> np.ndarray:
    if solid.is_empty:
        pieces = shapely.delaunay_triangles(shapely.multipoints(as_coordinates(points)))
    else:
        # shapely takes no loose points, so each disc is a speck of a hole, closed again below.
        specks = centres[:, None] + 1e-3 * radii[:, None] * np.exp(2j * np.pi * np.arange(3) / 3)
        holes = shapely.union_all([solid, *shapely.polygons(as_coordinates(specks))])
        free = shapely.difference(shapely.Polygon(as_coordinates(frame)), holes)
        pieces = shapely.constrained_delaunay_triangles(free)
    corners = as_points(shapely.get_coordinates(pieces)).reshape(-1, 4)[:, :3]
    return _without_slivers(_nearest(points, as_coordinates(corners)))


def _without_slivers(corners: np.ndarray) -> np.ndarray:
    return corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]
