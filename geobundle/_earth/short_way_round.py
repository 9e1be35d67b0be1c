"""The short way round a world map, laid flat.

A world map repeats along x. The plane is cut along a meridian that no flow crosses, or else at the
map's edge. Copies of the footprints lie beyond both sides, one period away from their originals.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import shift

OVERHANG = 0.2  # of the period: how far beyond its ends a flow may go
NEAR_THE_CUT = 0.02  # of the period: a flow that ends this soon after it just runs on
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Cylinder:
    """A plane that repeats along x. A rounded map leaves a gap between one copy and the next."""

    west: float  # x at which a period begins: the left edge of a map that is not rounded
    period: float
    outline: np.ndarray | None = None  # of a rounded map: rising y, and the inset at each

    def __iter__(self) -> Iterator[float]:
        return iter((self.west, self.period))

    def inset(self, y: np.ndarray) -> np.ndarray:
        """How far within the period the map's edges are, at these heights."""
        return np.zeros(np.shape(y)) if self.outline is None else np.interp(y, *self.outline)

    def without_gaps(self, points: np.ndarray) -> np.ndarray:
        """Complex points of a rounded map, each row stretched to fill the period."""
        if self.outline is None:
            return points
        half = self.period / 2
        stretch = half / np.maximum(half - self.inset(points.imag), _ROUNDING * half)
        across = ((points.real - self.west - half) * stretch).clip(-half, half)
        return self.west + half + across + 1j * points.imag

    def onto_map(self, xy: np.ndarray, *, wraps: bool) -> np.ndarray:
        """Points of any copy of a rounded map. Those in a gap wrap round, or go to the edge."""
        if self.outline is None:
            return xy
        half, y = self.period / 2, xy[:, 1].clip(*self.outline[0, [0, -1]])
        x, reach = (xy[:, 0] - self.west) % self.period - half, half - self.inset(y)
        if wraps:
            x = np.where(np.abs(x) > reach, x - np.copysign(2 * reach, x), x)
        return np.column_stack([self.west + half + x.clip(-reach, reach), y])


class Ways(NamedTuple):
    """How each flow goes round, starting from where its origin is on the map."""

    laps: np.ndarray  # how many periods east of its place on the map it finds its destination
    reach: np.ndarray  # (flows, 2) its least and its greatest x


class Unrolled(NamedTuple):
    footprints: np.ndarray
    pairs: np.ndarray
    original: np.ndarray  # of each footprint, the one that it is a copy of
    offset: np.ndarray  # and how far east of that it lies

    def with_footprints(self, originals: np.ndarray) -> "Unrolled":
        copies, away = originals[self.original], self.offset != 0
        copies[away] = shift(copies[away], self.offset[away])
        return self._replace(footprints=copies)


def straight_ways(ends: np.ndarray, period: float) -> Ways:
    """The way with fewer degrees of longitude, between (flows, 2) values of x."""
    laps = np.rint((ends[:, 0] - ends[:, 1]) / period).astype(int)
    return Ways(laps, np.sort(np.column_stack([ends[:, 0], ends[:, 1] + laps * period]), axis=1))


def free_meridian(ways: Ways, cylinder: Cylinder) -> float | None:
    """The x in the middle of the widest stretch that no flow reaches, if there is one."""
    west, period = cylinder
    low = (ways.reach[:, 0] - west) % period
    order = np.argsort(low)
    low, high = low[order], (low + np.diff(ways.reach)[:, 0])[order]
    covered = np.maximum(np.maximum.accumulate(high), high.max() - period)
    gaps = np.append(low[1:], low[0] + period) - covered
    widest = gaps.argmax()
    if gaps[widest] < _ROUNDING * period:
        return None
    return float(west + covered[widest] + gaps[widest] / 2)


def overhangs(ends: np.ndarray, laps: np.ndarray, cylinder: Cylinder) -> np.ndarray:
    """(flows, 2): how far east and west of the map's edge those that cross it have their ends."""
    eastern, western = np.where((laps > 0)[:, None], ends[:, ::-1], ends).T - cylinder.west
    return np.column_stack([eastern, cylinder.period - western]) * (laps != 0)[:, None]


def lay_flat(ends: np.ndarray, ways: Ways, cylinder: Cylinder) -> np.ndarray:
    """How many periods east to move each end of each flow, so that they overlap least."""
    turns = np.column_stack([np.zeros_like(ways.laps), ways.laps])
    if not ways.laps.any():
        return turns
    if (cut := free_meridian(ways, cylinder)) is not None:
        turns -= np.floor((ends[:, :1] - cut) / cylinder.period).astype(int)
        return turns - turns.min()
    past = overhangs(ends, ways.laps, cylinder)
    near = past.min(axis=1) < NEAR_THE_CUT * cylinder.period
    westward = np.where(near, past.argmin(axis=1), past[~near].sum(axis=0).argmin())
    return turns - np.where(westward, turns.max(axis=1), turns.min(axis=1))[:, None]


def turns_of(x: np.ndarray, pairs: np.ndarray, cylinder: Cylinder | None) -> np.ndarray:
    """`lay_flat` for straight flows."""
    if cylinder is None or cylinder.outline is not None or not len(pairs):
        return np.zeros_like(pairs)
    return lay_flat(x[pairs], straight_ways(x[pairs], cylinder.period), cylinder)


def unroll(
    footprints: np.ndarray, pairs: np.ndarray, turns: np.ndarray, period: float | None
) -> Unrolled:
    """Every copy of a footprint that lies on or near the stretch that the flows cover."""
    bounds = shapely.bounds(footprints)[:, ::2]
    if period is None or not len(pairs) or (np.ptp(bounds) <= period / 2 and not turns.any()):
        return Unrolled(footprints, pairs, np.arange(len(footprints)), np.zeros(len(footprints)))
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
