"""The stages of an update: recall the routes, route the changes, make room, order and draw."""

import numpy as np

from geobundle._core.bundle_graph import BundleGraph
from geobundle._core.drafts import Draft
from geobundle._core.drawing.draw import draw
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import Ordering, lay_out, order_paths
from geobundle._core.problem import Earlier, Solution
from geobundle._core.routing.pricing import bundling_of, set_prices
from geobundle._core.scene import Scene
from geobundle._core.solution import solution_of
from geobundle._core.stopwatch import Stopwatch
from geobundle._core.tree.fan import find_fan
from geobundle._core.tree.solution import tree_solution
from geobundle._core.update.mend import graph_among, route_changes
from geobundle._core.update.recall import Kept, on_page, recall_routes
from geobundle._core.update.relax import relax_changes
from geobundle._core.update.tree import kept_tree
from geobundle._core.walls import HUB
from geobundle._model.settings import Settings

_LEAST_KEPT = 0.25  # of the paths; fewer would only be in the way of a good map
_MANY_HUBS = 3000
_MORE_CROSSINGS = 1.03  # than the fewest, for the sake of the earlier order


def update(
    scene: Scene, earlier: Earlier, strength: float, settings: Settings, watch: Stopwatch
) -> Solution | None:
    """None if the earlier map has too little in common with this one."""
    with watch.stage("graph", 0.07):
        earlier = on_page(scene, earlier)
        kept = recall_routes(scene, earlier)
    if kept is None or (np.diff(kept.routes.start) > 0).mean() < _LEAST_KEPT:
        return _as_tree(scene, earlier, bundling_of(strength, settings), watch)
    # The hubs of a large map are waypoints enough, unless a flow finds no way among them.
    is_large = scene.openness > 0 and np.count_nonzero(kept.routes.node == HUB) > _MANY_HUBS
    for is_lean in (True, False) if is_large else (False,):
        with watch.stage("graph", 0.0):
            graph = graph_among(scene, kept, settings.cone_angle, is_lean=is_lean)
        with watch.stage("routing", 0.1) as tick:
            prices, doubts = set_prices(scene, graph, strength, settings), earlier.has_new_barriers
            bundles = route_changes(scene, graph, kept, prices, settings, doubts, tick)
        if np.diff(bundles.routes.start).all():
            break
    if not len(bundles.moves):
        return None
    with watch.stage("hubs", 0.2) as tick:
        step = kept.steps_of(bundles)
        share = _share_kept(scene, bundles, step)
        bundles = relax_changes(scene, bundles, kept, step, prices, settings, tick)
    with watch.stage("ordering", 0.02):
        ordering = _in_kept_order(scene, bundles, order_paths(bundles, settings.ordering), kept)
    with watch.stage("drawing", 0.44) as tick:
        drawing = draw(scene, bundles, ordering, settings.mu, tick)
    return solution_of(scene, Draft(bundles, ordering, drawing), watch)._replace(kept=share)


def _as_tree(scene: Scene, earlier: Earlier, bundling: float, watch: Stopwatch) -> Solution | None:
    with watch.stage("routing", 0.0):
        fan = find_fan(scene) if bundling else None
        tree = kept_tree(scene, fan, earlier, bundling, _LEAST_KEPT) if fan else None
    return tree_solution(scene, tree[0], watch.seconds)._replace(kept=tree[1]) if tree else None


def _share_kept(scene: Scene, bundles: BundleGraph, step: np.ndarray) -> float:
    is_kept = np.diff(bundles.routes.start) > 0
    is_kept[bundles.path[bundles.moves[step < 0]]] = False
    return float(is_kept[scene.lanes.path].mean())


def _in_kept_order(scene: Scene, bundles: BundleGraph, fresh: Ordering, kept: Kept) -> Ordering:
    """On each edge, the paths that were there before share out their places as they did then."""
    step = kept.steps_of(bundles)
    moves, step = bundles.moves[step >= 0], step[step >= 0]
    port, rank = bundles.leaving[moves], fresh.rank.copy()
    places = np.sort(fresh.first[port >> 1] + rank[moves])
    place = kept.place[step] * (2 * (port & 1) - 1)
    order = np.argsort((port >> 1) * (np.ptp(kept.place) * 2 + 1) + place, kind="stable")
    rank[moves[order]] = places - fresh.first[port[order] >> 1]
    if (rank == fresh.rank).all():
        return fresh
    ordering, lanes = lay_out(bundles, rank), np.bincount(scene.lanes.path)
    crossings, fewest = (count_crossings(bundles, o, lanes) for o in (ordering, fresh))
    return ordering if crossings <= _MORE_CROSSINGS * fewest else fresh
