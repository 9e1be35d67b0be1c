"""The built-in land under a map, and the scale bar beneath it."""

from functools import lru_cache

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._base.geometries import no_geometries, polygons_of, repair
from geobundle._earth.coastlines import land_polygons
from geobundle._earth.crs import EARTH_RADIUS, WGS84, is_on_earth, metres_per_unit, transform
from geobundle._earth.reproject import lattice, reproject
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.frame import frame_around, long_side
from geobundle._outputs.design.wording import number_text, round_values

LEAST_LAND_METRES = 50_000  # across a view; closer up, the coast would be visibly out of place
_LEAST_LAND_DEGREES = 4
_SURROUNDINGS = 0.9  # of the map's long side
_DETAIL = 1 / 2500  # of the view
_SCALE_HOLDS = 0.06  # within this share, everywhere and in every direction


def land_suits(crs: pyproj.CRS | None, corners: np.ndarray) -> bool:
    if crs is None or not is_on_earth(crs) or not crs.is_projected:
        return False
    return long_side(corners) * metres_per_unit(crs) >= LEAST_LAND_METRES


def land_in(crs: pyproj.CRS, corners: np.ndarray) -> np.ndarray:
    """Polygons on the plane that reach a little beyond this view, with the detail it can show."""
    margin = 0.03 * long_side(corners)
    window = corners + np.array([[-margin], [margin]])
    metres = long_side(corners) * metres_per_unit(crs) * _DETAIL
    return _clipped_land(crs, tuple(window.ravel()), metres)


@lru_cache(maxsize=8)
def _clipped_land(crs: pyproj.CRS, window: tuple[float, ...], metres: float) -> np.ndarray:
    detail = float(np.degrees(min(metres / EARTH_RADIUS, 0.003)))
    land = land_polygons().to_numpy()
    land = land[shapely.area(land) > (2.5 * detail) ** 2]
    degrees = transform(lattice(np.array(window), 33), crs, WGS84)
    if np.isfinite(degrees).all():
        low, high = degrees.min(axis=0), degrees.max(axis=0)
        reach = 0.1 * (high - low)
        land = polygons_of(shapely.clip_by_rect(land, *(low - reach), *(high + reach)))
    land, _ = repair(polygons_of(shapely.simplify(land, detail, preserve_topology=False)))
    if not len(land := polygons_of(land)):
        return no_geometries()
    moved = reproject(land, WGS84, crs, metres)
    cut = np.abs(shapely.bounds(land)[:, ::2]).max(axis=1) == 180
    if cut.sum() > 1 and crs.is_projected:  # or a line would run through Chukotka and Fiji
        seam = metres / metres_per_unit(crs) / 10
        joined = shapely.union_all(shapely.buffer(repair(moved[cut])[0], seam, join_style="bevel"))
        moved = np.append(moved[~cut], joined)
    return polygons_of(shapely.clip_by_rect(moved, *window))


def land_round(flow_map: FlowMap) -> geopandas.GeoSeries | None:
    """The land of a map's region in the nodes' CRS, for a GIS. None where it does not suit."""
    nodes, barriers = flow_map.nodes.geometry, flow_map.barriers
    corners = frame_around([to_plane(nodes, flow_map.report.crs).to_numpy()], 0)
    if flow_map.report.crs is None or not land_suits(flow_map.report.crs, corners):
        return None
    if barriers is not None and is_the_land(barriers.geometry):
        return None
    window = frame_around([nodes.to_numpy(), flow_map.flows.geometry.to_numpy()], _SURROUNDINGS)
    metres = long_side(corners) * metres_per_unit(flow_map.report.crs) * 2 * _DETAIL
    if nodes.crs.is_geographic:
        window = window.clip((-180, -90), (180, 90))
    land = _clipped_land(nodes.crs, tuple(window.ravel()), metres)
    return geopandas.GeoSeries(land, crs=nodes.crs) if len(land) else None


def is_the_land(barriers: geopandas.GeoSeries) -> bool:
    """Whether barriers are the land of a region with a coast, which need not be drawn twice."""
    if not is_on_earth(barriers.crs) or barriers.empty:
        return False
    spots = lattice(barriers.total_bounds, 24)
    degrees = transform(spots, barriers.crs, WGS84)
    if not np.isfinite(degrees).all() or np.ptp(degrees[:, 1]) < _LEAST_LAND_DEGREES:
        return False
    closed, dry = (
        np.isin(np.arange(len(xy)), shapes.sindex.query(shapely.points(xy), "intersects")[0])
        for shapes, xy in ((barriers, spots), (land_polygons(), degrees))
    )
    return bool(0.1 < dry.mean() < 0.9 and (closed == dry).mean() > 0.95)


def scale_bar(
    crs: pyproj.CRS | None, corners: np.ndarray, longest: float
) -> tuple[str, float] | None:
    """A round distance and its length on the plane. None where the scale varies over the view."""
    if crs is None or not is_on_earth(crs) or not crs.is_projected:
        return None
    spots, step = lattice(corners.ravel(), 4), long_side(corners) / 1000
    here = transform(spots, crs, WGS84)
    turns = np.exp(0.25j * np.pi * np.arange(4))
    there = [transform(spots + step * np.array([t.real, t.imag]), crs, WGS84) for t in turns]
    geod = pyproj.Geod(ellps="WGS84")
    metres = np.array([geod.inv(*here.T, *moved.T)[2] for moved in there]) / step
    typical = float(np.median(metres))
    if not np.abs(metres / typical - 1).max() <= _SCALE_HOLDS:
        return None
    distance = round_values(0, longest * typical)[0]
    text = f"{number_text(distance / 1000)} km" if distance >= 1000 else f"{distance:g} m"
    return text, distance / typical
