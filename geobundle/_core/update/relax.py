"""Optimising the hubs that are new, or whose bundles have lost room, while the others stay put."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geobundle._core.arrays import owners, starts
from geobundle._core.bundle_graph import (
    BundleGraph,
    Routes,
    build_bundle_graph,
    port_vectors,
    rebuilt,
)
from geobundle._core.drawing.bases import place_bases
from geobundle._core.drawing.fit import Fitter
from geobundle._core.hubs.moving import settle
from geobundle._core.hubs.optimise import editor_for, optimise_hubs
from geobundle._core.hubs.ribbons import place_ribbons
from geobundle._core.ordering.order import order_paths
from geobundle._core.paths import Paths
from geobundle._core.routing.cost import Prices
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick
from geobundle._core.update.recall import Kept, look_up
from geobundle._core.walls import HUB
from geobundle._model.corridor_graph import MOST_SQUEEZED_INK, VISIBLE_SQUEEZE, squeezed_share
from geobundle._model.settings import Settings

_CRUSHED = 0.4  # of its earlier squeeze
_VISIBLE = 0.5  # page units of width


def relax_changes(
    scene: Scene,
    bundles: BundleGraph,
    kept: Kept,
    step: np.ndarray,
    prices: Prices,
    settings: Settings,
    tick: Tick,
) -> BundleGraph:
    """``step`` is ``kept.steps_of(bundles)``."""
    links = bundles.links
    earlier = np.full(len(links.width), -1.0)
    earlier[bundles.leaving[bundles.moves[step >= 0]] >> 1] = kept.squeeze[step[step >= 0]]
    squeeze = _expected_squeeze(scene, bundles, settings.mu)
    pressed = (squeeze < VISIBLE_SQUEEZE * earlier) & ((earlier - squeeze) * links.width > _VISIBLE)

    edges = links.vertex.reshape(-1, 2)
    # A pressed edge may bend. Its hubs carry other bundles too, so they move only at need.
    ink = np.abs(port_vectors(links)[::2]) * links.width * squeeze
    is_worn = squeezed_share(ink, squeeze) > MOST_SQUEEZED_INK
    must_move = links.points[edges[pressed & (is_worn | (squeeze < _CRUSHED * earlier))]]

    def tidy(scene: Scene, part: BundleGraph) -> BundleGraph:
        return optimise_hubs(scene, part, prices, replace(settings, passes=0), tick)

    def ease(scene: Scene, part: BundleGraph) -> BundleGraph:
        return settle(editor_for(scene, prices, settings), part)

    is_new = look_up(kept.routes.points, links.points) < 0
    bundles = _locally(tidy, scene, bundles, is_new, pressed | (earlier < 0))
    if not must_move.size:
        return bundles
    return _locally(ease, scene, bundles, np.isin(bundles.links.points, must_move), False)


def _locally(
    edit: Callable[[Scene, BundleGraph], BundleGraph],
    scene: Scene,
    bundles: BundleGraph,
    is_loose: np.ndarray,
    is_free: np.ndarray | bool,
) -> BundleGraph:
    """Edit only these hubs and edges: each stretch between two fixed vertices becomes a path."""
    links = bundles.links
    is_loose = is_loose & (links.node == HUB)
    is_free = is_loose[links.vertex.reshape(-1, 2)].any(axis=1) | is_free
    if not is_free.any():
        return bundles
    routes, moves = bundles.routes, bundles.moves
    moves = moves[is_free[bundles.leaving[moves] >> 1]]
    heads = np.flatnonzero(~is_loose[routes.vertices[moves]])
    vertices = np.insert(routes.vertices[moves + 1], heads, routes.vertices[moves[heads]])
    start = np.append(heads + np.arange(len(heads)), len(vertices))
    node = np.where((links.node == HUB) & ~is_loose, len(scene.obstacles.footprints), links.node)
    path = bundles.path[moves[heads]]
    part = build_bundle_graph(
        Routes(links.points, node, start, vertices),
        bundles.path_width[path],
        bundles.path_pull[path],
    )
    part = edit(_with_pins(scene, path), part)
    return rebuilt(bundles, _spliced(routes, is_loose, moves[heads], part.routes))


def _expected_squeeze(scene: Scene, bundles: BundleGraph, mu: float) -> np.ndarray:
    ordering = order_paths(bundles)
    ribbons = place_ribbons(scene.obstacles, bundles, ordering)
    fit = Fitter(scene, bundles, ribbons).fit
    across = place_bases(
        scene.obstacles, bundles, ordering, ribbons, fit, mu, scene.openness
    ).across
    return np.abs(across).reshape(-1, 2).min(axis=1)


def _with_pins(scene: Scene, paths: np.ndarray) -> Scene:
    """With one more node, of no size, which fixed hubs can pass for."""
    obstacles, outlines = scene.obstacles, scene.obstacles.outlines
    outlines = outlines._replace(radius=np.append(outlines.radius, 0.0))
    return scene._replace(
        obstacles=obstacles._replace(outlines=outlines, is_disc=np.append(obstacles.is_disc, True)),
        paths=Paths(*(column[paths] for column in scene.paths)),
    )


def _spliced(routes: Routes, is_loose: np.ndarray, heads: np.ndarray, part: Routes) -> Routes:
    """Without the loose hubs, and with the hubs of stretch i after step ``heads[i]``."""
    is_inner = part.node[part.vertices] == HUB
    after, stays = heads[owners(part.start)[is_inner]] + 1, ~is_loose[routes.vertices]
    vertices = np.insert(routes.vertices, after, len(routes.points) + part.vertices[is_inner])
    start = starts(stays)[routes.start] + np.searchsorted(after, routes.start)
    return Routes(
        np.append(routes.points, part.points),
        np.append(routes.node, np.full(len(part.points), HUB)),
        start,
        vertices[np.insert(stays, after, True)],
    )
