"""Where the graph that is drawn has left the courses that were given."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, owners
from geobundle._core.given.conflation import sampled
from geobundle._core.given.walks import Polylines, WalkGraph, courses_of


class Strays(NamedTuple):
    """Points of the given courses, about one for each length of the limit."""

    walk: np.ndarray
    place: np.ndarray
    distance: np.ndarray


def find_strays(given: Polylines, graph: WalkGraph, limit: float) -> Strays:
    """Those that are farther than ``limit`` from their own walk. One with no move has none."""
    walks = np.flatnonzero(np.diff(graph.start) * np.diff(given.first))
    if not len(walks):
        return Strays(walks, np.empty(0, dtype=complex), np.empty(0))
    drawn, samples = courses_of(graph).subset(walks).lines(), sampled(given.subset(walks), limit)
    shapely.prepare(drawn)
    line, points = owners(samples.first), shapely.points(as_coordinates(samples.points))
    off = np.flatnonzero(~shapely.dwithin(drawn[line], points, limit))
    distance = shapely.distance(drawn[line[off]], points[off])
    return Strays(walks[line[off]], samples.points[off], distance)
