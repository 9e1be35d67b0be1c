"""Routing every strand on the routing graph, and again between the hubs that were kept."""

import numpy as np

from geobundle._core.graph.build import Graph, visibility_graph
from geobundle._core.graph.doors import open_doors
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.detours import bound_detours, strand_slack
from geobundle._core.routing.groups import route_groups
from geobundle._core.routing.pricing import strand_pulls
from geobundle._core.routing.router import Demand, Router
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton, build_skeleton
from geobundle._core.stopwatch import Tick, part_of
from geobundle._model.settings import Settings

_JAMMED = 5.0  # load over capacity
_PIONEERS = 10  # one in so many
_RELIEF_INK = 0.03
_TAUT = 4.0
_CALM_INK, _CALM_TURN = 0.05, 4.0
_ZIGZAG = 0.06  # of a first route's length: what moving its hubs will take out


def route_strands(
    scene: Scene, graph: Graph, prices: Prices, settings: Settings, tick: Tick
) -> Skeleton:
    strands = scene.strands
    pull = settings.k_len * strand_pulls(strands)
    graph, ends, reachable = open_doors(scene, graph, settings.cone_angle)
    router = Router(graph, Demand(ends, strands.width, pull), scene.gaps, prices)
    router.route(_short_first(scene, np.flatnonzero(reachable)), part_of(tick, 0, 3))
    _relieve_jams(scene, router, part_of(tick, 1, 3))
    slack = strand_slack(scene, prices.bundling) + _ZIGZAG
    bound_detours(scene, router, slack, part_of(tick, 2, 3))
    return build_skeleton(router.routes(), strands.width, pull)


def _relieve_jams(scene: Scene, router: Router, tick: Tick) -> None:
    """No single strand would pay for a way round a jammed gap, so a few get the ink cheaply."""
    prices, jammed = router.prices, _short_first(scene, router.jammed(_JAMMED))
    if len(jammed) and prices.overflow:
        router.reprice(prices._replace(ink=_RELIEF_INK * prices.ink))
        router.route(jammed[::_PIONEERS], part_of(tick, 0, 2))
        router.reprice(prices)
        router.route(
            np.setdiff1d(jammed, jammed[::_PIONEERS], assume_unique=True), part_of(tick, 1, 2)
        )


def reroute(
    scene: Scene, skeleton: Skeleton, prices: Prices, settings: Settings, tick: Tick
) -> Skeleton:
    """Remove each strand and route it again, over the bundles and any new edges between hubs."""
    router = _router_among_hubs(scene, skeleton, prices, settings)
    router.route(_short_first(scene, np.flatnonzero(router.book.size)), part_of(tick, 0, 2))
    if not skeleton.is_large:
        route_groups(router, settings.group_size)
    bound_detours(scene, router, strand_slack(scene, prices.bundling), part_of(tick, 1, 2))
    return build_skeleton(router.routes(), skeleton.strand_width, router.book.demand.pull)


def route_shortest(
    scene: Scene, skeleton: Skeleton, strands: np.ndarray, settings: Settings, tick: Tick
) -> Skeleton:
    """Send these strands the shortest way between the hubs, and let them pull harder on it."""
    router = _router_among_hubs(scene, skeleton, Prices(ink=0.0, overflow=0.0), settings)
    router.route(strands, tick, at_once=True)
    router.book.demand.pull[strands] *= _TAUT
    return build_skeleton(router.routes(), skeleton.strand_width, router.book.demand.pull)


def route_calmly(
    scene: Scene, skeleton: Skeleton, strands: np.ndarray, prices: Prices, settings: Settings
) -> Skeleton:
    """Route these strands again, with turns dear and little to gain from joining others."""
    calm = prices._replace(ink=_CALM_INK * prices.ink, turn=_CALM_TURN * prices.turn)
    router = _router_among_hubs(scene, skeleton, calm._replace(haste=1.0, doubt=0.0), settings)
    router.route(strands, lambda _: None)
    return build_skeleton(router.routes(), skeleton.strand_width, skeleton.strand_pull)


def _router_among_hubs(
    scene: Scene, skeleton: Skeleton, prices: Prices, settings: Settings
) -> Router:
    routes, links = skeleton.routes, skeleton.links
    routed = np.flatnonzero(np.diff(routes.start))
    first, last = routes.start[routed], routes.start[routed + 1] - 1
    ends = np.zeros_like(scene.strands.nodes)
    ends[routed] = routes.vertices[np.column_stack([first, last])]
    # The bundles are most of what is needed, so fewer cones than at first will do.
    bundles = links.vertex.reshape(-1, 2)
    direct = ends[routed[~scene.strands.touching[routed]]]
    graph = visibility_graph(
        scene, links.points, links.node, bundles, direct, 1.5 * settings.cone_angle
    )

    demand = Demand(ends, skeleton.strand_width, skeleton.strand_pull.copy())
    router = Router(graph, demand, scene.gaps, prices)
    router.record(routed[::-1], (last - first)[::-1], skeleton.leaving[skeleton.moves[::-1]] >> 1)
    router.lay(routed)
    return router


def _short_first(scene: Scene, strands: np.ndarray) -> np.ndarray:
    """Short flows have the least freedom, so they lay the corridors that long ones then follow."""
    return strands[np.argsort(scene.strands.span[strands].round(6), kind="stable")]
