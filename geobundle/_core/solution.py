"""Turning the finished drawing into the solution, in the caller's units."""

import numpy as np
import shapely

from geobundle._core.arrays import group_by, owners, ranges, starts
from geobundle._core.drawing.draw import Drawing
from geobundle._core.drawing.loops import without_loops
from geobundle._core.graph.capacity import gaps_crossed
from geobundle._core.ordering.order import Ordering
from geobundle._core.problem import Corridors, Costs, Solution
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton, port_vectors

_LINES_AT_ONCE = 2000  # bounds the memory, and the wait after Ctrl-C


def nothing_drawn(flows: int, seconds: dict[str, float]) -> Solution:
    none, zero = np.empty(0), np.zeros(1, dtype=np.int64)
    empty = Corridors(none.astype(object), none, none, zero, zero[:0])
    return Solution(np.full(flows, None), empty, Costs(0.0, 0.0, 0.0), 0, seconds)


def flow_lines(scene: Scene, drawing: Drawing) -> np.ndarray:
    lines = np.full(len(drawing.start) - 1, None)
    for low in range(0, len(lines), _LINES_AT_ONCE):
        start = drawing.start[low : low + _LINES_AT_ONCE + 1]
        coordinates = scene.page.to_world(drawing.points[start[0] : start[-1]])
        lines[low : low + _LINES_AT_ONCE] = shapely.from_ragged_array(
            shapely.GeometryType.LINESTRING, coordinates, (start - start[0],)
        )
    lines[np.diff(drawing.start) == 0] = None
    return without_loops(lines)


def corridors(scene: Scene, skeleton: Skeleton, ordering: Ordering, drawing: Drawing) -> Corridors:
    lanes, links = scene.lanes, skeleton.links
    # Each strand's lanes, from its right to its left.
    first_lane, lane = group_by(lanes.strand, len(scene.strands.width))
    lane = lane[group_by(2 * lanes.strand[lane] + lanes.backward[lane], 2 * len(first_lane))[1]]

    # Axes run from the odd port to the even one, which makes the ordering's right their left.
    strand, against = skeleton.strand[ordering.moves], skeleton.leaving[ordering.moves] & 1
    counts = np.diff(first_lane)[strand]
    index, move = ranges(first_lane[strand], counts), owners(starts(counts))
    mirrored = (first_lane[strand] + first_lane[strand + 1] - 1)[move] - index
    flows = lane[np.where(against[move], mirrored, index)]

    axes = shapely.linestrings(scene.page.to_world(drawing.bases.anchor.reshape(-1, 2)[:, ::-1]))
    squeeze = np.abs(drawing.bases.across).reshape(-1, 2).min(axis=1).round(9)
    widths = np.maximum(links.width - scene.separation, 0) * squeeze / scene.page.scale
    return Corridors(axes, widths, squeeze, starts(counts)[ordering.first], flows)


def cost_terms(scene: Scene, skeleton: Skeleton) -> Costs:
    links, moves = skeleton.links, skeleton.moves
    length = np.abs(port_vectors(links)[::2])
    first, gap = gaps_crossed(scene.gaps, *links.points[links.vertex.reshape(-1, 2).T.copy()])
    load = np.bincount(gap, links.width[owners(first)], len(scene.gaps.capacity))
    overflow = np.maximum(load - scene.gaps.capacity, 0).sum()
    return Costs(
        float(length.sum() / scene.page.scale),
        float(
            (
                length[skeleton.leaving[moves] >> 1] / scene.strands.span[skeleton.strand[moves]]
            ).sum()
        ),
        float(overflow / scene.page.scale),
    )
