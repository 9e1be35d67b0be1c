"""The short way round a cylindrical world.

The plane is cut where fewest flows cross. Those that do are routed to a copy of their far end,
one period away, among copies of everything else that is there.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import shift

OVERHANG = 0.2  # of the period: how far beyond its ends a flow may go


class Cylinder(NamedTuple):
    west: float  # x of the map's left edge
    period: float


class Unrolled(NamedTuple):
    footprints: np.ndarray
    pairs: np.ndarray
    original: np.ndarray  # of each footprint, the one that it is a copy of
    offset: np.ndarray  # and how far east of that it lies

    def with_footprints(self, originals: np.ndarray) -> "Unrolled":
        copies, away = originals[self.original], self.offset != 0
        copies[away] = shift(copies[away], self.offset[away])
        return self._replace(footprints=copies)


def quietest_cut(x: np.ndarray, pairs: np.ndarray, west: float, period: float) -> float:
    """Where fewest flows cross on the short way: at ``west`` if that is about as good."""
    x = (x - west) % period
    stops, place = np.unique(x, return_inverse=True)
    low, high = np.sort(place[pairs], axis=1).T
    round_the_back = stops[high] - stops[low] > period / 2
    sign = np.where(round_the_back, -1, 1)
    change = np.bincount(low, sign, len(stops)) - np.bincount(high, sign, len(stops))
    crossing = np.cumsum(change) + round_the_back.sum()  # in the gap east of each stop
    gaps = np.diff(stops, append=stops[0] + period)
    clear_of_nodes = min(stops[0], period - stops[-1]) > min(gaps.max() / 20, period / 1000)
    if clear_of_nodes and crossing[-1] <= 1.25 * crossing.min():
        return west
    quiet = np.flatnonzero(crossing <= 1.1 * crossing.min())
    best = quiet[gaps[quiet].argmax()]
    return float(west + stops[best] + gaps[best] / 2)


def turns_of(x: np.ndarray, pairs: np.ndarray, cylinder: Cylinder | None) -> np.ndarray:
    """How many periods east to move each end of each flow so that it takes the short way."""
    if cylinder is None or not len(pairs) or np.ptp(x[pairs]) <= cylinder.period / 2:
        return np.zeros_like(pairs)
    west, period = cylinder
    used, pairs = np.unique(pairs, return_inverse=True)
    x, pairs = x[used], pairs.reshape(-1, 2)
    cut = quietest_cut(x, pairs, west, period)
    home = -np.floor((x - cut) / period).astype(int)
    ends = (x + home * period)[pairs]
    crosses = np.abs(ends[:, 0] - ends[:, 1]) > period / 2
    western = ends == ends.min(axis=1, keepdims=True)
    # Beyond the cut, flows do not see those that stay at home: go to the side where that is less.
    past_east = (ends.min(axis=1) - cut)[crosses].sum()
    past_west = (cut + period - ends.max(axis=1))[crosses].sum()
    away = western.astype(int) if past_east <= past_west else -(~western).astype(int)
    return home[pairs] + away * crosses[:, None]


def unroll(footprints: np.ndarray, pairs: np.ndarray, cylinder: Cylinder | None) -> Unrolled:
    """Every copy of a footprint that lies on or near the stretch that the flows cover."""
    bounds = shapely.bounds(footprints)[:, ::2]
    if cylinder is None or not len(pairs) or np.ptp(bounds) <= cylinder.period / 2:
        return Unrolled(footprints, pairs, np.arange(len(footprints)), np.zeros(len(footprints)))
    period = cylinder.period
    turns = turns_of(bounds.mean(axis=1), pairs, cylinder)
    reached = bounds[pairs] + turns[..., None] * period
    low, high = reached.min() - OVERHANG * period, reached.max() + OVERHANG * period
    laps = np.arange(turns.min() - 1, turns.max() + 2)
    moved = bounds + laps[:, None, None] * period
    wanted = (moved[..., 1] >= low) & (moved[..., 0] <= high)
    lap, original = np.nonzero(wanted)
    copy = np.cumsum(wanted).reshape(wanted.shape) - 1
    unrolled = Unrolled(footprints, copy[turns - laps[0], pairs], original, laps[lap] * period)
    return unrolled.with_footprints(footprints)


def tile(polygons: np.ndarray, low: float, high: float, period: float) -> np.ndarray:
    """Every copy of the polygons that reaches between two values of x."""
    bounds = shapely.bounds(polygons)
    first = np.ceil((low - bounds[:, 2]) / period).astype(int)
    last = np.floor((high - bounds[:, 0]) / period).astype(int)
    copies = [
        shift(polygons[(first <= lap) & (lap <= last)], lap * period)
        for lap in range(first.min(initial=0), last.max(initial=0) + 1)
    ]
    return np.concatenate(copies)
