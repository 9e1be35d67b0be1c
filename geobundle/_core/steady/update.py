"""The stages of an update: recall the routes, route the changes, make room, order and draw."""

import numpy as np

from geobundle._core.drafts import Draft
from geobundle._core.drawing.draw import draw
from geobundle._core.graph.build import routing_graph
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import Ordering, lay_out, order_strands
from geobundle._core.problem import Earlier, Solution
from geobundle._core.routing.pricing import set_prices
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton
from geobundle._core.solve import solution_of
from geobundle._core.steady.mend import route_changes, with_kept_hubs
from geobundle._core.steady.recall import Kept, recall_routes
from geobundle._core.steady.relax import relax_changes
from geobundle._core.stopwatch import Stopwatch
from geobundle._model.settings import Settings

_LEAST_KEPT = 0.25  # of the strands; fewer would only be in the way of a good map
_MORE_CROSSINGS = 1.03  # than the fewest, for the sake of the earlier order


def update(
    scene: Scene, earlier: Earlier, strength: float, settings: Settings, watch: Stopwatch
) -> Solution | None:
    """None if the earlier map has too little in common with this one."""
    with watch.stage("graph", 0.07):
        kept = recall_routes(scene, earlier)
        if kept is None or (np.diff(kept.routes.start) > 0).mean() < _LEAST_KEPT:
            return None
        graph = routing_graph(scene, settings.cone_angle)
        prices = set_prices(scene, graph, strength, settings)
        graph = with_kept_hubs(scene, graph, kept, settings.cone_angle)
    with watch.stage("routing", 0.2) as tick:
        doubts = earlier.has_new_barriers
        skeleton = route_changes(scene, graph, kept, prices, settings, doubts, tick)
    if not len(skeleton.moves):
        return None
    with watch.stage("hubs", 0.5) as tick:
        share = _share_kept(scene, skeleton, kept)
        skeleton = relax_changes(scene, skeleton, kept, prices, settings, tick)
    with watch.stage("ordering", 0.02):
        ordering = _in_kept_order(scene, skeleton, order_strands(skeleton, settings.ordering), kept)
    with watch.stage("drawing", 0.14) as tick:
        drawing = draw(scene, skeleton, ordering, settings.mu, tick)
    return solution_of(scene, Draft(skeleton, ordering, drawing), watch)._replace(kept=share)


def _share_kept(scene: Scene, skeleton: Skeleton, kept: Kept) -> float:
    is_kept = np.diff(skeleton.routes.start) > 0
    is_kept[skeleton.strand[skeleton.moves[kept.steps_of(skeleton) < 0]]] = False
    return float(is_kept[scene.lanes.strand].mean())


def _in_kept_order(scene: Scene, skeleton: Skeleton, fresh: Ordering, kept: Kept) -> Ordering:
    """On each edge, the strands that were there before share out their places as they did then."""
    step = kept.steps_of(skeleton)
    moves, step = skeleton.moves[step >= 0], step[step >= 0]
    port, rank = skeleton.leaving[moves], fresh.rank.copy()
    places = np.sort(fresh.first[port >> 1] + rank[moves])
    order = np.lexsort((kept.place[step] * (2 * (port & 1) - 1), port >> 1))
    rank[moves[order]] = places - fresh.first[port[order] >> 1]
    if (rank == fresh.rank).all():
        return fresh
    ordering, lanes = lay_out(skeleton, rank), np.bincount(scene.lanes.strand)
    crossings, fewest = (count_crossings(skeleton, o, lanes) for o in (ordering, fresh))
    return ordering if crossings <= _MORE_CROSSINGS * fewest else fresh
