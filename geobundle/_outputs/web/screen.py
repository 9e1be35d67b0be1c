"""From a result's CRS to Leaflet's pixels at zoom 0, where the Earth is 256 across."""

from typing import Any

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._base.geometries import explode
from geobundle._earth.crs import EARTH_RADIUS, WGS84, is_on_earth, transform
from geobundle._earth.reproject import reproject
from geobundle._outputs.web.packing import pack, pack_paths

WORLD = 256.0
_LAST_LATITUDE = 89.9  # lines run on a little past the last tile rather than along its edge


def to_screen(shapes: geopandas.GeoSeries, on_earth: bool, metres: float) -> np.ndarray:
    """The geometries in pixels, true to about ``metres`` between their vertices."""
    if not on_earth:
        return shapely.transform(shapes.to_numpy(), lambda xy: xy * (1, -1))
    degrees = reproject(shapes.to_numpy(), shapes.crs, WGS84, metres)
    step = float(np.degrees(np.sqrt(4 * metres / EARTH_RADIUS)))
    # Densifying would make GEOS mend a polygon that is not valid, and lose some of it.
    lines = shapely.get_dimensions(degrees) == 1
    degrees = degrees.copy()
    degrees[lines] = shapely.segmentize(degrees[lines], step)
    return shapely.transform(degrees, mercator)


def mercator(degrees: np.ndarray) -> np.ndarray:
    latitude = np.radians(degrees[:, 1].clip(-_LAST_LATITUDE, _LAST_LATITUDE))
    y = 0.5 - np.arcsinh(np.tan(latitude)) / (2 * np.pi)
    return WORLD * np.column_stack([degrees[:, 0] / 360 + 0.5, y])


def _degrees(pixels: np.ndarray) -> np.ndarray:
    latitude = np.arctan(np.sinh((0.5 - pixels[:, 1] / WORLD) * 2 * np.pi))
    return np.column_stack([pixels[:, 0] / WORLD % 1 * 360 - 180, np.degrees(latitude)])


def unbroken(lines: np.ndarray, on_earth: bool) -> np.ndarray:
    """One line a flow: what was cut at 180 degrees runs on into the next copy of the Earth."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    if on_earth:
        turns = np.cumsum(np.rint(np.diff(xy[:, 0], prepend=0) / WORLD))
        xy[:, 0] -= WORLD * (turns - turns[np.searchsorted(line, line)])
    return shapely.linestrings(xy, indices=line) if len(xy) else lines


def whole(footprints: np.ndarray, on_earth: bool) -> np.ndarray:
    """Footprints that were cut at 180 degrees, in one piece again."""
    bounds = shapely.bounds(footprints)
    footprints = footprints.copy()
    for row in np.flatnonzero(on_earth & (bounds[:, 2] - bounds[:, 0] > WORLD / 2)):
        parts = shapely.get_parts(footprints[row])
        west = shapely.bounds(parts)[:, 2] < WORLD / 2
        parts[west] = shapely.transform(parts[west], lambda xy: xy + np.array([WORLD, 0]))
        footprints[row] = shapely.union_all(shapely.make_valid(parts, method="structure"))
    return footprints


def stretch(xy: np.ndarray, plane: pyproj.CRS | None) -> np.ndarray:
    """At each spot, the fewest pixels that a unit of the working plane is, in any direction."""
    if plane is None or not is_on_earth(plane) or not len(xy):
        return np.ones(len(xy))
    nudge = 1e-5
    here, *moved = (transform(_degrees(xy + s), WGS84, plane) for s in nudge * np.eye(3, 2, -1))
    with np.errstate(all="ignore"):
        slopes = np.nan_to_num(
            (np.stack(moved, axis=1) - here[:, None]) / nudge, posinf=0, neginf=0
        )
        ratio = 1 / np.linalg.norm(slopes, 2, axis=(1, 2))
    # A nudge over the plane's own tear measures nothing.
    typical = np.median(ratio)
    return np.where((ratio > typical / 100) & (ratio < typical * 100), ratio, typical)


def box_around(shapes: np.ndarray, on_earth: bool) -> list[float]:
    """The smallest box round the shapes, across 180 degrees if that makes it narrower."""
    bounds = shapely.bounds(shapes)
    bounds = bounds[~np.isnan(bounds[:, 0])]
    if not len(bounds):
        return [0.0, 0.0, WORLD, WORLD]
    (left, top), (right, bottom) = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    if on_earth:
        top, bottom = np.clip([top, bottom], 0, WORLD)
        starts = bounds[:, 0] % WORLD
        order = np.argsort(starts)
        starts = starts[order]
        ends = np.maximum.accumulate(starts + (bounds[:, 2] - bounds[:, 0])[order])
        ends = np.maximum(ends, ends[-1] - WORLD)
        gaps = np.append(starts[1:], starts[0] + WORLD) - ends
        widest = gaps.argmax()
        left, right = 0.0, WORLD
        if gaps[widest] > 0:
            left = ends[widest] + gaps[widest]
            right = left + WORLD - gaps[widest]
            shift = WORLD * ((left + right) / 2 // WORLD)
            left, right = left - shift, right - shift
    return [float(left), float(top), float(right), float(bottom)]


def pack_shapes(shapes: np.ndarray, step: float) -> dict[str, Any]:
    """Polygons as their rings, or lines, or points as lines of no length."""
    parts, shape = explode(shapes)
    kind = shapely.get_dimensions(parts)
    if (kind == 2).all():
        parts, polygon = shapely.get_rings(parts, return_index=True)
        shape = shape[polygon]
    xy, path = shapely.get_coordinates(parts, return_index=True)
    if (kind == 0).all():
        xy, path = xy.repeat(2, axis=0), path.repeat(2)
        xy[1::2, 0] += step
    return {
        "paths": pack_paths(xy, path, step),
        "parts": pack(np.bincount(shape, minlength=len(shapes))),
    }


def rounded(values: np.ndarray, step: float) -> list[Any]:
    """With no more digits than ``step`` calls for, and None for NaN."""
    short = np.round(values, int(np.ceil(-np.log10(step))))
    return np.where(np.isfinite(short), short, np.array(None)).tolist()
