"""What has to be known about a CRS to draw on it: where it tears, and how much it can show."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._base.errors import InputError
from geobundle._base.process import ignoring_warnings
from geobundle._earth.short_way_round import Cylinder

WGS84 = pyproj.CRS.from_epsg(4326)
EARTH_RADIUS = 6_371_000.0

_AZIMUTHAL = {"aeqd", "laea", "stere", "sterea", "ups"}
_HEMISPHERIC = {"geos", "gnom", "nsper", "ortho"}
_CONIC = {"aea", "eqdc", "lcc"}
_REGIONAL = {"cass", "etmerc", "krovak", "nzmg", "omerc", "poly", "somerc", "tmerc", "utm"}
_MERCATOR_LATITUDE = 89.0
_ANTIPODE_MARGIN = 15.0
_EDGE = 179.99  # degrees from the central meridian: a shift of datum leaves this on its own side
_GAP = 0.1  # of a rounded map's width, between its copies: room for what sticks out of both
_MANY_POINTS = 200_000


class Projection(NamedTuple):
    meridian: float  # the central one; the map tears opposite to it, unless it is azimuthal
    azimuthal: bool
    domain: shapely.Geometry  # the longitudes and latitudes that it can show
    cylinder: Cylinder | None = None  # of a world map, whose left edge joins its right

    @property
    def period(self) -> float | None:
        return self.cylinder.period if self.cylinder else None

    @property
    def west(self) -> float:
        return self.cylinder.west if self.cylinder else 0.0


def is_on_earth(crs: pyproj.CRS | None) -> bool:
    return crs is not None and (crs.is_geographic or crs.is_projected)


def metres_per_unit(crs: pyproj.CRS) -> float:
    """Of a projected CRS."""
    return crs.axis_info[0].unit_conversion_factor


def unit_name(crs: pyproj.CRS | None) -> str:
    name = crs.axis_info[0].unit_name if crs is not None and crs.axis_info else "units"
    return "m" if name == "metre" else name


@lru_cache(maxsize=32)
def _transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"coordinates cannot be converted from {source.name!r} to {target.name!r}"
        ) from error


def unit_vectors(degrees: np.ndarray) -> np.ndarray:
    """Longitudes and latitudes as points of a sphere."""
    longitude, latitude = np.radians(degrees.T)
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def degrees_of(vectors: np.ndarray) -> np.ndarray:
    """Undo `unit_vectors`, for one vector or many."""
    x, y, z = vectors.T
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def same_crs(first: pyproj.CRS, second: pyproj.CRS) -> bool:
    return first is second or first.equals(second, ignore_axis_order=True)


def transform(xy: np.ndarray, source: pyproj.CRS, target: pyproj.CRS) -> np.ndarray:
    """Convert points one by one. Those that the target cannot show become infinite."""
    if same_crs(source, target) or not len(xy):
        return xy.copy()
    if len(xy) == 1:  # pyproj would take arrays of one for scalars, with a warning
        return np.array([_transformer(source, target).transform(*xy[0])])
    transformer, moved = _transformer(source, target), np.empty(xy.shape)

    def convert(rows: slice) -> None:
        moved[rows, 0], moved[rows, 1] = transformer.transform(xy[rows, 0], xy[rows, 1])

    if len(xy) < _MANY_POINTS:
        convert(slice(None))
        return moved
    with ThreadPoolExecutor(1) as helper:  # PROJ releases the interpreter's lock
        other_half = helper.submit(convert, slice(len(xy) // 2))
        convert(slice(len(xy) // 2, None))
        other_half.result()
    return moved


@lru_cache(maxsize=32)
def projection_of(crs: pyproj.CRS) -> Projection:
    """Of a projected CRS."""
    with ignoring_warnings(category=UserWarning):  # the PROJ string is only read, not kept
        terms = crs.to_dict()
    name = terms.get("proj")
    meridian = float(terms.get("lon_0", terms.get("lonc", 6 * terms.get("zone", 30.5) - 183)))
    if crs.prime_meridian is not None:
        prime = crs.prime_meridian
        meridian += float(np.degrees(prime.longitude * float(prime.unit_conversion_factor)))
    parallel = float(terms.get("lat_0", 0))
    if name in _AZIMUTHAL:
        parallel = (-90 if "south" in terms else 90) if name == "ups" else parallel
        return Projection(meridian, True, _without_antipode(meridian, parallel))

    reach, south, north = 180.0, -90.0, 90.0
    if name in _CONIC:
        reach = 170.0
        south, north = (-60, 90) if terms.get("lat_1", parallel) >= 0 else (-90, 60)
    elif name in _REGIONAL:
        reach = 60.0
    elif name in _HEMISPHERIC:
        reach, south, north = 55.0, max(parallel - 55, -90), min(parallel + 55, 90)
    elif name in ("merc", "webmerc"):
        south, north = -_MERCATOR_LATITUDE, _MERCATOR_LATITUDE
    domain = shapely.box(meridian - reach, south, meridian + reach, north)
    cylinder = _cylinder(crs, meridian, north) if reach == 180 else None
    return Projection(meridian, False, domain, cylinder)


def _cylinder(crs: pyproj.CRS, meridian: float, north: float) -> Cylinder | None:
    """None unless the map's edges mirror each other and rise from south to north."""
    latitudes = np.linspace(-1, 1, 721) * min(north, _EDGE / 2)
    left, right = (
        transform(np.column_stack([np.full(len(latitudes), edge), latitudes]), WGS84, crs)
        for edge in (meridian - _EDGE, meridian + _EDGE)
    )
    middle, east = transform(np.array([[meridian, 0.0], [meridian + 90, 0.0]]), WGS84, crs)[:, 0]
    if not np.isfinite([left, right]).all() or not (np.diff(right[:, 1]) > 0).all():
        return None
    reach, slack = right[:, 0] - middle, 1e-4 * (east - middle)
    if not np.abs(left - (right - np.outer(2 * reach, [1, 0]))).max() < 4 * slack:
        return None
    if np.ptp(reach) < 4 * slack:
        return Cylinder(float(middle - 2 * (east - middle)), 4 * float(east - middle))
    half = float((1 + _GAP) * reach.max())
    return Cylinder(float(middle) - half, 2 * half, np.array([right[:, 1], half - reach]))


def _without_antipode(meridian: float, parallel: float) -> shapely.Geometry:
    """An azimuthal map smears the point opposite its centre round its whole rim."""
    world = shapely.box(meridian - 180, -90, meridian + 180, 90)
    # The cap round the antipode, by how far it reaches east and west at each latitude.
    radius, middle = np.radians([_ANTIPODE_MARGIN, -parallel])
    latitude = (middle + radius * np.cos(np.linspace(0, np.pi, 361))).clip(-np.pi / 2, np.pi / 2)
    across = np.cos(latitude) * np.cos(middle)
    cosine = (np.cos(radius) - np.sin(latitude) * np.sin(middle)) / across
    reach, y = np.degrees(np.arccos(cosine.clip(-1, 1))), np.degrees(latitude)
    if abs(parallel) == 90:
        reach[:] = 180
    x, y = np.append(reach, -reach[::-1]), np.append(y, y[::-1])
    for side in (-180, 180):
        cap = shapely.Polygon(np.column_stack([meridian + side + x * (1 + 1e-9), y]))
        world -= shapely.make_valid(cap, method="structure")
    return world
