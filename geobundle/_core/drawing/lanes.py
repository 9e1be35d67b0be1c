"""Tracing each flow's lane from footprint to footprint, and noting where it does not fit."""

from typing import NamedTuple

import numpy as np

from geobundle._core.drawing.bases import Bases
from geobundle._core.drawing.biarc import biarc
from geobundle._core.geometry import cross, crosses, dot, foot, norm, unit
from geobundle._core.graph.obstacles import Outlines
from geobundle._core.grid import nearby
from geobundle._core.jit import helper, inline, kernel
from geobundle._core.scene import Lanes
from geobundle._core.walls import Walls, distance_to

FITS, HITS_WALL, DOUBLES_BACK = 0, 1, 2


class Tracks(NamedTuple):
    """The routes, ready to draw."""

    start: np.ndarray  # each strand's first step
    leaving: np.ndarray
    offset: np.ndarray
    nodes: np.ndarray  # (strands, 2)
    bases: Bases
    tolerance: float  # how far a chord may stray from its arc


class Sheet(NamedTuple):
    """Flow f is ``points[span[f, 0]:span[f, 1]]``, in its strand's direction."""

    points: np.ndarray
    span: np.ndarray
    room: np.ndarray  # where each flow's points may begin
    marks: np.ndarray  # working memory: where each step's curve begins and ends
    curve_fault: np.ndarray  # of each step
    run_fault: np.ndarray  # of the straight run that leaves each step


@inline
def _on_base(tracks: Tracks, port: int, offset: float) -> complex:
    return tracks.bases.middle[port] + offset * tracks.bases.across[port]


@helper
def _funnel(
    tracks: Tracks, port: int, offset: float, base: complex, outward: complex, centre: complex
) -> complex:
    """Where a lane, narrowing towards a node, has come round to face its centre."""
    corner = base - outward * norm(tracks.bases.middle[port] - tracks.bases.corner[port])
    return corner + unit(centre - corner) * min(norm(base - corner), 0.7 * norm(centre - corner))


@helper
def _trace(
    tracks: Tracks, outlines: Outlines, sheet: Sheet, strand: int, inner: float, size: int
) -> int:
    """From centre to centre."""
    out, first, last = sheet.points, tracks.start[strand], tracks.start[strand + 1] - 1
    here = out[size] = outlines.centres[tracks.nodes[strand, 0]]
    heading, port, offset = 0j, 0, 0.0
    size += 1
    for step in range(first, last + 1):
        sheet.marks[step - first, 0] = size - 1
        if step < last:
            port, offset = tracks.leaving[step], tracks.offset[step] + inner
            goal, run_end = _on_base(tracks, port, offset), _on_base(tracks, port ^ 1, -offset)
            onward = unit(run_end - goal)
            if step == first:
                out[size] = _funnel(tracks, port, offset, goal, onward, here)
                here, heading = out[size], unit(out[size] - here)
                size += 1
            elif dot(goal - here, heading + onward) <= 0:
                sheet.curve_fault[step] = DOUBLES_BACK
        else:
            run_end = outlines.centres[tracks.nodes[strand, 1]]
            goal = _funnel(tracks, port ^ 1, -offset, here, -heading, run_end)
            onward = unit(run_end - goal)
        size = biarc(out, size, here, heading, goal, onward, tracks.tolerance)
        sheet.marks[step - first, 1] = size - 1
        here, heading = run_end, onward
        out[size] = here
        size += 1
    return size


@helper
def _cut(outlines: Outlines, node: int, points: np.ndarray, outer: int, inner: int) -> int:
    """Walking from index outer to inner, end the line where it first meets the footprint."""
    way = 1 if inner > outer else -1
    centre, radius = outlines.centres[node], outlines.radius[node]
    for index in range(outer, inner, way):
        a, b = points[index], points[index + way]
        if norm(a + foot(centre, a, b) * (b - a) - centre) > 1.001 * radius:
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
    walls: Walls, points: np.ndarray, begin: int, end: int, own: tuple[int, int], half: float
) -> bool:
    """Whether the line through ``points[begin:end + 1]`` comes within half of a foreign wall."""
    if end <= begin:
        return False
    a, b, stray = points[begin], points[end], 0.0
    for index in range(begin + 1, end):
        stray = max(stray, norm(a + foot(points[index], a, b) * (b - a) - points[index]))
    for slot in range(nearby(walls.grid, a, b, stray + half)):
        wall = walls.grid.found[slot]
        if walls.node[wall] == own[0] or walls.node[wall] == own[1]:
            continue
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
    most_a_step: int,
) -> int:
    """Append these flows' lanes to the sheet. Returns how many it had room for."""
    for done in range(len(flows)):
        flow = flows[done]
        strand = lanes.strand[flow]
        first, steps = tracks.start[strand], tracks.start[strand + 1] - tracks.start[strand]
        begin = sheet.room[0]
        if begin + steps * most_a_step > len(sheet.points):
            return done
        sheet.room[0] = _trace(tracks, outlines, sheet, strand, lanes.offset[flow], begin)
        source, target = tracks.nodes[strand, 0], tracks.nodes[strand, 1]
        end = _cut(outlines, target, sheet.points, sheet.marks[steps - 2, 0], sheet.room[0] - 1)
        begin = _cut(outlines, source, sheet.points, min(sheet.marks[1, 1], end), begin)
        sheet.span[flow, 0], sheet.span[flow, 1] = begin, end + 1

        for part in range(2 * steps - 1):
            step, is_run = part >> 1, part & 1
            own = (source if part <= 2 else -1, target if part >= 2 * steps - 4 else -1)
            port = tracks.leaving[first + min(step, steps - 2)]
            squeeze = min(norm(tracks.bases.across[port]), norm(tracks.bases.across[port ^ 1]))
            low = max(sheet.marks[step, is_run], begin)
            high = min(sheet.marks[step + is_run, 1 - is_run], end)
            if _hits(walls, sheet.points, low, high, own, 0.5 * lanes.width[flow] * squeeze):
                fault = sheet.run_fault if is_run else sheet.curve_fault
                fault[first + step] = max(fault[first + step], HITS_WALL)
    return len(flows)
