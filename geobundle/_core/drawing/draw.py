"""Drawing all lanes, and squeezing them wherever they do not fit until they do."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import ranges, starts
from geobundle._core.drawing.bases import Bases, Fit, fit_channels, place_bases
from geobundle._core.drawing.biarc import MOST_POINTS
from geobundle._core.drawing.lanes import CURVE, RUN, SKIPPED, STRAIGHT, Sheet, Tracks, trace_lanes
from geobundle._core.hubs.ribbons import place_ribbons
from geobundle._core.ordering.order import Ordering
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton

_MOST_ROUNDS = 60


class Drawing(NamedTuple):
    """Flow f is ``points[start[f]:start[f + 1]]``, from origin to destination."""

    points: np.ndarray
    start: np.ndarray
    bases: Bases


def draw(
    scene: Scene, skeleton: Skeleton, ordering: Ordering, mu: float, tick: Callable[[float], None]
) -> Drawing:
    lanes, routes = scene.lanes, skeleton.routes
    ribbons = place_ribbons(skeleton, ordering)
    fit = fit_channels(scene, skeleton.links, ribbons)
    steps = np.diff(routes.start)
    sheet = Sheet(
        np.empty(8 * steps[lanes.strand].sum(), dtype=complex),
        np.zeros((len(lanes.strand), 2), dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        np.empty(steps.max() + 1, dtype=RUN),
        np.zeros((len(routes.vertices), 3), dtype=bool),
    )
    pitch = scene.separation + lanes.width.min()
    tolerance = float(np.clip(0.15 * pitch, 0.002, 0.05)) if pitch else 0.02
    strikes = np.zeros(len(fit.shift), dtype=np.int64)
    keep = np.zeros(len(routes.vertices), dtype=bool)
    stale, before = steps > 0, None
    for round_ in range(_MOST_ROUNDS):
        bases = place_bases(scene, skeleton, ordering, ribbons, fit, mu)
        if before is not None:
            changed = (bases.middle != before.middle) | (bases.across != before.across)
            changed = changed[::2] | changed[1::2]
            stale = np.zeros(len(steps), dtype=bool)
            stale[skeleton.strand[sheet.faults.any(axis=1)]] = True
            sheet.faults[:] = False
            stale[
                skeleton.strand[skeleton.moves[changed[skeleton.leaving[skeleton.moves] >> 1]]]
            ] = True
        tracks = Tracks(
            routes.start,
            skeleton.leaving,
            ordering.offset,
            scene.strands.nodes,
            bases,
            keep,
            tolerance,
        )
        sheet = _trace(scene, tracks, np.flatnonzero(stale[lanes.strand]), sheet)
        tick(1 - 0.6 ** (round_ + 1))
        if not sheet.faults.any():
            break
        _give_way(skeleton, sheet.faults, fit, strikes)
        keep |= sheet.faults[:, SKIPPED]
        before = bases

    begin, count = sheet.span[:, 0], sheet.span[:, 1] - sheet.span[:, 0]
    index = ranges(begin, count)
    index = np.where(
        np.repeat(lanes.backward, count), np.repeat(2 * begin + count - 1, count) - index, index
    )
    return Drawing(sheet.points[index], starts(count), bases)


def _trace(scene: Scene, tracks: Tracks, flows: np.ndarray, sheet: Sheet) -> Sheet:
    outlines, walls, most = scene.obstacles.outlines, scene.obstacles.walls, MOST_POINTS + 2
    while True:
        flows = flows[trace_lanes(tracks, scene.lanes, outlines, walls, flows, sheet) :]
        if not len(flows):
            return sheet
        count = sheet.span[:, 1] - sheet.span[:, 0]
        start = starts(count)
        points = np.empty(2 * start[-1] + (len(sheet.runs) + 1) * most, dtype=complex)
        points[: start[-1]] = sheet.points[ranges(sheet.span[:, 0], count)]
        sheet.used[0] = start[-1]
        sheet = sheet._replace(points=points, span=np.column_stack([start[:-1], start[1:]]))


def _give_way(skeleton: Skeleton, faults: np.ndarray, fit: Fit, strikes: np.ndarray) -> None:
    """Tighten the ports at fault: first their curves, then their lanes, the narrower one first."""
    leaving, width = skeleton.leaving, np.repeat(skeleton.links.width, 2)
    blunt, narrow = np.zeros((2, len(strikes)), dtype=bool)

    runs = leaving[faults[:, STRAIGHT]]
    narrow[runs] = narrow[runs ^ 1] = True

    steps = np.flatnonzero(faults[:, CURVE])
    entry, exit_ = leaving[steps - 1], leaving[steps]
    entry, exit_ = np.where(entry < 0, exit_, entry ^ 1), np.where(exit_ < 0, entry ^ 1, exit_)
    for port, other in ((entry, exit_), (exit_, entry)):
        late = 2 * (width[port] > 3 * width[other])
        worst = np.maximum(strikes[port], strikes[other])
        blunt[port[worst >= late]] = narrow[port[worst >= late + 2]] = True
    faulty = narrow.copy()
    faulty[entry] = faulty[exit_] = True
    strikes += faulty

    fit.rounding[blunt] *= 0.5
    shrink = np.maximum(0.95 - 0.04 * strikes[narrow], 0.3)
    fit.squeeze[narrow] *= shrink
    fit.shift[narrow] *= shrink
