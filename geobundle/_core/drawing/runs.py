"""The straight parts of a lane, between which its curves are drawn."""

from typing import NamedTuple

import numpy as np

from geobundle._core.drawing.bases import Bases
from geobundle._core.geometry import dot, norm, unit
from geobundle._core.jit import helper, inline

_BRIEF = 0.06  # of its edge
_SWERVE = np.cos(np.radians(30))  # a sidestep may lean this far from the runs on both sides

RUN = np.dtype(
    [
        ("begin", "c16"),
        ("end", "c16"),
        ("heading", "c16"),
        ("step", "i8"),  # that it leaves from
        ("point", "i8"),  # of its beginning on the buffer
        ("end_point", "i8"),
        ("is_brief", "?"),  # so short that the curves on both sides may as well meet
        ("is_trimmed", "?"),  # at its beginning
    ],
    align=True,
)


class Tracks(NamedTuple):
    """The routes, ready to draw."""

    start: np.ndarray  # each path's first step
    leaving: np.ndarray
    offset: np.ndarray
    points: np.ndarray  # of each step
    nodes: np.ndarray  # (paths, 2)
    bases: Bases
    room: np.ndarray  # of each edge: its clearance
    keep: np.ndarray  # of each step: whether its run must be drawn even if that is awkward
    doubtful: np.ndarray  # of each step: whether its run and curves are to be tested for walls
    uneven: np.ndarray  # and whether a lane ever skipped, trimmed or cut it, which makes it so too
    facets: np.ndarray  # of each step: the chords of its two arcs
    tolerance: float  # how far a chord may stray from its arc, in a curve of the lane's own


@inline
def _is_awkward(runs: np.ndarray, before: int, after: int) -> bool:
    """Whether the curve between two runs would double back or swerve."""
    chord = unit(runs[after].begin - runs[before].end)
    ahead, onward = dot(chord, runs[before].heading), dot(chord, runs[after].heading)
    straightness = dot(runs[before].heading, runs[after].heading)
    return ahead + onward <= 0.01 or max(ahead, onward) < _SWERVE * straightness


@helper
def list_runs(tracks: Tracks, runs: np.ndarray, path: int, inner: float) -> int:
    """Put a lane's runs along edges in ``runs[1:]``, one to each centre round them, and count
    the former. The lane cuts across any edge that lies awkwardly for it."""
    bases, count, last = tracks.bases, 0, tracks.start[path + 1] - 2
    for step in range(tracks.start[path], last + 1):
        port, offset = tracks.leaving[step], tracks.offset[step] + inner
        count += 1
        run = runs[count]
        run.begin = bases.middle[port] + offset * bases.across[port]
        run.end = bases.middle[port ^ 1] - offset * bases.across[port ^ 1]
        run.heading, run.step, run.is_trimmed = unit(run.end - run.begin), step, False
        straight = norm(bases.middle[port] - bases.middle[port ^ 1])
        run.is_brief = straight < _BRIEF * _edge_length(tracks, step)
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
    _add_ends(tracks, runs, count)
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
    later.is_trimmed = True


@inline
def _funnel(bases: Bases, port: int, base: complex, inward: complex, centre: complex) -> complex:
    """Where a lane, narrowing towards a node, has come round to face its centre."""
    corner = base + inward * norm(bases.middle[port] - bases.corner[port])
    return corner + unit(centre - corner) * min(norm(base - corner), 0.7 * norm(centre - corner))


@helper
def _add_ends(tracks: Tracks, runs: np.ndarray, count: int) -> None:
    """Add the runs from the source's centre and to the target's."""
    head, first, last, tail = runs[0], runs[1], runs[count], runs[count + 1]
    source, target = tracks.points[first.step], tracks.points[last.step + 1]
    port = tracks.leaving[first.step]
    head.begin, head.end = source, _funnel(tracks.bases, port, first.begin, -first.heading, source)
    head.heading, head.step = unit(head.end - source), first.step - 1
    port = tracks.leaving[last.step] ^ 1
    tail.begin, tail.end = _funnel(tracks.bases, port, last.end, last.heading, target), target
    tail.heading, tail.step = unit(target - tail.begin), last.step + 1
    head.is_brief = tail.is_brief = last.is_brief = tail.is_trimmed = False
