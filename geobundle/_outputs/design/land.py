"""The built-in land under a map, and the scale bar beneath it."""

from functools import lru_cache
from typing import NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._base.geometries import explode, no_geometries, polygons_of, repair
from geobundle._earth.borders import border_lines, countries_in, typical_metres
from geobundle._earth.coastlines import land_polygons
from geobundle._earth.crs import EARTH_RADIUS, WGS84, is_on_earth, metres_per_unit, transform
from geobundle._earth.reproject import globe_outline, lattice, reproject
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.frame import frame_around, long_side
from geobundle._outputs.design.wording import round_values

LEAST_LAND_METRES = 50_000  # across a view; closer up, the coast would be visibly out of place
COAST_WIDTH = 0.35  # points
BORDER_WIDTHS = {"county_borders": 0.25, "state_borders": 0.45, "borders": 0.85}  # Ground's fields
_LEAST_LAND_DEGREES = 4
_SURROUNDINGS = 0.9  # of the map's long side
_DETAIL = 1 / 1500  # of the view: about half a point on a page
_SMALLEST_ISLAND = 3  # times the detail; a smaller one would be all coastline
_LEAST_BORDER_METRES = 120_000  # likewise, for all but the finer outlines of the United States
# A view is divided like an atlas's page: only its large countries, and not into specks.
_MOST_COUNTRIES_ACROSS, _MOST_PARTS_ACROSS = 3, 20
_SCALE_HOLDS = 0.06  # within this share, everywhere and in every direction


class Ground(NamedTuple):
    globe: shapely.Geometry | None  # the outline of the Earth, unless that fills the view
    land: np.ndarray
    borders: np.ndarray  # lines between countries
    state_borders: np.ndarray  # between the states, provinces or regions of a country
    county_borders: np.ndarray


def land_suits(crs: pyproj.CRS | None, corners: np.ndarray) -> bool:
    if crs is None or not is_on_earth(crs) or not crs.is_projected:
        return False
    return long_side(corners) * metres_per_unit(crs) >= LEAST_LAND_METRES


def is_inland(crs: pyproj.CRS, corners: np.ndarray) -> bool:
    """Whether a view is all land, even if it is too close for the coast to be drawn."""
    degrees = _degrees_round(crs, _window(corners)) if crs.is_projected else None
    return degrees is not None and bool(
        len(land_polygons().sindex.query(shapely.box(*degrees), "within"))
    )


def ground_in(crs: pyproj.CRS, corners: np.ndarray) -> Ground:
    """What lies in this view and a little beyond, on the plane, with the detail that can show."""
    window, across = _window(corners), long_side(corners) * metres_per_unit(crs)
    lines = _borders(_degrees_round(crs, window), across)
    borders = [_in_window(some, crs, window, across * _DETAIL) for some in lines]
    globe = globe_outline(crs)
    is_filled = globe.is_empty or globe.covers(shapely.box(*corners.ravel()))
    return Ground(None if is_filled else globe, _land(crs, window, across * _DETAIL), *borders)


def _borders(degrees: np.ndarray | None, across: float) -> list[np.ndarray]:
    """Between the countries, their parts and the counties of a view so many metres across."""

    def between(kind: str, country: str | None = None) -> np.ndarray:
        is_coarse = kind in ("countries", "regions") and across < _LEAST_BORDER_METRES
        is_busy = kind != "countries" and across > _MOST_PARTS_ACROSS * typical_metres(
            kind, country
        )
        return no_geometries() if is_coarse or is_busy else border_lines(kind, country)

    large = []
    if degrees is not None and across >= LEAST_LAND_METRES:
        large = countries_in(shapely.box(*degrees), across / _MOST_COUNTRIES_ACROSS)
    states = [between("us-states") if code == "US" else between("regions", code) for code in large]
    counties = between("us-counties") if "US" in large else no_geometries()
    return [between("countries"), np.concatenate([no_geometries(), *states]), counties]


