"""Tracing each flow's lane from footprint to footprint, and noting where it does not fit."""

from typing import NamedTuple

import numpy as np

from geobundle._core.drawing.bases import Bases
from geobundle._core.drawing.biarc import MOST_POINTS, biarc
from geobundle._core.geometry import cross, crosses, dot, foot, norm, unit
from geobundle._core.graph.obstacles import Outlines
from geobundle._core.grid import nearby
from geobundle._core.jit import helper, inline, kernel, whole
from geobundle._core.scene import Lanes
from geobundle._core.walls import BARRIER, Walls, distance_to

RUN = np.dtype(
    [
        ("begin", "c16"),
        ("end", "c16"),
        ("heading", "c16"),
        ("step", "i8"),  # that it leaves from
        ("point", "i8"),  # of its beginning on the sheet
    ],
    align=True,
)


class Tracks(NamedTuple):
    """The routes, ready to draw."""

    start: np.ndarray  # each strand's first step
    leaving: np.ndarray
    offset: np.ndarray
    points: np.ndarray  # of each step
    nodes: np.ndarray  # (strands, 2)
    bases: Bases
    room: np.ndarray  # of each edge: its clearance
    keep: np.ndarray  # of each step: whether its run must be drawn even if that is awkward
    tolerance: float  # how far a chord may stray from its arc


class Sheet(NamedTuple):
    """Its i-th lane is ``points[span[i, 0]:span[i, 1]]``, in the strand's direction."""

    points: np.ndarray
    span: np.ndarray
    runs: np.ndarray  # working memory: the straight parts of one lane
    faults: np.ndarray  # (steps, 3): whether a step's curve, run or skipped run hits a wall


CURVE, STRAIGHT, SKIPPED = range(3)
_SWERVE = np.cos(np.radians(30))  # a sidestep may lean this far from the runs on both sides


@inline
def _is_awkward(runs: np.ndarray, before: int, after: int) -> bool:
    """Whether the curve between two runs would double back or swerve."""
    chord = unit(runs[after].begin - runs[before].end)
    ahead, onward = dot(chord, runs[before].heading), dot(chord, runs[after].heading)
    return ahead + onward <= 0.01 or max(ahead, onward) < _SWERVE * dot(
        runs[before].heading, runs[after].heading
    )


@helper
def _list_runs(tracks: Tracks, runs: np.ndarray, strand: int, inner: float) -> int:
    """A lane's straight runs, from ``runs[1]``. It cuts across any that lie awkwardly for it."""
    bases, count, last = tracks.bases, 0, tracks.start[strand + 1] - 2
    for step in range(tracks.start[strand], last + 1):
        port, offset = tracks.leaving[step], tracks.offset[step] + inner
        count += 1
        run = runs[count]
        run.begin = bases.middle[port] + offset * bases.across[port]
        run.end = bases.middle[port ^ 1] - offset * bases.across[port ^ 1]
        run.heading, run.step = unit(run.end - run.begin), step
        while count > 1 and _is_awkward(runs, count - 1, count):
            earlier = runs[count - 1]
            keep_earlier = tracks.keep[earlier.step] or count == 2
            keep_later = tracks.keep[step] or step == last
            if keep_earlier and keep_later:
                _trim(runs, count - 1, count)
                break
            count -= 1
            if keep_earlier or (
                not keep_later and _edge_length(tracks, step) < _edge_length(tracks, earlier.step)
            ):
                break
            runs[count] = runs[count + 1]
    return count


@inline
def _edge_length(tracks: Tracks, step: int) -> float:
    port = tracks.leaving[step]
    return norm(tracks.bases.anchor[port] - tracks.bases.anchor[port ^ 1])


@inline
def _trim(runs: np.ndarray, before: int, after: int) -> None:
    """Make room for an awkward curve by shortening the runs on both sides."""
    earlier, later = runs[before], runs[after]
    wanted = 1.5 * norm(later.begin - earlier.end)
    earlier.end -= earlier.heading * min(wanted, 0.9 * norm(earlier.end - earlier.begin))
    later.begin += later.heading * min(wanted, 0.9 * norm(later.end - later.begin))


@inline
def _funnel(bases: Bases, port: int, base: complex, inward: complex, centre: complex) -> complex:
    """Where a lane, narrowing towards a node, has come round to face its centre."""
    corner = base + inward * norm(bases.middle[port] - bases.corner[port])
    return corner + unit(centre - corner) * min(norm(base - corner), 0.7 * norm(centre - corner))


@helper
def _add_ends(
    tracks: Tracks, runs: np.ndarray, count: int, source: complex, target: complex
) -> None:
    """Add the runs from the source's centre and to the target's."""
    head, first, last, tail = runs[0], runs[1], runs[count], runs[count + 1]
    port = tracks.leaving[first.step]
    head.begin, head.end = source, _funnel(tracks.bases, port, first.begin, -first.heading, source)
    head.heading, head.step = unit(head.end - source), first.step - 1
    port = tracks.leaving[last.step] ^ 1
    tail.begin, tail.end = _funnel(tracks.bases, port, last.end, last.heading, target), target
    tail.heading, tail.step = unit(target - tail.begin), last.step + 1


