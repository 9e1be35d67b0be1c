"""Routes that come in parts: joined into courses before they are drawn, and cut again after.

Parts that meet end to end become one course, going on the straightest way. A course that ends on
another is a branch. It is led on along that one, so that it leaves its lane as any line leaves a
bundle.
"""

from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from shapely.ops import substring

from geobundle._core.arrays import as_coordinates, as_points, starts
from geobundle._core.given.conflation import sampled
from geobundle._core.given.network import components
from geobundle._core.given.walks import Polylines

_TOUCHING, _BESIDE = 1 / 50, 1 / 2  # of the tolerance: in one point, and on one road
_OVERLAPPING = 1 / 4  # of a group's length: with more, its rows are whole trips and not parts
_MOST_PROBES = 200


class Fork(NamedTuple):
    """The stretch of another course along which a branch is led on."""

    course: int
    begin: float
    end: float


class Course(NamedTuple):
    line: shapely.LineString
    rows: list[int]  # in the order in which it runs through them
    cuts: list[float]  # how far along the line each row begins, and where the last ends
    forks: tuple[Fork | None, Fork | None] = None, None  # at its start and its end
    is_part: bool = False  # of a route that came in parts, so that its ends need be no termini


def join_parts(
    parts: np.ndarray, row: np.ndarray, lane: np.ndarray, tolerance: float, *, is_grouped: bool
) -> list[Course]:
    """``lane`` has the same number for the rows that share one.

    Unless lines are grouped, one in a single part has a lane of its own for each time it passes.
    """
    courses: list[Course] = []
    for members in _split_by(lane[row], np.arange(len(parts))):
        apart = _are_trips(parts[members], row[members], tolerance)
        for some in _split_by(row[members], members) if apart else [members]:
            own = _joined(parts[some], row[some], tolerance, _TOUCHING * tolerance)
            if len(own) > 1 and row[some[0]] == row[some[-1]]:
                lines = _without_doubles(np.array([course.line for course in own]), tolerance)
                gap = np.hypot(1, _BESIDE) * tolerance  # too near the other's end for a fork
                own = _joined(lines, row[some[: len(lines)]], tolerance, gap)
            own = [course._replace(is_part=len(some) > 1) for course in own]
            if is_grouped or len(some) > 1:
                tree, first = shapely.STRtree([course.line for course in own]), len(courses)
                own = [_led_on(own, number, tree, first, tolerance) for number in range(len(own))]
            courses += own
    return courses


