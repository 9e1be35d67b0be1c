"""Rows and columns that hold the sums of others, whatever they are called."""

import numpy as np

from geobundle._inputs.evidence import ROUNDING, is_no_chance
from geobundle._inputs.formats.grid import says_total
from geobundle._inputs.place_names import total_names
from geobundle._inputs.tables.ids import IsNode, loose_key

_SUBTOTAL_ROUNDING = 0.005


def find_margins(
    values: np.ndarray,
    withheld: np.ndarray,
    labels: tuple[np.ndarray, np.ndarray],
    is_node: IsNode,
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows, and which columns, are totals or subtotals. A known place never is."""
    keys = [np.array([loose_key(text) for text in side], dtype=object) for side in labels]
    free = np.split(~is_node(np.concatenate(labels)), [len(labels[0])])
    named = [
        may & np.array([says_total(t) for t in side])
        for side, may in zip(labels, free, strict=True)
    ]
    codes = np.unique(np.concatenate(keys), return_inverse=True)[1]
    sides = np.split(codes, [len(keys[0])])
    diagonal = sides[0][:, None] == sides[1]
    shared = [diagonal.any(axis=1), diagonal.any(axis=0)]

    found = [mask.copy() for mask in named]
    for axis in (0, 1):
        is_square = (~shared[axis] & ~named[axis]).sum() == 1 and shared[axis].sum() > 1
        suspects = ~shared[axis] & (is_square | total_names(labels[axis]))
        for cells in (values, np.where(diagonal, np.nan, values)):
            turned = [(a.T if axis else a)[:, ~named[1 - axis]] for a in (cells, withheld)]
            _find_sums(turned[0], turned[1], free[axis], suspects, found[axis])
    if diagonal.sum() == shared[0].sum() == shared[1].sum() > 2:
        i, j = np.nonzero(diagonal)
        square = np.nan_to_num(values[np.ix_(i, j)])
        found[0] |= free[0] & ~shared[0] & _are_balances(values[:, j], square)
        found[1] |= free[1] & ~shared[1] & _are_balances(values[i].T, square)
        if (both := _sums_both_ways(square, free[0][i])) is not None:
            found[0][i[both]] = found[1][j[both]] = True
    # A place on both sides may add up by chance on one of them, but hardly on both.
    rows = found[0] & (named[0] | ~shared[0] | (diagonal & found[1]).any(axis=1))
    columns = found[1] & (named[1] | ~shared[1] | (diagonal.T & found[0]).any(axis=1))
    return rows, columns


def _sums_both_ways(square: np.ndarray, free: np.ndarray) -> int | None:
    """The first or last place, if its row and its column are both exactly the others' sums.

    That is evidence enough even where the matrix is so sparse that each sum has one term.
    """
    for at in (0, len(square) - 1):
        others = np.arange(len(square)) != at
        inner = square[np.ix_(others, others)]
        if (
            free[at]
            and len(np.unique(inner[inner != 0])) > 1
            and square[at, at] in (0, inner.sum())
            and np.allclose(square[at, others], inner.sum(axis=0))
            and np.allclose(square[others, at], inner.sum(axis=1))
        ):
            return at
    return None


def _are_balances(lines: np.ndarray, square: np.ndarray) -> np.ndarray:
    """Which lines give each place its inflow or outflow, or their difference or sum."""
    found = np.zeros(len(lines), dtype=bool)
    for cells in (square, square - np.diag(np.diag(square))):
        into, out = cells.sum(axis=0), cells.sum(axis=1)
        for sums in (into, out, into - out, out - into, into + out):
            found |= np.abs(lines - sums).sum(axis=1) < _SUBTOTAL_ROUNDING * np.abs(sums).sum()
    return found


def _find_sums(
    values: np.ndarray,
    withheld: np.ndarray,
    free: np.ndarray,
    suspects: np.ndarray,
    found: np.ndarray,
) -> None:
    """Marks in ``found`` the rows that sum the run of rows after or before them, inner runs first.

    ``suspects`` have a name such as World, or are the only row that the other side lacks.
    """
    while values.size and free.any():
        rows = np.flatnonzero(~found)
        cells = np.nan_to_num(values[rows])
        sums, counts, gaps = (
            np.vstack([np.zeros(part.shape[1]), np.cumsum(part, axis=0)])
            for part in (cells, cells != 0, withheld[rows])
        )
        for at in np.flatnonzero(free[rows] & cells.any(axis=1)).tolist():
            for start, end in _runs(sums[:, np.argmax(cells[at])], at):
                is_all = end - start == len(rows) - 1
                terms, total = counts[end] - counts[start], sums[end] - sums[start]
                is_short = (gaps[end] > gaps[start]) & (cells[at] > total)
                compared = ~np.isnan(values[rows[at]]) & ~is_short
                error = np.abs(cells[at] - total)[compared].sum()
                share = ROUNDING if is_all and compared.sum() > 1 else _SUBTOTAL_ROUNDING
                if not compared.any() or error > share * np.abs(total[compared]).sum():
                    continue
                sums_of = (cells[at][compared], total[compared], terms[compared])
                is_sure = is_no_chance(*sums_of, 1 if is_all else int(free.sum()))
                found[rows[at]] |= is_sure or (is_all and suspects[rows[at]])
        if not found[rows].any():
            break


def _runs(sums: np.ndarray, at: int) -> set[tuple[int, int]]:
    """Runs of two or more rows beside this one that it may sum, going by one column."""
    own, last, runs = sums[at + 1] - sums[at], len(sums) - 1, set()
    if at + 3 <= last:
        misses = np.abs(sums[at + 3 :] - sums[at + 1] - own)
        ends = at + 3 + np.flatnonzero(misses == misses.min())[:5]
        runs |= {(at + 1, int(end)) for end in (*ends, last)}
    if at >= 2:
        misses = np.abs(sums[at] - sums[: at - 1] - own)
        runs |= {(int(start), at) for start in (*np.flatnonzero(misses == misses.min())[-5:], 0)}
    return runs
