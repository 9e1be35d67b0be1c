"""Routing and drawing a map, and drawing it again where the picture shows strays or squeezes."""

from typing import NamedTuple

import numpy as np

from geobundle._core.drawing.draw import Drawing, draw
from geobundle._core.graph.build import Graph
from geobundle._core.hubs.optimise import optimise_hubs, straighten
from geobundle._core.ordering.order import Ordering, order_strands
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.detours import strand_slack
from geobundle._core.routing.route import route_strands
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton, port_vectors
from geobundle._core.stopwatch import Stopwatch
from geobundle._model.settings import Settings

# What later drafts multiply the prices of ink and of overfilled gaps by.
_VARIANTS = (0.8, 2.5), (0.65, 0.6), (0.5, 1.5), (0.9, 0.3), (0.4, 4.0)
_EFFORT = 4000  # edges of all routes, in all later drafts together
_MOST_EDGES_TO_MEND = 50_000
_LEEWAY = 1.25  # times its slack: lanes lie beside their routes, and swing round symbols
_NARROW, _NARROW_INK = 0.85, 0.035  # a squeeze that misleads, and the share of ink that may have it


class Draft(NamedTuple):
    skeleton: Skeleton
    ordering: Ordering
    drawing: Drawing


def best_draft(
    scene: Scene, graph: Graph, prices: Prices, settings: Settings, watch: Stopwatch
) -> Draft | None:
    """None if no flow has a route."""
    best = _draft(scene, graph, prices, settings, watch, 1.0)
    if best is None or not scene.is_open or len(best.skeleton.moves) > _MOST_EDGES_TO_MEND:
        return best
    slack = _LEEWAY * strand_slack(scene, prices.bundling)
    best, least = _mended(scene, best, slack, prices, settings, watch)
    for ink, overflow in _VARIANTS[: _EFFORT // len(best.skeleton.moves)]:
        if not least or not prices.ink:
            break
        varied = prices._replace(ink=ink * prices.ink, overflow=overflow * prices.overflow)
        if draft := _draft(scene, graph, varied, settings, watch, 0.0):
            draft, faults = _mended(scene, draft, slack, varied, settings, watch)
            if faults < least:
                best, least = draft, faults
    return best


def _draft(
    scene: Scene, graph: Graph, prices: Prices, settings: Settings, watch: Stopwatch, share: float
) -> Draft | None:
    with watch.stage("routing", 0.2 * share) as tick:
        skeleton = route_strands(scene, graph, prices, settings, tick)
    if not len(skeleton.moves):
        return None
    with watch.stage("hubs", 0.5 * share) as tick:
        skeleton = optimise_hubs(scene, skeleton, prices, settings, tick)
    return _drawn(scene, skeleton, settings, watch, share)


def _drawn(
    scene: Scene, skeleton: Skeleton, settings: Settings, watch: Stopwatch, share: float
) -> Draft:
    with watch.stage("ordering", 0.02 * share):
        ordering = order_strands(skeleton, settings.ordering)
    with watch.stage("drawing", 0.14 * share) as tick:
        return Draft(skeleton, ordering, draw(scene, skeleton, ordering, settings.mu, tick))


def _mended(
    scene: Scene,
    draft: Draft,
    slack: np.ndarray,
    prices: Prices,
    settings: Settings,
    watch: Stopwatch,
) -> tuple[Draft, float]:
    """The draft, with its strays sent the shortest way if that helps, and the sum of its faults."""
    excess = _excess(scene, draft.drawing, slack)
    faults = excess.sum() + _narrowness(draft)
    if not excess.any():
        return draft, faults
    with watch.stage("hubs", 0.0) as tick:
        strays = np.flatnonzero(excess)
        skeleton = straighten(scene, draft.skeleton, strays, prices, settings, tick)
    other = _drawn(scene, skeleton, settings, watch, 0.0)
    left = _excess(scene, other.drawing, slack).sum() + _narrowness(other)
    return (other, left) if left < faults else (draft, faults)


def _excess(scene: Scene, drawing: Drawing, slack: np.ndarray) -> np.ndarray:
    """By how much the longest detour among each strand's lanes exceeds its slack."""
    drawn = np.flatnonzero(np.diff(drawing.start))
    first, last = drawing.start[drawn], drawing.start[drawn + 1] - 1
    along = np.append(0, np.cumsum(np.abs(np.diff(drawing.points))))
    straight = np.abs(drawing.points[last] - drawing.points[first])
    detour = np.ones(len(slack))
    np.maximum.at(
        detour, scene.lanes.strand[drawn], (along[last] - along[first]) / (straight + 1e-9)
    )
    return np.maximum(detour - 1 - slack, 0).round(6)


def _narrowness(draft: Draft) -> float:
    """By how much the share of the ink that is squeezed exceeds what may be."""
    links = draft.skeleton.links
    squeeze = np.abs(draft.drawing.bases.across).reshape(-1, 2).min(axis=1)
    ink = np.abs(port_vectors(links)[::2]) * links.width * squeeze
    return round(max(ink[squeeze < _NARROW].sum() / (ink.sum() + 1e-300) - _NARROW_INK, 0.0), 6)
