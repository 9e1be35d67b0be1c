"""The nodes' own geometries, mended and moved onto the working plane."""

from typing import NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely
from shapely import GeometryType

from geobundle._base.errors import InputError
from geobundle._base.geometries import explode, flatten, largest_parts, only_polygons, repair
from geobundle._earth.antimeridian import fold
from geobundle._earth.crs import (
    EARTH_RADIUS,
    WGS84,
    is_on_earth,
    metres_per_unit,
    projection_of,
    same_crs,
    transform,
)
from geobundle._earth.reproject import globe_outline, reproject
from geobundle._earth.short_way_round import Cylinder
from geobundle._earth.working_crs import fitted_crs, from_plane
from geobundle._model.notes import Notes

_SLACK = 1e-6  # degrees by which rounding may carry a coordinate past a pole
_FARTHEST = 1e100  # squared distances must not overflow
_PRECISION = 1e-5  # of the nodes' extent, for the edges of projected polygons


class NodeShapes(NamedTuple):
    shapes: np.ndarray  # a point or (multi)polygon a node; None for a node that is not on the map
    given: np.ndarray  # the same in the nodes' CRS
    crs: pyproj.CRS | None  # of the plane
    nodes_crs: pyproj.CRS | None
    cylinder: Cylinder | None = None  # if the plane repeats along x

    @property
    def period(self) -> float | None:
        return self.cylinder.period if self.cylinder else None

    def to_nodes_crs(self, geometries: np.ndarray, tolerance: float) -> np.ndarray:
        """Geometries of the plane in the nodes' CRS, true to ``tolerance`` units of the plane."""
        if not self.cylinder or self.crs is not self.nodes_crs:
            return from_plane(geometries, self.crs, self.nodes_crs, tolerance)
        if self.cylinder.outline is None:
            return fold(geometries, *self.cylinder)
        # A rounded edge is a straight one in degrees.
        folded, beyond = geometries.copy(), ~shapely.covers(globe_outline(self.crs), geometries)
        degrees = from_plane(geometries[beyond], self.crs, WGS84, tolerance)
        folded[beyond] = reproject(degrees, WGS84, self.crs)
        return folded


def clean_shapes(nodes: geopandas.GeoDataFrame, notes: Notes) -> np.ndarray:
    """A valid point or (multi)polygon for each node, or None where it has no position."""
    shapes = flatten(nodes.geometry.to_numpy()).copy()
    kind = shapely.get_type_id(shapes)
    placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    shapes[~placed] = None
    shapes, mended = repair(shapes)
    notes.about(mended, "Invalid polygons were mended")
    kind[mended] = shapely.get_type_id(shapes[mended])
    plain = np.isin(kind, (GeometryType.POINT, GeometryType.POLYGON, GeometryType.MULTIPOLYGON))
    odd = np.flatnonzero(placed & ~plain)
    if len(odd):
        areas = only_polygons(shapes[odd])
        thin = shapely.is_missing(areas)
        areas[thin] = [_middle_of(shape) for shape in shapes[odd[thin]]]
        shapes[odd] = areas
        notes.about(odd[thin], "Lines and sets of points are drawn at their middle")
    shapes[shapely.is_empty(shapes)] = None
    notes.about(np.flatnonzero(shapely.is_missing(shapes)), "Without a position")
    return shapes


def _middle_of(shape: shapely.Geometry) -> shapely.Geometry | None:
    parts, _ = explode(np.array([shape]))
    lengths = shapely.length(parts)
    if lengths.any():
        return shapely.line_interpolate_point(parts[lengths.argmax()], 0.5, normalized=True)
    return shapely.point_on_surface(shape)


