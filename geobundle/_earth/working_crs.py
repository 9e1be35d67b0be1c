"""The working plane: which CRS it has, and the way onto it and back."""

from functools import lru_cache

import geopandas
import numpy as np
import pyproj
from pyproj.crs import ProjectedCRS

from geobundle._earth.crs import WGS84, degrees_of, metres_per_unit, unit_vectors
from geobundle._earth.great_circles import great_circles
from geobundle._earth.reproject import reproject
from geobundle._earth.short_way_round import straight_ways

_NAMES = {
    "laea": "Lambert azimuthal equal-area",
    "aeqd": "Azimuthal equidistant",
    "patterson": "Patterson cylindrical",
}
_WIDEST_CAP = 75.0  # degrees from the centre; there an azimuthal map stretches shapes by a half
_WIDEST_CAP_AT_SEA = 30.0  # voyages stray far from their ports
_MOST_TILT = 45.0  # degrees between north and up; beyond it, north is rather to one side
_QUIET_SHARE = 0.02  # of the traffic: places that may be tilted more
_POLAR_LATITUDE = 60.0  # beyond it, a cylinder more than doubles distances
_OVER_THE_POLE = 80.0  # beyond this latitude, a cylinder lays a flight flat along its edge
_HUB_SHARE = 0.75  # of the volume, at one node
_LONG_HAUL = 40.0  # degrees; shorter great circles are straight on any azimuthal map
_FARTHEST = 162.0  # degrees from the centre, short of the rim of an azimuthal map
_FARTHEST_FROM_POLE = 140.0  # a flight beyond it would go round the whole map
_CLEAR_OF_NODES = 1.5  # degrees between a world map's edge and a node
# Where a world map may be cut, best first, and how much of the volume such a cut has to save.
_CUTS = (
    (np.array([-169.0, -168.5, -169.5, -170.0]), 0.0),  # the Bering Strait: the familiar map
    (np.array([-30.0, -31.0, -32.0, -29.0, -28.0, -27.0, -26.0]), 0.02),  # the Atlantic
    (np.arange(-180.0, 180.0), 1 / 3),  # through a continent
)


def to_plane(geometries: geopandas.GeoSeries, crs: pyproj.CRS | None) -> geopandas.GeoSeries:
    """A layer of a result, or any backdrop, in the working CRS ``report.crs``, row for row.

    What was cut at 180 degrees is joined again. On a world map, what crosses the map's own edge
    is cut there, with a line's parts in travel order. What the CRS cannot show is clipped off,
    which may leave None. A layer without a CRS is taken to be on the plane already.
    """
    moved = reproject(geometries.to_numpy(), geometries.crs, crs)
    return geopandas.GeoSeries(moved, index=geometries.index, crs=crs, name=geometries.name)


def from_plane(
    geometries: np.ndarray, plane: pyproj.CRS | None, target: pyproj.CRS | None, tolerance: float
) -> np.ndarray:
    """Geometries of the working plane in ``target``, true to ``tolerance`` units of the plane."""
    if plane is None or not plane.is_projected:
        return geometries
    return reproject(geometries, plane, target, tolerance * metres_per_unit(plane))


def fitted_crs(
    degrees: np.ndarray,
    pairs: np.ndarray,
    weights: np.ndarray | None = None,
    *,
    at_sea: bool = False,
    geodesic: bool = False,
) -> pyproj.CRS:
    """A projection in metres for places at these longitudes and latitudes, with these flows."""
    if not len(degrees):
        return _named_crs("laea", 0.0, 0.0)
    shares = _shares(np.ones(len(pairs)) if weights is None else weights)
    if geodesic and not at_sea and (middle := _centre_of_flights(degrees, pairs, shares)):
        return _named_crs("aeqd", *middle)
    centre = _cap_centre(unit_vectors(degrees), _WIDEST_CAP_AT_SEA if at_sea else _WIDEST_CAP)
    if centre is not None:
        meridian, parallel = degrees_of(centre)
        if abs(parallel) > 85:  # the oblique formulas lose precision next to a pole
            parallel = np.copysign(90, parallel)
        ends = degrees[pairs]
        highest = np.abs(great_circles(ends, 17)[..., 1]).max(axis=1)
        is_polar = 2 * shares[highest > _POLAR_LATITUDE].sum() >= shares.sum()
        tilted = shares @ (_tilt(ends, meridian, parallel) > _MOST_TILT).mean(axis=1)
        if is_polar or tilted <= _QUIET_SHARE:
            return _named_crs("laea", round(float(meridian), 2), round(float(parallel), 2))
    return world_crs(_quietest_cut(degrees[:, 0], pairs, shares) % 360 - 180)


