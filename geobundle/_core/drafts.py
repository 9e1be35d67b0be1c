"""Routing and drawing a map, and drawing it again where the picture shows strays or squeezes."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import owners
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

# What later drafts multiply the prices of ink and of overfilled gaps by, and the fewness.
_VARIANTS = (0.75, 2.5, 0.0), (0.5, 0.6, 1.0), (0.6, 1.0, 0.3), (1.3, 0.4, 1.0), (0.35, 1.5, 0.7)
_EFFORT = 4500  # edges of all routes, in all later drafts together
_FEW_EDGES = 800  # up to which even a faultless draft is worth comparing with others
_SWERVE, _INK = 0.1, 0.13  # as faults: a radian of S-bend in every lane, and no bundling at all
_SQUEEZE = 5.0  # as a fault: all ink squeezed, against one lane twice as long as it may be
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
    if best is None or not scene.is_open or best.skeleton.is_large:
        return best
    slack = _LEEWAY * strand_slack(scene, prices.bundling)
    best, least = _mended(scene, best, slack, prices, settings, watch)
    for ink, overflow, fewness in _VARIANTS[: _EFFORT // len(best.skeleton.moves)]:
        if not prices.ink or (not least and len(best.skeleton.moves) > _FEW_EDGES):
            break
        varied = prices._replace(ink=ink * prices.ink, overflow=overflow * prices.overflow)
        varied = varied._replace(fewness=fewness * prices.fewness)
        if draft := _draft(scene, graph, varied, settings, watch, 0.0):
            draft, faults = _mended(scene, draft, slack, varied, settings, watch)
            if faults + _swerve(scene, draft) < least + _swerve(scene, best):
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


def _swerve(scene: Scene, draft: Draft) -> float:
    """How much lanes turn, above all to and fro, and how little they share."""
    points, start = draft.drawing.points, draft.drawing.start
    flow, steps = owners(start), np.diff(points)
    angle = np.angle(steps[1:] * steps[:-1].conj()) * (flow[2:] == flow[:-2])
    left, right = (np.bincount(flow[2:], np.maximum(s * angle, 0), len(start) - 1) for s in (1, -1))
    weight = np.bincount(flow[1:], np.abs(steps) * (np.diff(flow) == 0), len(left))
    shared = np.abs(port_vectors(draft.skeleton.links)[::2]).sum() / weight.sum()
    weight *= scene.lanes.width + scene.separation + 1e-9
    swerve = np.average(np.minimum(left, right) + 0.3 * np.maximum(left, right), weights=weight)
    return round(float(_SWERVE * swerve + _INK * shared), 6)


def _narrowness(draft: Draft) -> float:
    """By how much the share of the ink that is squeezed exceeds what may be."""
    links = draft.skeleton.links
    squeeze = np.abs(draft.drawing.bases.across).reshape(-1, 2).min(axis=1)
    ink = np.abs(port_vectors(links)[::2]) * links.width * squeeze
    narrow = ink[squeeze < _NARROW].sum() / (ink.sum() + 1e-300)
    return round(_SQUEEZE * max(narrow - _NARROW_INK, 0.0), 6)
