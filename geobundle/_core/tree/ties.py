"""Where lanes join: in a sweep towards the root, neighbours merge as soon as they can.

A branch may lean only so far from the way to the root, so the bearings that it can reach form a
wedge that widens inwards, as in the spiral trees of Verbeek, Buchin and Speckmann.
"""

import math
from typing import NamedTuple

import numpy as np

from geobundle._core.tree.fan import Fan
from geobundle._core.tree.weave import Weave

_LEAN = 0.55  # tangent of the angle for the thinnest branch
_TRUNK_LEAN = 0.05  # and for one that carries everything
_FARTHEST = 0.8  # logarithm of the ratio of radii beyond which a wedge stops widening
_LEAD = 2.5  # widths for which a lane runs alone before its symbol
_SHORTEST_LEAD = 20.0  # page units, which leaves room for an arrowhead
_PARTING_WIDTHS, _PARTING_LENGTH = 2.0, 30.0  # over which a fork's opening is measured
_OPENING = (0, 4, 16), (0.6, 0.34, 0.12)  # its greatest slope, by the width of the lesser branch


class _Branch(NamedTuple):
    last: int  # the last symbol of its lanes
    width: float
    freedom: float
    radius: float  # at which its middle can reach the bearings from low to high
    low: float
    high: float
    ready: float  # the radius from which it may merge


def tie_lanes(fan: Fan, rings: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """For each lane of an ordered fan, the radius up to which its lane runs beside the next.

    ``freedom`` scales how far each lane may lean.
    """
    lead = _LEAD * fan.width + np.minimum(_SHORTEST_LEAD, 0.2 * fan.distance)
    ready = fan.distance - fan.radius - lead * (fan.path >= 0)
    columns = np.arange(len(ready)), fan.width, freedom, fan.distance, *[fan.bearing] * 2, ready
    front = [_Branch(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    tied, total = np.zeros(len(ready)), float(fan.width.sum()) + 1e-9
    for radius in rings[rings > fan.root_radius][::-1].tolist():
        merged: list[_Branch] = []
        for branch in front:
            if fan.path[branch.last] < 0 and radius <= branch.ready:
                continue  # a symbol without a lane parts its neighbours only until it is passed
            while merged and (both := _joined(merged[-1], branch, radius, total)):
                tied[merged.pop().last], branch = radius, both
            merged.append(branch)
        front = merged
    return tied[fan.path >= 0]


def eased(fan: Fan, weave: Weave, bearing: np.ndarray) -> np.ndarray:
    """The ties, with each fork moved inwards if its branches part too abruptly for their width."""
    rings, width, tied = weave.rings, fan.width[weave.symbols], weave.tied.copy()
    lane = np.flatnonzero(tied > fan.root_radius)
    fork = np.searchsorted(rings, tied[lane], side="right")
    carried = weave.slice_totals(width)
    lesser = np.minimum(carried[weave.at[fork, lane]], carried[weave.at[fork, lane + 1]])
    run = _PARTING_WIDTHS * lesser + _PARTING_LENGTH
    ends = fan.distance[weave.symbols]
    beyond = np.searchsorted(
        rings, np.minimum.reduce([tied[lane] + run, ends[lane], ends[lane + 1]])
    )
    apart = bearing[weave.at[beyond, lane + 1]] - bearing[weave.at[beyond, lane]]
    gap = rings[beyond] * apart - (width[lane] + width[lane + 1]) / 2
    allowed = np.interp(lesser, *_OPENING) * (rings[beyond] - tied[lane])
    tied[lane] -= run * np.clip(gap / allowed - 1, 0, 1)
    return tied


def _wedge(branch: _Branch, radius: float, total: float) -> tuple[float, float]:
    lean = _LEAN + (_TRUNK_LEAN - _LEAN) * (branch.width / total) ** 0.35
    spread = branch.freedom * lean * min(math.log(branch.radius / radius), _FARTHEST)
    return branch.low - spread, branch.high + spread


def _joined(a: _Branch, b: _Branch, radius: float, total: float) -> _Branch | None:
    if radius > min(a.ready, b.ready):
        return None
    (a_low, a_high), (b_low, b_high) = _wedge(a, radius, total), _wedge(b, radius, total)
    from_a, from_b = b.width / 2 / radius, -a.width / 2 / radius
    if b_low + from_b > a_high + from_a:
        return None
    low, high = sorted((max(a_low + from_a, b_low + from_b), min(a_high + from_a, b_high + from_b)))
    return _Branch(b.last, a.width + b.width, min(a.freedom, b.freedom), radius, low, high, radius)