def world_crs(meridian: float) -> pyproj.CRS:
    return _named_crs("patterson", meridian, 0.0)


def _centre_of_flights(
    degrees: np.ndarray, pairs: np.ndarray, shares: np.ndarray
) -> tuple[float, float] | None:
    """The hub of long flights, or the pole that they pass, if a map round it can hold them all."""
    if not len(pairs):
        return None
    traffic = np.bincount(pairs.ravel(), shares.repeat(2), len(degrees))
    courses, hub = great_circles(degrees[pairs], 17), np.lexsort([*degrees.T, traffic])[-1]
    places = unit_vectors(courses.reshape(-1, 2))

    def reach(centre: np.ndarray) -> float:
        return float(np.degrees(np.arccos((places @ unit_vectors(centre[None])[0]).min().clip(-1))))

    is_hub = traffic[hub] >= _HUB_SHARE and len(degrees) > 2
    if is_hub and _LONG_HAUL < reach(degrees[hub]) < _FARTHEST:
        return round(float(degrees[hub, 0]), 2), round(float(degrees[hub, 1]), 2)
    middle = float(degrees_of(traffic @ unit_vectors(degrees))[0].round())
    for pole in (90.0, -90.0):
        share = shares @ (np.abs(courses[..., 1] - pole).min(axis=1) < 90 - _OVER_THE_POLE)
        if share > _QUIET_SHARE and _WIDEST_CAP < reach(np.array([0, pole])) < _FARTHEST_FROM_POLE:
            return middle, pole
    return None


def _shares(weights: np.ndarray) -> np.ndarray:
    if not weights.any():
        weights = np.ones(len(weights))
    weights = weights / weights.max(initial=0)  # their sum might overflow
    return weights / weights.sum()


def _tilt(degrees: np.ndarray, meridian: float, parallel: float) -> np.ndarray:
    """Degrees between north and up on a conformal azimuthal map with this centre."""
    east, latitude = np.radians(degrees[..., 0] - meridian), np.radians(degrees[..., 1])
    centre = np.radians(parallel)
    across = np.sin(east) * (np.sin(latitude) + np.sin(centre))
    up = np.cos(latitude) * np.cos(centre) + np.cos(east) * (1 + np.sin(latitude) * np.sin(centre))
    return np.abs(np.degrees(np.arctan2(across, up)))


def _quietest_cut(longitudes: np.ndarray, pairs: np.ndarray, shares: np.ndarray) -> float:
    """The meridian at a world map's edge, which the least volume crosses."""
    cuts = np.concatenate([meridians for meridians, _ in _CUTS])
    costs = np.concatenate([np.full(len(meridians), cost) for meridians, cost in _CUTS])
    ends = longitudes[pairs]
    costs += [shares @ (straight_ways((ends - cut) % 360, 360).laps != 0) for cut in cuts]
    # Half of a symbol at each edge is as bad as its flows crossing, and a little worse.
    traffic = np.bincount(pairs.ravel(), shares.repeat(2), len(longitudes)) + 0.001
    gaps = np.abs((longitudes - cuts[:, None] + 180) % 360 - 180)
    costs += ((1 - gaps / _CLEAR_OF_NODES).clip(min=0) * traffic).max(axis=1)
    return float(cuts[costs.round(9).argmin()])


def _cap_centre(places: np.ndarray, widest: float) -> np.ndarray | None:
    """The places' mean, drawn towards outliers until all are near enough, or else None."""
    places = places[np.lexsort(places.T)]  # so that the order of the nodes breaks no ties
    centre = places.mean(axis=0)
    for step in range(200):
        size = np.linalg.norm(centre)
        nearness = places @ centre
        if size > 1e-6 and nearness.min() >= size * np.cos(np.radians(widest)):
            return centre / size
        centre = centre + (places[nearness.argmin()] - centre) / (step + 10)
    return None


@lru_cache(maxsize=32)
def _named_crs(method: str, meridian: float, parallel: float) -> pyproj.CRS:
    name, terms = f"{_NAMES[method]}, centred on ", f"+proj={method} +lon_0={meridian}"
    if method == "patterson":
        name += f"longitude {meridian:g}"
    else:
        name, terms = f"{name}{meridian:g}, {parallel:g}", f"{terms} +lat_0={parallel}"
    conversion = pyproj.CRS(f"{terms} +datum=WGS84").coordinate_operation
    return pyproj.CRS(ProjectedCRS(conversion, name=name, geodetic_crs=WGS84).to_wkt())
