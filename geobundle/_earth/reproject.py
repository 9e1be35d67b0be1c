"""Reprojection that keeps shapes: long segments are densified, and cut where the target tears.

Everything goes by way of longitude and latitude, where tears are straight lines.
"""

from functools import lru_cache

import numpy as np
import pyproj
import shapely

from geobundle._base.batches import batches
from geobundle._base.geometries import explode, only_polygons, polygons_of, regroup, repair
from geobundle._earth.antimeridian import fold, rejoin
from geobundle._earth.crs import (
    EARTH_RADIUS,
    WGS84,
    is_on_earth,
    metres_per_unit,
    projection_of,
    same_crs,
    transform,
)

_HAIR = 1e-9  # degrees
_MOST_PIECES = 128  # into which one round of densifying cuts a segment
_ROUNDS = 5
_VERTICES_AT_ONCE = 1_000_000  # enough for PROJ to keep two threads busy
_POLAR = 70.0  # beyond this latitude a segment bows unevenly, and needs more than one round
_AT_THE_POLE = 80.0  # beyond it, bows are so short that they show as a wobble, however slight


def reproject(
    geometries: np.ndarray,
    source: pyproj.CRS | None,
    target: pyproj.CRS | None,
    tolerance: float = 100.0,
) -> np.ndarray:
    """The geometries in ``target``, true to about ``tolerance`` metres between their vertices.

    What the target cannot show is clipped off, and a row with nothing left is None.
    """
    if source is None or target is None or not (is_on_earth(source) and is_on_earth(target)):
        return geometries
    if same_crs(source, target):
        return geometries
    parts = batches(geometries, _VERTICES_AT_ONCE)
    return np.concatenate([_move(geometries[some], source, target, tolerance) for some in parts])


def _move(
    geometries: np.ndarray, source: pyproj.CRS, target: pyproj.CRS, tolerance: float
) -> np.ndarray:
    if source.is_geographic:
        degrees = _change_datum(geometries, source, WGS84)
        if not target.is_geographic:
            step = float(np.degrees(np.sqrt(4 * tolerance / EARTH_RADIUS)))
            return _project(degrees, target, step)
    else:
        degrees = _unproject(geometries, source, tolerance)
    if target.is_geographic:
        return repair(_change_datum(fold(degrees, -180, 360), WGS84, target))[0]
    return _project(degrees, target, 1.0)


def _change_datum(geometries: np.ndarray, source: pyproj.CRS, target: pyproj.CRS) -> np.ndarray:
    if same_crs(source, target):
        return geometries

    def convert(xy: np.ndarray) -> np.ndarray:
        moved = transform(xy, source, target)
        # A shift of a few metres must not throw a vertex to the other side of the map.
        thrown = np.abs(np.abs(moved[:, 0] - xy[:, 0]) - 360) < 1
        moved[thrown, 0] += 360 * np.sign(xy[thrown, 0] - moved[thrown, 0])
        on_edge = np.abs(xy[:, 0]) == 180
        moved[on_edge, 0] = xy[on_edge, 0]
        return moved

    return shapely.transform(geometries, convert)


def _unproject(geometries: np.ndarray, source: pyproj.CRS, tolerance: float) -> np.ndarray:
    """To degrees, with longitudes that run on past 180 rather than jump."""
    parts, owner = explode(geometries)
    kind = shapely.get_dimensions(parts)
    parts[kind == 0] = shapely.transform(parts[kind == 0], lambda xy: _degrees(xy, source))
    if (kind == 1).any():
        parts[kind == 1] = _unproject_lines(parts[kind == 1], source, tolerance, wraps=False)
    if (kind == 2).any():
        parts[kind == 2] = _unproject_polygons(parts[kind == 2], source, tolerance)
    parts, parent = explode(parts)
    return regroup(parts, owner[parent], len(geometries))


def _degrees(xy: np.ndarray, source: pyproj.CRS, wraps: bool = True) -> np.ndarray:
    """An area that sticks out of a rounded map ``wraps``; a line is on its way to the next copy."""
    if cylinder := projection_of(source).cylinder:
        xy = cylinder.onto_map(xy, wraps=wraps)
    return transform(xy, source, WGS84)


def _unproject_lines(
    lines: np.ndarray, source: pyproj.CRS, tolerance: float, *, wraps: bool
) -> np.ndarray:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    degrees, line = _trace(xy, line, source, tolerance, wraps)
    enough = np.bincount(line, minlength=len(lines))[line] >= 2
    if not enough.all():
        degrees, line = degrees[enough], line[enough]
    traced = np.full(len(lines), None, dtype=object)
    return shapely.linestrings(degrees, indices=line, out=traced) if len(line) else traced


