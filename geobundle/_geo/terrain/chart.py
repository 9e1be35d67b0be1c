"""The land once round a world map, and each flow's voyage among it."""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._base.geometries import polygons_of, repair
from geobundle._core.arrays import as_coordinates, as_points
from geobundle._earth.antimeridian import fold
from geobundle._earth.crs import EARTH_RADIUS, WGS84, metres_per_unit, projection_of, transform
from geobundle._earth.reproject import reproject
from geobundle._earth.short_way_round import Cylinder, straight_ways
from geobundle._earth.working_crs import world_crs
from geobundle._geo.footprints.node_geometry import NodeShapes
from geobundle._geo.terrain.barriers import (
    SEAL,
    TOLERANCE,
    Barriers,
    Tolerance,
    closed_ground,
    port_pins,
    reach_of,
)
from geobundle._geo.terrain.landings import OVERLAND, Landings, find_landings
from geobundle._geo.terrain.shore_simplification import simplify_outwards
from geobundle._geo.terrain.surroundings import world_of
from geobundle._geo.terrain.voyages import Harbours, Voyages, find_voyages, sea_distances
from geobundle._geo.terrain.water_access import Ports, berths_of, find_access

_WORLD_MAP = 1 / 6  # of the period: the least extent
_REGION = 2e6  # metres: on a smaller map, ports have no choice of straits that a chart could show
_SEA_ROOM = 0.02  # of the period: how far from all voyages a flow may be drawn
_ISLET = 0.25  # of that: smaller land does not change which way is the shortest
_COARSER = 3  # times the tolerance, for the shores among which voyages are sought
_SEAM = 1e-9  # of the period
_PRECISION = 500.0  # metres


class Chart(NamedTuple):
    barriers: Barriers
    crs: pyproj.CRS
    cylinder: Cylinder
    sea: shapely.Geometry  # the box of one period
    land: np.ndarray  # simplified; what the map's edge cuts overlaps its next copy a little
    is_large: np.ndarray
    pairs: np.ndarray  # the distinct pairs of footprints
    voyages: Voyages  # one for each of them; straight where there is no way
    voyage_of: np.ndarray  # each flow's
    has_way: np.ndarray  # for each voyage
    is_complete: bool  # whether every pair whose ends share a water has a way
    is_map: bool  # whether it is the working plane, and the flows span much of it

    @property
    def sea_room(self) -> float:
        return _SEA_ROOM * self.cylinder.period


def chart_world(
    barriers: Barriers, places: NodeShapes, ports: Ports, pairs: np.ndarray, *, is_land: bool
) -> Chart | None:
    """For a world map. With the world's land, for a large region or for zones too."""
    if places.crs is None or not len(barriers.polygons):
        return None
    ends, cylinder = as_points(ports.middles)[pairs], places.cylinder
    across = straight_ways(ends.real, cylinder.period).reach if cylinder else ends.real
    extent = max(np.ptp(across), np.ptp(ends.imag))
    if cylinder and extent >= _WORLD_MAP * cylinder.period:
        return _chart(barriers, places.crs, ports, pairs, min(extent, cylinder.period), is_map=True)
    if not is_land:
        return None
    metres = extent * metres_per_unit(places.crs)
    if metres < _REGION and shapely.is_missing(ports.zones).all():
        return None
    crs = world_crs(round(transform(ports.middles[pairs[0]], places.crs, WGS84)[0, 0]))
    footprints, sites, zones = (
        reproject(shapes, places.crs, crs)
        for shapes in (ports.footprints, ports.places, ports.zones)
    )
    ports = ports._replace(footprints=footprints, places=sites, zones=zones)
    return _chart(barriers, crs, ports, pairs, max(metres, 2 * EARTH_RADIUS), is_map=False)


