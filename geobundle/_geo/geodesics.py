"""What the router needs to know of the Earth, so that flows follow their great circles."""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._core.globe import Globe
from geobundle._earth.crs import (
    EARTH_RADIUS,
    WGS84,
    is_on_earth,
    metres_per_unit,
    projection_of,
    transform,
    unit_vectors,
)
from geobundle._earth.great_circles import great_circles, latitudes_at
from geobundle._geo.footprints.node_geometry import NodeShapes

_CELLS = 256  # along the grid's longer side: at most about two degrees each
_SAMPLES = 17  # along a great circle
_STRAIGHT = 0.03  # of its length: a great circle that bows less is straighter than its bundles
_STEEPNESS = 2.0  # with which the grid rises into space beyond the map's edge


class Arcs(NamedTuple):
    ends: np.ndarray  # (flows, 2, 2) in degrees
    crs: pyproj.CRS  # of the plane


def arcs_between(places: NodeShapes, footprints: np.ndarray, pairs: np.ndarray) -> Arcs | None:
    """None if the plane is not on the Earth or shows great circles straight."""
    if places.crs is None or not is_on_earth(places.crs) or not len(pairs):
        return None
    middles = shapely.bounds(footprints).reshape(-1, 2, 2).mean(axis=1)
    ends = transform(middles, places.crs, WGS84)[pairs]
    if not np.isfinite(ends).all():
        return None
    x, y = np.moveaxis(_on_plane(ends, places.crs), -1, 0)
    course = (np.unwrap(x, period=places.period) if places.period else x) + 1j * y
    bows = ((course - course[:, :1]) / (course[:, -1:] - course[:, :1])).imag
    return None if (np.abs(bows) <= _STRAIGHT).all() else Arcs(ends, places.crs)


def heights_at_edge(arcs: Arcs) -> np.ndarray:
    """The y at which each great circle meets the edge of a world map."""
    ends, crs = arcs
    meridian = projection_of(crs).meridian
    latitudes = latitudes_at(ends, meridian + 180).clip(-88, 88)
    degrees = np.column_stack([np.full(len(ends), meridian + 179), latitudes])
    return transform(degrees, WGS84, crs)[:, 1]


def globe_under(footprints: np.ndarray, arcs: Arcs) -> Globe:
    """A grid that holds the footprints and the great circles."""
    from scipy.ndimage import distance_transform_edt

    ends, crs = arcs
    courses, projection = _on_plane(ends, crs).reshape(-1, 2), projection_of(crs)
    courses = courses[np.isfinite(courses).all(axis=1)]
    corners = shapely.total_bounds(footprints).reshape(2, 2)
    if projection.cylinder:  # the footprints may be those of another copy of the world
        courses[:, 0] = corners[0, 0]
    low, high = (extreme(np.vstack([corners, courses]), axis=0) for extreme in (np.min, np.max))
    cell = float((high - low).max()) / _CELLS
    x, y = np.meshgrid(*(np.arange(a, b + 3 * cell, cell) - cell for a, b in np.c_[low, high]))
    xy = np.column_stack([x.ravel(), y.ravel()])
    if projection.period:
        xy[:, 0] = projection.west + (xy[:, 0] - projection.west) % projection.period
    degrees = transform(xy, crs, WGS84)
    is_off = ~(np.hypot(*(transform(degrees, WGS84, crs) - xy).T) < cell / 10).reshape(x.shape)
    away, nearest = distance_transform_edt(is_off, return_indices=True)
    degrees = degrees.reshape(*x.shape, 2)[tuple(nearest)].reshape(-1, 2)
    radius = EARTH_RADIUS / metres_per_unit(crs)
    heights = radius + _STEEPNESS * cell * away[..., None]
    points = np.ascontiguousarray(unit_vectors(degrees).reshape(*x.shape, 3) * heights)
    return Globe(points, complex(x[0, 0], y[0, 0]), 1 / cell, radius)


def _on_plane(ends: np.ndarray, crs: pyproj.CRS) -> np.ndarray:
    degrees = great_circles(ends, _SAMPLES)
    return transform(degrees.reshape(-1, 2), WGS84, crs).reshape(degrees.shape)
