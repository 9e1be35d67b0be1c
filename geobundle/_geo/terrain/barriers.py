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
from geobundle._base.geometries import explode, flatten, polygons_of, repair
from geobundle._base.interrupt import interruptibly
from geobundle._base.wording import counted
from geobundle._earth.crs import is_on_earth, same_crs
from geobundle._earth.reproject import clip_polygons, crop, reproject
from geobundle._earth.short_way_round import tile
from geobundle._geo.terrain.shore_simplification import simplify_outwards
from geobundle._geo.terrain.surroundings import MARGINS, ROOMY, Surroundings
from geobundle._geo.terrain.water_access import Access, find_access
from geobundle._model.notes import Notes

Land = Callable[[np.ndarray], np.ndarray]
"""Gives the closed polygons, on the plane, that reach into a window."""

_SEAL = 1e-6  # of the window: a gap this narrow between two barriers is rounding, not a strait
_REACH = 0.15  # of the map's extent: how far inside a barrier a node may lie
_LONGEST_REACH = 250_000.0  # metres
_TOLERANCE = 1 / 700  # of the map's extent, among the nodes
_COARSER_AWAY = 15  # times that, for each extent away from them
_NEARLY_ALL = 1.2  # a window that can grow by less than this has the whole world in it
_FEW_VERTICES = 500
_MANY_VERTICES = 20_000


class Waters(NamedTuple):
    window: np.ndarray
    polygons: np.ndarray
    access: Access


def barrier_polygons(
    barriers: geopandas.GeoSeries, nodes_crs: pyproj.CRS | None, notes: Notes
) -> tuple[np.ndarray, pyproj.CRS | None]:
    """The layer's valid polygons, and the CRS that they are in."""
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
    return polygons, crs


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


def find_waters(land: Land, around: Surroundings, ports: np.ndarray, pairs: np.ndarray) -> Waters:
    """The water in a window that is large enough to hold a way for every flow that has one."""
    reach = _REACH * around.extent
    if around.metres:
        reach = min(reach, _LONGEST_REACH / around.metres)

    def look(area: shapely.Geometry, beyond: shapely.Geometry) -> Waters:
        window = np.array(area.bounds)
        closed = interruptibly(_seal, land(window), _SEAL * (window[2] - window[0]))
        waters = polygons_of(interruptibly(shapely.difference, area, closed))
        # Waters that leave the window may meet outside it.
        group = np.where(shapely.intersects(waters, beyond), -1, np.arange(len(waters)))
        return Waters(window, waters, find_access(ports, pairs, waters, group, reach))

    for margin in MARGINS:
        area, roomy = around.area(margin), around.area(ROOMY * margin)
        if roomy.area < _NEARLY_ALL * area.area:
            break
        ends = look(area, roomy - area).access.waters
        if (ends[:, 0] == ends[:, 1]).all():
            break
    return look(roomy, shapely.Polygon())


def _seal(polygons: np.ndarray, gap: float) -> shapely.Geometry:
    """The polygons' union, without the cracks that rounding leaves between neighbours."""
    first, second = shapely.STRtree(polygons).query(polygons, "dwithin", gap)
    touching = np.zeros(len(polygons), dtype=bool)
    touching[first[first != second]] = True
    if not touching.any():
        return shapely.multipolygons(polygons)
    grown = shapely.buffer(polygons[touching], gap, join_style="mitre", mitre_limit=2)
    return shapely.union(shapely.union_all(grown), shapely.multipolygons(polygons[~touching]))


def land_around(
    water: shapely.Geometry, window: np.ndarray, around: Surroundings, footprints: np.ndarray
) -> np.ndarray:
    """Everything but the water, out to a frame round the window, with fewer vertices."""
    low, high = around.bounds[:2], around.bounds[2:]

    def tolerance(xy: np.ndarray) -> np.ndarray:
        away = np.hypot(*np.maximum(np.maximum(low - xy, xy - high), 0).T)
        return coarseness * _TOLERANCE * (around.extent + _COARSER_AWAY * away)

    land = polygons_of(interruptibly(shapely.difference, around.frame(window), water))
    for coarseness, enough in ((1, _FEW_VERTICES), (2, _MANY_VERTICES), (4, _MANY_VERTICES)):  # noqa: B007
        if shapely.get_num_coordinates(land).sum() <= enough:
            break
        land = simplify_outwards(land, tolerance, footprints)
    return polygons_of(repair(land)[0])
