"""Barriers on a world map: the land once round the cylinder, and each flow's voyage among it."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of, repair
from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_coordinates, as_points
from geobundle._earth.antimeridian import fold
from geobundle._earth.crs import metres_per_unit
from geobundle._earth.reproject import reproject
from geobundle._earth.short_way_round import Cylinder, Unrolled, straight_ways, tile
from geobundle._geo.footprints.node_geometry import Places
from geobundle._geo.terrain.barriers import (
    SEAL,
    TOLERANCE,
    Barriers,
    Tolerance,
    Waters,
    closed_ground,
    merged,
    port_pins,
    reach_of,
)
from geobundle._geo.terrain.shore_simplification import simplify_outwards
from geobundle._geo.terrain.surroundings import Surroundings, world_of
from geobundle._geo.terrain.survey import (
    Terrain,
    among_barriers,
    backdrop,
    surroundings,
    with_backdrop,
)
from geobundle._geo.terrain.voyages import Voyages, find_voyages
from geobundle._geo.terrain.water_access import Ports, berths_of, find_access

_WORLD_MAP = 1 / 6  # of the period: the least extent
_SEA_ROOM = 0.02  # of the period: how far from all voyages a flow may be drawn
_ISLET = 0.25  # of that: smaller land does not change which way is the shortest
_COARSER = 3  # times the tolerance, for the shores among which voyages are sought
_SEAM = 1e-9  # of the period
_MOST_RUNS = 2000  # more voyages than this leave hardly any sea unused
_PRECISION = 500.0  # metres


class Chart(NamedTuple):
    barriers: Barriers
    cylinder: Cylinder
    sea: shapely.Geometry  # the box of one period
    land: np.ndarray  # simplified; what the map's edge cuts overlaps its next copy a little
    is_large: np.ndarray
    pairs: np.ndarray  # the distinct pairs of footprints
    voyages: Voyages  # one for each of them; straight where there is no way
    voyage_of: np.ndarray  # each flow's
    is_complete: bool  # whether every pair whose ends share a water has a way

    @property
    def sea_room(self) -> float:
        return _SEA_ROOM * self.cylinder.period


def chart_world(
    barriers: Barriers, places: Places, ports: Ports, pairs: np.ndarray
) -> Chart | None:
    """None unless the flows span much of a cylindrical world."""
    if places.cylinder is None or places.crs is None or not len(barriers.polygons):
        return None
    west, period = cylinder = places.cylinder
    pairs, voyage_of = np.unique(pairs, axis=0, return_inverse=True)
    ends = as_points(ports.middles)[pairs]
    straight = straight_ways(ends.real, period)
    extent = min(max(np.ptp(straight.reach), np.ptp(ends.imag)), period)
    if extent < _WORLD_MAP * period:
        return None
    _, south, _, north = world_of(places.crs).bounds
    sea = shapely.box(west, south, west + period, north)
    land = _land_once_round(barriers, places, ports, np.unique(pairs), TOLERANCE * extent)
    bounds = shapely.bounds(land)
    is_large = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) > _ISLET * _SEA_ROOM * period
    is_large |= (bounds[:, 0] < west) | (bounds[:, 2] > west + period)

    waters = polygons_of(sea - shapely.multipolygons(land[is_large]))
    edges = shapely.bounds(waters)[:, ::2]
    group = np.where((edges == sea.bounds[::2]).any(axis=1), -1, np.arange(len(waters)))
    reach = reach_of(extent, metres_per_unit(places.crs))
    access = find_access(ports.places, pairs, waters, group, reach).waters
    served = np.flatnonzero(access[:, 0] >= 0)
    calls = np.column_stack([pairs[served].ravel(), access[served].ravel()])
    calls, call = np.unique(calls, axis=0, return_inverse=True)
    berths = berths_of(ports.places[calls[:, 0]], waters[calls[:, 1]], 10 * SEAL * period)
    fixed = np.append(shapely.points(berths), _seams(cylinder))
    coarse = simplify_outwards(land[is_large], _everywhere(_COARSER * TOLERANCE * extent), fixed)
    found = find_voyages(coarse, as_points(berths), call.reshape(-1, 2), sea, places.crs)

    sailed = served[np.unique(found.voyage)]
    laps, rest = straight.laps.copy(), np.setdiff1d(np.arange(len(pairs)), sailed)
    laps[sailed] = found.laps[np.unique(found.voyage)]
    lines = ends[rest] + laps[rest, None] * [0, period]
    voyages = Voyages(np.vstack([found.runs, lines]), np.append(served[found.voyage], rest), laps)
    is_complete = len(sailed) == np.count_nonzero(np.diff(call.reshape(-1, 2)))
    return Chart(
        barriers, cylinder, sea, land, is_large, pairs, voyages, voyage_of.ravel(), is_complete
    )


def _land_once_round(
    barriers: Barriers, places: Places, ports: Ports, used: np.ndarray, tolerance: float
) -> np.ndarray:
    assert places.cylinder is not None  # nosec B101
    west, period = places.cylinder
    planar = reproject(barriers.polygons, barriers.crs, places.crs, _PRECISION)
    planar = polygons_of(fold(planar, west, period))
    seams = _seams(places.cylinder)
    low, _, high, _ = shapely.total_bounds(seams)
    fixed = np.concatenate([seams, port_pins(ports, used, planar)])
    land = closed_ground(planar, SEAL * period, _everywhere(tolerance), fixed)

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


def charted_terrain(
    chart: Chart, places: Places, ports: Ports, world: Unrolled, span: np.ndarray
) -> Terrain:
    """The ground between two values of x. ``ports`` are those of the unrolled world."""

    def traffic(copy: int, near: np.ndarray, reach: float) -> shapely.Geometry:
        return _traffic_past(chart, world.original[copy], near, reach)

    around = surroundings(places, ports, world.pairs)
    waters = _waters_in_use(chart, around, ports, world.pairs, span)
    terrain = among_barriers(waters, around, ports, world.pairs, traffic)
    return with_backdrop(terrain, backdrop(chart.barriers, places, None))


def _waters_in_use(
    chart: Chart, around: Surroundings, ports: Ports, pairs: np.ndarray, span: np.ndarray
) -> Waters:
    """The water near the voyages, between two values of x.

    Closing the rest keeps a flow from following others the wrong way, and saves most of the time.
    """
    period, runs = chart.cylinder.period, chart.voyages.runs
    room = chart.sea_room + ports.loads.max() / 2
    y = np.append(runs.imag, around.bounds[1::2])
    _, south, _, north = chart.sea.bounds
    low, high = min(span[0], around.bounds[0]), max(span[1], around.bounds[2])
    if not chart.is_complete or not ports.all_discs:
        area = shapely.box(low - room, south, high + room, north)
    else:
        south, north = max(south, y.min() - 2 * room), min(north, y.max() + 2 * room)
        area = shapely.box(low - room, south, high + room, north)
        runs = np.unique((runs - period * (runs[:, :1].real // period)).round(3), axis=0)
        if len(runs) <= _MOST_RUNS:
            lanes = shapely.buffer(shapely.linestrings(as_coordinates(runs)), room, quad_segs=2)
            used = np.unique(pairs)
            berths = room + 2 * np.nan_to_num(ports.radii[used])
            harbours = shapely.buffer(shapely.envelope(ports.footprints[used]), berths, quad_segs=1)
            near = np.append(tile(lanes, low - room, high + room, period), harbours)
            area = area & interruptibly(shapely.union_all, near)
    shapely.prepare(area)
    land = tile(chart.land, low - room, high + room, period)
    land = merged(land[shapely.intersects(area, land)])
    waters = polygons_of(interruptibly(shapely.difference, area, shapely.multipolygons(land)))
    reach = reach_of(around.extent, around.metres)
    access = find_access(ports.places, pairs, waters, np.arange(len(waters)), reach)
    return Waters(np.array(area.bounds), waters, access)


def _traffic_past(chart: Chart, footprint: int, near: np.ndarray, reach: float) -> shapely.Geometry:
    """The runs that come within reach of a point, of voyages that do not end at this footprint."""
    period, (runs, voyage, _) = chart.cylinder.period, chart.voyages
    runs = runs[(chart.pairs != footprint).all(axis=1)[voyage]]
    runs = runs - period * np.rint((runs.real.mean(axis=1, keepdims=True) - near[0]) / period)
    xy = as_coordinates(runs)
    close = ((xy.min(axis=1) < near + reach) & (xy.max(axis=1) > near - reach)).all(axis=1)
    return shapely.multilinestrings(as_coordinates(np.unique(runs[close], axis=0)))
