"""The borders on land between the built-in countries, and between the parts of one."""

from functools import cache

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._earth.crs import EARTH_RADIUS
from geobundle._earth.places import places

# Neighbouring regions were simplified apart, and miss each other by this share of their size.
_MISFIT = 1 / 25

_places = cache(places)


@cache
def border_lines(kind: str, country: str | None = None) -> np.ndarray:
    """The edges that two outlines share, as lines in WGS 84. Do not edit the array."""
    areas = _areas(kind, country)
    parts, area = shapely.get_parts(areas, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    points, is_edge = xy @ [1, 1j], ring[:-1] == ring[1:]
    edges = np.sort(np.column_stack([points[:-1], points[1:]])[is_edge], axis=1)
    if kind == "regions" and len(areas):
        middles = shapely.points(((xy[:-1] + xy[1:]) / 2)[is_edge])
        misfit = _MISFIT * np.sqrt(np.median(shapely.area(areas)))
        other, edge = shapely.STRtree(middles).query(areas, "dwithin", misfit)
        shared = edges[np.unique(edge[other > area[part[ring[:-1][is_edge]]][edge]])]
    else:
        edges = edges[np.lexsort(edges.T)]
        shared = edges[1:][(edges[1:] == edges[:-1]).all(axis=1)]
    if not len(shared):
        return no_geometries()
    segments = shapely.linestrings(np.stack([shared.real, shared.imag], axis=-1))
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments)))


def countries_in(degrees: shapely.Geometry, least_metres: float) -> list[str]:
    """The codes of the countries in this area that are at least so far across."""
    countries = _places("countries")
    large = countries[_metres_across(countries.geometry.to_numpy()) >= least_metres]
    return list(large.loc[large.intersects(degrees), "iso_a2"])


@cache
def typical_metres(kind: str, country: str | None = None) -> float:
    """How far across these places are; 0 if none has an outline."""
    areas = _areas(kind, country)
    return float(np.median(_metres_across(areas))) if len(areas) else 0.0


def _areas(kind: str, country: str | None) -> np.ndarray:
    table: geopandas.GeoDataFrame = _places(kind)
    shapes = (table if country is None else table[table["country"] == country]).geometry.to_numpy()
    return shapes[shapely.area(shapes) > 0]


def _metres_across(areas: np.ndarray) -> np.ndarray:
    latitudes = np.radians(shapely.bounds(areas)[:, 1::2].mean(axis=1))
    return EARTH_RADIUS * np.radians(np.sqrt(shapely.area(areas) * np.cos(latitudes)))
