"""Reducing each edge to corners that its bundle has room to turn."""

import numpy as np
import shapely

from geobundle._core.arrays import directions, owners
from geobundle._core.given.junctions import clearances
from geobundle._core.given.walks import Polylines, WalkGraph

_STRAY = 0.15  # of a bundle's width: how far it may leave its edge
_HAIRPIN = np.radians(130)  # a sharper turn is opened into two
_ROOM = 1.3  # for the inner lane's curve, over what a mitre takes


def with_few_corners(graph: WalkGraph, widths: np.ndarray, tolerance: float) -> WalkGraph:
    lines = graph.shapes.lines()
    plain = shapely.simplify(lines, np.maximum(tolerance, _STRAY * widths), preserve_topology=False)
    is_lost = shapely.is_closed(lines) & (shapely.get_num_coordinates(plain) < 4)
    shapes = Polylines.of(np.where(is_lost, lines, plain))
    ends = graph.vertex.reshape(-1, 2)
    clear = clearances(graph._replace(shapes=shapes), widths / 2).reshape(-1, 2)
    fewest = np.where(ends[:, 0] == ends[:, 1], 4, 2)
    shapes = _stretched(shapes, widths / 2, clear)
    while (eased := _eased(shapes, widths / 2, clear, fewest)) is not None:
        shapes = eased
    return graph._replace(shapes=_opened(shapes, widths / 2))


def _turns(shapes: Polylines) -> tuple[np.ndarray, np.ndarray]:
    """At each point, the vector to the next and the angle turned to the left."""
    onward = np.diff(shapes.points, append=0)
    turn = np.angle(onward * np.roll(onward, 1).conj())
    turn[shapes.first[:-1]] = turn[shapes.first[1:] - 1] = 0
    return onward, turn


def _opened(shapes: Polylines, half: np.ndarray) -> Polylines:
    """With the tip of each hairpin as wide as its bundle, which would otherwise fold over."""
    (points, first), (onward, turn) = shapes, _turns(shapes)
    half = half[owners(first)]
    tips = np.flatnonzero((np.abs(turn) > _HAIRPIN) & (half > 0))
    outward = directions(directions(onward[tips - 1]) - directions(onward[tips]))
    across = 1j * outward * np.sign(turn[tips]) * _ROOM * half[tips]
    opened = points.copy()
    opened[tips] += across
    opened = np.insert(opened, tips, points[tips] - across)
    return Polylines(opened, first + np.searchsorted(tips, first))


def _lack(shapes: Polylines, half: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """By how much the segment after each point is too short for its turns."""
    first, (onward, turn) = shapes.first, _turns(shapes)
    turn = np.where(np.abs(turn) > _HAIRPIN, np.pi / 2, np.abs(turn))
    taken = half[owners(first)] * np.tan(turn / 2)
    taken[first[:-1]], taken[first[1:] - 1] = clear.T
    lack = _ROOM * (taken + np.roll(taken, -1)) - np.abs(onward)
    lack[first[1:] - 1] = -1
    return lack


def _stretched(shapes: Polylines, half: np.ndarray, clear: np.ndarray) -> Polylines:
    """With corners moved apart where that is the smaller change than leaving one out."""
    onward, lack = _turns(shapes)[0], _lack(shapes, half, clear)
    is_free = np.ones(len(lack))
    is_free[shapes.first[:-1]] = is_free[shapes.first[1:] - 1] = 0
    gain = _ROOM * lack * ((lack > 0) & (lack < np.abs(onward) / 2))
    push = directions(onward) * gain / np.maximum(is_free + np.roll(is_free, -1), 1)
    return shapes._replace(points=shapes.points + is_free * (np.roll(push, 1) - push))


def _eased(
    shapes: Polylines, half: np.ndarray, clear: np.ndarray, fewest: np.ndarray
) -> Polylines | None:
    """Without each line's most cramped segment. None if no segment is too short for its turns."""
    points, first = shapes
    line, heads, tails = owners(first), first[:-1], first[1:] - 1
    onward, turn = _turns(shapes)
    lack = _lack(shapes, half, clear)
    lack[(np.diff(first) <= fewest)[line]] = -1
    worst = np.lexsort((lack, line))[tails]
    cramped = lack[worst] >= 0
    if not cramped.any():
        return None
    a = worst[cramped]
    is_first, is_last = a == heads[cramped], a + 1 == tails[cramped]
    inner = a[~is_first & ~is_last]
    points = points.copy()
    sharp, next_sharp = np.abs(turn[inner]) + 1e-9, np.abs(turn[inner + 1]) + 1e-9
    points[inner] += onward[inner] * next_sharp / (sharp + next_sharp)
    kept = np.ones(len(points), dtype=bool)
    kept[np.where(is_last, a, a + 1)] = False
    return Polylines(points, first).keeping(kept)