def _unproject_polygons(polygons: np.ndarray, source: pyproj.CRS, tolerance: float) -> np.ndarray:
    rings, owner = shapely.get_rings(polygons, return_index=True)
    outlines = _unproject_lines(rings, source, tolerance, wraps=True)
    bounds = shapely.bounds(outlines)
    plain = (bounds[:, 0] >= -180) & (bounds[:, 2] <= 180) & shapely.is_closed(outlines)
    plain &= shapely.get_num_points(outlines) >= 4
    awkward = np.unique(owner[~plain])
    plain = ~np.isin(owner, awkward)
    result = np.full(len(polygons), None, dtype=object)
    if plain.any():
        xy, ring = shapely.get_coordinates(outlines[plain], return_index=True)
        shapely.polygons(shapely.linearrings(xy, indices=ring), indices=owner[plain], out=result)
    for polygon in awkward:
        shell, *holes = (_area_within(outline) for outline in outlines[owner == polygon])
        result[polygon] = shapely.difference(shell, shapely.union_all(holes)) if holes else shell
    return result


def _area_within(outline: shapely.Geometry | None) -> shapely.Geometry:
    """The inside of a ring that crosses 180 degrees or goes round a pole."""
    xy = shapely.get_coordinates(outline)
    if len(xy) < 4:
        return shapely.Polygon()
    if abs(xy[-1, 0] - xy[0, 0]) > 180:
        pole = np.copysign(90, xy[:, 1].mean())
        xy = np.vstack([xy, [xy[-1, 0], pole], [xy[0, 0], pole]])
    area = polygons_of(shapely.make_valid(shapely.Polygon(xy), method="structure"))
    # Rounding lets the two ends of a polar cap meet exactly.
    pieces = shapely.transform(fold(area, -180, 360), lambda xy: xy.round(11))
    return shapely.union_all(shapely.make_valid(polygons_of(pieces), method="structure"))


