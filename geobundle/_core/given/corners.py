"""Reducing each way to corners that its bundle has room to turn."""

import numpy as np
import shapely

from geobundle._core.arrays import owners
from geobundle._core.given.junctions import reach_of
from geobundle._core.given.ways import Shapes, Ways

_STRAY = 0.15  # of a bundle's width: how far it may leave its way
_SHARPEST = np.radians(150)  # a sharper turn asks for no more room
_ROOM = 1.3  # for the inner lane's curve, over what a mitre takes


def with_few_corners(ways: Ways, widths: np.ndarray, tolerance: float) -> Ways:
    lines = ways.shapes.lines()
    plain = shapely.simplify(lines, np.maximum(tolerance, _STRAY * widths), preserve_topology=False)
    is_lost = shapely.is_closed(lines) & (shapely.get_num_coordinates(plain) < 4)
    shapes = Shapes.of(np.where(is_lost, lines, plain))
    ends = ways.vertex.reshape(-1, 2)
    clear = reach_of(ways, widths / 2)[ends]
    fewest = np.where(ends[:, 0] == ends[:, 1], 4, 2)
    while (eased := _eased(shapes, widths / 2, clear, fewest)) is not None:
        shapes = eased
    return ways._replace(shapes=shapes)


def _eased(
    shapes: Shapes, half: np.ndarray, clear: np.ndarray, fewest: np.ndarray
) -> Shapes | None:
    """Without each line's most cramped segment. None if no segment is too short for its turns."""
    points, first = shapes
    line, heads, tails = owners(first), first[:-1], first[1:] - 1
    onward = np.diff(points, append=0)
    turn = np.angle(onward * np.roll(onward, 1).conj())
    turn[heads] = turn[tails] = 0
    taken = half[line] * np.tan(np.minimum(np.abs(turn), _SHARPEST) / 2)
    taken[heads], taken[tails] = clear.T
    lack = _ROOM * (taken + np.roll(taken, -1)) - np.abs(onward)
    lack[tails] = lack[(np.diff(first) <= fewest)[line]] = -1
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
    return Shapes(points, first).keeping(kept)
