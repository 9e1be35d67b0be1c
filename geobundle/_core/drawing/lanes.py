"""Tracing each flow's lane from footprint to footprint, and noting where it does not fit."""

from typing import NamedTuple

import numpy as np

from geobundle._core.drawing.biarc import MOST_POINTS, biarc
from geobundle._core.drawing.runs import Tracks, list_runs
from geobundle._core.geometry import cross, crosses, dot, foot, norm
from geobundle._core.graph.obstacles import FootprintEdges
from geobundle._core.grid import nearby
from geobundle._core.jit import helper, inline, kernel, whole
from geobundle._core.paths import PathLanes
from geobundle._core.walls import BARRIER, TOUCHING, Walls, distance_to


class LaneBuffer(NamedTuple):
    """Its i-th lane is ``points[span[i, 0]:span[i, 1]]``, in the path's direction."""

    points: np.ndarray
    span: np.ndarray
    runs: np.ndarray  # working memory: the straight parts of one lane
    faults: np.ndarray  # (steps, 3): whether a step's curve, run or skipped run hits a wall


CURVE, STRAIGHT, SKIPPED = range(3)


@helper
def _join_runs(tracks: Tracks, runs: np.ndarray, count: int, out: np.ndarray, size: int) -> int:
    out[size] = runs[0].begin
    size += 1
    for index in range(count):
        run = runs[index]
        if index:
            before, facets = runs[index - 1], (whole(-1), whole(-1))
            if 1 < index < count - 1 and run.step == before.step + 1:
                facets = whole(tracks.facets[run.step, 0]), whole(tracks.facets[run.step, 1])
            start, end = out[size - 1], run.begin
            size = biarc(
                out, size, start, before.heading, end, run.heading, tracks.tolerance, facets
            )
        run.point, out[size] = size - 1, run.end
        size += not run.is_brief
        run.end_point = size - 1
    return size


@helper
def _cut(outlines: FootprintEdges, node: int, points: np.ndarray, outer: int, inner: int) -> int:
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


@kernel
def cut_lines(
    outlines: FootprintEdges, nodes: np.ndarray, points: np.ndarray, span: np.ndarray
) -> None:
    """End line i, which is ``points[span[i, 0]:span[i, 1]]``, at the edges of its two nodes."""
    for line in range(len(span)):
        end = _cut(outlines, nodes[line, 1], points, span[line, 0], span[line, 1] - 1)
        span[line, 0] = _cut(outlines, nodes[line, 0], points, end, span[line, 0])
        span[line, 1] = end + 1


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


@inline
def _is_in_doubt(tracks: Tracks, step: int) -> bool:
    return tracks.doubtful[step] or tracks.uneven[step]


@helper
def _note_faults(
    tracks: Tracks,
    walls: Walls,
    buffer: LaneBuffer,
    lane: int,
    count: int,
    own: tuple[int, int],
    half: float,
) -> None:
    """Test the lane that was just traced. Its parts are curves and runs by turns."""
    runs, begin, end = buffer.runs, buffer.span[lane, 0], buffer.span[lane, 1] - 1
    for part in range(2 * count + 1):
        before, run, is_run = runs[part >> 1], runs[(part >> 1) + 1], part & 1
        first, last = max(before.step, runs[1].step), min(run.step, runs[count].step)
        is_cut = before.point < begin or run.end_point > end
        if is_cut or run.is_trimmed or last > first + 1:
            for step in range(first, last + 1):
                tracks.uneven[step] = True
        if not (_is_in_doubt(tracks, last) or _is_in_doubt(tracks, first)):
            continue
        low = max(begin, run.point if is_run else before.end_point if part else before.point)
        high = min(end, run.end_point if is_run else run.point) if part < 2 * count else end
        port = tracks.leaving[last]
        squeeze = min(norm(tracks.bases.across[port]), norm(tracks.bases.across[port ^ 1]))
        # A lane keeps its full width off a barrier, unless the strait is narrower than that.
        room = tracks.room[port >> 1]
        if part and not is_run:
            room = min(room, tracks.room[tracks.leaving[before.step] >> 1])
        if _hits(walls, buffer.points, low, high, own, (half * squeeze, min(half, 0.9 * room))):
            if is_run or run.step == before.step + 1:
                buffer.faults[run.step, STRAIGHT if is_run else CURVE] = True
            else:
                for step in range(before.step + 1, run.step):
                    buffer.faults[step, SKIPPED] = True


@kernel
def trace_lanes(
    tracks: Tracks,
    lanes: PathLanes,
    outlines: FootprintEdges,
    walls: Walls,
    flows: np.ndarray,
    buffer: LaneBuffer,
) -> int:
    """Put these flows' lanes on the buffer. Returns how many it had room for."""
    used = whole(0)
    for done in range(len(flows)):
        flow = flows[done]
        path = lanes.path[flow]
        source, target = tracks.nodes[path, 0], tracks.nodes[path, 1]
        begin, runs, points = used, buffer.runs, buffer.points
        count = list_runs(tracks, runs, path, lanes.offset[flow])
        if begin + (count + 2) * (MOST_POINTS + 2) > len(points):
            return done
        used = _join_runs(tracks, runs, count + 2, points, begin)
        end = _cut(outlines, target, points, begin, used - 1)
        begin = _cut(outlines, source, points, end, begin)
        buffer.span[done, 0], buffer.span[done, 1] = begin, end + 1
        _note_faults(tracks, walls, buffer, done, count, (source, target), lanes.width[flow] / 2)
        if norm(points[end] - points[begin]) <= TOUCHING:  # it cuts through a party wall
            for step in range(tracks.start[path] + 1, tracks.start[path + 1] - 1):
                buffer.faults[step, CURVE] = True
    return len(flows)
