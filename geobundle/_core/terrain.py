"""The length of a segment weighted by the cost of the ground that it crosses."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import norm
from geobundle._core.globe import PLANE, Globe, ground_length, is_round
from geobundle._core.jit import helper, kernel


class CostSurface(NamedTuple):
    values: np.ndarray  # (rows, columns); a single cell where the ground is all alike
    corner: complex
    per_unit: float  # cells per unit of length
    globe: Globe = PLANE


FLAT = CostSurface(np.ones((1, 1)), 0j, 1.0)


@helper
def travel(terrain: CostSurface, a: complex, b: complex) -> float:
    length = ground_length(terrain.globe, a, b) if is_round(terrain.globe) else norm(b - a)
    rows, columns = terrain.values.shape
    if rows * columns == 1:
        return length
    samples = min(int(2 * norm(b - a) * terrain.per_unit), 4 * (rows + columns)) + 1
    total = 0.0
    for sample in range(samples):
        at = (a + (sample + 0.5) / samples * (b - a) - terrain.corner) * terrain.per_unit
        row = int(min(max(at.imag, 0.0), rows - 1.0))
        total += terrain.values[row, int(min(max(at.real, 0.0), columns - 1.0))]
    return length * total / samples


def travels(terrain: CostSurface, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    if terrain.values.size == 1 and terrain.globe is PLANE:
        return np.abs(b - a)
    result = np.empty(len(a))
    _travels(terrain, a, b, result)
    return result


@kernel
def _travels(terrain: CostSurface, a: np.ndarray, b: np.ndarray, out: np.ndarray) -> None:
    for index in range(len(a)):
        out[index] = travel(terrain, a[index], b[index])