def _split_by(keys: np.ndarray, values: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(keys, kind="stable")
    return np.split(values[order], np.flatnonzero(np.diff(keys[order])) + 1)


def _are_trips(parts: np.ndarray, row: np.ndarray, tolerance: float) -> bool:
    """Whether the rows run along each other, as a way out and a way back do."""
    if row[0] == row[-1]:
        return False
    tree, probes = shapely.STRtree(parts), np.arange(0, len(parts), len(parts) // _MOST_PROBES + 1)
    lengths, is_beside = shapely.length(parts[probes]), np.ones(len(probes), dtype=bool)
    for share in (1 / 3, 2 / 3):  # one point might be where another row joins
        points = shapely.line_interpolate_point(parts[probes], share, normalized=True)
        own, other = tree.query(points, "dwithin", np.minimum(tolerance, lengths / 4))
        is_beside &= np.bincount(own, row[probes[own]] != row[other], len(probes)) > 0
    return bool(lengths[is_beside].sum() > _OVERLAPPING * lengths.sum())


def _without_doubles(lines: np.ndarray, tolerance: float) -> np.ndarray:
    """Without those that lie all along longer ones, as dissolving a way out and back leaves."""
    lines, is_kept = lines[np.argsort(-shapely.length(lines))], np.zeros(len(lines), dtype=bool)
    tree = shapely.STRtree(lines)
    for number, line in enumerate(lines):
        points = shapely.points(shapely.get_coordinates(line.segmentize(tolerance)))
        point, other = tree.query(points, "dwithin", _BESIDE * tolerance)
        is_kept[number] = len(np.unique(point[is_kept[other]])) < len(points)
    return lines[is_kept]


def _joined(parts: np.ndarray, row: np.ndarray, tolerance: float, gap: float) -> list[Course]:
    if len(parts) == 1:
        return [Course(parts[0], [int(row[0])], [0.0, parts[0].length])]
    shapes, lengths = Polylines.of(parts), shapely.length(parts)
    points = np.split(shapes.points, shapes.first[1:-1])
    courses = []
    for entries in _chains(_onward_ends(parts, tolerance, gap), lengths):
        part = entries >> 1
        z = np.concatenate([points[entry >> 1][:: -1 if entry & 1 else 1] for entry in entries])
        begins = np.flatnonzero(np.diff(row[part], prepend=-1))
        along = np.append(0, np.abs(np.diff(z)).cumsum())
        cuts = along[[*starts(np.diff(shapes.first)[part])[begins], -1]]
        line = _line(z[np.append(True, np.diff(z) != 0)])
        courses.append(Course(line, row[part[begins]].tolist(), cuts.tolist()))
    return courses


def _line(points: np.ndarray) -> shapely.LineString:
    return shapely.linestrings(as_coordinates(points))


def _points(lines: np.ndarray | shapely.Geometry) -> np.ndarray:
    return as_points(shapely.get_coordinates(lines))


def _onward_ends(parts: np.ndarray, tolerance: float, gap: float) -> np.ndarray:
    """Part p has the ends 2p and 2p + 1. For each, the end by which its course goes on, or -1."""
    tips = Polylines.of(parts).ends().ravel()
    inner = shapely.line_interpolate_point(parts[:, None], [tolerance, -tolerance])
    inward, spots = _points(inner.ravel()) - tips, shapely.points(as_coordinates(tips))
    touching = shapely.STRtree(spots).query(spots, "dwithin", gap)
    meeting: defaultdict[int, list[int]] = defaultdict(list)
    for end, junction in enumerate(components(touching.T, len(tips)).tolist()):
        meeting[junction].append(end)
    onward = np.full(len(tips), -1)
    for ends in meeting.values():
        turns = [
            (abs(np.angle(-inward[a] * inward[b].conjugate())), a, b)
            for a, b in combinations(ends[:16], 2)
        ]
        for turn, a, b in sorted(turns):
            if onward[a] < 0 and onward[b] < 0 and (turn < 0.75 * np.pi or len(ends) == 2):
                onward[a], onward[b] = b, a
    return onward


def _chains(onward: np.ndarray, lengths: np.ndarray) -> list[np.ndarray]:
    """For each course, the ends by which it enters its parts. It runs as most of them do."""
    is_taken, chains = np.zeros(len(lengths), dtype=bool), []
    for end in (*np.flatnonzero(onward < 0), *range(0, len(onward), 2)):  # rings last
        entries = []
        while end >= 0 and not is_taken[end >> 1]:
            is_taken[end >> 1] = True
            entries.append(end)
            end = onward[end ^ 1]
        if entries:
            chain = np.array(entries)
            is_backward = lengths[chain >> 1] @ ((chain & 1) - 0.5) > 0
            chains.append(chain[::-1] ^ 1 if is_backward else chain)
    return chains


def _led_on(
    courses: list[Course], number: int, tree: shapely.STRtree, first: int, tolerance: float
) -> Course:
    """One of a route's courses. ``first`` is the number that the first of them will have."""
    course = courses[number]
    z, forks, cuts = _points(course.line), list[Fork | None](), np.array(course.cuts)
    for is_end in (False, True):
        fork = _fork(courses, number, tree, is_end, tolerance)
        forks.append(fork and fork._replace(course=first + fork.course))
        if fork is not None:
            lead = _points(substring(courses[fork.course].line, fork.begin, fork.end))
            z = np.append(z, lead) if is_end else np.append(lead[::-1], z)
            cuts += 0 if is_end else abs(fork.end - fork.begin)
    return course._replace(line=_line(z), cuts=cuts.tolist(), forks=(forks[0], forks[1]))


def _fork(
    courses: list[Course], number: int, tree: shapely.STRtree, is_end: bool, tolerance: float
) -> Fork | None:
    """If this end lies on the way of a course, which may be its own: the straighter way on."""
    own, is_part = courses[number].line, courses[number].is_part
    gap = (_BESIDE if is_part else _TOUCHING) * tolerance
    tip, inner = shapely.line_interpolate_point(
        own, [own.length, -tolerance] if is_end else [0, tolerance]
    )
    if is_part and is_end and own.length > 4 * tolerance and tip.dwithin(own.interpolate(0), gap):
        return Fork(number, 0.0, own.length / 2)  # a ring
    for other in sorted(tree.query(tip, "dwithin", gap)):
        host = body = courses[other].line
        begin = 0.0
        if other == number:
            if own.is_closed or own.length < 4 * tolerance or (own.is_simple and not is_part):
                continue
            begin = 0 if is_end else 2 * tolerance
            body = substring(host, begin, begin + host.length - 2 * tolerance)
            if body.distance(inner) < tolerance / 4:  # it is back in its own lane already
                continue
        at = begin + body.project(tip)
        is_midway = host.is_closed or tolerance < at < host.length - tolerance
        if is_midway and body.distance(tip) <= gap:
            beside = shapely.line_interpolate_point(host, [max(at - tolerance, 0), at + tolerance])
            behind, ahead = shapely.distance(inner, beside)
            goes_ahead = at < tolerance or (ahead > behind and at < host.length - tolerance)
            return Fork(int(other), at, host.length if goes_ahead else 0.0)
    return None


def cut_to_rows(
    courses: list[Course], lanes: np.ndarray, near: float
) -> tuple[np.ndarray, np.ndarray]:
    """The parts of the courses' lanes, and the row of each. A branch ends on the lane it joins."""
    parts, rows = [], []
    for course, lane in zip(courses, lanes, strict=True):
        rows += course.rows
        if len(course.rows) == 1 and course.forks == (None, None):
            parts.append(lane)
            continue
        cuts = _on_lane(course, lane, course.cuts)
        joints = {}
        for end, fork in zip((0, -1), course.forks, strict=True):
            if fork is not None:
                host, its_lane = courses[fork.course], lanes[fork.course]
                stretch = np.sort([fork.begin, fork.end]) + host.cuts[0]
                low, high = _on_lane(host, its_lane, stretch.tolist())
                onto = substring(its_lane, low, high)
                cuts[end], joints[end] = _joint(lane, cuts[end], -1 if end else 0, onto, near)
        pieces = [_points(substring(lane, a, max(a, b))) for a, b in pairwise(cuts)]
        for end, joint in joints.items():
            pieces[end][end] = joint
        # A piece with no lane of its own left stays as it is.
        parts += [
            _line(z) if np.abs(z - z[0]).max() > near else substring(course.line, *given)
            for z, given in zip(pieces, pairwise(course.cuts), strict=True)
        ]
    return np.array(parts, dtype=object), np.array(rows)


def without_gaps(lane: shapely.Geometry, near: float, gap: float) -> shapely.Geometry:
    """A lane in parts, without loose crumbs, and with links where parts are within ``gap``."""
    parts = shapely.get_parts(lane)
    lengths = shapely.length(parts)
    piece = components(shapely.STRtree(parts).query(parts, "dwithin", near).T, len(parts))
    pieces = np.array([shapely.multilinestrings(own) for own in _split_by(piece, parts)])
    sizes = np.bincount(piece, lengths)
    apart = shapely.distance(pieces[:, None], pieces)
    is_kept = (sizes > gap / 3) | ~((apart < gap) & (sizes > sizes[:, None])).any(axis=1)
    apart, pieces = apart[is_kept][:, is_kept], pieces[is_kept]
    a, b = minimum_spanning_tree(apart * (apart < gap)).nonzero()
    parts = np.append(parts[is_kept[piece]], shapely.shortest_line(pieces[a], pieces[b]))
    return shapely.multilinestrings(parts) if len(parts) > 1 else parts[0]


def _on_lane(course: Course, lane: shapely.LineString, distances: list[float]) -> np.ndarray:
    """How far along the lane these places on its course are. It may pass one more than once."""
    samples = sampled(Polylines.of(np.array([lane])), lane.length / 2000)
    along = np.linspace(0, lane.length, len(samples.points))
    places = _points(shapely.line_interpolate_point(course.line, distances))
    shares = np.array(distances) / course.line.length
    found = np.array(
        [
            along[(np.abs(samples.points - place) + np.abs(along - guess) / 10).argmin()]
            for place, guess in zip(places, shares * lane.length, strict=True)
        ]
    )
    return np.maximum.accumulate(
        np.select([shares < 1e-9, shares > 1 - 1e-9], [0, along[-1]], found)
    )


def _joint(
    lane: shapely.LineString, at: float, end: int, onto: shapely.Geometry, near: float
) -> tuple[float, complex]:
    """From ``at`` towards this end, the first vertex on the other lane: how far, and where."""
    shape = Polylines.of(np.array([lane]))
    along, spots = shape.along(), shapely.points(as_coordinates(shape.points))
    onward = np.flatnonzero(along >= at) if end else np.flatnonzero(along <= at)[::-1]
    for vertex in onward[shapely.dwithin(onto, spots[onward], near)][:1]:
        at = along[vertex]
    return at, _points(shapely.shortest_line(onto, lane.interpolate(at)))[0]
