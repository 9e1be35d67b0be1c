"""The simple ordering: sort each edge's routes by following each pair until they part."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import group_by
from geobundle._core.bundle_graph import BundleGraph
from geobundle._core.jit import helper, kernel


class _Sorting(NamedTuple):
    leaving: np.ndarray
    place: np.ndarray  # of each port round its vertex, anticlockwise
    rank: np.ndarray
    is_sorted: np.ndarray  # of each edge


def simple_ranks(bundles: BundleGraph) -> np.ndarray:
    """Each step's place on the edge it leaves by, from the right as seen from the even port."""
    links, moves = bundles.links, bundles.moves
    rank = np.zeros(len(bundles.leaving), dtype=np.int64)
    is_sorted = np.zeros(len(links.width), dtype=bool)
    first, order = group_by(bundles.leaving[moves] >> 1, len(links.width))
    _sort_edges(
        _Sorting(bundles.leaving, np.argsort(links.ports), rank, is_sorted), first, moves[order]
    )
    return rank


@helper
def _follow(sorting: _Sorting, a: int, b: int, port: int) -> int:
    """1 if move a lies to the left of move b as they leave by this port, -1 if right, else 0."""
    back_a, back_b = sorting.leaving[a] != port, sorting.leaving[b] != port
    while True:
        a += -1 if back_a else 1
        b += -1 if back_b else 1
        if sorting.leaving[a] < 0:
            return 0
        port_a, port_b = sorting.leaving[a] ^ back_a, sorting.leaving[b] ^ back_b
        if port_a != port_b:
            entry, ports = sorting.place[port ^ 1], len(sorting.place)
            turn_a = (sorting.place[port_a] - entry) % ports
            return 1 if turn_a > (sorting.place[port_b] - entry) % ports else -1
        port = port_a
        if sorting.is_sorted[port >> 1]:
            return 1 if (sorting.rank[a] > sorting.rank[b]) != (port & 1) else -1


@kernel
def _sort_edges(sorting: _Sorting, first: np.ndarray, moves: np.ndarray) -> None:
    for edge in range(len(first) - 1):
        for index in range(first[edge] + 1, first[edge + 1]):
            move, low, high = moves[index], first[edge], index
            while low < high:
                middle = (low + high) >> 1
                side = _follow(sorting, move, moves[middle], 2 * edge)
                if side == 0:
                    side = -_follow(sorting, move, moves[middle], 2 * edge + 1)
                if side >= 0:
                    low = middle + 1
                else:
                    high = middle
            for slot in range(index, low, -1):
                moves[slot] = moves[slot - 1]
            moves[low] = move
        for index in range(first[edge], first[edge + 1]):
            sorting.rank[moves[index]] = index - first[edge]
        sorting.is_sorted[edge] = True
