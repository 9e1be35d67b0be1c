"""Turning the finished drawing into the solution, in the caller's units."""

import numpy as np
import shapely

from geobundle._core.arrays import as_points, group_by, owners, ranges, starts
from geobundle._core.bundle_graph import BundleGraph, port_vectors
from geobundle._core.drafts import Draft
from geobundle._core.drawing.draw import Drawing
from geobundle._core.drawing.loops import without_loops
from geobundle._core.graph.capacity import gaps_crossed
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import Ordering
from geobundle._core.problem import Costs, Solution
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Stopwatch
from geobundle._core.threads import meanwhile
from geobundle._model.corridor_graph import CorridorGraph

_LINES_AT_ONCE = 2000  # bounds the memory, and the wait after Ctrl-C


def solution_of(scene: Scene, draft: Draft, watch: Stopwatch) -> Solution:
    bundles, ordering, drawing = draft
    lanes = np.bincount(scene.lanes.path)
    with watch.stage("drawing", 0.04):
        counted = meanwhile(lambda: count_crossings(bundles, ordering, lanes))
        graph, costs = corridors(scene, bundles, ordering, drawing), cost_terms(scene, bundles)
        crossings, lines = counted(), flow_lines(scene, drawing)
    return Solution(lines, graph, costs, crossings, watch.seconds)


def flow_lines(scene: Scene, drawing: Drawing) -> np.ndarray:
    lines = np.full(len(drawing.start) - 1, None)
    for low in range(0, len(lines), _LINES_AT_ONCE):
        start = drawing.start[low : low + _LINES_AT_ONCE + 1]
        coordinates = scene.page.to_world(drawing.points[start[0] : start[-1]])
        # A lane through a wall that its two footprints share is a single point.
        sizes = np.diff(start)
        coordinates = coordinates.repeat(1 + (sizes == 1).repeat(sizes), axis=0)
        lines[low : low + _LINES_AT_ONCE] = shapely.from_ragged_array(
            shapely.GeometryType.LINESTRING, coordinates, (starts(sizes + (sizes == 1)),)
        )
    lines[np.diff(drawing.start) == 0] = None
    return without_loops(lines)


def corridors(
    scene: Scene, bundles: BundleGraph, ordering: Ordering, drawing: Drawing
) -> CorridorGraph:
    lanes, links = scene.lanes, bundles.links
    # Each path's lanes, from its right to its left.
    first_lane, lane = group_by(lanes.path, len(scene.paths.width))
    lane = lane[group_by(2 * lanes.path[lane] + lanes.backward[lane], 2 * len(first_lane))[1]]

    # Axes run from the odd port to the even one, which makes the ordering's right their left.
    path, against = bundles.path[ordering.moves], bundles.leaving[ordering.moves] & 1
    counts = np.diff(first_lane)[path]
    index, move = ranges(first_lane[path], counts), owners(starts(counts))
    mirrored = (first_lane[path] + first_lane[path + 1] - 1)[move] - index
    flows = lane[np.where(against[move], mirrored, index)]

    axes = shapely.linestrings(scene.page.to_world(drawing.bases.anchor.reshape(-1, 2)[:, ::-1]))
    squeeze = np.abs(drawing.bases.across).reshape(-1, 2).min(axis=1).round(9)
    widths = np.maximum(links.width - scene.separation, 0) * squeeze / scene.page.scale
    hubs = as_points(scene.page.to_world(links.points[links.vertex])).reshape(-1, 2)[:, ::-1]
    return CorridorGraph(hubs, axes, widths, squeeze, starts(counts)[ordering.first], flows)


def cost_terms(scene: Scene, bundles: BundleGraph) -> Costs:
    links, moves = bundles.links, bundles.moves
    length = np.abs(port_vectors(links)[::2])
    first, gap = gaps_crossed(scene.gaps, *links.points[links.vertex.reshape(-1, 2).T.copy()])
    load = np.bincount(gap, links.width[owners(first)], len(scene.gaps.capacity))
    overflow = np.maximum(load - scene.gaps.capacity, 0).sum()
    return Costs(
        float(length.sum() / scene.page.scale),
        float((length[bundles.leaving[moves] >> 1] / scene.paths.span[bundles.path[moves]]).sum()),
        float(overflow / scene.page.scale),
    )
