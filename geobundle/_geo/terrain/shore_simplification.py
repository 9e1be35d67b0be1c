"""Fewer vertices for barriers, which may only grow and must leave every strait open.

Two steps are repeated: a bay is filled by dropping a concave vertex, and a cape is sharpened by
extending the edges round two convex vertices until they meet. A step is taken only if the land
that it adds, and about as much water again beyond it, is clear of every other shore.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.interrupt import interruptibly

_ROUNDS = 40
_EDGES_AT_ONCE = 50_000  # as geometries they take far more memory than their coordinates
_SHARPEST = -0.3  # cosine of the largest turn that one vertex may take over from two
_BAY_DISCOUNT = 0.4  # no shortest route enters a bay, so filling one matters less


class _Shore(NamedTuple):
    """The vertices of all rings, with land on the left."""

    xy: np.ndarray
    ring: np.ndarray
    error: np.ndarray  # how far the edge that starts here may be from the true shore
    stuck: np.ndarray  # a step here was tried, and something was in the way


class _Steps(NamedTuple):
    """The step that each vertex could take."""

    is_bay: np.ndarray
    tip: np.ndarray  # of a sharpened cape
    guard: np.ndarray  # the far corner of the water that must be clear
    error: np.ndarray  # infinite where there is no step


def simplify_outwards(
    polygons: np.ndarray, tolerance: Callable[[np.ndarray], np.ndarray], fixed: np.ndarray
) -> np.ndarray:
    """Polygons that cover the given disjoint ones, and grow nowhere near a ``fixed`` geometry.

    ``tolerance`` gives, for points of the shore, how far it may move there.
    """
    polygons = shapely.orient_polygons(shapely.remove_repeated_points(polygons))
    rings, owner = shapely.get_rings(polygons, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    distinct = np.append(ring[1:] == ring[:-1], False)
    count = int(distinct.sum())
    shore = _Shore(xy[distinct], ring[distinct], np.zeros(count), np.zeros(count, dtype=bool))
    obstacles = shapely.STRtree(fixed)
    generator = np.random.default_rng(0)
    for _ in range(_ROUNDS):
        after, before, size = _neighbours(shore.ring)
        steps = _possible_steps(shore, before, after)
        strain = steps.error / tolerance(shore.xy)
        possible = (strain <= 1) & (size > 4) & ~shore.stuck
        if possible.sum() <= len(possible) // 200:
            break
        # Steps next to each other would share edges. Chance breaks up long even stretches.
        rank = np.where(possible, generator.random(len(size)) * (0.2 + strain.clip(max=1)), np.inf)
        rivals = np.minimum.reduce([rank[i] for i in (before, after, before[before], after[after])])
        chosen = _clear_steps(shore, steps, np.flatnonzero(rank < rivals), before, after, obstacles)
        shore = _take(shore, steps, chosen, before, after)
    return shapely.polygons(shapely.linearrings(shore.xy, indices=shore.ring), indices=owner)


def _neighbours(ring: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    sizes = np.bincount(ring)
    first, size = (np.cumsum(sizes) - sizes)[ring], sizes[ring]
    place = np.arange(len(ring)) - first
    return first + (place + 1) % size, first + (place - 1) % size, size


def _cross(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]


def _distance_to_segment(point: np.ndarray, start: np.ndarray, step: np.ndarray) -> np.ndarray:
    along = (((point - start) * step).sum(axis=1) / (step * step).sum(axis=1)).clip(0, 1)
    return np.hypot(*(start + along[:, None] * step - point).T)


def _possible_steps(shore: _Shore, before: np.ndarray, after: np.ndarray) -> _Steps:
    a, b, c = shore.xy[before], shore.xy, shore.xy[after]
    into, edge, chord = b - a, c - b, c - a
    onward = edge[after]
    is_bay = _cross(into, edge) <= 0
    with np.errstate(divide="ignore", invalid="ignore"):
        mouth = np.hypot(*chord.T)
        depth = np.minimum(_distance_to_segment(b, a, chord), mouth / 2)
        seaward = chord[:, ::-1] * (1, -1) / mouth[:, None]
        beyond_bay = (a + c) / 2 + seaward * np.minimum(depth, mouth / 4)[:, None]
        bay_error = np.maximum(shore.error[before], shore.error) + _BAY_DISCOUNT * depth

        turn = _cross(into, onward)
        cosine = (into * onward).sum(axis=1) / (np.hypot(*into.T) * np.hypot(*onward.T))
        tip = b + into * (_cross(edge, onward) / turn)[:, None]
        is_cape = ~is_bay & ~is_bay[after] & (turn > 0) & (cosine > _SHARPEST)
        cape_error = np.where(is_cape, shore.error + _distance_to_segment(tip, b, edge), np.inf)
        guard = np.where(is_bay[:, None], beyond_bay, 2 * tip - (b + c) / 2)
    error = np.where(is_bay, bay_error, cape_error)
    return _Steps(is_bay, tip, guard, np.where(np.isfinite(error), error, np.inf))


def _clear_steps(
    shore: _Shore,
    steps: _Steps,
    at: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    obstacles: shapely.STRtree,
) -> np.ndarray:
    """Those of the steps that are in nobody's way. The others are marked as stuck."""
    xy, is_bay = shore.xy, steps.is_bay[at]
    start = np.where(is_bay, before[at], at)
    guards = shapely.polygons(np.stack([xy[start], xy[at], xy[after[at]], steps.guard[at]], axis=1))
    tree = shapely.STRtree(guards)
    own = np.stack([before[start], before[at], at, after[at]])
    blocked = np.zeros(len(at), dtype=bool)
    for low in range(0, len(xy), _EDGES_AT_ONCE):
        batch = slice(low, low + _EDGES_AT_ONCE)
        edges = shapely.linestrings(np.stack([xy[batch], xy[after[batch]]], axis=1))
        edge, step = tree.query(edges)
        foreign = (own[:, step] != low + edge).all(axis=0)
        step, edge = step[foreign], edge[foreign]
        blocked[step[shapely.intersects(guards[step], edges[edge])]] = True
    blocked[obstacles.query(guards, predicate="intersects")[0]] = True
    shore.stuck[at[blocked]] = True

    first, second = interruptibly(tree.query, guards)
    rivals = (first < second) & ~blocked[first] & ~blocked[second]
    first, second = first[rivals], second[rivals]
    blocked[second[shapely.intersects(guards[first], guards[second])]] = True
    return at[~blocked]


def _take(
    shore: _Shore, steps: _Steps, at: np.ndarray, before: np.ndarray, after: np.ndarray
) -> _Shore:
    xy, ring, error, stuck = shore
    bays, capes = at[steps.is_bay[at]], at[~steps.is_bay[at]]
    error[before[at]] = np.maximum(error[before[at]], steps.error[at])
    error[capes] = np.maximum(error[after[capes]], steps.error[capes])
    xy[capes] = steps.tip[capes]
    stuck[before[at]] = stuck[after[at]] = False
    keep = np.ones(len(ring), dtype=bool)
    keep[bays] = keep[after[capes]] = False
    return _Shore(xy[keep], ring[keep], error[keep], stuck[keep])
