"""Arrowheads: one at each lane's destination, with barbs as wide as its neighbours allow."""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.neighbours import Neighbours
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.sizes import MOST_OF_LANE, SPARSE, head_size

# All in points.
_WIDEST_WAYMARKED = 4.5  # a wider lane holds a chevron plainly
_THINNEST_WAYMARKED = 0.3  # unless there are few
_TIP_GAP = 0.4
_CLEAR = 0.2
_NARROWEST_HEAD = 1.6
_NARROWEST_TAPERED = 1.8
_THINNEST_LANE = 0.1  # thinner lanes are in nobody's way, and have a head only on a sparse map

_TAPER_DEPTH, _TAPER_LENGTH = 0.28, 1.5  # of the lane's width on each side, and of its head
_STEEPEST_TAPER = 0.2
_TAPER = np.linspace(0, 1, 7)
_SETBACKS = np.linspace(0, 3, 7)  # in heads
_MOST_SET_BACK = 0.2  # of the lane's length
_CLEAR_ENOUGH, _HIDDEN = 0.2, 0.7  # of its width, under a wider lane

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
    necks: np.ndarray  # (heads, corners) complex: the outline of the lane behind the head
    stop: np.ndarray  # how far along its line the neck begins
    plain: np.ndarray  # whether it has barbs enough to be seen at a glance
    waymarks: Waymarks


def arrowheads(lanes: Lanes, point: float, wanted: np.ndarray) -> Heads:
    """Heads for those ``wanted`` lanes that can be told apart where a point is this long.

    Where a neighbour leaves no room for a barb, the lane narrows behind its head instead.
    """
    thinnest = _THINNEST_LANE * point * (len(lanes.lines) > SPARSE)
    seen = np.flatnonzero(lanes.widths >= thinnest)[-_MOST_LANES:]
    lane = seen[wanted[seen] & (shapely.length(lanes.lines[seen]) > point)]
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    length, barb = (size * point for size in head_size(widths / point))
    others = Neighbours.of(lanes, seen, point / 10)
    tapers = widths >= _NARROWEST_TAPERED * point
    end = shapely.length(lines) - _TIP_GAP * point
    back, hidden = np.zeros(len(lane)), np.zeros(len(lane), dtype=bool)
    back[tapers], hidden[tapers] = _setbacks(lanes, lane[tapers], length[tapers], others, point)
    end -= back
    shortened = np.minimum(1, MOST_OF_LANE * end / length)
    neck, barb = end - length * shortened, barb * shortened

    tip, base, behind = (_along(lines, at) for at in (end, neck, neck - point / 20))
    leftwards = 1j * np.exp(1j * np.angle(base - behind))
    left, right = (
        np.clip(
            others.room(lane, base, side, widths, 2 * barb + point) / 2 - _CLEAR * point, 0, barb
        )
        for side in (leftwards, -leftwards)
    )
    cuts = _TAPER_DEPTH * widths * tapers * (1 - np.array([left, right]) / barb)
    stop = np.maximum(neck - _TAPER_LENGTH * (end - neck) * cuts.any(axis=0), neck / 2)
    # A neck is drawn over all lanes, so there is none where a wider one crosses.
    before = _along(lines, stop - lanes.widths.max(initial=0) / 2)
    stop = np.where(others.are_crossed(lane, before, base), neck, stop)
    cuts = np.minimum(cuts, _STEEPEST_TAPER * (neck - stop))
    necks = _necks(lines, stop, neck, widths, cuts, point)
    tip += leftwards * (right - left) / barb * np.where(tapers, 0.1, 0.3) * widths
    sides = base + leftwards * (widths / 2 + left), base - leftwards * (widths / 2 + right)
    kept = (widths + left + right >= _NARROWEST_HEAD * point) & ~hidden
    plain = kept & (left + right >= 0.8 * barb)
    lacking = lane[~plain] if len(lanes.lines) <= _MOST_WAYMARKED else lane[:0]
    corners = np.column_stack([tip, *sides])[kept]
    waymarks = _waymarks(lanes, lacking, others, point)
    return Heads(lane[kept], corners, necks[kept], stop[kept], plain[kept], waymarks)


def _setbacks(
    lanes: Lanes, some: np.ndarray, heads: np.ndarray, others: Neighbours, point: float
) -> tuple[np.ndarray, np.ndarray]:
    """How far short each stops for its head to be clear of wider lanes, and whether it is hidden.

    A hidden lane gets no head, which would seem to belong to the lane above it.
    """
    lane, back = np.repeat(some, len(_SETBACKS)), np.outer(heads, _SETBACKS)
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    neck = shapely.length(lines) - (back + heads[:, None]).ravel()
    base = _along(lines, neck)
    leftwards = 1j * np.exp(1j * np.angle(base - _along(lines, neck - point / 20)))
    room = [others.room(lane, base, s * leftwards, widths, 0 * widths, above=True) for s in (1, -1)]
    covered = (-np.minimum(*room) / widths).reshape(back.shape)
    clear = (covered < _CLEAR_ENOUGH) & (
        back <= _MOST_SET_BACK * shapely.length(lines).reshape(back.shape)
    )
    return heads * _SETBACKS[clear.argmax(axis=1)], ~clear.any(axis=1) & (covered[:, 0] > _HIDDEN)


def _necks(
    lines: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    widths: np.ndarray,
    cuts: np.ndarray,
    point: float,
) -> np.ndarray:
    """Up the left side and down the right, which lose their ``cuts`` on the way to ``stop``."""
    # A little into the head, or a seam would show.
    at = start[:, None] + (stop - start + point / 10)[:, None] * _TAPER
    middle, behind = (
        _along(np.repeat(lines, len(_TAPER)), one.ravel()).reshape(at.shape)
        for one in (at, at - point / 20)
    )
    leftwards = 1j * np.exp(1j * np.angle(middle - behind))
    left, right = leftwards * (widths[:, None] / 2 - cuts[..., None] * _TAPER**1.5)
    return np.hstack([middle + left, (middle - right)[:, ::-1]])


def _waymarks(lanes: Lanes, some: np.ndarray, others: Neighbours, point: float) -> Waymarks:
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
