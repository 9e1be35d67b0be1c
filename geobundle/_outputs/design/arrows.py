"""Arrowheads: one at each lane's destination, with barbs as wide as its neighbours allow."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.plane import Lanes

# Sizes are in points. A thin flow needs a larger head than its width suggests.
HEAD_LENGTH = (3.0, 1.1)  # a constant, and a multiple of the lane's width
BARB = (1.0, 0.33)  # likewise, on each side
_TIP_GAP = 0.4
_CLEAR = 0.2
_NARROWEST_HEAD = 1.6
_THINNEST_LANE = 0.1  # thinner lanes are in nobody's way, and have a head only on a sparse map

_SPARSE = 200  # lanes
_MOST_LANES = 2500
_MOST_OF_LANE = 0.6


class Heads(NamedTuple):
    lane: np.ndarray
    corners: np.ndarray  # (heads, 3) complex: the tip, then the left and the right of the base
    neck: np.ndarray  # how far along its line the head begins


def head_size(widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The length and each barb's reach, in points, where there is room."""
    return HEAD_LENGTH[0] + HEAD_LENGTH[1] * widths, BARB[0] + BARB[1] * widths


def arrowheads(lanes: Lanes, point: float, wanted: np.ndarray) -> Heads:
    """Heads for those ``wanted`` lanes that can be told apart where a point is this long.

    A lane between others ends in a point of its own width, and one with a single neighbour in
    half an arrow.
    """
    thinnest = _THINNEST_LANE * point * (len(lanes.lines) > _SPARSE)
    seen = np.flatnonzero(lanes.widths >= thinnest)[-_MOST_LANES:]
    lane = seen[wanted[seen] & (shapely.length(lanes.lines[seen]) > point)]
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    length, barb = (size * point for size in head_size(widths / point))
    end = shapely.length(lines) - _TIP_GAP * point
    shortened = np.minimum(1, _MOST_OF_LANE * end / length)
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
    return Heads(lane[kept], np.column_stack([tip, *sides])[kept], neck[kept])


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