def _trace(
    xy: np.ndarray, line: np.ndarray, source: pyproj.CRS, tolerance: float, wraps: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Vertices in degrees, with more of them where a straight segment would bend."""
    degrees = _degrees(xy, source, wraps)
    metres = metres_per_unit(source)
    for _ in range(_ROUNDS):
        xy, line, degrees = _finite(degrees, xy, line, degrees)
        poleward = max(degrees[:, 1].max(initial=0), -degrees[:, 1].min(initial=0))
        long, pieces = _long_segments(xy, line, degrees, poleward, metres, tolerance)
        if not len(long):
            break
        of = np.repeat(np.arange(len(long)), pieces - 1)
        rank = np.arange(len(of)) - np.searchsorted(of, of) + 1
        on = long[of]
        added = xy[on] + (xy[on + 1] - xy[on]) * (rank / pieces[of])[:, None]
        degrees = _insert(degrees, on + 1, _degrees(added, source, wraps))
        line = np.insert(line, on + 1, line[on])
        if poleward < _POLAR and pieces.max() < _MOST_PIECES:
            break
        xy = _insert(xy, on + 1, added)
    line, degrees = _finite(degrees, line, degrees)
    polar = np.abs(degrees[:, 1]) > 90 - 1e-7  # an inverse that iterates may stop just short
    degrees[polar, 1] = np.copysign(90, degrees[polar, 1])
    step = np.diff(degrees[:, 0])
    jumps = np.flatnonzero(np.abs(step) > 180)
    jumps = jumps[line[jumps] == line[jumps + 1]]
    if len(jumps):
        turns = np.zeros(len(line) + 1)
        turns[jumps + 1] = -360 * np.sign(step[jumps])
        np.subtract.at(turns, np.searchsorted(line, line[jumps], side="right"), turns[jumps + 1])
        degrees[:, 0] += np.cumsum(turns[:-1])
    return degrees, line


def _finite(degrees: np.ndarray, *columns: np.ndarray) -> tuple[np.ndarray, ...]:
    """The columns without the vertices that are off the Earth."""
    if np.isfinite(degrees).all():
        return columns
    return tuple(column[np.isfinite(degrees).all(axis=1)] for column in columns)


def _insert(xy: np.ndarray, at: np.ndarray, added: np.ndarray) -> np.ndarray:
    """As `numpy.insert` does for rows, but several times faster on points as complex numbers."""
    points, more = (np.ascontiguousarray(a).view(complex).ravel() for a in (xy, added))
    return np.insert(points, at, more).view(float).reshape(-1, 2)


def _long_segments(
    xy: np.ndarray,
    line: np.ndarray,
    degrees: np.ndarray,
    poleward: float,
    metres: float,
    tolerance: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The segments that would bow too far, and into how many pieces to cut each.

    A segment bows by at most about a quarter of its length times the angle that it spans.
    """
    length = np.abs(np.diff(np.ascontiguousarray(xy).view(complex).ravel()))
    shortest = np.sqrt(4 * tolerance * EARTH_RADIUS * np.cos(np.radians(min(poleward, 90))))
    long = np.flatnonzero(length > shortest / metres)
    long = long[line[long] == line[long + 1]]
    length, turn = length[long] * metres, np.abs(degrees[long + 1, 0] - degrees[long, 0])
    angle = np.maximum(np.radians(np.minimum(turn, 360 - turn)), length / EARTH_RADIUS)
    bow = length * angle / (4 * tolerance)
    bow[np.abs(degrees[long, 1]) > _AT_THE_POLE] *= 16
    return long[bow > 1], np.ceil(np.sqrt(bow[bow > 1])).clip(2, _MOST_PIECES).astype(int)


def _project(degrees: np.ndarray, target: pyproj.CRS, step: float) -> np.ndarray:
    projection = projection_of(target)
    west = projection.meridian - 180
    degrees = fold(degrees, west, 360)
    kind = shapely.get_dimensions(degrees)
    shapely.prepare(projection.domain)
    beyond = (kind > 0) & ~shapely.covers(projection.domain, shapely.envelope(degrees))
    degrees = degrees.copy()
    degrees[beyond] = shapely.intersection(repair(degrees[beyond])[0], projection.domain)
    degrees[beyond & (kind == 2)] = only_polygons(degrees[beyond & (kind == 2)])
    degrees[shapely.is_empty(degrees)] = None
    long = shapely.length(degrees) > step
    degrees[long] = shapely.segmentize(repair(degrees[long])[0], step)

    def convert(xy: np.ndarray) -> np.ndarray:
        if projection.azimuthal:  # both sides of a cut must land on exactly the same line
            xy[xy[:, 0] > west + 360 - _HAIR, 0] = west
        else:  # on the tear itself, PROJ would pick either side
            xy[:, 0] = xy[:, 0].clip(west + _HAIR, west + 360 - _HAIR)
        xy[:, 1] = xy[:, 1].clip(-90, 90)
        return transform(xy, WGS84, target)

    projected = shapely.transform(degrees, convert)
    projected[~np.isfinite(shapely.bounds(projected)).all(axis=1)] = None
    for row in _once_cut(degrees, west if projection.azimuthal else 180.0):
        if projected[row] is not None:
            projected[row] = rejoin(projected[row], 0.01 / metres_per_unit(target))
    return repair(projected)[0]


def _once_cut(degrees: np.ndarray, meridian: float) -> np.ndarray:
    """The rows with several parts and a vertex at 180 degrees or on the meridian."""
    several = np.flatnonzero(shapely.get_num_geometries(degrees) > 1)
    xy, row = shapely.get_coordinates(degrees[several], return_index=True)
    off = np.abs((xy[:, :1] - (180.0, meridian) + 180) % 360 - 180).min(axis=1)
    return several[np.unique(row[off < _HAIR])]


@lru_cache(maxsize=32)
def globe_outline(crs: pyproj.CRS) -> shapely.Geometry:
    """All of the Earth that a projected CRS shows, as a polygon on its plane."""
    parts = polygons_of(_project(np.array([projection_of(crs).domain]), crs, 0.5))
    # Rounding leaves slivers along the cut of an azimuthal map.
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))


def crop(
    geometries: np.ndarray, source: pyproj.CRS | None, window: np.ndarray, target: pyproj.CRS | None
) -> np.ndarray:
    """The polygons, still in ``source``, without most of what is outside a window on ``target``."""
    if source is None or target is None:
        return clip_polygons(geometries, shapely.box(*window))
    xy = transform(lattice(window, 33), target, source)
    if not np.isfinite(xy).all():
        return geometries
    low, high = xy.min(axis=0), xy.max(axis=0)
    low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)
    if source.is_geographic:
        geometries = fold(geometries, -180, 360)
    return clip_polygons(geometries, shapely.box(*low, *high))


def clip_polygons(polygons: np.ndarray, area: shapely.Geometry) -> np.ndarray:
    shapely.prepare(area)
    boxes = shapely.envelope(polygons)
    inside = shapely.covers(area, boxes)
    partly = ~inside & shapely.intersects(area, boxes)
    cut = polygons_of(shapely.intersection(polygons[partly], area))
    return np.concatenate([polygons_of(polygons[inside]), cut])


def lattice(bounds: np.ndarray, count: int) -> np.ndarray:
    """``count`` by ``count`` points that cover a box."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, count), np.linspace(south, north, count))
    return np.column_stack([x.ravel(), y.ravel()])
