"""The nodes of a map of routes: a mark across the lanes that end together, or call at a stop."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, as_points
from geobundle._core.given.network import components

_RADIUS = 0.7  # of a lane's pitch
_NECK = 0.3  # of that, across lanes that do not call
_ROUNDING = 0.16  # of a large mark's size
_BESIDE = 1.6  # pitches between two lanes that are neighbours
_NEIGHBOURS = 8


class Touches(NamedTuple):
    """The places where lanes touch nodes."""

    node: np.ndarray
    row: np.ndarray
    point: np.ndarray
    size: np.ndarray  # the pitch that the mark is made for
    arrives: np.ndarray
    leaves: np.ndarray
    bond: np.ndarray  # those with the same number are under one mark however far apart; or -1

    def subset(self, kept: np.ndarray) -> "Touches":
        return Touches(*(column[kept] for column in self))

    def joined(self, other: "Touches") -> "Touches":
        return Touches(*map(np.append, self, other))


def side_by_side(touches: Touches) -> np.ndarray:
    """A number from 0 for each touch, shared by those of one node that are bonded or neighbours."""
    apart = _BESIDE * 2 * touches.size.max() * touches.node
    spots, first, spot = np.unique(
        np.column_stack([as_coordinates(touches.point), apart]),
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    sizes, spot = touches.size[first], spot.ravel()
    distance, other = KDTree(spots).query(spots, range(1, min(_NEIGHBOURS, len(spots)) + 1))
    own, nth = np.nonzero(distance <= _BESIDE * (sizes[:, None] + sizes[other]) / 2)
    _, one, same = np.unique(touches.bond, return_index=True, return_inverse=True)
    bonded = np.column_stack([spot, spot[one][same]])[touches.bond >= 0]
    pairs = np.vstack([np.column_stack([own, other[own, nth]]), bonded])
    return components(pairs, len(spots))[spot]


def hulls_of(points: np.ndarray, owner: np.ndarray) -> np.ndarray:
    order = np.argsort(owner, kind="stable")
    xy = as_coordinates(points[order])
    return shapely.convex_hull(shapely.multipoints(xy, indices=owner[order]))


def outlines_of(touches: Touches) -> np.ndarray:
    """A polygon for each node. Where it has several marks, thin necks join them."""
    if not len(touches.node):
        return np.full(0, None)
    mark = side_by_side(touches)
    hulls = hulls_of(touches.point, mark)
    radii, node = _ROUNDING * np.sqrt(shapely.area(hulls)), np.empty(len(hulls), dtype=np.int64)
    np.maximum.at(radii, mark, _RADIUS * touches.size)
    node[mark] = touches.node
    marks, outlines = shapely.buffer(hulls, radii), np.full(node.max() + 1, None)
    outlines[node] = marks
    for parted in np.flatnonzero(np.bincount(node) > 1):
        own = np.flatnonzero(node == parted)
        a, b = minimum_spanning_tree(shapely.distance(hulls[own, None], hulls[own])).nonzero()
        necks = shapely.shortest_line(hulls[own[a]], hulls[own[b]])
        necks = shapely.buffer(necks, _NECK * radii[own].min())
        outlines[parted] = shapely.union_all([*marks[own], *necks])
    return outlines


def nearest_points(lines: np.ndarray, points: np.ndarray) -> np.ndarray:
    spots = shapely.points(as_coordinates(points))
    return as_points(shapely.get_coordinates(shapely.shortest_line(lines, spots)))[::2]
