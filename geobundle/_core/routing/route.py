"""Routing every path on the routing graph, and again between the hubs that were kept."""

import numpy as np

from geobundle._core.bundle_graph import BundleGraph, build_bundle_graph
from geobundle._core.graph.build import Graph, visibility_graph
from geobundle._core.graph.doors import open_doors
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.detours import bound_detours, path_slack
from geobundle._core.routing.groups import route_groups
from geobundle._core.routing.guides import follow_guides
from geobundle._core.routing.pricing import path_pulls
from geobundle._core.routing.router import Demand, Router
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick, part_of
from geobundle._model.settings import Settings

_JAMMED = 5.0  # load over capacity: more than squeezing can hide
_PIONEERS, _RELIEF_INK = 10, 0.03  # one path in so many pays this share for ink
_ZIGZAG = 0.06  # of a first route's length: what moving its hubs will take out


def route_paths(
    scene: Scene, graph: Graph, prices: Prices, settings: Settings, tick: Tick
) -> BundleGraph:
    paths = scene.paths
    pull = settings.k_len * path_pulls(paths)
    graph, ends, reachable = open_doors(scene, graph, settings.cone_angle)
    router = Router(graph, Demand(ends, paths.width, pull), scene.gaps, prices)
    router.route(_short_first(scene, np.flatnonzero(reachable)), part_of(tick, 0, 3))
    _relieve_jams(scene, router, part_of(tick, 1, 3))
    slack = path_slack(scene, prices.bundling) + _ZIGZAG
    bound_detours(scene, router, slack, part_of(tick, 2, 3))
    if scene.guides:
        follow_guides(scene.guides, router)
    return build_bundle_graph(router.routes(), paths.width, pull)


def _relieve_jams(scene: Scene, router: Router, tick: Tick) -> None:
    """No single path would pay for a way round a jammed gap, so a few get the ink cheaply."""
    prices, jammed = router.prices, _short_first(scene, router.jammed(_JAMMED))
    if len(jammed) and prices.overflow:
        router.reprice(prices._replace(ink=_RELIEF_INK * prices.ink))
        router.route(jammed[::_PIONEERS], part_of(tick, 0, 2))
        router.reprice(prices)
        router.route(
            np.setdiff1d(jammed, jammed[::_PIONEERS], assume_unique=True), part_of(tick, 1, 2)
        )


def reroute(
    scene: Scene, bundles: BundleGraph, prices: Prices, settings: Settings, tick: Tick
) -> BundleGraph:
    """Remove each path and route it again, over the bundles and any new edges between hubs."""
    router = _router_among_hubs(scene, bundles, prices, settings)
    router.route(_short_first(scene, np.flatnonzero(router.store.size)), part_of(tick, 0, 2))
    if not bundles.is_large:
        route_groups(router, settings.group_size)
    bound_detours(scene, router, path_slack(scene, prices.bundling), part_of(tick, 1, 2))
    if scene.guides:
        follow_guides(scene.guides, router)
    return build_bundle_graph(router.routes(), bundles.path_width, router.store.demand.pull)


def route_shortest(
    scene: Scene, bundles: BundleGraph, paths: np.ndarray, settings: Settings, tick: Tick
) -> BundleGraph:
    """Send these paths the shortest way between the hubs."""
    router = _router_among_hubs(scene, bundles, Prices(ink=0.0, overflow=0.0), settings)
    router.route(paths, tick, at_once=True)
    return build_bundle_graph(router.routes(), bundles.path_width, router.store.demand.pull)


def _router_among_hubs(
    scene: Scene, bundles: BundleGraph, prices: Prices, settings: Settings
) -> Router:
    routes, links = bundles.routes, bundles.links
    routed = np.flatnonzero(np.diff(routes.start))
    first, last = routes.start[routed], routes.start[routed + 1] - 1
    ends = np.zeros_like(scene.paths.nodes)
    ends[routed] = routes.vertices[np.column_stack([first, last])]
    # The bundles are most of what is needed, so fewer cones than at first will do.
    edges = links.vertex.reshape(-1, 2)
    direct = ends[routed[~scene.paths.touching[routed]]]
    graph = visibility_graph(
        scene, links.points, links.node, edges, direct, 1.5 * settings.cone_angle
    )

    demand = Demand(ends, bundles.path_width, bundles.path_pull.copy())
    router = Router(graph, demand, scene.gaps, prices)
    router.record(routed[::-1], (last - first)[::-1], bundles.leaving[bundles.moves[::-1]] >> 1)
    router.lay(routed)
    return router


def _short_first(scene: Scene, paths: np.ndarray) -> np.ndarray:
    """Short flows have the least freedom, so they lay the corridors that long ones then follow."""
    return paths[np.argsort(scene.paths.span[paths].round(6), kind="stable")]
