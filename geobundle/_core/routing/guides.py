"""Keeping each path on the same side of the barriers as its guide."""

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, owners
from geobundle._core.problem import Guides
from geobundle._core.routing.router import Router

_NEAR = 15.0  # page units from its guide, at which a path's length counts twice


def follow_guides(guides: Guides, router: Router) -> None:
    """Route again, near its guide, each path that has a shore between it and that."""
    graph, routes = router.graph, router.routes()
    path, points = owners(routes.start), routes.points[routes.vertices]
    is_edge = path[1:] == path[:-1]
    path, points = path[1:][is_edge], ((points[1:] + points[:-1]) / 2)[is_edge]
    ties = shapely.shortest_line(shapely.points(as_coordinates(points)), guides.lines[path])
    shapely.prepare(guides.shores)
    strays = np.unique(path[shapely.intersects(guides.shores, ties)])
    if not len(strays):
        return
    vertices = shapely.points(as_coordinates(graph.points))
    for stray in strays:
        away = shapely.distance(vertices, guides.lines[stray])[graph.edges].mean(axis=1)
        pull = router.store.demand.pull[stray]
        router.route_with_tolls(stray, pull * graph.travel * (away / _NEAR) ** 2)