def generalised(shapes: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The parts of shapes on the plane that lie in this view, with the detail that can show."""
    shapes = shapely.clip_by_rect(repair(shapes)[0], *_window(corners))
    return _simplified(shapes, long_side(corners) * _DETAIL)


def _window(corners: np.ndarray) -> tuple[float, ...]:
    margin = 0.03 * long_side(corners)
    return tuple((corners + np.array([[-margin], [margin]])).ravel())


@lru_cache(maxsize=8)
def _land(crs: pyproj.CRS, window: tuple[float, ...], metres: float) -> np.ndarray:
    land = land_polygons().to_numpy()
    land = land[shapely.area(land) > np.degrees(metres / EARTH_RADIUS) ** 2]
    at_180 = np.abs(shapely.bounds(land)[:, ::2]).max(axis=1) == 180
    land, cut = (_in_window(land[rows], crs, window, metres) for rows in (~at_180, at_180))
    step = _in_units(metres, crs)
    if len(cut) > 1 and crs.is_projected:  # or a line would run through Chukotka and Fiji
        joined = shapely.union_all(shapely.buffer(repair(cut)[0], step / 10, join_style="bevel"))
        cut = shapely.simplify(polygons_of(joined), step / 5)
    land = polygons_of(np.append(cut, land))
    return land[shapely.area(land) > (_SMALLEST_ISLAND * step) ** 2]


def _in_window(
    shapes: np.ndarray, crs: pyproj.CRS, window: tuple[float, ...], metres: float
) -> np.ndarray:
    """The parts of shapes in WGS 84 that lie in a window on the plane, true to these metres."""
    if (degrees := _degrees_round(crs, window)) is not None:
        shapes = explode(shapely.clip_by_rect(shapes, *degrees))[0]
    # First in degrees, to save time, and finely, since the plane may magnify.
    shapes = _simplified(shapes, float(np.degrees(metres / EARTH_RADIUS)) / 3)
    if not len(shapes):
        return shapes
    moved = _simplified(reproject(shapes, WGS84, crs, metres), _in_units(metres, crs))
    return explode(shapely.clip_by_rect(moved, *window))[0]


def _degrees_round(crs: pyproj.CRS, window: tuple[float, ...]) -> np.ndarray | None:
    """Bounds in WGS 84 that hold the window. None if it reaches beyond the globe."""
    degrees = transform(lattice(np.array(window), 33), crs, WGS84)
    if not np.isfinite(degrees).all():
        return None
    low, high = degrees.min(axis=0), degrees.max(axis=0)
    reach = 0.1 * (high - low)
    return np.append(low - reach, high + reach)


def _simplified(shapes: np.ndarray, step: float) -> np.ndarray:
    return explode(repair(shapely.simplify(shapes, step, preserve_topology=False))[0])[0]


def _in_units(metres: float, crs: pyproj.CRS) -> float:
    return metres / metres_per_unit(crs) / (EARTH_RADIUS if crs.is_geographic else 1)


def land_round(flow_map: FlowMap) -> geopandas.GeoSeries | None:
    """The land of a map's region in the nodes' CRS, for a GIS. None where it does not suit."""
    nodes, barriers = flow_map.nodes.geometry, flow_map.barriers
    corners = frame_around([to_plane(nodes, flow_map.report.crs).to_numpy()], 0)
    if flow_map.report.crs is None or not land_suits(flow_map.report.crs, corners):
        return None
    if barriers is not None and is_the_land(barriers.geometry):
        return None
    window = frame_around([nodes.to_numpy(), flow_map.flows.geometry.to_numpy()], _SURROUNDINGS)
    # Finer than a picture's, since a GIS zooms in.
    metres = long_side(corners) * metres_per_unit(flow_map.report.crs) * _DETAIL / 4
    if nodes.crs.is_geographic:
        window = window.clip((-180, -90), (180, 90))
    land = _land(nodes.crs, tuple(window.ravel()), metres)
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
) -> tuple[float, float] | None:
    """Round metres and their length on the plane. None where the scale varies over the view."""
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
    return distance, distance / typical
