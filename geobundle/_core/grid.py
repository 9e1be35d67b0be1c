"""A uniform grid that finds the thick segments near a given segment."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import collect_pairs, group_by
from geobundle._core.jit import helper, inline, kernel

_MOST_CELLS_A_SIDE = 512


class Cells(NamedTuple):
    corner: complex
    per_unit: float  # cells per unit of length
    columns: int
    rows: int


class Grid(NamedTuple):
    ends: np.ndarray  # (n, 2) points
    radius: np.ndarray
    cells: Cells
    first: np.ndarray  # cell i holds items[first[i]:first[i + 1]]
    items: np.ndarray
    found: np.ndarray  # the last query's answer
    seen: np.ndarray  # all False between queries


def build_grid(a: np.ndarray, b: np.ndarray, radius: np.ndarray, fineness: float = 1.0) -> Grid:
    ends = np.column_stack([a, b])
    radius = np.ascontiguousarray(radius, dtype=float)
    cells = _fit_cells(ends, fineness)
    listed = collect_pairs(lambda out: _list_cells(cells, ends, radius, out), 8 * len(ends))
    first, order = group_by(listed[:, 0], cells.columns * cells.rows)
    found, seen = np.empty(len(ends), dtype=np.int64), np.zeros(len(ends), dtype=bool)
    return Grid(ends, radius, cells, first, listed[order, 1], found, seen)


def own_copy(grid: Grid) -> Grid:
    """The grid with working memory of its own, for one thread."""
    return grid._replace(found=np.empty_like(grid.found), seen=np.zeros_like(grid.seen))


def _fit_cells(ends: np.ndarray, fineness: float) -> Cells:
    """About one item a cell in the middle half of the data, so that outliers do not matter."""
    if not len(ends):
        return Cells(0j, 1.0, 1, 1)
    x, y = np.sort(ends.real, axis=None), np.sort(ends.imag, axis=None)
    width, height, quarter = x[-1] - x[0], y[-1] - y[0], len(x) // 4
    middle = (x[-1 - quarter] - x[quarter]) * (y[-1 - quarter] - y[quarter])
    size = max(
        np.sqrt(4 * middle / len(ends)) / fineness, max(width, height) / _MOST_CELLS_A_SIDE, 1e-6
    )
    columns, rows = int(width / size) + 1, int(height / size) + 1
    return Cells(complex(x[0], y[0]), float(1 / size), columns, rows)


@inline
def _clamp(position: float, count: int) -> int:
    return int(min(max(position, 0.0), count - 1.0))


@inline
def _rows(cells: Cells, a: complex, b: complex, reach: float) -> tuple[int, int]:
    low = (min(a.imag, b.imag) - reach - cells.corner.imag) * cells.per_unit
    high = (max(a.imag, b.imag) + reach - cells.corner.imag) * cells.per_unit
    return _clamp(low, cells.rows), _clamp(high, cells.rows) + 1


@inline
def _span(cells: Cells, a: complex, b: complex, reach: float, row: int) -> tuple[int, int]:
    """The cells of one row that lie within reach of ab. The outer cells extend outwards."""
    left, right = a.real, b.real
    rise = b.imag - a.imag
    if abs(rise) > 1e-9:
        below = cells.corner.imag + row / cells.per_unit - reach - a.imag
        above = below + 1 / cells.per_unit + 2 * reach
        below = below if row > 0 else -1e100
        above = above if row < cells.rows - 1 else 1e100
        left = a.real + (b.real - a.real) * min(1.0, max(0.0, below / rise))
        right = a.real + (b.real - a.real) * min(1.0, max(0.0, above / rise))
    low = (min(left, right) - reach - cells.corner.real) * cells.per_unit
    high = (max(left, right) + reach - cells.corner.real) * cells.per_unit
    offset = row * cells.columns
    return offset + _clamp(low, cells.columns), offset + _clamp(high, cells.columns) + 1


@kernel
def _list_cells(cells: Cells, ends: np.ndarray, radius: np.ndarray, out: np.ndarray) -> int:
    count = 0
    for item in range(len(ends)):
        a, b, reach = ends[item, 0], ends[item, 1], radius[item] + 1e-9
        low, high = _rows(cells, a, b, reach)
        for row in range(low, high):
            begin, end = _span(cells, a, b, reach, row)
            for cell in range(begin, end):
                if count < len(out):
                    out[count, 0] = cell
                    out[count, 1] = item
                count += 1
    return count


@helper
def nearby(grid: Grid, a: complex, b: complex, reach: float) -> int:
    """Put every item within reach of ab, and some farther ones, in ``found``; say how many."""
    count = 0
    low, high = _rows(grid.cells, a, b, reach)
    for row in range(low, high):
        begin, end = _span(grid.cells, a, b, reach, row)
        for slot in range(grid.first[begin], grid.first[end]):
            item = grid.items[slot]
            if not grid.seen[item]:
                grid.seen[item] = True
                grid.found[count] = item
                count += 1
    for index in range(count):
        grid.seen[grid.found[index]] = False
    return count
