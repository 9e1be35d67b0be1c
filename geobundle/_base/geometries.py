"""Geometry arrays taken apart into simple parts, repaired, and put together again."""

import numpy as np
import shapely
from shapely import GeometryType

from geobundle._base.interrupt import interruptibly

_COLLECTORS = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


def no_geometries(count: int = 0) -> np.ndarray:
    return np.full(count, None, dtype=object)


def explode(geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points, lines and polygons that are not empty, in order, and the row of each."""
    owner = np.flatnonzero(~(shapely.is_missing(geometries) | shapely.is_empty(geometries)))
    parts = geometries[owner]
    nested = shapely.get_type_id(parts) >= GeometryType.MULTIPOINT
    if not nested.any():
        return parts, owner
    members, parent = shapely.get_parts(parts[nested], return_index=True)
    members, member = explode(members)
    owner = np.concatenate([owner[~nested], owner[nested][parent[member]]])
    order = np.argsort(owner, kind="stable")
    return np.concatenate([parts[~nested], members])[order], owner[order]


def regroup(parts: np.ndarray, owner: np.ndarray, count: int) -> np.ndarray:
    """Undo `explode`. A row with one part is that part, and a row with none is None."""
    geometries = no_geometries(count)
    alone = np.bincount(owner, minlength=count)[owner] == 1
    geometries[owner[alone]] = parts[alone]
    order = np.flatnonzero(~alone)[np.argsort(owner[~alone], kind="stable")]
    rows, starts = np.unique(owner[order], return_index=True)
    for row, members in zip(rows, np.split(parts[order], starts[1:]), strict=False):
        kinds = np.unique(shapely.get_dimensions(members))
        collect = _COLLECTORS[kinds[0]] if len(kinds) == 1 else shapely.geometrycollections
        geometries[row] = collect(members)
    return geometries


def polygons_of(geometries: np.ndarray | shapely.Geometry) -> np.ndarray:
    """Every polygon in the geometries; points and lines are dropped."""
    parts, _ = explode(np.atleast_1d(np.asarray(geometries, dtype=object)))
    return parts[shapely.get_dimensions(parts) == 2]


def only_polygons(geometries: np.ndarray) -> np.ndarray:
    """Each geometry without its points and lines; None where nothing is left."""
    parts, owner = explode(geometries)
    flat = shapely.get_dimensions(parts) == 2
    return regroup(parts[flat], owner[flat], len(geometries))


def largest_parts(geometries: np.ndarray) -> np.ndarray:
    """The part of each geometry that has the largest area."""
    parts, owner = explode(geometries)
    order = np.argsort(shapely.area(parts), kind="stable")[::-1]
    rows, first = np.unique(owner[order], return_index=True)
    largest = no_geometries(len(geometries))
    largest[rows] = parts[order[first]]
    return largest


def repair(geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Valid geometries, and the rows that had to be mended."""
    flat = np.flatnonzero(shapely.get_dimensions(geometries) == 2)
    broken = flat[~shapely.is_valid(geometries[flat])]
    if len(broken):
        geometries = geometries.copy()
        geometries[broken] = shapely.make_valid(geometries[broken], method="structure")
    return geometries, broken


def flatten(geometries: np.ndarray) -> np.ndarray:
    """The geometries without Z and M values."""
    if (shapely.get_coordinate_dimension(geometries) > 2).any():
        return shapely.force_2d(geometries)
    return geometries


def shift(geometries: np.ndarray, east: np.ndarray | float) -> np.ndarray:
    """The geometries moved along x, each by its own distance or all by one."""
    xy, owner = shapely.get_coordinates(geometries, return_index=True)
    xy[:, 0] += np.broadcast_to(east, len(geometries))[owner]
    return shapely.set_coordinates(geometries.copy(), xy)


def extent_of(geometries: np.ndarray) -> float:
    """The longer side of the box round the geometries."""
    west, south, east, north = shapely.total_bounds(geometries)
    return float(max(east - west, north - south))


def typical_size(polygons: np.ndarray) -> float:
    return float(np.sqrt(np.median(shapely.area(polygons))))


def boxes_near(polygons: np.ndarray, distance: float) -> np.ndarray:
    """(2, pairs): the polygons whose boxes come within a distance, each pair both ways round."""
    grown = shapely.bounds(polygons) + distance * np.array([-1, -1, 1, 1])
    # A diagonal has the same box, and is made much faster than a polygon.
    pairs = shapely.STRtree(polygons).query(shapely.linestrings(grown.reshape(-1, 2, 2)))
    return pairs[:, pairs[0] != pairs[1]]


def inner_points(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A point well inside each polygon's main part, and its distance from the polygon's edge."""
    main = largest_parts(polygons)
    tolerance = np.sqrt(shapely.area(main)) / 100
    spokes = interruptibly(shapely.maximum_inscribed_circle, main, tolerance)
    deepest, depth = shapely.get_point(spokes, 0), shapely.length(spokes)
    middle = shapely.centroid(main)
    room = shapely.distance(middle, shapely.boundary(main)) * shapely.contains(main, middle)
    central = room >= 0.7 * depth
    sites = shapely.get_coordinates(np.where(central, middle, deepest))
    return sites, np.where(central, room, depth)