def place_nodes(
    shapes: np.ndarray,
    nodes_crs: pyproj.CRS | None,
    pairs: np.ndarray,
    crs: pyproj.CRS | None,
    notes: Notes,
    barriers: geopandas.GeoSeries | None = None,
    weights: np.ndarray | None = None,
    geodesic: bool = False,
) -> NodeShapes:
    """Choose the plane, and put on it the ends of the flows and every polygon.

    ``weights`` has one entry for each of the ``pairs``.
    """
    if nodes_crs is None:
        nodes_crs = _assumed_crs(shapes, crs, notes)
    used = np.bincount(pairs.ravel(), minlength=len(shapes)) > 0
    given = shapes.copy()
    given[~used & (shapely.get_dimensions(shapes) != 2)] = None
    _check_range(given, nodes_crs, notes)
    if not is_on_earth(nodes_crs):
        if crs is not None and not (nodes_crs is None or same_crs(crs, nodes_crs)):
            raise InputError(f"crs cannot be used: the nodes' CRS, {nodes_crs.name!r}, is local")
        return NodeShapes(given, given, nodes_crs, nodes_crs)
    # This narrows the type, and checks no input.
    assert nodes_crs is not None  # nosec B101
    if nodes_crs.is_projected and (crs is None or same_crs(crs, nodes_crs)):
        return NodeShapes(given, given, nodes_crs, nodes_crs, _cylinder(given, nodes_crs))

    fitted_to = used if used.any() else ~shapely.is_missing(given)
    bounds = shapely.bounds(largest_parts(given[fitted_to]))
    degrees = transform((bounds[:, :2] + bounds[:, 2:]) / 2, nodes_crs, WGS84)
    if crs is None:
        ends = (np.cumsum(fitted_to) - 1)[pairs]
        crs = fitted_crs(
            degrees, ends, weights, at_sea=spans_the_world(barriers), geodesic=geodesic
        )
    span = np.ptp(degrees, axis=0).max() if len(degrees) and np.isfinite(degrees).all() else 0
    tolerance = np.clip(_PRECISION * np.radians(span) * EARTH_RADIUS, 0.05, 100)
    planar = reproject(given, nodes_crs, crs, float(tolerance))
    lost = np.flatnonzero(used & shapely.is_missing(planar))
    if len(lost):
        raise InputError(
            f"crs {crs.name!r} cannot show {notes.name(lost)}; leave crs out to have one fitted"
        )
    return NodeShapes(planar, given, crs, nodes_crs, _cylinder(planar, crs))


def spans_the_world(layer: geopandas.GeoSeries | None) -> bool:
    """Whether barriers are the world's land, or something as large."""
    if layer is None or layer.crs is None or not layer.crs.is_geographic:
        return False
    west, south, east, north = layer.total_bounds
    return bool(east - west > 300 and north - south > 100)


def _cylinder(shapes: np.ndarray, crs: pyproj.CRS) -> Cylinder | None:
    """Nodes beyond the edge of the map were put there on purpose, and are not wrapped round."""
    if (cylinder := projection_of(crs).cylinder) is None:
        return None
    west, period = cylinder
    off_centre = np.abs((shapely.bounds(shapes)[:, ::2] - west) / period - 0.5)
    return None if (off_centre > 0.5 + _SLACK).any() else cylinder


def _assumed_crs(shapes: np.ndarray, crs: pyproj.CRS | None, notes: Notes) -> pyproj.CRS | None:
    if shapely.is_missing(shapes).all():
        return crs
    west, south, east, north = shapely.total_bounds(shapes)
    if max(-west, east) <= 180 + _SLACK and max(-south, north) <= 90 + _SLACK:
        notes.add(
            "The nodes have no CRS and their coordinates look like degrees, so WGS 84 is assumed. "
            "Give them a CRS if that is wrong.",
            warn=True,
        )
        return WGS84
    taken = "as plain x and y" if crs is None else f"to be in {crs.name!r}"
    notes.add(
        f"The nodes have no CRS and cannot be longitude and latitude: they are taken {taken}."
    )
    return crs


def _check_range(shapes: np.ndarray, crs: pyproj.CRS | None, notes: Notes) -> None:
    reach = np.abs(shapely.bounds(shapes))
    x, y = reach[:, ::2].max(axis=1), reach[:, 1::2].max(axis=1)
    if crs is None or not crs.is_geographic:
        if len(huge := np.flatnonzero(np.maximum(x, y) > _FARTHEST)):
            raise InputError(f"coordinates are too large to be real at {notes.name(huge)}")
        return
    degrees = np.degrees(metres_per_unit(crs))  # the factor of an angle is to radians
    x, y = x * degrees, y * degrees
    if len(far := np.flatnonzero((x > 360 + _SLACK) | (y > 180 + _SLACK))):
        raise InputError(
            f"the nodes' CRS, {crs.name!r}, is in degrees, but the coordinates of "
            f"{notes.name(far)} cannot be; give the nodes the CRS that they are really in"
        )
    if len(beyond := np.flatnonzero(y > 90 + _SLACK)):
        raise InputError(
            f"latitude is beyond 90 degrees at {notes.name(beyond)}: "
            "longitude and latitude look swapped"
        )
