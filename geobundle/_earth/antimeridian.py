"""Cutting geometries where a map that repeats along x tears, and joining them where it does not."""

import numpy as np
import shapely

from geobundle._base.geometries import explode, polygons_of, regroup, shift

_ROUNDING = 1e-11  # of the period: what sticks out by less is not cut off


def fold(geometries: np.ndarray, west: float, period: float) -> np.ndarray:
    """Move everything to between ``west`` and one period east of it, cutting at both edges.

    The parts of a line stay in travel order.
    """
    bounds = (shapely.bounds(geometries)[:, ::2] - west) / period
    outside = np.flatnonzero((bounds[:, 0] < -_ROUNDING) | (bounds[:, 1] > 1 + _ROUNDING))
    if not len(outside):
        return geometries
    parts, owner = explode(geometries[outside])
    bounds = (shapely.bounds(parts)[:, ::2] - west) / period
    first = np.floor(bounds[:, 0] + _ROUNDING).astype(int)
    last = np.ceil(bounds[:, 1] - _ROUNDING).astype(int) - 1
    whole = last <= first
    parts[whole] = shift(parts[whole], -first[whole] * period)
    for part in np.flatnonzero(~whole):
        cut = _cut_polygon if shapely.get_dimensions(parts[part]) == 2 else _cut_line
        parts[part] = cut(parts[part], west, period, range(first[part], last[part] + 1))
    parts, parent = explode(parts)
    folded = geometries.copy()
    folded[outside] = regroup(parts, owner[parent], len(outside))
    return folded


def _cut_polygon(
    polygon: shapely.Geometry, west: float, period: float, turns: range
) -> shapely.Geometry:
    _, south, _, north = polygon.bounds
    offsets = np.array(turns) * period
    strips = shapely.box(west + offsets, south - 1, west + offsets + period, north + 1)
    pieces = shapely.intersection(shapely.make_valid(polygon, method="structure"), strips)
    return shapely.multipolygons(polygons_of(shift(pieces, -offsets)))


def _cut_line(line: shapely.Geometry, west: float, period: float, turns: range) -> shapely.Geometry:
    xy = shapely.get_coordinates(line)
    for edge in west + np.array(turns[1:]) * period:
        x = xy[:, 0] - edge
        at = np.flatnonzero(x[:-1] * x[1:] < 0)
        y = xy[at, 1] + (xy[at + 1, 1] - xy[at, 1]) * x[at] / (x[at] - x[at + 1])
        xy = np.insert(xy, at + 1, np.column_stack([np.full(len(at), edge), y]), axis=0)
    turn = np.floor(((xy[:-1, 0] + xy[1:, 0]) / 2 - west) / period).clip(turns[0], turns[-1])
    starts = np.flatnonzero(np.diff(turn, prepend=np.nan))
    return shapely.MultiLineString(
        [
            xy[start : stop + 1] - (turn[start] * period, 0)
            for start, stop in zip(starts, [*starts[1:], len(turn)], strict=True)
        ]
    )


def rejoin(geometry: shapely.Geometry, gap: float) -> shapely.Geometry:
    """Join the parts of a geometry that was cut at a tear which this map does not have."""
    if geometry.geom_type == "MultiPolygon":
        parts = shapely.make_valid(shapely.get_parts(geometry), method="structure")
        return shapely.union_all(polygons_of(parts))
    if geometry.geom_type != "MultiLineString":
        return geometry
    runs: list[np.ndarray] = []
    for part in geometry.geoms:
        xy = shapely.get_coordinates(part)
        if runs and np.hypot(*(xy[0] - runs[-1][-1])) <= gap:
            runs[-1] = np.vstack([runs[-1], xy[1:]])
        else:
            runs.append(xy)
    return shapely.LineString(runs[0]) if len(runs) == 1 else shapely.MultiLineString(runs)
