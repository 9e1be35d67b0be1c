"""Following an earlier flow through the corridors that list it.

Corridor e has two ports, 2e and 2e + 1, at the start and the end of its axis. A *seat* is a
position in ``Earlier.flows``: one flow in one corridor. Its *sides* are 2s and 2s + 1 likewise.
"""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import directions, group_by, owners, ranges, starts
from geobundle._core.geometry import cross, dot
from geobundle._core.jit import inline, kernel
from geobundle._core.problem import Earlier

_NEAR = 400.0  # what a corridor may add to the jumps, to be taken for part of this leg
_PLAY = 0.05  # squared angle by which an axis may lean against its edge


class Chains(NamedTuple):
    """Chain c enters its corridors by ``sides[start[c]:start[c + 1]]``."""

    start: np.ndarray
    sides: np.ndarray
    doubt: np.ndarray  # of each chain: how badly its corridors' ends meet


class _Search(NamedTuple):
    points: np.ndarray  # of each side of the flows to follow, flow by flow
    headings: np.ndarray  # of each of their seats
    first: np.ndarray  # each flow's first side
    period: float
    cost: np.ndarray
    parent: np.ndarray
    is_done: np.ndarray


def port_of(earlier: Earlier, sides: np.ndarray) -> np.ndarray:
    return 2 * (np.searchsorted(earlier.start, sides >> 1, side="right") - 1) + (sides & 1)


def follow(earlier: Earlier, ends: np.ndarray, is_whole: np.ndarray) -> Chains:
    """The chain between each two sides of one flow. A whole flow's has all of its corridors."""
    first, seats = group_by(earlier.flows, len(earlier.pitches))
    flow = earlier.flows[ends[:, 0] >> 1]
    counts = np.diff(first)[flow]
    place = np.empty_like(seats)
    place[seats] = np.arange(len(seats)) - first[earlier.flows[seats]]
    seats, room = seats[ranges(first[flow], counts)], starts(counts)
    most, corridor = 2 * counts.max(), owners(earlier.start)[seats]
    search = _Search(
        earlier.ends[corridor].ravel(),
        directions(np.diff(earlier.ends))[corridor, 0],
        2 * room,
        float(earlier.period),
        np.empty(most),
        np.empty(most, dtype=np.int64),
        np.empty(most, dtype=bool),
    )
    found, size, doubt = np.empty_like(seats), np.empty_like(counts), np.empty(len(counts))
    _follow(search, 2 * place[ends >> 1] + (ends & 1), is_whole, found, size, doubt)
    found, base = found[ranges(room[:-1], size)], np.repeat(room[:-1], size)
    return Chains(starts(size), 2 * seats[base + (found >> 1)] + (found & 1), doubt)


@inline
def _jump(search: _Search, base: int, left: int, entered: int) -> float:
    """The sum of the squared sidesteps by which two sides would meet in a hub.

    An axis starts beside its hub, never before or behind it, so a step along it counts for more.
    """
    step = search.points[base + entered] - search.points[base + left]
    if search.period and abs(step.real) > search.period / 2:
        step -= search.period * np.rint(step.real / search.period)
    a, b = search.headings[(base + left) >> 1], search.headings[(base + entered) >> 1]
    along = dot(step, a) ** 2 + dot(step, b) ** 2
    return (along + _PLAY * dot(step, step)) / (cross(a, b) ** 2 + _PLAY * (2 + _PLAY))


@kernel
def _follow(
    search: _Search,
    ends: np.ndarray,
    is_whole: np.ndarray,
    found: np.ndarray,
    size: np.ndarray,
    doubt: np.ndarray,
) -> None:
    """Dijkstra's search, in which corridors are free and only the jumps between them cost."""
    cost, parent, is_done = search.cost, search.parent, search.is_done
    for chain in range(len(ends)):
        base, sides = search.first[chain], search.first[chain + 1] - search.first[chain]
        for side in range(sides):
            cost[side], parent[side], is_done[side] = 1e300, -1, False
        here, goal = ends[chain, 0], ends[chain, 1] ^ 1
        cost[here] = 0.0
        is_done[goal ^ 1] = True
        while here != goal and here >= 0:
            is_done[here] = is_done[here ^ 1] = True
            best = -1
            for side in range(sides):
                if not is_done[side]:
                    through = cost[here] + _jump(search, base, here ^ 1, side)
                    if through < cost[side]:
                        cost[side], parent[side] = through, here
                    if best < 0 or cost[side] < cost[best]:
                        best = side
            here = best
        doubt[chain] = cost[goal]

        for side in range(sides):
            is_done[side] = False
        while here >= 0:
            is_done[here] = is_done[here ^ 1] = True
            here = parent[here]
        for missed in range(sides):
            if is_done[missed]:
                continue
            least, here, before, best = 1e300 if is_whole[chain] else _NEAR, goal, -1, missed
            while parent[here] >= 0:
                for side in (missed, missed ^ 1):
                    added = _jump(search, base, parent[here] ^ 1, side)
                    added += _jump(search, base, side ^ 1, here)
                    added -= _jump(search, base, parent[here] ^ 1, here)
                    if added < least:
                        least, before, best = added, here, side
                here = parent[here]
            if before >= 0:
                parent[best], parent[before] = parent[before], best
            is_done[missed ^ 1] = True

        here, size[chain] = goal, 0
        while here >= 0:
            here, size[chain] = parent[here], size[chain] + 1
        here = goal
        for slot in range(size[chain] - 1, -1, -1):
            found[(base >> 1) + slot], here = here, parent[here]
