"""Fewer vertices for barriers, which may only grow and must leave every strait open.

Two steps are repeated: a bay is filled by dropping a concave vertex, and a cape is sharpened by
extending the edges round two convex vertices until they meet. A step is taken only if the land
that it adds, and about as much water again beyond it, is clear of every other shore.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import explode
from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_coordinates, as_points
from geobundle._core.geometry import cross, dot, foot, norm
from geobundle._core.jit import helper, inline, kernel, whole
from geobundle._geo.terrain.edge_tree import (
    EdgeTree,
    edge_tree,
    edges_of,
    extend,
    nearby_order,
    next_leaf,
    ring_neighbours,
)

_ROUNDS = 40
_FIRST_SHARE, _GROWTH = 0.08, 1.5  # of the tolerance, round by round: small steps go first
_SHARPEST = -0.3  # cosine of the largest turn that one vertex may take over from two
_BAY_DISCOUNT = 0.4  # no shortest route enters a bay, so filling one matters less


class Shore(NamedTuple):
    """The vertices of all rings, with land on the left."""

    ring: np.ndarray
    tolerance: np.ndarray
    error: np.ndarray  # how far the edge that starts here may be from the true shore
    stuck: np.ndarray  # a step here was tried, and something was in the way


def shore_points(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct vertices with land on their left, the ring of each, and the polygon of that."""
    rings, owner = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    points = as_points(xy)
    distinct = np.flatnonzero((ring[1:] == ring[:-1]) & (points[1:] != points[:-1]))
    return points[distinct], ring[distinct], owner


def simplify_outwards(
    polygons: np.ndarray, tolerance: Callable[[np.ndarray], np.ndarray], fixed: np.ndarray
) -> np.ndarray:
    """Polygons that cover the given ones, and grow across no ``fixed`` point, line or outline.

    ``tolerance`` gives, for points of the shore, how far it may move there.
    """
    order = nearby_order(shapely.bounds(polygons)[:, :2])
    points, ring, owner = shore_points(polygons[order])
    count = len(points)
    shore = Shore(ring, tolerance(as_coordinates(points)), np.zeros(count), np.zeros(count, bool))
    pins, pins_after = _pins(fixed)
    for round_ in range(_ROUNDS):
        share = min(_FIRST_SHARE * _GROWTH**round_, 1.0)
        before, after = ring_neighbours(shore.ring)
        tree = edge_tree(np.append(points, pins), np.append(after, pins_after + count))
        interruptibly(_take_steps, tree, shore, before, np.bincount(shore.ring), share)
        left = np.flatnonzero(tree.after[:count] >= 0)
        points, shore = tree.points[left], Shore(*(column[left] for column in shore))
        taken, count = count - len(left), len(left)
        if share == 1 and taken <= count // 200:
            break
    rings = shapely.linearrings(as_coordinates(points), indices=shore.ring)
    return shapely.polygons(rings, indices=owner)[np.argsort(order)]


def _pins(fixed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices of the geometries, and the next of each. A line's last is its own next."""
    parts = explode(np.where(shapely.get_dimensions(fixed) == 2, shapely.boundary(fixed), fixed))[0]
    parts = parts[nearby_order(shapely.bounds(parts)[:, :2])]
    xy, part = shapely.get_coordinates(parts, return_index=True)
    return as_points(xy), np.arange(len(xy)) + (np.diff(part, append=-1) == 0)


@kernel
def _take_steps(
    tree: EdgeTree, shore: Shore, before: np.ndarray, sizes: np.ndarray, share: float
) -> None:
    """One round, in which no two steps are next to each other."""
    points, after, error = tree.points, tree.after, shore.error
    waiting = whole(-1)
    for at in range(len(before)):
        if after[at] < 0 or at == waiting or shore.stuck[at] or sizes[shore.ring[at]] <= 4:
            continue
        back, ahead = before[at], after[at]
        a, b, c = points[back], points[at], points[ahead]
        is_bay = cross(b - a, c - b) <= 0
        if is_bay:
            tip, guard, depth = _bay(a, b, c)
            moved = max(error[back], error[at]) + _BAY_DISCOUNT * depth
        else:
            tip, guard, depth = _cape(a, b, c, points[after[ahead]])
            moved = error[at] + depth
        if moved > share * shore.tolerance[at]:
            continue
        start = back if is_bay else at
        if _is_blocked(tree, (before[start], back, at, ahead), points[start], b, c, guard):
            shore.stuck[at] = True
            continue
        gone = at if is_bay else ahead
        kept, waiting = before[gone], after[gone]
        after[kept], before[waiting], after[gone] = waiting, kept, -1
        sizes[shore.ring[at]] -= 1
        error[back] = max(error[back], moved)
        if not is_bay:
            points[at], error[at] = tip, max(error[ahead], moved)
            extend(tree, back, tip)
            extend(tree, at, tip)
        extend(tree, kept, points[waiting])
        shore.stuck[back] = shore.stuck[waiting] = False


@inline
def _distance(point: complex, a: complex, b: complex) -> float:
    return norm(a + foot(point, a, b) * (b - a) - point)


@inline
def _bay(a: complex, b: complex, c: complex) -> tuple[complex, complex, float]:
    """As `_cape`, for dropping b."""
    mouth = norm(c - a)
    depth = min(_distance(b, a, c), mouth / 2)
    return b, (a + c) * 0.5 - 1j * (c - a) * min(depth / (mouth + 1e-300), 0.25), depth


@inline
def _cape(a: complex, b: complex, c: complex, d: complex) -> tuple[complex, complex, float]:
    """The vertex that replaces b and c, the far corner of the water to be clear, and the error."""
    into, onward = b - a, d - c
    turn, sharpest = cross(into, onward), _SHARPEST * norm(into) * norm(onward)
    if cross(c - b, onward) <= 0 or turn <= 0 or dot(into, onward) <= sharpest:
        return b, b, np.inf
    tip = b + into * (cross(c - b, onward) / turn)
    return tip, 2 * tip - (b + c) * 0.5, _distance(tip, b, c)


@helper
def _is_blocked(
    tree: EdgeTree, own: tuple[int, ...], a: complex, b: complex, c: complex, guard: complex
) -> bool:
    """Whether an edge other than ``own`` meets the triangle abc, or that from ac to the guard."""
    reach = max(_distance(b, a, c), _distance(guard, a, c))
    leaf = next_leaf(tree, whole(0), a, c, reach)
    while leaf:
        for edge in edges_of(tree, leaf):
            if tree.after[edge] >= 0 and edge not in own:
                p, q = tree.points[edge], tree.points[tree.after[edge]]
                if _meets(p, q, c, b, a) or _meets(p, q, a, guard, c):
                    return True
        leaf = next_leaf(tree, leaf, a, c, reach)
    return False


@inline
def _meets(p: complex, q: complex, a: complex, b: complex, c: complex) -> bool:
    """Whether pq meets a triangle that turns left, or is flat."""
    if (
        max(p.real, q.real) < min(a.real, b.real, c.real)
        or min(p.real, q.real) > max(a.real, b.real, c.real)
        or max(p.imag, q.imag) < min(a.imag, b.imag, c.imag)
        or min(p.imag, q.imag) > max(a.imag, b.imag, c.imag)
    ):
        return False
    for start, end in ((a, b), (b, c), (c, a)):
        if cross(end - start, p - start) < 0 and cross(end - start, q - start) < 0:
            return False
    sides = cross(q - p, a - p), cross(q - p, b - p), cross(q - p, c - p)
    return min(sides) <= 0 <= max(sides)
