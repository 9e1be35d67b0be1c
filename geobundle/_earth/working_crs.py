"""The working plane: which CRS it has, and the way onto it and back."""

from functools import lru_cache

import geopandas
import numpy as np
import pyproj
from pyproj.crs import ProjectedCRS

from geobundle._earth.crs import WGS84, degrees_of, metres_per_unit, unit_vectors
from geobundle._earth.reproject import reproject
from geobundle._earth.short_way_round import straight_ways

_WIDEST_CAP = 75.0  # degrees from the centre; there an azimuthal map stretches shapes by a half
_WIDEST_CAP_AT_SEA = 30.0  # voyages stray far from their ports
# A world map is cut in an ocean: at the first of these longitudes that is clear of nodes.
_PACIFIC = np.array([-169.0, -168.5, -169.5, -170.0])  # through the Bering Strait
_ATLANTIC = np.array([-30.0, -31.0, -32.0, -29.0, -28.0, -27.0, -26.0])
_CLEAR_OF_NODES = 1.5  # degrees
_QUIETER = 0.5  # the familiar map gives way only to one that cuts this share of its flows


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


def fitted_crs(degrees: np.ndarray, pairs: np.ndarray, *, at_sea: bool = False) -> pyproj.CRS:
    """A projection in metres for places at these longitudes and latitudes, with these flows."""
    if not len(degrees):
        return _named_crs("laea", 0.0, 0.0)
    centre = _cap_centre(unit_vectors(degrees), _WIDEST_CAP_AT_SEA if at_sea else _WIDEST_CAP)
    if centre is None:
        return _named_crs("mill", _ocean_cut(degrees[:, 0], pairs) + 180, 0.0)
    meridian, parallel = degrees_of(centre)
    if abs(parallel) > 85:  # the oblique formulas lose precision next to a pole
        parallel = np.copysign(90, parallel)
    return _named_crs("laea", round(float(meridian), 2), round(float(parallel), 2))


def _ocean_cut(longitudes: np.ndarray, pairs: np.ndarray) -> float:
    """The meridian at a world map's edge: in the Pacific, unless the Atlantic is much quieter."""

    def clearest(cuts: np.ndarray) -> float:
        room = np.abs((longitudes - cuts[:, None] + 180) % 360 - 180).min(axis=1)
        return float(cuts[room.clip(max=_CLEAR_OF_NODES).argmax()])

    def crossing(cut: float) -> int:
        return int(np.count_nonzero(straight_ways((longitudes[pairs] - cut) % 360, 360).laps))

    pacific, atlantic = clearest(_PACIFIC), clearest(_ATLANTIC)
    return atlantic if crossing(atlantic) < _QUIETER * crossing(pacific) else pacific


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
    name = f"Miller cylindrical, centred on longitude {meridian:g}"
    terms = f"+proj=mill +lon_0={meridian}"
    if method == "laea":
        name = f"Lambert azimuthal equal-area, centred on {meridian:g}, {parallel:g}"
        terms = f"+proj=laea +lon_0={meridian} +lat_0={parallel}"
    conversion = pyproj.CRS(f"{terms} +datum=WGS84").coordinate_operation
    return pyproj.CRS(ProjectedCRS(conversion, name=name, geodetic_crs=WGS84).to_wkt())
