"""Choosing among the orderings with the fewest crossings, and laying the paths side by side."""

from typing import NamedTuple

import numpy as np

from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import starts
from geobundle._core.bundle_graph import BundleGraph, Links
from geobundle._core.jit import kernel
from geobundle._core.ordering.linear import linear_ranks
from geobundle._core.ordering.simple import simple_ranks
from geobundle._core.walls import HUB


class Ordering(NamedTuple):
    """Edge e has ``moves[first[e]:first[e + 1]]``, from the right as seen from its even port."""

    first: np.ndarray
    moves: np.ndarray
    rank: np.ndarray  # of each step, in that list
    offset: np.ndarray  # of each step's path, to the left of its edge as the route travels


def order_paths(bundles: BundleGraph, algorithm: str = "linear") -> Ordering:
    if algorithm == "simple":
        return lay_out(bundles, simple_ranks(bundles))
    return lay_out(bundles, interruptibly(linear_ranks, bundles, _outwards(bundles.links)))


def lay_out(bundles: BundleGraph, rank: np.ndarray) -> Ordering:
    edge, width = bundles.leaving[bundles.moves] >> 1, bundles.links.width
    counts = np.bincount(edge, minlength=len(width))
    first = starts(counts)
    moves = np.empty_like(bundles.moves)
    moves[first[edge] + rank[bundles.moves]] = bundles.moves
    band = bundles.path_width[bundles.path[moves]]
    middle = np.cumsum(band) - band / 2 - np.repeat(np.cumsum(width) - width / 2, counts)
    offset = np.zeros(len(rank))
    offset[moves] = middle * (1 - 2 * (bundles.leaving[moves] & 1))
    return Ordering(first, moves, rank, offset)


def _outwards(links: Links) -> np.ndarray:
    """The hubs by distance from the middle of the map, or by depth if they form a forest.

    The farthest hub of a shared stretch is at one of its ends: always in a forest, and otherwise
    unless the stretch curls round the middle. So routes cross where they meet or part.
    """
    hubs = np.flatnonzero(links.node == HUB)
    if len(links.width) < len(links.points):
        depth = np.full(len(links.points), -1)
        if _measure_depth(links, depth, np.empty_like(depth)):
            return hubs[np.argsort(depth[hubs], kind="stable")]
    return hubs[np.argsort(np.abs(links.points[hubs]), kind="stable")]


@kernel
def _measure_depth(links: Links, depth: np.ndarray, queue: np.ndarray) -> bool:
    """Search breadth first from a root in each component; say whether there is no cycle."""
    trees = done = size = 0
    for root in range(len(depth)):
        if depth[root] < 0:
            depth[root], queue[size] = 0, root
            trees, size = trees + 1, size + 1
        while done < size:
            vertex = queue[done]
            done += 1
            for index in range(links.first[vertex], links.first[vertex + 1]):
                other = links.vertex[links.ports[index] ^ 1]
                if depth[other] < 0:
                    depth[other], queue[size] = depth[vertex] + 1, other
                    size += 1
    return len(links.width) + trees == len(depth)
