"""Routing and drawing a map, and drawing it again where the picture shows faults."""

from typing import NamedTuple

import numpy as np

from geobundle._core.bundle_graph import BundleGraph
from geobundle._core.drawing.draw import Drawing, draw
from geobundle._core.faults import Faults, find_faults
from geobundle._core.graph.build import Graph
from geobundle._core.hubs.optimise import optimise_hubs, straighten
from geobundle._core.ordering.order import Ordering, order_paths
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.detours import path_slack
from geobundle._core.routing.route import route_paths
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Stopwatch
from geobundle._model.settings import Settings

# What later drafts multiply the prices of ink and of overfilled gaps by.
_VARIANTS = (0.75, 2.5), (0.5, 0.6), (1.3, 0.4)
_EFFORT = 4500  # edges of all routes, in all later drafts together
_FEW_EDGES = 800  # up to which even a faultless draft is worth comparing with others
_LEEWAY = 1.25  # times its slack: lanes lie beside their routes, and swing round symbols


class Draft(NamedTuple):
    bundles: BundleGraph
    ordering: Ordering
    drawing: Drawing


class _Drafter(NamedTuple):
    scene: Scene
    prices: Prices
    settings: Settings
    watch: Stopwatch

    def draft(self, graph: Graph, share: float = 0.0) -> Draft | None:
        scene, prices, settings, watch = self
        with watch.stage("routing", 0.2 * share) as tick:
            bundles = route_paths(scene, graph, prices, settings, tick)
        if not len(bundles.moves):
            return None
        with watch.stage("hubs", 0.5 * share) as tick:
            bundles = optimise_hubs(scene, bundles, prices, settings, tick)
        return self.drawn(bundles, share)

    def drawn(self, bundles: BundleGraph, share: float = 0.0) -> Draft:
        scene, _, settings, watch = self
        with watch.stage("ordering", 0.02 * share):
            ordering = order_paths(bundles, settings.ordering)
        with watch.stage("drawing", 0.14 * share) as tick:
            return Draft(bundles, ordering, draw(scene, bundles, ordering, settings.mu, tick))

    def faults(self, draft: Draft) -> Faults:
        slack = _LEEWAY * path_slack(self.scene, self.prices.bundling)
        return find_faults(self.scene, draft.bundles.links, draft.drawing, slack)

    def shortened(self, draft: Draft) -> tuple[Draft, Faults]:
        """Reroute the flows that exceed their detour limit, if that helps."""
        (scene, prices, settings, watch), faults = self, self.faults(draft)
        if not faults.excess.any():
            return draft, faults
        with watch.stage("hubs", 0.0) as tick:
            strays = np.flatnonzero(faults.excess)
            bundles = straighten(scene, draft.bundles, strays, prices, settings, tick)
        other = self.drawn(bundles)
        left = self.faults(other)
        return (other, left) if left.grave < faults.grave else (draft, faults)


def best_draft(
    scene: Scene, graph: Graph, prices: Prices, settings: Settings, watch: Stopwatch
) -> Draft | None:
    """None if no flow has a route."""
    drafter = _Drafter(scene, prices, settings, watch)
    best = drafter.draft(graph, share=1.0)
    if best is None or not scene.openness or best.bundles.is_large:
        return best
    best, least = drafter.shortened(best)
    if not prices.ink:
        return best
    for ink, overflow in _VARIANTS[: _EFFORT // len(best.bundles.moves)]:
        if not least.grave and len(best.bundles.moves) > _FEW_EDGES:
            break
        varied = prices._replace(ink=ink * prices.ink, overflow=overflow * prices.overflow)
        other = drafter._replace(prices=varied)
        if draft := other.draft(graph):
            draft, faults = other.shortened(draft)
            if faults.total < least.total:
                best, least = draft, faults
    return best
