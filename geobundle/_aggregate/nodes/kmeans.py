"""Weighted k-means with no random start, which scipy's lacks."""

import heapq
from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

_ROUNDS = 25


def k_means(
    points: np.ndarray, weights: np.ndarray, count: int, progress: Callable[[float], None]
) -> np.ndarray:
    """The centres, heaviest first: ``count`` of them, or one a point if those are fewer."""
    nearest = _split_into(points, weights, count, lambda share: progress(share / 4))
    for done in range(_ROUNDS):
        centres, mass = _means(points, weights, nearest)
        before, nearest = nearest, KDTree(centres).query(points)[1]
        if np.array_equal(before, nearest) or not np.bincount(nearest, minlength=len(mass)).all():
            break
        progress(0.25 + 0.75 * done / _ROUNDS)
    return centres[np.argsort(-mass, kind="stable")]


def _means(
    points: np.ndarray, weights: np.ndarray, cluster: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    mass = np.bincount(cluster, weights)
    sums = np.column_stack([np.bincount(cluster, weights * axis) for axis in points.T])
    return sums / mass[:, None], mass


def _split_into(
    points: np.ndarray, weights: np.ndarray, count: int, progress: Callable[[float], None]
) -> np.ndarray:
    """Each point's first cluster, from always making the cut that takes away the most variance."""
    cluster = np.zeros(len(points), dtype=np.int64)
    cuts: list[tuple[float, int, np.ndarray, np.ndarray]] = []

    def offer(rows: np.ndarray) -> None:
        if len(rows) > 1:
            gain, order, at = _best_cut(points[rows], weights[rows])
            heapq.heappush(cuts, (-gain, int(rows[0]), rows[order[:at]], rows[order[at:]]))

    offer(np.arange(len(points)))
    for number in range(1, min(count, len(points))):
        _, _, kept, moved = heapq.heappop(cuts)
        cluster[moved] = number
        offer(kept)
        offer(moved)
        progress(number / count)
    return cluster


def _best_cut(points: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray, int]:
    """Across the principal axis: its gain, the points' order along that, and how many go first."""
    offsets = points - np.average(points, axis=0, weights=weights)
    axis = np.linalg.eigh(np.einsum("ni,nj,n->ij", offsets, offsets, weights))[1][:, -1]
    along = (offsets * axis).sum(axis=1)
    order = np.argsort(along, kind="stable")
    mass, moment = np.cumsum(weights[order]), np.cumsum((weights * along)[order])
    gains = moment[:-1] ** 2 * (1 / mass[:-1] + 1 / (mass[-1] - mass[:-1]))
    return float(gains.max()), order, int(gains.argmax()) + 1
