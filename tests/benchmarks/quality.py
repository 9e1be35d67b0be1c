"""Measures of a drawing, from its lines alone. docs/performance.md defines them."""

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine
from scipy.ndimage import binary_dilation

from tests.benchmarks.cases import PAGE, straight_lines

_BORDER = 200
_PROBES = 10_000


def measure(case, lines):
    ends = shapely.points(case.centres)[case.pairs]
    tips = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    routed = (shapely.distance(tips, ends) <= 1.1 * case.radii[case.pairs]).all(axis=1)
    tree = shapely.STRtree(lines)
    disc, line = tree.query(case._replace(radii=0.98 * case.radii).discs, "intersects")
    detour = (shapely.length(lines) / shapely.length(straight_lines(case)))[routed]
    one, other = tree.query(lines, "intersects")
    pieces = _Pieces(lines)
    return {
        "routed": routed.mean(),
        "node hits": int((case.pairs[line] != disc[:, None]).all(axis=1).sum()),
        "detour": detour.mean(),
        "detour p95": np.percentile(detour, 95),
        "ink": _inked_area(lines) / _inked_area(shapely.linestrings(case.centres[case.pairs])),
        "hidden": pieces.hidden_share(case.width),
        "crossings": int((one < other).sum()),
        "kinks": 100 * pieces.corners(np.radians(45)) / len(lines),
    }


def _inked_area(lines):
    side = int(PAGE) + 2 * _BORDER
    grid = Affine.translation(-_BORDER, -_BORDER)
    marked = rasterize(
        lines[shapely.is_geometry(lines)], (side, side), transform=grid, dtype="uint8"
    )
    return binary_dilation(marked, np.hypot(*np.mgrid[-3:4, -3:4]) <= 3).sum()


class _Pieces:
    """The straight pieces of all lines, as complex numbers."""

    def __init__(self, lines):
        xy, line = shapely.get_coordinates(lines, return_index=True)
        points = xy @ [1, 1j]
        real = np.flatnonzero((np.diff(line) == 0) & (np.abs(np.diff(points)) > 1e-9))
        self.start, self.step, self.line = points[real], np.diff(points)[real], line[real]
        self.geometry = shapely.linestrings(np.stack([xy[real], xy[real + 1]], axis=1))

    def corners(self, sharpest):
        turns = np.abs(np.angle(self.step[1:] / self.step[:-1]))
        return int((turns[np.diff(self.line) == 0] > sharpest).sum())

    def hidden_share(self, width):
        """Probes evenly along all the length for another line that is close and near parallel."""
        length = np.abs(self.step)
        reached = np.cumsum(length)
        at = (np.arange(_PROBES) + 0.5) * reached[-1] / _PROBES
        piece = np.searchsorted(reached, at)
        probes = self.start[piece] + self.step[piece] * (1 - (reached[piece] - at) / length[piece])
        probe, near = shapely.STRtree(self.geometry).query(
            shapely.points(probes.real, probes.imag), "dwithin", width
        )
        slant = np.abs(np.sin(np.angle(self.step[near] / self.step[piece[probe]])))
        hides = (slant < np.sin(np.radians(10))) & (self.line[near] != self.line[piece[probe]])
        return len(set(probe[hides])) / _PROBES
