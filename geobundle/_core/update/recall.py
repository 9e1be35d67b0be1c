"""The paths that an earlier corridor graph had between today's footprints.

They are found by where they end, so neither ids nor the order of rows play a part.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, owners, ranges, starts
from geobundle._core.bundle_graph import BundleGraph, Routes
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.problem import Earlier
from geobundle._core.scene import Scene
from geobundle._core.walls import HUB

_IN_DISC, _AT_CENTRE = 0.5, 0.02  # of a footprint's radius


class Kept(NamedTuple):
    """Vertex i is the centre of footprint i. A path that is new has no route."""

    routes: Routes
    width: np.ndarray  # that each path had
    place: np.ndarray  # of each step in the corridor that it leaves by, growing to its right
    squeeze: np.ndarray  # of that corridor

    def steps_of(self, bundles: BundleGraph) -> np.ndarray:
        """For each of the bundles' moves, the same path's step along the same edge, or -1."""
        points, _, start, vertices = self.routes
        vertex = look_up(points, bundles.routes.points)[bundles.routes.vertices]
        here, onward = vertex[bundles.moves], vertex[bundles.moves + 1]
        size, path = len(points) + 1, bundles.path[bundles.moves]
        step = look_up(owners(start) * size + vertices, path * size + here)
        return np.where(np.append(vertices, -2)[step + 1] == onward, step, -1)


def look_up(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The position of each wanted value among the keys, or -1."""
    order = np.argsort(keys, kind="stable")
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def on_page(scene: Scene, earlier: Earlier) -> Earlier:
    graph = earlier.graph._replace(hubs=scene.page.to_page(earlier.graph.hubs))
    scale = scene.page.scale
    return earlier._replace(
        graph=graph, pitches=earlier.pitches * scale, period=earlier.period * scale
    )


def recall_routes(scene: Scene, earlier: Earlier) -> Kept | None:
    """None if no path had a route. ``earlier`` is on the page."""
    graph, count = earlier.graph, len(scene.paths.width)
    start, lanes, backward = graph.paths()
    ports, hubs = 2 * graph.corridor[lanes] + backward, graph.hubs.ravel()
    tips = np.column_stack([hubs[ports[start[:-1]]], hubs[ports[start[1:] - 1] ^ 1]])
    path, old, shift = _matches(scene, tips, earlier.period)
    if not len(path):
        return None
    width = np.bincount(path, earlier.pitches[graph.flows[lanes[start[old]]]], count)

    # All flows of a path had one route, so the first stands for them.
    path, first = np.unique(path, return_index=True)
    old, shift = old[first], shift[first]
    counts = np.zeros(count, dtype=np.int64)
    counts[path] = np.diff(start)[old]
    moves = ranges(start[old], counts[path])
    entered = hubs[ports[moves]] + np.repeat(shift, counts[path])
    routes = _routes(scene, path, counts, entered, tips[old] + shift[:, None])
    step = ranges(routes.start[:-1], counts)
    place, squeeze = np.zeros((2, len(routes.vertices)))
    place[step] = np.where(backward[moves], -lanes[moves], lanes[moves])
    squeeze[step] = graph.squeeze[ports[moves] >> 1]
    return Kept(routes, width, place, squeeze)


def _matches(
    scene: Scene, tips: np.ndarray, period: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Today's paths, earlier ones with the same ends, and how far east of those they lie."""
    shifts = period * np.arange(-2, 3) if period else np.zeros(1)
    places, place = np.unique(tips, return_inverse=True)
    node = _footprints_at(scene.obstacles, (places + shifts[:, None]).ravel())
    ends = node.reshape(len(shifts), -1)[:, place.reshape(-1, 2)]
    lap, old = np.nonzero((ends >= 0).all(axis=2))
    key = np.array([len(scene.obstacles.footprints), 1])
    path = look_up(scene.paths.nodes @ key, ends[lap, old] @ key)
    return path[path >= 0], old[path >= 0], shifts[lap[path >= 0]]


def _footprints_at(obstacles: Obstacles, places: np.ndarray) -> np.ndarray:
    """The disc that each place is near the centre of, or the outline that it is in; else -1."""
    xy, outlines = as_coordinates(places), np.flatnonzero(~obstacles.is_disc)
    apart, node = KDTree(as_coordinates(obstacles.outlines.centres)).query(xy)
    node[apart >= _IN_DISC * obstacles.disc_radius[node]] = -1
    if len(outlines):
        tree = shapely.STRtree(shapely.points(xy))
        outline, inside = tree.query(obstacles.footprints[outlines], "intersects")
        node[inside] = outlines[outline]
    return node


def _routes(
    scene: Scene, path: np.ndarray, counts: np.ndarray, entered: np.ndarray, tips: np.ndarray
) -> Routes:
    """``counts`` has every path's moves, and ``entered`` the hub at which each move begins."""
    points, node, tip = _terminals(scene, tips, scene.paths.nodes[path])
    start = starts(counts + (counts > 0))
    hubs, hub = np.unique(np.delete(entered, starts(counts)[path]), return_inverse=True)
    vertices = np.empty(start[-1], dtype=np.int64)
    vertices[ranges(start[path] + 1, counts[path] - 1)] = len(points) + hub
    vertices[start[path]], vertices[start[path + 1] - 1] = tip.T
    return Routes(
        np.append(points, hubs), np.append(node, [HUB] * len(hubs)).astype(int), start, vertices
    )


def _terminals(
    scene: Scene, tips: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All centres and the doors of outlines, their footprints, and the vertex of each tip."""
    obstacles, centres = scene.obstacles, scene.obstacles.outlines.centres
    is_door = np.abs(tips - centres[nodes]) > _AT_CENTRE * obstacles.outlines.radius[nodes]
    is_door &= ~obstacles.is_disc[nodes]
    doors, first, door = np.unique(tips[is_door].round(6), return_index=True, return_inverse=True)
    vertex = nodes.copy()
    vertex[is_door] = len(centres) + door
    node = np.append(np.arange(len(centres)), nodes[is_door][first])
    return np.append(centres, doors), node, vertex
