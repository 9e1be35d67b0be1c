"""Routes that end at a small disc within a footprint, cut back to the footprint's outline."""

import numpy as np
import shapely
from shapely.ops import substring

from geobundle._base.geometries import inner_points, shift
from geobundle._geo.footprints.assign import Footprints
from geobundle._geo.footprints.symbols import discs

_DISC = 0.25  # of the largest circle within an outline


def discs_within(footprints: Footprints) -> Footprints:
    """A disc in place of each outline at which flows end, and nothing for its other parts."""
    polygons, node, of_node, radii = footprints
    main = np.unique(of_node[of_node >= 0])
    polygons, radii = polygons[main], radii[main]
    outlined = np.isnan(radii)
    centres, room = inner_points(polygons[outlined])
    radii[outlined] = _DISC * room
    polygons[outlined] = discs(centres, radii[outlined])
    of_node = np.where(of_node >= 0, np.searchsorted(main, of_node), -1)
    return Footprints(polygons, node[main], of_node, radii)


def trimmed(lines: np.ndarray, ends: np.ndarray, period: float | None) -> np.ndarray:
    """From where each line first leaves one of its (flows, 2) polygons, to where it last enters
    the other. An end whose polygon is None stays."""
    lines = lines.copy()
    for flow in np.flatnonzero(~shapely.is_missing(lines) & ~shapely.is_missing(ends).all(axis=1)):
        line, (origin, destination) = lines[flow], ends[flow]
        start = _within(line, origin, period)
        stop = line.length - _within(line.reverse(), destination, period)
        if stop - start > 1e-3 * line.length:  # neighbours have no ground between them
            lines[flow] = substring(line, start, stop)
    return lines


def _within(
    line: shapely.Geometry, polygon: shapely.Geometry | None, period: float | None
) -> float:
    """How far a line runs before it leaves the polygon in which it starts."""
    if polygon is None:
        return 0.0
    if period:
        laps = round((line.coords[0][0] - polygon.centroid.x) / period)
        polygon = shift(np.array([polygon]), laps * period)[0]
    exits = shapely.points(shapely.get_coordinates(line & polygon.exterior))
    return float(shapely.line_locate_point(line, exits).min()) if len(exits) else 0.0
