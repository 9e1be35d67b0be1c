"""Islands too small to see on the map, which would pinch a trunk for no visible reason.

The core routes as if they were not there. Each lane then steps round those that it meets.
"""

import numpy as np
import shapely

_ISLET = 1 / 450  # of the map's extent: the longer side of its box
_SHORE_OFFSET = 1e-4  # of its size
_RUN_UPS = (4, 1.5, 0.4)  # of its size: how soon a lane starts to turn, as far as there is room


def are_islets(land: np.ndarray, footprints: np.ndarray, extent: float) -> np.ndarray:
    small = (_sizes(land) < _ISLET * extent) & (shapely.get_num_interior_rings(land) == 0)
    near = shapely.STRtree(land).query(footprints, "dwithin", _SHORE_OFFSET * _ISLET * extent)[1]
    small[near] = False
    return small


def round_islets(lines: np.ndarray, islets: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The lines, led round the islets without entering any of the other obstacles."""
    line, islet = shapely.STRtree(islets).query(lines, "intersects")
    if not len(line):
        return lines
    lines, sizes = lines.copy(), _sizes(islets)
    shores = shapely.buffer(islets, _SHORE_OFFSET * sizes, join_style="mitre", mitre_limit=2)
    obstacles = np.append(islets, others)
    tree = shapely.STRtree(obstacles)
    shapely.prepare(obstacles)
    for row, met in np.column_stack([line, islet])[np.lexsort([-sizes[islet], line])]:
        if shapely.intersects(islets[met], lines[row]):
            lines[row] = _round(lines[row], shores[met], sizes[met], tree)
    return lines


def _sizes(polygons: np.ndarray) -> np.ndarray:
    bounds = shapely.bounds(polygons)
    return (bounds[:, 2:] - bounds[:, :2]).max(axis=1)


def _round(
    line: shapely.Geometry, islet: shapely.Geometry, size: float, obstacles: shapely.STRtree
) -> shapely.Geometry:
    xy, shore = shapely.get_coordinates(line), islet.exterior
    along = _along(xy)
    met = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(line & shore)))
    for run_up in (*_RUN_UPS, 0):
        cuts = np.array([met.min() - run_up * size, met.max() + run_up * size])
        ends = np.column_stack([np.interp(cuts, along, axis) for axis in xy.T])
        ring = shore
        if run_up:
            ring = shapely.linestrings(np.vstack([shore.coords, ends])).convex_hull.exterior
        way = _shorter_arc(ring, ends)
        detour = shapely.linestrings(way)
        if not shapely.intersects(obstacles.geometries[obstacles.query(detour)], detour).any():
            break
    return shapely.linestrings(np.vstack([xy[along < cuts[0]], way, xy[along > cuts[1]]]))


def _along(xy: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))


def _shorter_arc(ring: shapely.Geometry, ends: np.ndarray) -> np.ndarray:
    """From one point on a ring to another."""
    xy = shapely.get_coordinates(ring)
    along, (start, stop) = _along(xy), shapely.line_locate_point(ring, shapely.points(ends))
    sense = 1 if (stop - start) % along[-1] <= along[-1] / 2 else -1
    ahead, goal = (sense * (at - start) % along[-1] for at in (along[:-1], stop))
    slack = 1e-9 * along[-1]
    between = np.flatnonzero((ahead > slack) & (ahead < goal - slack))
    return np.vstack([ends[0], xy[between[np.argsort(ahead[between])]], ends[1]])
