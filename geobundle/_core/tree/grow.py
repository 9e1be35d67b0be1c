"""Drawing a tree, and again with less bundling where lanes stray or have no room."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, owners, ranges, starts
from geobundle._core.drawing.lanes import cut_lines
from geobundle._core.routing.detours import path_slack
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick
from geobundle._core.tree.fan import Fan, place_rings
from geobundle._core.tree.order import TreePrices, order_lanes
from geobundle._core.tree.shape import TreeShape, shape_tree
from geobundle._core.tree.ties import tie_lanes
from geobundle._core.tree.weave import Weave, build_weave
from geobundle._core.walls import TOUCHING, clearances

_TRIES = 5  # each with less freedom for the lanes at fault
_EFFORT = 600  # paths of all tries together, after which any tree without hits will do
_TIGHTER = 0.6  # of its freedom, so that a lane is all but straight by the last try
_PRESSED = 0.8  # of its width: a lane with less has too little


class Grown(NamedTuple):
    """Flow f is ``points[start[f]:start[f + 1]]``, from the root outwards."""

    fan: Fan
    shape: TreeShape
    points: np.ndarray
    start: np.ndarray


def grow_tree(scene: Scene, fan: Fan, bundling: float, tick: Tick) -> Grown | None:
    """The best of a few tries; None if in each of them a lane runs into a symbol."""
    slack = path_slack(scene, bundling)
    prices = TreePrices(ink=TreePrices().ink * min(bundling, 4.0))
    fan = fan.take(order_lanes(fan, 0.5 * slack[fan.path], prices))
    freedom = np.full(len(fan.width), min(np.sqrt(bundling), 2.0))
    best, least, fineness = None, np.inf, 1.0
    for try_ in range(_TRIES):
        tick(try_ / _TRIES)
        rings = place_rings(fan, fineness)
        tied = tie_lanes(fan, rings, freedom)
        grown = _trace(scene, fan, shape_tree(fan, build_weave(fan, tied, rings)))
        hits, touches = _hits(scene, grown), _touches(scene, grown)
        excess = np.maximum(_detours(grown) - 1 - slack[scene.lanes.path], 0)
        faults = excess + _pressure(scene, grown) + touches
        if not hits.any() and faults.sum() < least:
            best, least = grown, faults.sum()
        is_spent = (try_ + 2) * len(scene.paths.width) > _EFFORT
        if least == 0 or (is_spent and (best is not None or try_)):
            break
        freedom[np.isin(fan.path, scene.lanes.path[hits | (faults > 0)])] *= _TIGHTER
        if excess.any():  # it may be on the wrong side of a symbol
            prices = prices._replace(squeeze=0.4 * prices.squeeze, astray=4 * prices.astray)
            order = order_lanes(fan, 0.3 * slack[fan.path], prices)
            fan, freedom = fan.take(order), freedom[order]
        if hits.any() or touches.any():
            fineness = min(1.5 * fineness, 2.25)
    return best


def regrow_tree(
    scene: Scene, fan: Fan, tied: np.ndarray, rings: np.ndarray, is_fixed: np.ndarray
) -> Grown | None:
    """The tree of an ordered fan with these ties; None if a lane meets a symbol or another."""
    grown = _trace(scene, fan, shape_tree(fan, build_weave(fan, tied, rings), is_fixed))
    return None if _hits(scene, grown).any() or _touches(scene, grown).any() else grown


def lane_of_flows(scene: Scene, fan: Fan, weave: Weave) -> np.ndarray:
    return np.argsort(fan.path[weave.symbols])[scene.lanes.path]


def _trace(scene: Scene, fan: Fan, shape: TreeShape) -> Grown:
    weave = shape.weave
    lane = lane_of_flows(scene, fan, weave)
    counts = (weave.at >= 0).sum(axis=0)[lane]
    start = starts(counts)
    flow = owners(start)
    point = weave.at[ranges(0 * counts, counts), lane[flow]]
    # Paths run towards the root, so their left is clockwise.
    bearing = shape.bearing[point] - scene.lanes.offset[flow] * shape.scale[point]
    points = fan.centre + weave.rings[weave.ring[point]] * np.exp(1j * bearing)
    nodes = np.ascontiguousarray(scene.paths.nodes[scene.lanes.path, ::-1])
    points[start[1:] - 1] = scene.obstacles.outlines.centres[nodes[:, 1]]
    span = np.column_stack([start[:-1], start[1:]])
    cut_lines(scene.obstacles.outlines, nodes, points, span)
    counts = span[:, 1] - span[:, 0]
    return Grown(fan, shape, points[ranges(span[:, 0], counts)], starts(counts))


def _steps(grown: Grown) -> tuple[np.ndarray, np.ndarray]:
    """The first point of every segment, and its flow."""
    flow = owners(grown.start)
    first = np.flatnonzero(np.diff(flow) == 0)
    return first, flow[first]


def _detours(grown: Grown) -> np.ndarray:
    first, flow = _steps(grown)
    length = np.bincount(flow, np.abs(np.diff(grown.points))[first], len(grown.start) - 1)
    straight = np.abs(grown.points[grown.start[1:] - 1] - grown.points[grown.start[:-1]])
    return length / (straight + 1e-300)


def _pressure(scene: Scene, grown: Grown) -> np.ndarray:
    """For each flow, how much of its width it lacks, on average along it."""
    weave = grown.shape.weave
    lack = np.bincount(weave.lane, np.maximum(_PRESSED - grown.shape.squeeze, 0))
    return (lack / np.bincount(weave.lane))[lane_of_flows(scene, grown.fan, weave)]


def _hits(scene: Scene, grown: Grown) -> np.ndarray:
    first, flow = _steps(grown)
    node = np.repeat(scene.paths.nodes[scene.lanes.path, 0], np.diff(grown.start))
    ends = np.column_stack([first, first + 1])
    points, owner = grown.points[ends].ravel(), node[ends]
    owner[:, 0] = grown.fan.root
    edges = np.arange(len(points)).reshape(-1, 2)
    room = clearances(scene.obstacles.walls, points, owner.ravel(), edges, 2 * TOUCHING)
    return np.bincount(flow[room <= TOUCHING], minlength=len(grown.start) - 1) > 0


def _touches(scene: Scene, grown: Grown) -> np.ndarray:
    lines = shapely.linestrings(as_coordinates(grown.points), indices=owners(grown.start))
    a, b = shapely.STRtree(lines).query(lines, "intersects")
    pitch = scene.lanes.width + scene.separation
    return np.bincount(a[(a != b) & (pitch[a] + pitch[b] > 0)], minlength=len(lines)) > 0
