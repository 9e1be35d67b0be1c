"""The Earth beneath the plane. Where lengths are measured on it, great circles are the shortest."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import norm, unit
from geobundle._core.jit import helper, inline, kernel

_CELLS_A_STEP = 8  # a projection bends a straight line too little to tell over fewer


class Globe(NamedTuple):
    """Where the points of a square grid lie in space, in the units of the plane."""

    points: np.ndarray  # (rows, columns, 3); a single one if lengths are those of the plane
    corner: complex  # the first point of the grid, at the lower left
    per_unit: float  # cells per unit of length
    radius: float


PLANE = Globe(np.zeros((1, 1, 3)), 0j, 1.0, np.inf)


@inline
def is_round(globe: Globe) -> bool:
    return len(globe.points) > 1


@helper
def _in_space(globe: Globe, point: complex) -> tuple[float, float, float]:
    grid, at = globe.points, (point - globe.corner) * globe.per_unit
    row = int(min(max(at.imag, 0.0), grid.shape[0] - 2.0))
    column = int(min(max(at.real, 0.0), grid.shape[1] - 2.0))
    up, right = at.imag - row, at.real - column
    x = y = z = 0.0
    for above in range(2):
        for beside in range(2):
            share = (up if above else 1 - up) * (right if beside else 1 - right)
            x += share * grid[row + above, column + beside, 0]
            y += share * grid[row + above, column + beside, 1]
            z += share * grid[row + above, column + beside, 2]
    return x, y, z


@helper
def ground_length(globe: Globe, a: complex, b: complex) -> float:
    """Of the line that is straight on the plane."""
    steps, total = int(norm(b - a) * globe.per_unit / _CELLS_A_STEP) + 1, 0.0
    x, y, z = _in_space(globe, a)
    for step in range(1, steps + 1):
        u, v, w = _in_space(globe, a + (b - a) * (step / steps))
        total += np.sqrt((u - x) ** 2 + (v - y) ** 2 + (w - z) ** 2)
        x, y, z = u, v, w
    return total


@helper
def veer(globe: Globe, a: complex, b: complex) -> complex:
    """The turn from the straight line ab to the great circle, where both leave a."""
    step = 0.5 / globe.per_unit
    here, goal = _in_space(globe, a), _in_space(globe, b)
    right, left = _in_space(globe, a + step), _in_space(globe, a - step)
    above, below = _in_space(globe, a + 1j * step), _in_space(globe, a - 1j * step)
    xx = xy = yy = along_x = along_y = 0.0
    for axis in range(3):
        x, y, ahead = right[axis] - left[axis], above[axis] - below[axis], goal[axis] - here[axis]
        xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
        along_x, along_y = along_x + x * ahead, along_y + y * ahead
    # The step on the plane whose image in space comes closest to the chord.
    heading = complex(yy * along_x - xy * along_y, xx * along_y - xy * along_x)
    return unit(heading * (b - a).conjugate()) if norm(b - a) > step and norm(heading) else 1 + 0j


def corners_of(globe: Globe) -> np.ndarray:
    rows, columns, _ = globe.points.shape
    corners = globe.corner + np.array([0, complex(columns - 1, rows - 1)]) / globe.per_unit
    return corners if rows > 1 else corners[:0]


def in_space(globe: Globe, points: np.ndarray) -> np.ndarray:
    """(n, 3) positions, between which no way is shorter than the straight line."""
    placed = np.column_stack([points.real, points.imag, np.zeros(len(points))])
    if len(globe.points) > 1:
        _place(globe, np.ascontiguousarray(points), placed)
    return placed


def distances(globe: Globe, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The length of the shortest way between each two points."""
    if len(globe.points) == 1:
        return np.abs(b - a)
    chords = np.linalg.norm(in_space(globe, b) - in_space(globe, a), axis=1)
    return 2 * globe.radius * np.arcsin(np.minimum(chords / (2 * globe.radius), 1))


def veer_angles(globe: Globe, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """In radians, anticlockwise."""
    turns = np.empty(len(a), dtype=complex)
    _veers(globe, a, b, turns)
    return np.angle(turns)


@kernel
def _veers(globe: Globe, a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for index in range(len(a)):
        out[index] = veer(globe, a[index], b[index])


@kernel
def _place(globe: Globe, points: np.ndarray, out: np.ndarray) -> None:
    for index in range(len(points)):
        out[index, 0], out[index, 1], out[index, 2] = _in_space(globe, points[index])
