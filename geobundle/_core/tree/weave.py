"""The points at which lanes cross the rings, and which of them lie side by side."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from geobundle._core.arrays import owners, starts
from geobundle._core.tree.fan import Fan

_RIB = 8.0  # page units across a trunk from one lane that moves freely to the next


class Weave(NamedTuple):
    """Points are listed ring by ring, anticlockwise. A lane's last lies beyond its symbol's centre.

    A *slice* is the points of one branch on one ring.
    """

    rings: np.ndarray
    symbols: np.ndarray  # of each lane, in the fan
    tied: np.ndarray  # of each lane: the radius up to which it runs beside the next
    at: np.ndarray  # (rings, lanes): the point, or -1
    ring: np.ndarray  # of each point
    lane: np.ndarray
    beside: np.ndarray  # the next point anticlockwise on its ring; -1 for a lane's last
    is_tied: np.ndarray  # whether that one is in the same slice
    slices: np.ndarray  # slice i is the points from slices[i] up to slices[i + 1]

    def slice_totals(self, per_lane: np.ndarray) -> np.ndarray:
        """For each point, the sum over the lanes of its slice."""
        return np.add.reduceat(per_lane[self.lane], self.slices[:-1])[owners(self.slices)]


def build_weave(fan: Fan, tied: np.ndarray, rings: np.ndarray) -> Weave:
    symbols = np.flatnonzero(fan.path >= 0)
    last = np.searchsorted(rings, fan.distance[symbols])
    ring, lane = np.nonzero(np.arange(len(rings))[:, None] <= last)
    at = np.full((len(rings), len(symbols)), -1)
    at[ring, lane] = np.arange(len(ring))
    inner = np.flatnonzero(ring < last[lane])
    is_last = np.append(np.diff(ring[inner]) > 0, True)
    beside = np.full(len(ring), -1)
    beside[inner] = np.roll(inner, -1)
    beside[inner[is_last]] = inner[np.roll(is_last, 1)]
    is_tied = (rings[ring] <= tied[lane]) & (beside == np.arange(len(ring)) + 1)
    slices = np.append(0, np.flatnonzero(~is_tied) + 1)
    return Weave(rings, symbols, tied, at, ring, lane, beside, is_tied, slices)


def ribs(weave: Weave, width: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """A few free points in each slice, and the matrix that spreads the rest between them."""
    band = width[weave.lane] + 1e-6
    across = np.cumsum(band) - band / 2
    is_free = ~weave.is_tied | ~np.roll(weave.is_tied, 1)
    from_edge = across - across[weave.slices[owners(weave.slices)]]
    is_free[1:] |= np.diff(from_edge // _RIB) > 0
    free, after = np.flatnonzero(is_free), starts(is_free)[:-1]
    before = after - ~is_free
    share = (across - across[free[before]]) / (across[free[after]] - across[free[before]] + 1e-300)
    shares = np.column_stack([1 - share, share])
    return free, rows_of(np.column_stack([before, after]), shares, len(free))


def rows_of(columns: np.ndarray, values: np.ndarray, size: int) -> sparse.csr_array:
    """A matrix with the same number of entries in every row."""
    first = np.arange(len(columns) + 1) * columns.shape[1]
    return sparse.csr_array((values.ravel(), columns.ravel(), first), (len(columns), size))
