"""How far lines stray from the ways that they share."""

import numpy as np
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, owners
from geobundle._core.given.conflation import cells_of, headings, sampled
from geobundle._core.given.ways import Polylines

_MOST_SAMPLES, _MOST_PROBES = 500_000, 5000
_SHORTER = 1.2  # times, at most, when the boxes double
_FEWEST_BESIDE, _MORE_BESIDE = 0.1, 1.08


def scatter(lines: np.ndarray, least: float, most: float) -> float:
    """The first size from ``least`` up at which twice as much would merge little more."""
    shapes = Polylines.of(lines)
    samples = sampled(shapes, max(least / 2, shapes.lengths().sum() / _MOST_SAMPLES))
    sizes = least * 2 ** (np.arange(int(2 * np.log2(most / least)) + 3) / 2)
    return float(sizes[max(_by_boxes(samples.points, sizes), _by_neighbours(samples, sizes))])


def _by_boxes(points: np.ndarray, sizes: np.ndarray) -> int:
    """For many lines, which fill a band: the length of network that boxes of each size trace."""
    turned = points * np.exp(0.4j)  # streets along the boxes' edges would count double
    lengths = np.array([len(np.unique(cells_of(turned, size))) * size for size in sizes])
    shortening = lengths[:-2] / lengths[2:]
    return int(np.argmax(shortening <= max(_SHORTER, shortening.min())))


def _by_neighbours(samples: Polylines, sizes: np.ndarray) -> int:
    """For few: how much of every other line has one of the rest beside it, within each size."""
    is_odd = owners(samples.first) % 2 == 1
    if not is_odd.any():
        return 0
    probes, others = np.flatnonzero(is_odd), np.flatnonzero(~is_odd)
    probes = probes[:: len(probes) // _MOST_PROBES + 1]
    xy, heading = as_coordinates(samples.points), headings(samples)
    apart, nearest = KDTree(xy[others], balanced_tree=False).query(xy[probes])
    is_parallel = np.abs((heading[probes] * heading[others[nearest]].conj()).real) > 0.7
    beside = (is_parallel & (apart <= sizes[:, None])).mean(axis=1)
    settled = (beside[:-2] >= _FEWEST_BESIDE) & (beside[2:] <= _MORE_BESIDE * beside[:-2])
    return int(np.argmax(settled))
