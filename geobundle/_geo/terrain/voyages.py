"""The shortest voyages on a world map, by distance on the Earth.

They are found among the capes of the larger land, on the cylinder, so that they decide the way
round the world too. The core then draws each flow near its voyage.
"""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_coordinates, collect_pairs
from geobundle._core.geometry import cross, crosses
from geobundle._core.jit import helper, inline, kernel, whole
from geobundle._earth.crs import WGS84, projection_of, transform
from geobundle._earth.short_way_round import tile
from geobundle._geo.terrain.edge_tree import (
    EdgeTree,
    edge_tree,
    edges_of,
    nearby_order,
    next_leaf,
    ring_neighbours,
)
from geobundle._geo.terrain.shore_simplification import shore_points

_SHORE_OFFSET = 1e-9  # of the period: how far off the shore a voyage rounds a cape
_SOURCES_AT_ONCE = 200
_HIGHEST_LATITUDE = 50.0  # to which a great circle may lead
_SOUTHERN_OCEAN, _ICE = -58.0, 2.0  # beyond this latitude, a mile counts this many times


class Harbours(NamedTuple):
    """Where voyages start and end. Tolls are in radians at sea."""

    sites: np.ndarray  # a point for each footprint
    berths: np.ndarray  # points in the water
    port: np.ndarray  # the footprint that each berth serves
    tolls: np.ndarray  # for getting from there to the berth
    sailings: np.ndarray  # (n, 2) berths that a voyage may join
    overland: np.ndarray = np.empty((0, 2), dtype=int)  # footprints that need no ship
    overland_tolls: np.ndarray = np.empty(0)


class Voyages(NamedTuple):
    """Straight runs, with x going on from where each voyage's origin is on the map."""

    runs: np.ndarray  # (runs, 2) points
    voyage: np.ndarray  # of each run; a voyage that has no way has none
    laps: np.ndarray  # of each voyage: how many periods east of its place it finds its destination
    port: np.ndarray  # for a run over land, the footprint at its end; else -1


def find_voyages(
    land: np.ndarray, harbours: Harbours, pairs: np.ndarray, sea: shapely.Geometry, crs: pyproj.CRS
) -> Voyages:
    """Between pairs of footprints. ``land`` fills one period, and ``sea`` is its box."""
    from scipy.sparse import coo_array

    west, south, east, north = sea.bounds
    period, berths = east - west, harbours.berths
    copies = tile(land, west - period / 2, west + 1.5 * period, period)
    shore, ring, _ = shore_points(copies[nearby_order(shapely.bounds(copies)[:, :2])])
    before, after = ring_neighbours(ring)
    sides = np.column_stack([shore[before] - shore, shore[after] - shore])
    sides /= np.abs(sides)
    is_cape = (sides[:, 0].conj() * sides[:, 1]).imag < -1e-9
    is_cape &= (
        (west < shore.real) & (shore.real < east) & (south < shore.imag) & (shore.imag < north)
    )
    inward = sides[is_cape].sum(axis=1)
    points = np.append(berths, shore[is_cape] - _SHORE_OFFSET * period * inward / np.abs(inward))
    sides = np.vstack([np.zeros((len(berths), 2)), sides[is_cape]])

    tree, direct = edge_tree(shore, after), np.unique(np.sort(harbours.sailings), axis=0)
    arguments = tree, points, sides, len(berths), direct, period
    edges = interruptibly(collect_pairs, lambda out: _sight(*arguments, out), 40 * len(points))
    xy = as_coordinates(points)
    if cylinder := projection_of(crs).cylinder:  # a cape may lie just off a rounded map
        xy = cylinder.onto_map(xy, wraps=False)
    lengths = sea_distances(*transform(xy, crs, WGS84)[edges.T])

    # A footprint is two vertices, one to leave and one to reach, so that no voyage passes through.
    count, berth = len(harbours.sites), np.arange(len(berths))
    start, goal = len(points) + np.arange(2 * count).reshape(2, -1)
    origin, destination = harbours.overland.T
    tails = *edges.T, start[harbours.port], berth, start[origin]
    heads = *edges.T[::-1], berth, goal[harbours.port], goal[destination]
    tolls = np.concatenate(
        [lengths, lengths, *[harbours.tolls + 1e-12] * 2, harbours.overland_tolls]
    )
    port = np.append(np.full(len(points), -1), np.tile(np.arange(count), 2))
    points = np.append(points, np.tile(harbours.sites, 2))
    backwards = np.concatenate(heads), np.concatenate(tails)
    graph = coo_array((tolls, backwards), shape=(len(points),) * 2).tocsr()
    ends = np.column_stack([start[pairs[:, 0]], goal[pairs[:, 1]]])
    return _follow(graph, points, port, ends, period)


