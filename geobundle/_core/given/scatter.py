"""How far lines scatter about the roads that they share.

Lines that lie near each other may be on two streets. Only those that keep crossing each other, as
GPS tracks do, show that they are on one.
"""

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, owners
from geobundle._core.given.walks import Polylines

_MOST_SEGMENTS, _MOST_PROBES = 100_000, 3000  # that are looked at, and that are tested on those
_LONGEST_LENS = 1 / 15  # of the map: lines that part for longer have gone different ways
_FEWEST_LENSES = 5  # in a row: streets and cables may well cross a few times
_LEAST_WOVEN = 0.1  # of the lines' length
_WIDEST = 4.0  # lens, over the median: with normal errors few in a hundred are wider


def scatter(lines: np.ndarray, size: float) -> float:
    """The width of the band that lines fill where they weave about each other, or else 0."""
    lines = lines[np.random.default_rng(0).permutation(len(lines))]
    counts = np.cumsum(shapely.get_num_coordinates(lines))
    lines = lines[: np.searchsorted(counts, _MOST_SEGMENTS) + 2]
    probes = min(int(np.searchsorted(counts, _MOST_PROBES)) + 1, len(lines))
    shapes = Polylines.of(lines)
    at, line, other = _crossings(shapes, probes)

    # A lens lies between one crossing of two lines and their next.
    lengths = np.diff(at)
    is_lens = (np.diff(line) == 0) & (np.diff(other) == 0) & (lengths < _LONGEST_LENS * size)
    run = np.cumsum(~is_lens)
    lenses = np.flatnonzero(is_lens & (np.bincount(run, is_lens)[run] >= _FEWEST_LENSES))
    if lengths[lenses].sum() <= _LEAST_WOVEN * shapes.lengths()[:probes].sum():
        return 0.0
    lenses = lenses[:: len(lenses) // _MOST_PROBES + 1]
    middles = np.interp(at[lenses] + lengths[lenses] / 2, shapes.along(), shapes.points)
    widths = shapely.distance(shapely.points(as_coordinates(middles)), lines[other[lenses]])
    return _WIDEST * float(np.quantile(widths, 0.5, weights=lengths[lenses], method="inverted_cdf"))


def _crossings(shapes: Polylines, probes: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How far along the first lines others cross them, and which two; pair by pair."""
    points, line = shapes.points, owners(shapes.first)
    segments, tails = shapes.segments()
    own, met = shapely.STRtree(segments).query(segments[line[tails] < probes], "crosses")
    own, met = tails[own], tails[met]
    step, across = points[own + 1] - points[own], (points[met + 1] - points[met]).conj()
    share = ((points[met] - points[own]) * across).imag / ((step * across).imag + 1e-300)
    at = shapes.along()[own] + np.abs(step) * share.clip(0, 1)
    order = np.lexsort((at, line[met], line[own]))
    order = order[line[own[order]] != line[met[order]]]
    return at[order], line[own[order]], line[met[order]]
