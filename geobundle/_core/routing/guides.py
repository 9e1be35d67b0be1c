"""Keeping each path on the same side of the barriers as its guide."""

import numpy as np
import shapely

from geobundle._base.geometries import explode
from geobundle._core.arrays import as_coordinates, as_points, owners, starts
from geobundle._core.geometry import dot, foot
from geobundle._core.jit import kernel
from geobundle._core.problem import Guides
from geobundle._core.routing.router import Router

_NEAR = 5.0  # page units: so near, a path is on its guide, and its length counts twice


def follow_guides(guides: Guides, router: Router) -> None:
    """Route again, near its guide, each path that has a shore between it and that."""
    graph, routes = router.graph, router.routes()
    segments = _segments(guides.lines, graph.points)
    is_edge = np.diff(owners(routes.start)) == 0
    path = owners(routes.start)[1:][is_edge]
    middles = ((routes.points[routes.vertices[1:]] + routes.points[routes.vertices[:-1]]) / 2)[
        is_edge
    ]
    own = np.split(middles, starts(np.bincount(path, minlength=len(segments)))[1:-1])
    feet = np.concatenate([*map(_nearest, own, segments)])
    is_far = np.abs(feet - middles) > _NEAR
    ties = shapely.linestrings(as_coordinates(np.column_stack([middles, feet])[is_far]))
    shapely.prepare(guides.shores)
    tails, heads = np.ascontiguousarray(graph.edges.T)
    for stray in np.unique(path[is_far][shapely.intersects(guides.shores, ties)]):
        toll = np.abs(_nearest(graph.points, segments[stray]) - graph.points) ** 2
        toll *= router.store.demand.pull[stray] / (2 * _NEAR**2)
        router.route_with_tolls(stray, graph.travel * (toll[tails] + toll[heads]))


def _segments(lines: np.ndarray, points: np.ndarray) -> list[np.ndarray]:
    """The (n, 2) straight pieces of each line that reach in among the points."""
    parts, owner = explode(lines)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    ends = np.column_stack([as_points(xy[:-1]), as_points(xy[1:])])
    is_kept = part[:-1] == part[1:]
    is_kept &= (ends.real.max(axis=1) > points.real.min()) & (
        ends.real.min(axis=1) < points.real.max()
    )
    counts = np.bincount(owner[part[1:]][is_kept], minlength=len(lines))
    return np.split(ends[is_kept], starts(counts)[1:-1])


def _nearest(points: np.ndarray, segments: np.ndarray) -> np.ndarray:
    """The nearest place on the segments to each point, or itself if there are none."""
    feet = points.copy()
    _move_onto(feet, segments)
    return feet


@kernel
def _move_onto(points: np.ndarray, segments: np.ndarray) -> None:
    for index in range(len(points)):
        point, least = points[index], np.inf
        for segment in range(len(segments)):
            a, b = segments[segment, 0], segments[segment, 1]
            step = a + foot(point, a, b) * (b - a) - point
            if dot(step, step) < least:
                least, points[index] = dot(step, step), point + step
