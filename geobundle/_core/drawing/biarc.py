"""Biarcs: two circular arcs that join two points, tangent to a given direction at each."""

import math

import numpy as np

from geobundle._core.geometry import cross, dot, norm, unit
from geobundle._core.jit import helper

WIDEST_STEP = math.radians(14)
_CORNER = math.radians(19)
MOST_STEPS = 32
MOST_POINTS = 2 * MOST_STEPS


@helper
def _arc(
    out: np.ndarray,
    size: int,
    start: complex,
    heading: complex,
    end: complex,
    tolerance: float,
    steps: int,
) -> int:
    chord = end - start
    half = math.atan2(cross(heading, chord), dot(heading, chord))
    if steps <= 0 or 2 * abs(half) > _CORNER * steps:
        bulge = 0.25 * norm(chord) * abs(half) * (steps < 0)
        steps = int(max(2 * abs(half) / WIDEST_STEP, math.sqrt(bulge / tolerance))) + 1
    steps = min(steps, MOST_STEPS)
    if steps > 1 and abs(half) > 1e-9:
        turn = complex(math.cos(half / steps), math.sin(half / steps))
        step = heading * turn * (norm(chord) * turn.imag / math.sin(half))
        for _ in range(steps - 1):
            start += step
            step *= turn * turn
            out[size] = start
            size += 1
    out[size] = end
    return size + 1


@helper
def biarc(
    out: np.ndarray,
    size: int,
    start: complex,
    heading: complex,
    end: complex,
    end_heading: complex,
    tolerance: float,
    facets: tuple[int, int],
) -> int:
    """Append the points after ``start`` to ``out[:size]``, and return the new size.

    The arcs get ``facets`` chords unless that makes a corner; if negative, as ``tolerance`` asks.
    """
    chord, forward = end - start, heading + end_heading
    along, aside, bend = dot(forward, chord), cross(forward, chord), cross(heading, end_heading)
    swerve = abs(aside) + abs(bend) * along
    if along > 0 and (
        swerve < 0.4 * along
        if facets[0] == 0
        else swerve < min(tolerance, 0.1 * along) * (facets[0] < 0)
    ):
        out[size] = end
        return size + 1

    # Unequal tangents keep a lopsided corner from overshooting. They fade to equal in an S-bend.
    slope, limit = aside * (1 + dot(heading, end_heading)), -bend * abs(along)
    skew = 0.0
    if abs(slope) < 0.8 * abs(limit):
        skew = slope / limit
    elif slope != 0:
        skew = 0.64 * limit / slope
    blend = forward + skew * (heading - end_heading)
    lead, square = dot(chord, blend), dot(chord, chord)
    reach = square / (
        lead + math.sqrt(lead * lead + max(0.0, 4 - dot(blend, blend)) * square) + 1e-300
    )
    first = start + reach * (1 + skew) * heading
    second = end - reach * (1 - skew) * end_heading
    joint = first + 0.5 * (1 + skew) * (second - first)
    size = _arc(out, size, start, heading, joint, tolerance, facets[0])
    return _arc(out, size, joint, unit(second - first), end, tolerance, facets[1])
