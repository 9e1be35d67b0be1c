"""Counting the crossings that an ordering makes inside the hubs."""

import numpy as np

from geobundle._core.arrays import starts
from geobundle._core.bundle_graph import BundleGraph
from geobundle._core.jit import kernel
from geobundle._core.ordering.order import Ordering


def count_crossings(bundles: BundleGraph, ordering: Ordering, lanes: np.ndarray) -> int:
    """``lanes`` is the number of flows in each path."""
    # All hubs' rims are laid end to end. Each passage is a chord; interleaved chords cross.
    ports, counts = bundles.links.ports, np.diff(ordering.first)
    begin = np.empty_like(ports)
    begin[ports] = starts(counts[ports >> 1])[:-1]

    def on_rim(move: np.ndarray, port: np.ndarray) -> np.ndarray:
        rank = ordering.rank[move]
        return begin[port] + np.where(port & 1, counts[port >> 1] - 1 - rank, rank)

    steps = bundles.passages
    a = on_rim(steps - 1, bundles.leaving[steps - 1] ^ 1)
    b = on_rim(steps, bundles.leaving[steps])
    closes_at, weight, tree = np.zeros((3, 2 * len(bundles.moves) + 1), dtype=np.int64)
    closes_at[np.minimum(a, b)] = np.maximum(a, b)
    weight[np.minimum(a, b)] = lanes[bundles.path[steps]]
    return int(_count_interleaved(closes_at, weight, tree))


@kernel
def _count_interleaved(closes_at: np.ndarray, weight: np.ndarray, tree: np.ndarray) -> int:
    """A Fenwick tree holds where the chords opened so far close."""
    total = 0
    for opens in range(len(closes_at)):
        if weight[opens]:
            low, high = opens, closes_at[opens]
            while high != low:
                if high > low:
                    total += weight[opens] * tree[high]
                    high &= high - 1
                else:
                    total -= weight[opens] * tree[low]
                    low &= low - 1
            index = closes_at[opens]
            while index < len(tree):
                tree[index] += weight[opens]
                index += index & -index
    return total