@helper
def _join_runs(runs: np.ndarray, count: int, out: np.ndarray, size: int, tolerance: float) -> int:
    out[size] = runs[0].begin
    size += 1
    for index in range(count):
        run = runs[index]
        if index:
            before = runs[index - 1]
            size = biarc(out, size, before.end, before.heading, run.begin, run.heading, tolerance)
        run.point, out[size] = size - 1, run.end
        size += 1
    return size


@helper
def _cut(outlines: Outlines, node: int, points: np.ndarray, outer: int, inner: int) -> int:
    """Walking from index outer to inner, end the line where it first meets the footprint."""
    way = 1 if inner > outer else -1
    centre, radius = outlines.centres[node], outlines.radius[node]
    for index in range(outer, inner, way):
        a, b = points[index], points[index + way]
        apart = a + foot(centre, a, b) * (b - a) - centre
        if dot(apart, apart) > 1.01 * radius * radius:
            continue
        nearest = 2.0
        for edge in range(outlines.first[node], outlines.first[node + 1]):
            c, d = outlines.edges[edge, 0], outlines.edges[edge, 1]
            if crosses(a, b, c, d):
                nearest = min(nearest, cross(c - a, d - c) / cross(b - a, d - c))
        if nearest <= 1e-9:
            return index
        if nearest < 2:
            points[index + way] = a + nearest * (b - a)
            return index + way
    return inner


@helper
def _hits(
    walls: Walls,
    points: np.ndarray,
    begin: int,
    end: int,
    own: tuple[int, int],
    halves: tuple[float, float],
) -> bool:
    """Whether the line through ``points[begin:end + 1]`` comes too near a foreign wall.

    ``halves`` is how near is too near, for a footprint and for a barrier.
    """
    if end <= begin:
        return False
    a, b, stray = points[begin], points[end], 0.0
    for index in range(begin + 1, end):
        stray = max(stray, norm(a + foot(points[index], a, b) * (b - a) - points[index]))
    for slot in range(nearby(walls.grid, a, b, stray + max(halves[0], halves[1]))):
        wall = walls.grid.found[slot]
        if walls.node[wall] == own[0] or walls.node[wall] == own[1]:
            continue
        half = halves[1] if walls.node[wall] == BARRIER else halves[0]
        if distance_to(walls.grid, wall, a, b) <= stray + half:
            for index in range(begin, end):
                if distance_to(walls.grid, wall, points[index], points[index + 1]) <= half:
                    return True
    return False


@kernel
def trace_lanes(
    tracks: Tracks,
    lanes: Lanes,
    outlines: Outlines,
    walls: Walls,
    flows: np.ndarray,
    sheet: Sheet,
) -> int:
    """Put these flows' lanes on the sheet. Returns how many it had room for."""
    used = whole(0)
    for done in range(len(flows)):
        flow = flows[done]
        strand = lanes.strand[flow]
        source, target = tracks.nodes[strand, 0], tracks.nodes[strand, 1]
        begin, runs, points = used, sheet.runs, sheet.points
        count = _list_runs(tracks, runs, strand, lanes.offset[flow])
        if begin + (count + 2) * (MOST_POINTS + 2) > len(points):
            return done
        _add_ends(
            tracks,
            runs,
            count,
            tracks.points[tracks.start[strand]],
            tracks.points[tracks.start[strand + 1] - 1],
        )
        used = _join_runs(runs, count + 2, points, begin, tracks.tolerance)
        end = _cut(outlines, target, points, begin, used - 1)
        begin = _cut(outlines, source, points, end, begin)
        sheet.span[done, 0], sheet.span[done, 1] = begin, end + 1

        # Even parts are curves, each with the run after it as the next part.
        for part in range(2 * count + 1):
            before, run = runs[part >> 1], runs[(part >> 1) + 1]
            low = run.point if part & 1 else before.point + 1 if part else begin
            high = run.point + (part & 1) if part < 2 * count else end
            port = tracks.leaving[min(run.step, runs[count].step)]
            squeeze = min(norm(tracks.bases.across[port]), norm(tracks.bases.across[port ^ 1]))
            # A lane keeps its full width off a barrier, unless the strait is narrower than that.
            room = tracks.room[port >> 1]
            if part & 1 == 0 and part:
                room = min(room, tracks.room[tracks.leaving[before.step] >> 1])
            half = 0.5 * lanes.width[flow]
            halves = half * squeeze, min(half, 0.9 * room)
            if _hits(walls, points, max(low, begin), min(high, end), (source, target), halves):
                if part & 1 or run.step == before.step + 1:
                    sheet.faults[run.step, part & 1] = True
                else:
                    for step in range(before.step + 1, run.step):
                        sheet.faults[step, SKIPPED] = True
    return len(flows)
