"""Barriers as the core wants them: only those that matter, simplified, and open to every port.

Closed ground is called land here, and open ground water, whatever the barriers really are.
"""

from collections.abc import Callable
from typing import NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._base.errors import InputError
from geobundle._base.geometries import boxes_near, explode, flatten, polygons_of, repair
from geobundle._base.interrupt import interruptibly
from geobundle._base.wording import counted
from geobundle._earth.crs import is_on_earth, same_crs
from geobundle._earth.reproject import clip_polygons, crop, reproject
from geobundle._earth.short_way_round import tile
from geobundle._geo.footprints.outlines import in_order
from geobundle._geo.terrain.surroundings import MARGINS, ROOMY, Surroundings
from geobundle._geo.terrain.water_access import Access, Ports, find_access
from geobundle._model.notes import Notes

Land = Callable[[np.ndarray], np.ndarray]
"""Gives the closed polygons, on the plane, that reach into a window."""
Tolerance = Callable[[np.ndarray], np.ndarray]
"""Gives, for points of the shore, how far it may move there."""

SEAL = 1e-6  # of the window: a gap this narrow between two barriers is rounding, not a strait
_REACH = 0.15  # of the map's extent: how far inside a barrier a node may lie
_LONGEST_REACH = 250_000.0  # metres
TOLERANCE = 1 / 700  # of the map's extent, among the nodes
_COARSER_AWAY = 15  # times that, for each extent away from them
_NEARLY_ALL = 1.2  # a window that can grow by less than this has the whole world in it
_FEW_VERTICES = 500
_MANY_VERTICES = 20_000


class Barriers(NamedTuple):
    polygons: np.ndarray  # valid, and in an order of their own
    crs: pyproj.CRS | None


class Waters(NamedTuple):
    window: np.ndarray
    polygons: np.ndarray
    access: Access


def barrier_polygons(
    barriers: geopandas.GeoSeries, nodes_crs: pyproj.CRS | None, notes: Notes
) -> Barriers:
    parts, _ = explode(flatten(barriers.to_numpy()))
    flat = shapely.get_dimensions(parts) == 2
    if len(parts) and not flat.any():
        raise InputError("barriers must be polygons; give points and lines a width with buffer()")
    if not flat.all():
        ignored = counted(int((~flat).sum()), "part")
        notes.add(f"Points and lines among the barriers close nothing: {ignored}.", warn=True)
    if not np.isfinite(shapely.get_coordinates(parts[flat])).all():
        raise InputError("the barriers have coordinates that are not finite")
    polygons = polygons_of(repair(parts[flat])[0])
    crs = layer_crs(barriers.crs, nodes_crs, "barriers", notes)
    if crs is not None and crs.is_geographic and len(polygons):
        latitude = np.abs(shapely.total_bounds(polygons)[1::2]).max()
        if latitude > 90.001:
            raise InputError(
                f"the barriers reach latitude {latitude:g}: longitude and latitude look swapped, "
                f"or their CRS is not {crs.name!r}"
            )
    return Barriers(polygons[in_order(polygons)], crs)


def layer_crs(
    own: pyproj.CRS | None, nodes_crs: pyproj.CRS | None, role: str, notes: Notes
) -> pyproj.CRS | None:
    """The CRS that another layer is read in."""
    if is_on_earth(own) and is_on_earth(nodes_crs):
        return own
    if is_on_earth(own) or is_on_earth(nodes_crs):
        lacking = "nodes" if is_on_earth(own) else role
        notes.add(
            f"No CRS came with the {lacking}, so the {role} and the nodes are taken to have the "
            "same coordinates."
        )
    return nodes_crs


def onto_plane(
    polygons: np.ndarray, crs: pyproj.CRS | None, window: np.ndarray, around: Surroundings
) -> np.ndarray:
    """What lies in the window of the polygons, and of their copies if the plane repeats."""
    if crs is not None and around.crs is not None and not same_crs(crs, around.crs):
        tolerance = 1e-5 * (window[2] - window[0]) * (around.metres or 1)
        nearby = crop(polygons, crs, window, around.crs)
        polygons = polygons_of(reproject(nearby, crs, around.crs, min(tolerance, 500.0)))
    if around.period:
        polygons = tile(polygons, window[0], window[2], around.period)
    # A little more than the window, so that no sliver of water is left along its rim.
    spare = 0.01 * (window[2] - window[0]) * np.array([-1, -1, 1, 1])
    return clip_polygons(polygons, shapely.box(*(window + spare)))


def reach_of(extent: float, metres: float | None) -> float:
    """How far inside a barrier a node may lie."""
    return min(_REACH * extent, _LONGEST_REACH / metres if metres else np.inf)


