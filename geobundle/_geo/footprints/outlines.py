"""Polygons as footprints: they keep their outlines, but may only touch, never overlap."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import boxes_near, only_polygons, polygons_of, repair, typical_size

_WELD = 2e-3  # of the typical size: 3 cm between houses is a party wall and not a passage
_SWALLOWED = 0.9  # share of a polygon that must lie in a larger one to count as inside it


class Outlines(NamedTuple):
    shapes: np.ndarray  # None where the polygon has a host
    host: np.ndarray  # the polygon whose footprint it uses: itself, unless it is inside another
    trimmed: np.ndarray  # rows that lost an overlap to a smaller neighbour


def in_order(polygons: np.ndarray) -> np.ndarray:
    """An order that depends on where the polygons are, and not on their rows."""
    return np.lexsort([shapely.area(polygons), *shapely.bounds(polygons).T[::-1]])


def separate(polygons: np.ndarray) -> Outlines:
    """Weld walls that almost meet, and give each overlap to the smaller of its polygons."""
    host = np.arange(len(polygons))
    weld = _WELD * typical_size(polygons)
    first, second = boxes_near(polygons, weld)
    if not len(first):
        return Outlines(polygons, host, host[:0])
    areas = shapely.area(polygons)
    rank = np.argsort(np.lexsort([*shapely.bounds(polygons).T[::-1], areas]))
    once = rank[first] < rank[second]
    small, large = first[once], second[once]
    near = shapely.dwithin(polygons[small], polygons[large], weld)
    order = np.lexsort([rank[small[near]], rank[large[near]]])
    small, large = small[near][order], large[near][order]

    overlap = shapely.area(shapely.intersection(polygons[small], polygons[large]))
    inside = overlap >= _SWALLOWED * areas[small]
    host[small[inside]] = large[inside]  # the largest is written last
    shapes = polygons.copy()
    trimmed = []
    for a, b, shared in zip(small, large, overlap, strict=True):
        if host[a] != a or host[b] != b:
            continue
        tolerance = min(weld, _WELD * np.sqrt(areas[a]))
        shapes[a], shapes[b] = _weld(shapes[a], shapes[b], tolerance)
        if shapes[b] is None:
            host[b] = a
        elif shared > tolerance * shapes[a].length:
            trimmed.append(b)
    while (host[host] != host).any():
        host = host[host]
    shapes[host != np.arange(len(host))] = None
    return Outlines(shapes, host, np.unique(np.array(trimmed, dtype=int)))


def _weld(
    small: shapely.Geometry, large: shapely.Geometry, tolerance: float
) -> tuple[shapely.Geometry, shapely.Geometry | None]:
    """Both with the same vertices along the wall that they share, and no area in common."""
    large = _snap(large, small, tolerance)
    small = _snap(small, large, tolerance)
    if shapely.relate_pattern(small, large, "2********"):
        rest = only_polygons(np.array([shapely.difference(large, small)]))[0]
        return (small, None) if rest is None else (_snap(small, rest, tolerance), rest)
    return small, large


def _snap(polygon: shapely.Geometry, other: shapely.Geometry, tolerance: float) -> shapely.Geometry:
    snapped = only_polygons(repair(np.array([shapely.snap(polygon, other, tolerance)]))[0])[0]
    return polygon if snapped is None else snapped


def hulls_where_free(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each convex hull that meets no other, else the outline; and the rows that kept theirs."""
    hulls = shapely.convex_hull(shapes)
    first, second = shapely.STRtree(hulls).query(hulls, predicate="intersects")
    crowded = np.unique(first[first != second])
    concave = shapely.area(hulls[crowded]) > shapely.area(shapes[crowded]) * (1 + 1e-9)
    hulls[crowded] = shapes[crowded]
    return hulls, crowded[concave]


def cut_out(polygons: np.ndarray, footprints: np.ndarray) -> np.ndarray:
    """What is left of the polygons round the footprints."""
    polygon, footprint = shapely.STRtree(footprints).query(polygons, predicate="intersects")
    rest = polygons.copy()
    for row in np.unique(polygon):
        rest[row] = rest[row] - shapely.union_all(footprints[footprint[polygon == row]])
    return polygons_of(rest)
