"""Bounding every path's detour: one that strays too far pays more for its length."""

import numpy as np

from geobundle._core.globe import PLANE, distances
from geobundle._core.graph.build import Graph
from geobundle._core.paths import heavy_from
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.router import Router
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick, part_of

_SLACK = 0.1  # of its length, that a heavy flow may add: it then bows out by a fifth of it
_FREER = 1.8  # times as much for a hairline, and again on a large map, where nobody follows it
_FORCED = 0.3  # part of its slack that is left to a flow which symbols alone turn aside
_ON_THE_GLOBE = 0.4  # part of its slack that a flow keeps if its course is read as the way it took
_DEARER, _ROUNDS = 2.5, 6  # by the last round, length outweighs every other cost


def path_slack(scene: Scene, bundling: float) -> np.ndarray:
    """The share of its length that each path may add. ``bundling`` is 1 by default."""
    thinnest, heavy = scene.lanes.width.min(), heavy_from(scene.lanes.width)
    widest = np.zeros(len(scene.paths.width))
    np.maximum.at(widest, scene.lanes.path, scene.lanes.width)
    weight = np.minimum((widest - thinnest) / (heavy - thinnest + 1e-12), 1)
    slack = _SLACK * _FREER ** (2 - weight**2 - scene.paths.small_map_factor)
    share = 1.0 if scene.terrain.globe is PLANE else _ON_THE_GLOBE
    return slack * share * max(bundling, 1.0)


def bound_detours(scene: Scene, router: Router, slack: np.ndarray, tick: Tick) -> None:
    """Route again, at a rising price of length, the paths that exceed their slack."""
    demand, graph = router.store.demand, router.graph
    straight = graph.cheapest * distances(scene.terrain.globe, *graph.points[demand.ends].T)
    hidden = graph.cheapest * _hidden_lengths(scene)
    limit = straight + slack * (straight - hidden)
    astray = np.flatnonzero(router.travels() > limit)
    if not len(astray):
        return
    least = _least_travels(graph, router, astray, part_of(tick, 0, 2))
    forced = np.where(scene.paths.blocked[astray], 1, _FORCED)
    spare = slack[astray] * (least - hidden[astray]) * forced
    limit[astray] = np.maximum(limit[astray], least + spare)
    for round_ in range(_ROUNDS):
        astray = astray[router.travels(astray) > limit[astray]]
        if not len(astray):
            break
        demand.pull[astray] *= _DEARER
        router.route(astray, part_of(tick, _ROUNDS + round_, 2 * _ROUNDS))
    if scene.terrain.globe is not PLANE:  # turns can make an arc dearer than the straight line
        prices = router.prices
        router.prices = prices._replace(turn=0.0, heuristic_weight=1.0, doubt=0.0)
        router.route(astray[router.travels(astray) > limit[astray]], lambda _: None)
        router.prices = prices


def _hidden_lengths(scene: Scene) -> np.ndarray:
    """How much of each path's straight way lies inside its own two symbols."""
    radii = scene.obstacles.disc_radius[scene.paths.nodes].sum(axis=1)
    return np.minimum(radii, 0.8 * scene.paths.span)


def _least_travels(graph: Graph, router: Router, paths: np.ndarray, tick: Tick) -> np.ndarray:
    scout = Router(graph, router.store.demand, router.gaps, Prices(ink=0.0, overflow=0.0))
    scout.route(paths, tick, at_once=True)
    return scout.travels(paths)