def find_waters(land: Land, around: Surroundings, ports: Ports, pairs: np.ndarray) -> Waters:
    """The water in a window that is large enough to hold a way for every flow that has one."""
    reach, used = reach_of(around.extent, around.metres), np.unique(pairs)
    known: dict[bytes, np.ndarray] = {}

    def look(area: shapely.Geometry, beyond: shapely.Geometry, whole: shapely.Geometry) -> Waters:
        window = np.array(whole.bounds)
        if window.tobytes() not in known:
            polygons, gap = land(window), SEAL * (window[2] - window[0])
            fixed = np.append(port_pins(ports, used, polygons), whole)
            known[window.tobytes()] = closed_ground(polygons, gap, _tolerance(around, 1), fixed)
        closed = shapely.multipolygons(known[window.tobytes()])
        waters = polygons_of(interruptibly(shapely.difference, area, closed))
        # Waters that leave the window may meet outside it.
        group = np.where(shapely.intersects(waters, beyond), -1, np.arange(len(waters)))
        return Waters(window, waters, find_access(ports.places, pairs, waters, group, reach))

    for margin in MARGINS:
        area, roomy = around.area(margin), around.area(ROOMY * margin)
        if roomy.area < _NEARLY_ALL * area.area:
            break
        ends = look(area, roomy - area, roomy).access.waters
        if (ends[:, 0] == ends[:, 1]).all():
            break
    return look(roomy, shapely.Polygon(), roomy)


def port_pins(ports: Ports, used: np.ndarray, land: np.ndarray) -> np.ndarray:
    """What the land must not grow over: footprints, true positions, and their way to the shore."""
    places = ports.places[used]
    polygon, place = shapely.STRtree(places).query(land, "contains")
    holders, holder = np.unique(polygon, return_inverse=True)
    shores = shapely.boundary(land[holders])[holder]
    return np.concatenate([ports.footprints, places, shapely.shortest_line(shores, places[place])])


def closed_ground(
    polygons: np.ndarray, gap: float, tolerance: Tolerance, fixed: np.ndarray
) -> np.ndarray:
    """Disjoint polygons with fewer vertices, and without the cracks that rounding leaves."""
    large, small = _neighbours(polygons, gap)
    if len(small):
        polygons, small = polygons.copy(), np.unique(small)
        grown = interruptibly(
            shapely.buffer, polygons[small], gap, join_style="mitre", mitre_limit=2
        )
        polygons[small] = grown
        polygons = polygons_of(polygons)
    # Uniting is much quicker afterwards.
    polygons = _simplified(polygons, tolerance, fixed, _FEW_VERTICES)
    return merged(polygons) if len(large) else polygons


def merged(polygons: np.ndarray) -> np.ndarray:
    """The polygons, with those that meet united."""
    meets = np.zeros(len(polygons), dtype=bool)
    meets[np.concatenate(_neighbours(polygons, 0.0))] = True
    united = polygons_of(interruptibly(shapely.union_all, polygons[meets]))
    return np.concatenate([united, polygons[~meets]])


def without(land: np.ndarray, strips: np.ndarray) -> np.ndarray:
    """The polygons that are left of the land."""
    if not len(strips):
        return land
    land, cut = land.copy(), np.unique(shapely.STRtree(land).query(strips)[1])
    land[cut] = interruptibly(shapely.difference, land[cut], shapely.union_all(strips))
    return polygons_of(land)


def _neighbours(polygons: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of polygons that come this near, the one with more vertices first."""
    rank = np.argsort(np.argsort(shapely.get_num_coordinates(polygons), kind="stable"))
    large, small = pairs = boxes_near(polygons, gap)
    large, small = pairs[:, rank[large] > rank[small]]
    shapely.prepare(polygons[large])
    near = interruptibly(shapely.dwithin, polygons[large], polygons[small], gap)
    return large[near], small[near]


def _tolerance(around: Surroundings, coarseness: float) -> Tolerance:
    low, high = around.bounds[:2], around.bounds[2:]

    def at(xy: np.ndarray) -> np.ndarray:
        away = np.hypot(*np.maximum(np.maximum(low - xy, xy - high), 0).T)
        return coarseness * TOLERANCE * (around.extent + _COARSER_AWAY * away)

    return at


def _simplified(
    land: np.ndarray, tolerance: Tolerance, fixed: np.ndarray, enough: int
) -> np.ndarray:
    if shapely.get_num_coordinates(land).sum() <= enough:
        return land
    from geobundle._geo.terrain.shore_simplification import simplify_outwards  # loads numba

    return polygons_of(repair(simplify_outwards(land, tolerance, fixed))[0])


def land_around(
    water: shapely.Geometry, window: np.ndarray, around: Surroundings, footprints: np.ndarray
) -> np.ndarray:
    """Everything but the water, out to a frame round the window. Coarser, if there is much."""
    land = polygons_of(interruptibly(shapely.difference, around.frame(window), water))
    for coarseness in (2, 4):
        fewest = _MANY_VERTICES + 5 * len(land)  # no island gets below a closed ring of four
        land = _simplified(land, _tolerance(around, coarseness), footprints, fewest)
    return land
