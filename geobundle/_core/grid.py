"""A grid that finds the thick segments near a given segment."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import collect_pairs, group_by
from geobundle._core.jit import helper, inline, kernel

_MOST_CELLS_A_SIDE = 512
_CLUMPED = 16  # items that share a cell with the average item
_EDGE = 1e100


class Axis(NamedTuple):
    """Cell i reaches from ``lines[i]`` to ``lines[i + 1]``. The outer cells have no far side."""

    lines: np.ndarray
    per_unit: float  # cells per unit of length; 0 where they differ in size


class Cells(NamedTuple):
    x: Axis
    y: Axis


class SegmentGrid(NamedTuple):
    ends: np.ndarray  # (n, 2) points
    radius: np.ndarray
    cells: Cells
    first: np.ndarray  # cell i holds items[first[i]:first[i + 1]]
    items: np.ndarray
    found: np.ndarray  # the last query's answer, and one slot to spare
    seen: np.ndarray  # all False between queries


def build_grid(
    a: np.ndarray, b: np.ndarray, radius: np.ndarray, fineness: float = 1.0
) -> SegmentGrid:
    ends = np.column_stack([a, b])
    radius = np.ascontiguousarray(radius, dtype=float)
    cells = _fit_cells((a + b) / 2, fineness)
    listed = collect_pairs(lambda out: _list_cells(cells, ends, radius, out), 8 * len(ends))
    first, order = group_by(listed[:, 0], (len(cells.x.lines) - 1) * (len(cells.y.lines) - 1))
    found, seen = np.empty(len(ends) + 1, dtype=np.int64), np.zeros(len(ends), dtype=bool)
    return SegmentGrid(ends, radius, cells, first, listed[order, 1].astype(np.uint32), found, seen)


def own_copy(grid: SegmentGrid) -> SegmentGrid:
    """The grid with working memory of its own, for one thread."""
    return grid._replace(found=np.empty_like(grid.found), seen=np.zeros_like(grid.seen))


def _fit_cells(points: np.ndarray, fineness: float) -> Cells:
    """Squares of about one item each; or, for clumps far apart, rows and columns equally full."""
    points = points if len(points) else np.zeros(1, dtype=complex)
    x, y, quarter = np.sort(points.real), np.sort(points.imag), len(points) // 4
    middle = (x[-1 - quarter] - x[quarter]) * (y[-1 - quarter] - y[quarter])
    extent = max(x[-1] - x[0], y[-1] - y[0], 1.0)
    size = max(np.sqrt(4 * middle / len(x)) / fineness, extent / _MOST_CELLS_A_SIDE)
    column, row = (
        ((points.real - x[0]) / size).astype(int),
        ((points.imag - y[0]) / size).astype(int),
    )
    sharing = (np.bincount(row * (column.max() + 1) + column) ** 2).sum() / len(x)
    if sharing > _CLUMPED:
        step = max(1, int(0.7 * np.sqrt(len(x)) / fineness))
        return Cells(_axis(np.unique(x[::step]), 0.0), _axis(np.unique(y[::step]), 0.0))
    return Cells(
        _axis(x[0] + size * np.arange(1, column.max() + 2), 1 / size),
        _axis(y[0] + size * np.arange(1, row.max() + 2), 1 / size),
    )


def _axis(inner_lines: np.ndarray, per_unit: float) -> Axis:
    return Axis(np.concatenate([[-_EDGE], inner_lines, [_EDGE]]), float(per_unit))


@inline
def _locate(axis: Axis, at: float) -> int:
    low, high = 0, len(axis.lines) - 2
    if axis.per_unit:
        return int(min(max((at - axis.lines[1]) * axis.per_unit + 1, 0.0), high))
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if axis.lines[middle] <= at else (low, middle - 1)
    return low


@helper
def cell_size(cells: Cells, point: complex) -> float:
    """About how far apart the items are round here."""
    if cells.x.per_unit:
        return 1 / cells.x.per_unit
    x, y = cells.x.lines, cells.y.lines
    column, row = _locate(cells.x, point.real), _locate(cells.y, point.imag)
    return min(x[column + 1] - x[column], y[row + 1] - y[row], 100.0) + 1e-9


@inline
def _rows(cells: Cells, a: complex, b: complex, reach: float) -> tuple[int, int]:
    low, high = min(a.imag, b.imag) - reach, max(a.imag, b.imag) + reach
    return _locate(cells.y, low), _locate(cells.y, high) + 1


@inline
def _span(cells: Cells, a: complex, b: complex, reach: float, row: int) -> tuple[int, int]:
    """The cells of one row that lie within reach of ab."""
    left, right = a.real, b.real
    rise = b.imag - a.imag
    if abs(rise) > 1e-9:
        below, above = cells.y.lines[row] - reach - a.imag, cells.y.lines[row + 1] + reach - a.imag
        left = a.real + (b.real - a.real) * min(1.0, max(0.0, below / rise))
        right = a.real + (b.real - a.real) * min(1.0, max(0.0, above / rise))
    low, high = min(left, right) - reach, max(left, right) + reach
    offset = row * (len(cells.x.lines) - 1)
    return offset + _locate(cells.x, low), offset + _locate(cells.x, high) + 1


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
def nearby(grid: SegmentGrid, a: complex, b: complex, reach: float) -> int:
    """Put every item within reach of ab, and some farther ones, in ``found``; say how many."""
    count = 0
    low, high = _rows(grid.cells, a, b, reach)
    for row in range(low, high):
        begin, end = _span(grid.cells, a, b, reach, row)
        for slot in range(grid.first[begin], grid.first[end]):
            item = grid.items[slot]
            grid.found[count] = item
            count += not grid.seen[item]
            grid.seen[item] = True
    for index in range(count):
        grid.seen[grid.found[index]] = False
    return count
