"""Arrowheads: one at each lane's destination, with barbs as wide as its neighbours allow."""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.sizes import MOST_OF_LANE, SPARSE, head_size

# All in points.
_WIDEST_WAYMARKED = 4.5  # a wider lane holds a chevron plainly
_THINNEST_WAYMARKED = 0.3  # unless there are few
_TIP_GAP = 0.4
_CLEAR = 0.2
_NARROWEST_HEAD = 1.6
_THINNEST_LANE = 0.1  # thinner lanes are in nobody's way, and have a head only on a sparse map

_MOST_LANES = 2500
_MOST_WAYMARKED = 600  # lanes in view
_FEW = 30
_WAY = np.linspace(0.75, 0.03, 19)


class Waymarks(NamedTuple):
    """Heads along the way, on thin lanes that have no room for one at their end."""

    lane: np.ndarray
    corners: np.ndarray


class Heads(NamedTuple):
    lane: np.ndarray
    corners: np.ndarray  # (heads, 3) complex: the tip, then the left and the right of the base
    neck: np.ndarray  # how far along its line the head begins
    plain: np.ndarray  # whether it has barbs enough to be seen at a glance
    waymarks: Waymarks


def arrowheads(lanes: Lanes, point: float, wanted: np.ndarray) -> Heads:
    """Heads for those ``wanted`` lanes that can be told apart where a point is this long.

    A lane between others ends in a point of its own width, and one with a single neighbour in
    half an arrow.
    """
    thinnest = _THINNEST_LANE * point * (len(lanes.lines) > SPARSE)
    seen = np.flatnonzero(lanes.widths >= thinnest)[-_MOST_LANES:]
    lane = seen[wanted[seen] & (shapely.length(lanes.lines[seen]) > point)]
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    length, barb = (size * point for size in head_size(widths / point))
    end = shapely.length(lines) - _TIP_GAP * point
    shortened = np.minimum(1, MOST_OF_LANE * end / length)
    neck, barb = end - length * shortened, barb * shortened

    tip, base, behind = (_along(lines, at) for at in (end, neck, neck - point / 20))
    leftwards = 1j * np.exp(1j * np.angle(base - behind))
    others = _Segments.of(lanes, seen, point / 10)
    left, right = (
        np.clip(
            others.room(lane, base, side, widths, 2 * barb + point) / 2 - _CLEAR * point, 0, barb
        )
        for side in (leftwards, -leftwards)
    )
    tip += leftwards * (right - left) / barb * 0.3 * widths
    sides = base + leftwards * (widths / 2 + left), base - leftwards * (widths / 2 + right)
    kept = widths + left + right >= _NARROWEST_HEAD * point
    plain = kept & (left + right >= 0.8 * barb)
    lacking = lane[~plain] if len(lanes.lines) <= _MOST_WAYMARKED else lane[:0]
    corners = np.column_stack([tip, *sides])[kept]
    return Heads(
        lane[kept], corners, neck[kept], plain[kept], _waymarks(lanes, lacking, others, point)
    )


def _waymarks(lanes: Lanes, some: np.ndarray, others: "_Segments", point: float) -> Waymarks:
    """At most one a lane, as near its destination as it runs alone."""
    some = some[lanes.widths[some] < _WIDEST_WAYMARKED * point]
    if len(some) > _FEW:
        some = some[lanes.widths[some] >= _THINNEST_WAYMARKED * point]
    lane, share = np.repeat(some, len(_WAY)), np.tile(_WAY, len(some))
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    length, barb = (size * point for size in head_size(widths / point))
    neck = share * (shapely.length(lines) - length)
    base, tip = _along(lines, neck), _along(lines, neck + length)
    leftwards = 1j * np.exp(1j * np.angle(tip - base))
    free = shapely.length(lines) > 4 * length
    for place, side in product((base, tip), (leftwards, -leftwards)):
        probes = (values[free] for values in (lane, place, side, widths, 2 * barb))
        free[free] = others.room(*probes) > 1.3 * barb[free]
    first = np.flatnonzero(free)[np.unique(lane[free], return_index=True)[1]]
    reach = leftwards * (widths / 2 + barb)
    return Waymarks(lane[first], np.column_stack([tip, base + reach, base - reach])[first])


def _along(lines: np.ndarray, distances: np.ndarray) -> np.ndarray:
    points = shapely.line_interpolate_point(lines, np.maximum(distances, 0))
    return shapely.get_coordinates(points) @ np.array([1, 1j])


class _Segments(NamedTuple):
    start: np.ndarray
    run: np.ndarray
    lane: np.ndarray
    width: np.ndarray
    tree: shapely.STRtree

    @classmethod
    def of(cls, lanes: Lanes, some: np.ndarray, stray: float) -> "_Segments":
        lines = shapely.simplify(lanes.lines[some], stray, preserve_topology=False)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        first = np.flatnonzero(line[1:] == line[:-1])
        vertices, lane = xy @ np.array([1, 1j]), some[line[first]]
        start, stop = vertices[first], vertices[first + 1]
        tree = shapely.STRtree(_lines(start, stop))
        return cls(start, stop - start, lane, lanes.widths[lane], tree)

    def room(
        self,
        lane: np.ndarray,
        base: np.ndarray,
        side: np.ndarray,
        widths: np.ndarray,
        reach: np.ndarray,
    ) -> np.ndarray:
        """The free ground beside each lane at ``base``, towards ``side``, up to ``reach``."""
        far = widths / 2 + reach + self.width.max(initial=0) / 2
        probe, met = self.tree.query(_lines(base, base + side * far), "intersects")
        other = self.lane[met] != lane[probe]
        probe, met = probe[other], met[other]
        slant = (side[probe].conj() * self.run[met]).imag
        slant[slant == 0] = np.inf
        distance = ((self.start[met] - base[probe]).conj() * self.run[met]).imag / slant
        room = reach.copy()
        np.minimum.at(room, probe, distance - (self.width[met] + widths[probe]) / 2)
        return room


def _lines(start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    ends = np.column_stack([start, stop])
    return shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
