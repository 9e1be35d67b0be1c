"""A tree of boxes over the edges of rings, which follows them as they are simplified.

Edges that follow each other lie near each other, so their order is all the sorting it needs.
"""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import cross
from geobundle._core.jit import helper, inline, kernel

EDGES_A_LEAF = 8


class EdgeTree(NamedTuple):
    """Edge i runs from ``points[i]`` to ``points[after[i]]``, or is gone if that is -1."""

    points: np.ndarray
    after: np.ndarray
    boxes: np.ndarray  # box 1 holds all, and box i holds 2i and 2i + 1; the second half are leaves


def edge_tree(points: np.ndarray, after: np.ndarray) -> EdgeTree:
    leaves = 1 << (len(points) // EDGES_A_LEAF).bit_length()
    tree = EdgeTree(points, after, np.tile([np.inf, np.inf, -np.inf, -np.inf], (2 * leaves, 1)))
    _fill(tree)
    return tree


def ring_neighbours(ring: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertex before each and the one after it, given the ring of each in rising order."""
    first = np.flatnonzero(np.diff(ring, prepend=-1))
    last = np.append(first[1:], len(ring))[: len(first)] - 1
    before, after = np.arange(-1, len(ring) - 1), np.arange(1, len(ring) + 1)
    before[first], after[last] = last, first
    return before, after


def nearby_order(xy: np.ndarray) -> np.ndarray:
    """The order of points along a Z-shaped curve, in which most neighbours stay together."""
    if not len(xy):
        return np.empty(0, dtype=int)
    cells = ((xy - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() or 1) * 4095).astype(int)
    code = sum((((cells >> bit) & 1) @ [1, 2]) << (2 * bit) for bit in range(12))
    return np.lexsort([*xy.T, code])


@kernel
def _fill(tree: EdgeTree) -> None:
    for edge in range(len(tree.points)):
        extend(tree, edge, tree.points[edge])
        extend(tree, edge, tree.points[tree.after[edge]])


@helper
def extend(tree: EdgeTree, edge: int, point: complex) -> None:
    """Let the boxes round an edge hold this point too."""
    boxes, x, y = tree.boxes, point.real, point.imag
    box = len(boxes) // 2 + edge // EDGES_A_LEAF
    while box and not (boxes[box, 0] <= x <= boxes[box, 2] and boxes[box, 1] <= y <= boxes[box, 3]):
        boxes[box, 0], boxes[box, 1] = min(boxes[box, 0], x), min(boxes[box, 1], y)
        boxes[box, 2], boxes[box, 3] = max(boxes[box, 2], x), max(boxes[box, 3], y)
        box //= 2


@inline
def _past(box: int) -> int:
    """The next box that is not inside this one, or 0 after the last."""
    while box & 1:
        box //= 2
    return box + 1 if box else 0


@helper
def next_leaf(tree: EdgeTree, leaf: int, a: complex, b: complex, reach: float) -> int:
    """The next leaf that may come within reach of ab. It starts from 0, and ends with it."""
    boxes, along = tree.boxes, b - a
    west, east = min(a.real, b.real) - reach, max(a.real, b.real) + reach
    south, north = min(a.imag, b.imag) - reach, max(a.imag, b.imag) + reach
    box = _past(leaf) if leaf else 1
    while box:
        x0, y0, x1, y1 = boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3]
        near = x0 <= east and west <= x1 and y0 <= north and south <= y1
        if near:
            aside = abs(cross(along, complex(x0 + x1, y0 + y1) - 2 * a))
            width, height = x1 - x0 + 2 * reach, y1 - y0 + 2 * reach
            near = aside <= 1.001 * (abs(along.imag) * width + abs(along.real) * height)
        if not near:
            box = _past(box)
        elif 2 * box >= len(boxes):
            break
        else:
            box *= 2
    return box


@inline
def edges_of(tree: EdgeTree, leaf: int) -> range:
    first = (leaf - len(tree.boxes) // 2) * EDGES_A_LEAF
    return range(first, min(first + EDGES_A_LEAF, len(tree.points)))
