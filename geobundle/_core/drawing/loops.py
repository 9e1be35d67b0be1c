"""Cutting the loop out of the rare lane that crosses itself."""

import numpy as np
import shapely

from geobundle._core.threads import share_out


def without_loops(lines: np.ndarray) -> np.ndarray:
    """What is left of a line lies on it, so it still enters no obstacle."""
    # Copies, since shapely locks an array against writing while it works on it.
    parts = share_out(lambda _, part: shapely.is_simple(lines[part].copy()), len(lines), 500)
    for index in np.flatnonzero(~np.concatenate(parts) & ~shapely.is_missing(lines)):
        lines[index] = _untangled(shapely.remove_repeated_points(lines[index]))
    return lines


def _untangled(line: shapely.LineString) -> shapely.LineString:
    xy = shapely.get_coordinates(line)
    while True:
        segments = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
        early, late = shapely.STRtree(segments).query(segments, "intersects")
        if not len(early) or (late - early).max() < 2:
            return shapely.LineString(xy)
        widest = np.argmax(late - early)
        early, late = early[widest], late[widest]
        meeting = shapely.get_coordinates(shapely.shortest_line(segments[early], segments[late]))
        xy = np.concatenate([xy[: early + 1], meeting[:1], xy[late + 1 :]])
        xy = xy[np.append(True, (xy[1:] != xy[:-1]).any(axis=1))]
