"""From a chart's voyages to the water that flows are routed in, and the guides that they follow."""

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of, shift
from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_coordinates
from geobundle._core.problem import Guides
from geobundle._earth.reproject import reproject
from geobundle._earth.short_way_round import Unrolled, tile
from geobundle._geo.footprints.node_geometry import NodeShapes
from geobundle._geo.terrain.barriers import Waters, merged, reach_of, without
from geobundle._geo.terrain.chart import Chart
from geobundle._geo.terrain.surroundings import Surroundings
from geobundle._geo.terrain.survey import (
    Terrain,
    among_barriers,
    backdrop,
    surroundings,
    with_backdrop,
)
from geobundle._geo.terrain.water_access import Ports, find_access

_MOST_RUNS = 2000  # more voyages than this leave hardly any sea unused
_LEG_ROOM = 0.002  # of the map's extent, on either side of the lanes of a leg over land
_PRECISION = 5000.0  # metres


def legs_over_land(
    chart: Chart, places: NodeShapes, ports: Ports, pitches: np.ndarray
) -> np.ndarray:
    """Strips to take out of the land, wide enough for the flows that go from zones to the sea."""
    runs, voyage, _, port = chart.voyages
    if not (port >= 0).any():
        return np.empty(0, dtype=object)
    legs = np.sort(runs[port >= 0])
    if chart.is_map:
        west, period = chart.cylinder
        legs = legs - period * ((legs[:, :1].real - west) // period)
    legs, leg = np.unique(legs.round(3), axis=0, return_inverse=True)
    loads = np.bincount(leg.ravel(), np.bincount(chart.voyage_of, pitches)[voyage[port >= 0]])
    axes = _onto_plane(shapely.linestrings(as_coordinates(legs)), chart, places)
    room = _LEG_ROOM * np.ptp(ports.middles[np.unique(chart.pairs)], axis=0).max()
    return _copies(polygons_of(shapely.buffer(axes, loads / 2 + room, quad_segs=2)), places)


def guides_of(chart: Chart, places: NodeShapes) -> Guides:
    """A line for each flow that the chart was made for; None if it found no way."""
    runs, voyage, _, _ = chart.voyages
    order = np.argsort(voyage, kind="stable")
    lines = shapely.linestrings(as_coordinates(runs[order]))
    lines = _onto_plane(shapely.multilinestrings(lines, indices=voyage[order]), chart, places)
    if places.period:
        copies = [shift(lines, lap * places.period) for lap in (-1, 0, 1)]
        lines = shapely.geometrycollections(np.column_stack(copies))
    land = _copies(polygons_of(_onto_plane(chart.land[chart.is_large], chart, places)), places)
    lines = np.where(chart.has_way, lines, None)[chart.voyage_of]
    return Guides(lines, shapely.multipolygons(land))


def _onto_plane(shapes: np.ndarray, chart: Chart, places: NodeShapes) -> np.ndarray:
    return reproject(shapes, chart.crs, places.crs, _PRECISION)


def _copies(polygons: np.ndarray, places: NodeShapes) -> np.ndarray:
    if places.cylinder is None:
        return polygons
    west, period = places.cylinder
    return tile(polygons, west - period, west + 2 * period, period)


def charted_terrain(
    chart: Chart,
    places: NodeShapes,
    ports: Ports,
    world: Unrolled,
    span: np.ndarray,
    legs: np.ndarray,
) -> Terrain:
    """The ground between two values of x. ``ports`` are those of the unrolled world."""

    def traffic(copy: int, near: np.ndarray, reach: float) -> shapely.Geometry:
        return _traffic_past(chart, world.original[copy], near, reach)

    around = surroundings(places, ports, world.pairs)
    waters = _waters_in_use(chart, around, ports, world.pairs, span, legs)
    terrain = among_barriers(waters, around, ports, world.pairs, traffic)
    return with_backdrop(terrain, backdrop(chart.barriers, places, None))


def _waters_in_use(
    chart: Chart,
    around: Surroundings,
    ports: Ports,
    pairs: np.ndarray,
    span: np.ndarray,
    legs: np.ndarray,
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
    land = without(merged(land[shapely.intersects(area, land)]), legs)
    waters = polygons_of(interruptibly(shapely.difference, area, shapely.multipolygons(land)))
    reach = reach_of(around.extent, around.metres)
    access = find_access(ports.places, pairs, waters, np.arange(len(waters)), reach)
    return Waters(np.array(area.bounds), waters, access)


def _traffic_past(chart: Chart, footprint: int, near: np.ndarray, reach: float) -> shapely.Geometry:
    """The runs that come within reach of a point, of voyages that do not end at this footprint."""
    period, (runs, voyage, _, _) = chart.cylinder.period, chart.voyages
    runs = runs[(chart.pairs != footprint).all(axis=1)[voyage]]
    runs = runs - period * np.rint((runs.real.mean(axis=1, keepdims=True) - near[0]) / period)
    xy = as_coordinates(runs)
    close = ((xy.min(axis=1) < near + reach) & (xy.max(axis=1) > near - reach)).all(axis=1)
    return shapely.multilinestrings(as_coordinates(np.unique(runs[close], axis=0)))
