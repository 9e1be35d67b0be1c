"""Turning a grown tree into lines and corridors, in the caller's units."""

import numpy as np
import shapely

from geobundle._core.arrays import as_points, group_by, owners, ranges, starts
from geobundle._core.problem import Costs, Solution
from geobundle._core.scene import Scene
from geobundle._core.tree.grow import Grown, lane_of_flows
from geobundle._model.corridor_graph import CorridorGraph

_GIVE = 0.93  # of its width: a branch with more is not squeezed, only bent


def tree_solution(scene: Scene, grown: Grown, seconds: dict[str, float]) -> Solution:
    page, lanes = scene.page, scene.lanes
    lines = shapely.linestrings(page.to_world(grown.points), indices=owners(grown.start))
    lines[~lanes.backward] = shapely.reverse(lines[~lanes.backward])
    corridors = _corridors(scene, grown)
    lengths = np.bincount(lanes.path, shapely.length(lines)) / np.bincount(lanes.path)
    costs = Costs(
        float(shapely.length(corridors.axes).sum()),
        float((lengths * page.scale / scene.paths.span).sum()),
        float((corridors.widths * (1 / corridors.squeeze - 1)).sum()),
    )
    return Solution(lines, corridors, costs, 0, seconds)


def _corridors(scene: Scene, grown: Grown) -> CorridorGraph:
    """One for each stretch of a branch that keeps its lanes, and is squeezed or is not."""
    fan, weave, shape = grown.fan, grown.shape.weave, grown.shape
    band = fan.width[weave.symbols][weave.lane] + 1e-12

    def mean(values: np.ndarray) -> np.ndarray:
        first = weave.slices[:-1]
        return np.add.reduceat(band * values, first) / np.add.reduceat(band, first)

    # Each slice but those on the first ring stands for the step that leads to it.
    first, count = weave.slices[:-1], np.diff(weave.slices)
    squeeze = np.maximum(mean(shape.squeeze), 1e-3)
    squeeze[squeeze > _GIVE] = 1.0
    inner = weave.at[np.maximum(weave.ring - 1, 0), weave.lane]
    radius, ends = weave.rings[weave.ring], fan.distance[weave.symbols][weave.lane]
    here = mean(shape.bearing)
    here = np.where(
        radius[first] < ends[first], here, fan.bearing[weave.symbols][weave.lane[first]]
    )
    outer_end = np.minimum(radius, ends)[first] * np.exp(1j * here)
    inner_end = radius[inner[first]] * np.exp(1j * mean(shape.bearing[inner]))

    steps = np.flatnonzero(weave.ring[first] > 0)
    steps = steps[np.lexsort((steps, count[steps], weave.lane[first[steps]]))]
    kind = np.column_stack([weave.lane[first], count, squeeze < 1])[steps]
    is_new = np.append(True, np.diff(kind, axis=0).any(axis=1))
    heads, corridor = np.flatnonzero(is_new), np.cumsum(is_new) - 1
    points = np.insert(outer_end[steps], heads, inner_end[steps[heads]]) + fan.centre
    axes = shapely.linestrings(
        scene.page.to_world(points), indices=np.insert(corridor, heads, corridor[heads])
    )
    # A branch begins beside its hub, which is where its trunk ends.
    trunks = owners(weave.slices)[inner[first[steps[heads]]]]
    hubs = outer_end[np.column_stack([trunks, steps[np.append(heads[1:], len(steps)) - 1]])]
    hubs = as_points(scene.page.to_world(hubs + fan.centre))
    squeeze = np.minimum.reduceat(squeeze[steps], heads)
    first, count = first[steps[heads]], count[steps[heads]]
    widths = np.maximum(weave.slice_totals(fan.width[weave.symbols])[first] - scene.separation, 0)

    # Seen from the root, left to right is clockwise.
    lane = lane_of_flows(scene, fan, weave)
    flows = np.lexsort((scene.lanes.offset, -lane))
    before = group_by(lane.max() - lane, lane.max() + 1)[0]
    high = lane.max() + 1 - weave.lane[first]
    sizes = before[high] - before[high - count]
    listed = flows[ranges(before[high - count], sizes)]
    return CorridorGraph(
        hubs, axes, widths * squeeze / scene.page.scale, squeeze, starts(sizes), listed
    )