def sea_distances(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Radians of composite sailing: a great circle, but along a parallel where that is icy."""
    (x1, y1), (x2, y2) = np.radians(start.T), np.radians(end.T)
    turn = np.abs((x2 - x1 + np.pi) % (2 * np.pi) - np.pi)
    haversine = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin(turn / 2) ** 2
    direct = 2 * np.arcsin(np.sqrt(haversine.clip(1e-24, 1)))
    both = np.array([y1, y2]) * np.where(y1 + y2 < 0, -1, 1)
    limit = np.abs(both).max(axis=0).clip(min=np.radians(_HIGHEST_LATITUDE))
    on_parallel = turn - np.arccos((np.tan(both) / np.tan(limit)).clip(-1, 1)).sum(axis=0)
    to_parallel = np.arccos((np.sin(both) / np.sin(limit)).clip(-1, 1)).sum(axis=0)
    lengths = np.where(on_parallel > 0, to_parallel + np.cos(limit) * on_parallel, direct)
    return lengths * np.where(np.minimum(y1, y2) < np.radians(_SOUTHERN_OCEAN), _ICE, 1)


def _follow(
    graph: object, points: np.ndarray, port: np.ndarray, pairs: np.ndarray, period: float
) -> Voyages:
    from scipy.sparse.csgraph import dijkstra

    runs, voyage = [np.empty((0, 2), dtype=complex)], [np.empty(0, dtype=int)]
    ports = voyage.copy()
    laps, goals = np.zeros(len(pairs), dtype=int), np.unique(pairs[:, 1])
    for low in range(0, len(goals), _SOURCES_AT_ONCE):
        some = goals[low : low + _SOURCES_AT_ONCE]
        onward = dijkstra(graph, indices=some, return_predecessors=True)[1]
        sailing = np.flatnonzero(np.isin(pairs[:, 1], some))
        at = pairs[sailing, 0]
        while len(sailing):
            ahead = onward[np.searchsorted(some, pairs[sailing, 1]), at]
            sailing, at, ahead = sailing[ahead >= 0], at[ahead >= 0], ahead[ahead >= 0]
            start = points[at] + laps[sailing] * period
            laps[sailing] += np.rint((points[at] - points[ahead]).real / period).astype(int)
            runs.append(np.column_stack([start, points[ahead] + laps[sailing] * period]))
            voyage.append(sailing)
            ports.append(np.maximum(port[at], port[ahead]))
            at = ahead
    return Voyages(np.vstack(runs), np.concatenate(voyage), laps, np.concatenate(ports))


@kernel
def _sight(
    tree: EdgeTree,
    points: np.ndarray,
    sides: np.ndarray,
    berths: int,
    direct: np.ndarray,
    period: float,
    out: np.ndarray,
) -> int:
    """List the pairs of points that see each other along a line that only grazes their capes."""
    count = 0
    for row in range(len(direct)):
        count = _note(tree, points, sides, direct[row, 0], direct[row, 1], period, out, count)
    for cape in range(berths, len(points)):
        for other in range(cape):
            count = _note(tree, points, sides, other, cape, period, out, count)
    return count


@inline
def _note(
    tree: EdgeTree,
    points: np.ndarray,
    sides: np.ndarray,
    a: int,
    b: int,
    period: float,
    out: np.ndarray,
    count: int,
) -> int:
    along = points[b] - points[a]
    along -= period * np.rint(along.real / period)
    # A line along one of a cape's own sides must pass, though the cape was put off the shore.
    slack = -4 * _SHORE_OFFSET * period * (abs(along.real) + abs(along.imag))
    for end in (a, b):
        if cross(along, sides[end, 0]) * cross(along, sides[end, 1]) < slack:
            return count
    if not _is_clear(tree, points[a], points[a] + along):
        return count
    if count < len(out):
        out[count, 0], out[count, 1] = a, b
    return count + 1


@helper
def _is_clear(tree: EdgeTree, a: complex, b: complex) -> bool:
    leaf = next_leaf(tree, whole(0), a, b, 0.0)
    while leaf:
        for edge in edges_of(tree, leaf):
            if crosses(a, b, tree.points[edge], tree.points[tree.after[edge]]):
                return False
        leaf = next_leaf(tree, leaf, a, b, 0.0)
    return True