def _chart(
    barriers: Barriers,
    crs: pyproj.CRS,
    ports: Ports,
    pairs: np.ndarray,
    extent: float,
    *,
    is_map: bool,
) -> Chart:
    cylinder = projection_of(crs).cylinder
    assert cylinder is not None  # nosec B101
    west, period = cylinder
    pairs, voyage_of = np.unique(pairs, axis=0, return_inverse=True)
    _, south, _, north = world_of(crs).bounds
    sea, sites = shapely.box(west, south, west + period, north), as_points(ports.middles)

    planar = reproject(barriers.polygons, barriers.crs, crs, _PRECISION)
    planar = polygons_of(fold(planar, west, period))
    used = np.unique(pairs)
    zones = used[~shapely.is_missing(ports.zones[used])]
    zones = np.unique(zones[shapely.STRtree(ports.places[zones]).query(planar, "contains")[1]])
    landings = find_landings(ports.zones[zones], sites[zones], planar, crs)
    landings = landings._replace(zone=zones[landings.zone])
    pins = np.append(port_pins(ports, np.setdiff1d(used, zones), planar), landings.points)
    land = _land_once_round(planar, cylinder, pins, TOLERANCE * extent)
    bounds = shapely.bounds(land)
    is_large = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _ISLET * _SEA_ROOM * period
    is_large |= (bounds[:, 0] < west) | (bounds[:, 2] > west + period)

    reach = reach_of(extent, metres_per_unit(crs))
    harbours, served = _harbours(ports, pairs, landings, land[is_large], sea, reach)
    harbours = _with_borders(harbours, ports, pairs, landings, crs)
    fixed = np.append(shapely.points(as_coordinates(harbours.berths)), _seams(cylinder))
    coarse = simplify_outwards(land[is_large], _everywhere(_COARSER * TOLERANCE * extent), fixed)
    found = find_voyages(coarse, harbours, pairs, sea, crs)

    has_way = np.isin(np.arange(len(pairs)), found.voyage)
    rest, ends = np.flatnonzero(~has_way), sites[pairs]
    laps = np.where(has_way, found.laps, straight_ways(ends.real, period).laps)
    runs = np.vstack([found.runs, ends[rest] + laps[rest, None] * [0, period]])
    is_leg = np.append(np.isin(found.port, zones), np.zeros(len(rest), dtype=bool))
    port = np.where(is_leg, np.append(found.port, rest), -1)
    voyages = Voyages(runs, np.append(found.voyage, rest), laps, port)
    known = pairs, voyages, voyage_of.ravel(), has_way, bool(has_way[served].all())
    return Chart(barriers, crs, cylinder, sea, land, is_large, *known, is_map)


def _harbours(
    ports: Ports,
    pairs: np.ndarray,
    landings: Landings,
    land: np.ndarray,
    sea: shapely.Geometry,
    reach: float,
) -> tuple[Harbours, np.ndarray]:
    """The berths that the pairs may use, and the pairs whose ends share a water."""
    plain = np.setdiff1d(pairs, landings.zone)
    port, places = np.append(landings.zone, plain), np.append(landings.points, ports.places[plain])
    tolls = np.append(landings.tolls, np.zeros(len(plain)))
    offered = {end: np.flatnonzero(port == end).tolist() for end in np.unique(port).tolist()}
    choices = [
        (pair, a, b)
        for pair, (origin, destination) in enumerate(pairs.tolist())
        for a in offered[origin]
        for b in offered[destination]
    ]
    pair, ends = np.array(choices)[:, 0], np.array(choices)[:, 1:]

    waters = polygons_of(sea - shapely.multipolygons(land))
    edges = shapely.bounds(waters)[:, ::2]
    group = np.where((edges == sea.bounds[::2]).any(axis=1), -1, np.arange(len(waters)))
    access = find_access(places, ends, waters, group, reach).waters
    served = access[:, 0] >= 0
    calls = np.column_stack([ends[served].ravel(), access[served].ravel()])
    calls, call = np.unique(calls, axis=0, return_inverse=True)
    place, size = calls[:, 0], 10 * SEAL * (sea.bounds[2] - sea.bounds[0])
    berths = as_points(berths_of(places[place], waters[calls[:, 1]], size))
    sites, sailings = as_points(ports.middles), call.reshape(-1, 2)
    return Harbours(sites, berths, port[place], tolls[place], sailings), np.unique(pair[served])


def _with_borders(
    harbours: Harbours, ports: Ports, pairs: np.ndarray, landings: Landings, crs: pyproj.CRS
) -> Harbours:
    """Zones may trade over land if they are neighbours, or nearer to each other than to the sea."""
    pairs = pairs[np.isin(pairs, landings.zone).all(axis=1)]
    tolls = OVERLAND * sea_distances(*transform(ports.middles, crs, WGS84)[pairs.T])
    to_sea = np.full(len(ports.zones), np.inf)
    np.minimum.at(to_sea, landings.zone, landings.tolls)
    is_near = shapely.dwithin(*ports.zones[pairs.T], _PRECISION / metres_per_unit(crs))
    is_near |= tolls < to_sea[pairs].sum(axis=1)
    return harbours._replace(overland=pairs[is_near], overland_tolls=tolls[is_near])


def _land_once_round(
    planar: np.ndarray, cylinder: Cylinder, pins: np.ndarray, tolerance: float
) -> np.ndarray:
    period, seams = cylinder.period, _seams(cylinder)
    low, _, high, _ = shapely.total_bounds(seams)
    land = closed_ground(planar, SEAL * period, _everywhere(tolerance), np.append(seams, pins))

    def overlap(xy: np.ndarray) -> np.ndarray:
        xy[:, 0] += SEAL * period * ((xy[:, 0] > high).astype(int) - (xy[:, 0] < low))
        return xy

    return polygons_of(repair(shapely.transform(land, overlap))[0])


def _seams(cylinder: Cylinder) -> np.ndarray:
    """A line just inside each edge of the map, where the land must stay as it was cut."""
    west, period = cylinder
    x = west + np.array([_SEAM, 1 - _SEAM]) * period
    return shapely.linestrings([[(at, -period), (at, period)] for at in x])


def _everywhere(tolerance: float) -> Tolerance:
    return lambda xy: np.full(len(xy), tolerance)
