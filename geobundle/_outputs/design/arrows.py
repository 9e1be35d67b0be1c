"""Arrowheads: one at each lane's destination, with barbs as wide as its neighbours allow."""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.marks import HEAD, WAYMARK
from geobundle._outputs.design.neighbours import Neighbours
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.sizes import MOST_OF_LANE, SPARSE, head_size

_TAPER = np.linspace(0, 1, 7)
_SETBACKS = np.array(HEAD.setbacks)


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
    thinnest = HEAD.thinnest_lane * point * (len(lanes.lines) > SPARSE)
    seen = np.flatnonzero(lanes.widths >= thinnest)[-HEAD.most_lanes :]
    lane = seen[wanted[seen] & (shapely.length(lanes.lines[seen]) > point)]
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    length, barb = (size * point for size in head_size(widths / point))
    others = Neighbours.of(lanes, seen, point / 10)
    tapers = widths >= HEAD.narrowest_tapered * point
    end = shapely.length(lines) - HEAD.tip_gap * point
    back, hidden = np.zeros(len(lane)), np.zeros(len(lane), dtype=bool)
    back[tapers], hidden[tapers] = _setbacks(lanes, lane[tapers], length[tapers], others, point)
    end -= back
    shortened = np.minimum(1, MOST_OF_LANE * end / length)
    neck, barb = end - length * shortened, barb * shortened

    tip, base, behind = (_along(lines, at) for at in (end, neck, neck - point / 20))
    leftwards = 1j * np.exp(1j * np.angle(base - behind))
    rooms = [others.room(lane, base, s * leftwards, widths, 2 * barb + point) for s in (1, -1)]
    left, right = np.clip(np.array(rooms) / 2 - HEAD.clearance * point, 0, barb)
    cuts = HEAD.taper_depth * widths * tapers * (1 - np.array([left, right]) / barb)
    stop = np.maximum(neck - HEAD.taper_length * (end - neck) * cuts.any(axis=0), neck / 2)
    # A neck is drawn over all lanes, so there is none where a wider one crosses.
    before = _along(lines, stop - lanes.widths.max(initial=0) / 2)
    stop = np.where(others.are_crossed(lane, before, base), neck, stop)
    cuts = np.minimum(cuts, HEAD.steepest_taper * (neck - stop))
    necks = _necks(lines, stop, neck, widths, cuts, point)
    tip += leftwards * (right - left) / barb * np.take(HEAD.lean, tapers) * widths
    sides = base + leftwards * (widths / 2 + left), base - leftwards * (widths / 2 + right)
    kept = (widths + left + right >= HEAD.narrowest * point) & ~hidden
    plain = kept & (left + right >= HEAD.plain_barbs * barb)
    lacking = lane[~plain] if len(lanes.lines) <= WAYMARK.most_lanes else lane[:0]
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
    clear = (covered < HEAD.clear_enough) & (
        back <= HEAD.most_set_back * shapely.length(lines).reshape(back.shape)
    )
    hidden = ~clear.any(axis=1) & (covered[:, 0] > HEAD.hidden)
    return heads * _SETBACKS[clear.argmax(axis=1)], hidden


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
    left, right = leftwards * (widths[:, None] / 2 - cuts[..., None] * _TAPER**HEAD.taper_power)
    return np.hstack([middle + left, (middle - right)[:, ::-1]])


def _waymarks(lanes: Lanes, some: np.ndarray, others: Neighbours, point: float) -> Waymarks:
    """At most one a lane, as near its destination as it runs alone."""
    some = some[lanes.widths[some] < WAYMARK.widest * point]
    if len(some) > WAYMARK.few:
        some = some[lanes.widths[some] >= WAYMARK.thinnest * point]
    lane, share = np.repeat(some, len(WAYMARK.spots)), np.tile(WAYMARK.spots, len(some))
    lines, widths = lanes.lines[lane], lanes.widths[lane]
    length, barb = (size * point for size in head_size(widths / point))
    neck = share * (shapely.length(lines) - length)
    base, tip = _along(lines, neck), _along(lines, neck + length)
    leftwards = 1j * np.exp(1j * np.angle(tip - base))
    free = shapely.length(lines) > WAYMARK.shortest * length
    for place, side in product((base, tip), (leftwards, -leftwards)):
        probes = (values[free] for values in (lane, place, side, widths, 2 * barb))
        free[free] = others.room(*probes) > WAYMARK.room * barb[free]
    first = np.flatnonzero(free)[np.unique(lane[free], return_index=True)[1]]
    reach = leftwards * (widths / 2 + barb)
    return Waymarks(lane[first], np.column_stack([tip, base + reach, base - reach])[first])


def _along(lines: np.ndarray, distances: np.ndarray) -> np.ndarray:
    points = shapely.line_interpolate_point(lines, np.maximum(distances, 0))
    return shapely.get_coordinates(points) @ np.array([1, 1j])
