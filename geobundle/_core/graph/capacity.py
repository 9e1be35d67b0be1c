"""Capacity segments: the gaps between obstacles, and how much width each has room for."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import collect_pairs, directions, starts
from geobundle._core.geometry import crosses
from geobundle._core.graph.triangulation import Mesh
from geobundle._core.grid import SegmentGrid, build_grid, nearby, own_copy
from geobundle._core.jit import kernel
from geobundle._core.threads import share_out

_USABLE = 0.8, 0.66  # of a gap, on a large and a small map; a bundle that fills it must weave
_AMPLE_STRAIT = 4.0  # lanes: a narrower strait squeezes any trunk, so its price rises less steeply


class Gaps(NamedTuple):
    grid: SegmentGrid
    capacity: np.ndarray
    steepness: np.ndarray  # of the penalty for overfilling it; 0 is the paper's straight line


def span_ends(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Each span from obstacle's edge to obstacle's edge."""
    a, b = mesh.points[mesh.spans.T]
    along = directions(b - a)
    return a + along * mesh.radius[mesh.spans[:, 0]], b - along * mesh.radius[mesh.spans[:, 1]]


def find_gaps(mesh: Mesh, widths: np.ndarray, small_map_factor: float = 0.0) -> Gaps:
    """The gaps that paths of these widths could overfill."""
    before, after = np.arange(len(mesh.points)), np.arange(len(mesh.points))
    after[mesh.sides[:, 0]], before[mesh.sides[:, 1]] = mesh.sides[:, 1], mesh.sides[:, 0]

    def reach(tip: np.ndarray, corner: np.ndarray) -> np.ndarray:
        """Distance from one end of a span to the two sides that meet at its other end."""
        offset = mesh.points[tip] - mesh.points[corner]
        along = mesh.points[np.stack([before[corner], after[corner]])] - mesh.points[corner]
        at = (offset * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-300)
        return np.abs(offset - np.clip(at, 0, 1) * along).min(axis=0)

    i, j = mesh.spans.T
    capacity = (reach(i, j) + reach(j, i)) / 2 - mesh.radius[i] - mesh.radius[j]
    capacity *= np.interp(small_map_factor, (0, 1), _USABLE)
    capacity[mesh.is_frame[i] | mesh.is_frame[j]] = np.inf
    keep = _are_bottlenecks(mesh, capacity) & (capacity < widths.sum())
    a, b = span_ends(mesh)
    capacity = np.maximum(capacity[keep], 0)
    # A strait that fits hardly any lanes is squeezed anyway, and ships should not shun it.
    is_strait = (mesh.radius[i] + mesh.radius[j] == 0)[keep]
    ample = _AMPLE_STRAIT * widths.mean()
    steepness = np.where(is_strait & (capacity < ample), (capacity / (ample + 1e-9)) ** 3, 1)
    return Gaps(build_grid(a[keep], b[keep], np.zeros(keep.sum())), capacity, steepness)


def _are_bottlenecks(mesh: Mesh, capacity: np.ndarray) -> np.ndarray:
    """Of the spans along a channel only the narrowest counts, however detailed its banks are."""
    spans = np.sort(mesh.triangles, axis=1)
    keep = np.ones(len(capacity), dtype=bool)
    keep[spans[(spans[:, 1] < 0) & (spans[:, 2] >= 0), 2]] = False  # dead ends
    _, a, b = spans[(spans[:, 0] < 0) & (spans[:, 1] >= 0)].T
    keep[np.where(capacity[a] > capacity[b], a, b)] = False
    return keep


def gaps_crossed(gaps: Gaps, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Segment i, from a[i] to b[i], crosses ``crossed[first[i]:first[i + 1]]``."""

    def find(_: int, part: slice) -> tuple[np.ndarray, np.ndarray]:
        grid, size = own_copy(gaps.grid), part.stop - part.start
        listed = collect_pairs(lambda out: _list_crossings(grid, a[part], b[part], out), 8 * size)
        return np.bincount(listed[:, 0], minlength=size), listed[:, 1]

    counts, crossed = zip(*share_out(find, len(a), 3000), strict=True)
    return starts(np.concatenate(counts)), np.concatenate(crossed)


@kernel
def _list_crossings(grid: SegmentGrid, a: np.ndarray, b: np.ndarray, out: np.ndarray) -> int:
    count = 0
    for segment in range(len(a)):
        for index in range(nearby(grid, a[segment], b[segment], 0.0)):
            gap = grid.found[index]
            if count < len(out):
                out[count, 0] = segment
                out[count, 1] = gap
            count += crosses(a[segment], b[segment], grid.ends[gap, 0], grid.ends[gap, 1])
    return count
