"""Where the flows of a country, or of any other zone on land, may put to sea."""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._core.arrays import as_coordinates, as_points
from geobundle._earth.crs import EARTH_RADIUS, WGS84, metres_per_unit, transform, unit_vectors
from geobundle._earth.passages import is_seaworthy
from geobundle._earth.places import gazetteer

OVERLAND = 3.0  # miles at sea that one over land counts for, and as many again abroad
_SPACING = 40_000.0  # metres between the points of a shore that are tried
_OWN_COAST = 30_000.0  # metres by which a zone's outline may miss the shore
_OTHER_SHORES = 6e5  # metres by which a landlocked zone's leg may exceed its shortest
_TOWNS = 20  # the largest, which stand for where a zone's goods come from
_SECTORS = 8  # round a zone's symbol, each of which offers its nearest landing
_MOST_SAVED = 9e6  # metres: no other coast shortens a voyage by more


class Landings(NamedTuple):
    zone: np.ndarray
    points: np.ndarray  # on the shore
    tolls: np.ndarray  # for the leg over land, in radians at sea


def find_landings(
    zones: np.ndarray, sites: np.ndarray, land: np.ndarray, crs: pyproj.CRS
) -> Landings:
    """A few on each zone's own coast, or on the nearest ones if it has none. Lakes do not count."""
    if not len(zones):
        return Landings(np.empty(0, dtype=int), np.empty(0, dtype=object), np.empty(0))
    metres = metres_per_unit(crs)
    shores = _sea_shores(land[shapely.length(land) > _SPACING / metres])
    shore = as_points(shapely.get_coordinates(shapely.segmentize(shores, _SPACING / metres)))
    shore = shore[np.unique((shore * metres / _SPACING).round(), return_index=True)[1]]
    degrees = transform(as_coordinates(shore), crs, WGS84)
    shore, degrees = shore[is_seaworthy(degrees)], degrees[is_seaworthy(degrees)]
    points, vectors = shapely.points(as_coordinates(shore)), unit_vectors(degrees)
    owner, coast = shapely.STRtree(points).query(zones, "dwithin", _OWN_COAST / metres)
    homes = _homes(zones, sites, crs)
    found = []
    for zone, site in enumerate(sites):
        towns, people = homes[zone]
        legs = np.arccos((vectors @ towns.T).clip(-1, 1)) @ people
        offered, tolls = coast[owner == zone], OVERLAND * legs
        if not len(offered):
            offered = np.flatnonzero(legs <= legs.min() + _OTHER_SHORES / EARTH_RADIUS)
            abroad = shapely.distance(zones[zone], points[offered]) * metres / EARTH_RADIUS
            tolls[offered] += OVERLAND * abroad
        offered = offered[np.argsort(tolls[offered], kind="stable")]
        offered = offered[tolls[offered] < tolls[offered[0]] + _MOST_SAVED / EARTH_RADIUS]
        sector = np.angle((shore[offered] - site) / (shore[offered[0]] - site + 1e-9)) / (2 * np.pi)
        best = offered[np.unique(np.rint(sector * _SECTORS) % _SECTORS, return_index=True)[1]]
        found.append(Landings(np.full(len(best), zone), points[best], tolls[best]))
    return Landings(*map(np.concatenate, zip(*found, strict=True)))


def _sea_shores(land: np.ndarray) -> np.ndarray:
    shells = shapely.polygons(shapely.get_exterior_ring(land))
    corners = shapely.get_point(shapely.get_exterior_ring(land), 0)
    in_lakes = shapely.STRtree(corners).query(shells, "contains_properly")[1]
    return shapely.get_exterior_ring(np.delete(land, in_lakes))


def _homes(
    zones: np.ndarray, sites: np.ndarray, crs: pyproj.CRS
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The largest towns of each zone as unit vectors, or else its site, and their shares."""
    towns = gazetteer("cities")[["lon", "lat", "population"]].to_numpy(dtype=float)
    towns = towns[np.argsort(-towns[:, 2], kind="stable")]
    points = shapely.points(transform(towns[:, :2], WGS84, crs))
    owner, town = shapely.STRtree(points).query(zones, "contains")
    homes = []
    for zone, site in enumerate(transform(as_coordinates(sites), crs, WGS84)):
        own = np.vstack([towns[np.sort(town[owner == zone])[:_TOWNS]], [*site, 1.0]])
        homes.append((unit_vectors(own[:, :2]), own[:, 2] / own[:, 2].sum()))
    return homes
