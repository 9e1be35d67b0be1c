"""Routing what has changed, among the routes that are kept."""

import numpy as np
import shapely

from geobundle._core.arrays import number_pairs, owners, ranges, starts
from geobundle._core.bundle_graph import BundleGraph, Routes, build_bundle_graph
from geobundle._core.graph.build import Graph, routing_graph, visibility_graph
from geobundle._core.graph.doors import open_doors
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.detours import bound_detours, path_slack
from geobundle._core.routing.pricing import path_pulls
from geobundle._core.routing.router import Demand, Router
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick, part_of
from geobundle._core.terrain import travels
from geobundle._core.update.recall import Kept
from geobundle._core.walls import HUB, are_clear
from geobundle._model.settings import Settings

_GROWN = 2.0  # times its earlier width: such a path takes a better route if there is one
_ZIGZAG = 0.1  # of a route's length, on top of its slack, to reach bundles that will not move
_LONGER = 1.1  # times its earlier length: a mended route is then judged like a new one
_JOINING = 3.0  # times the price of ink: no later pass will draw a new path into a bundle
_LEAN_CONES = 1.5
_UNBOUND = 1e6


def graph_among(scene: Scene, kept: Kept, cone_angle: float, *, is_lean: bool) -> Graph:
    """The kept vertices under their own numbers and, unless it is to be lean, fresh waypoints."""
    points, node, start, _ = routes = kept.routes
    known = _moves(routes, np.arange(len(start) - 1))
    known = number_pairs(known[:, 0], known[:, 1], len(points))[0]
    buried = shapely.intersects_xy(scene.obstacles.solid, points.real, points.imag) & (node == HUB)
    known = known[~buried[known].any(axis=1)]
    known = known[are_clear(scene.obstacles.walls, points, node, known)]
    direct = scene.paths.nodes[~scene.paths.touching & _are_changed(scene, kept)]
    if is_lean:
        return visibility_graph(scene, points, node, known, direct, _LEAN_CONES * cone_angle)
    fresh, centres = routing_graph(scene, cone_angle), len(scene.obstacles.footprints)
    edges = np.where(fresh.edges < centres, 0, len(points) - centres) + fresh.edges
    points, node = np.append(points, fresh.points[centres:]), np.append(node, fresh.node[centres:])
    return visibility_graph(scene, points, node, np.concatenate([known, edges]), direct, cone_angle)


def _are_changed(scene: Scene, kept: Kept) -> np.ndarray:
    return (np.diff(kept.routes.start) == 0) | (scene.paths.width > _GROWN * kept.width)


def route_changes(
    scene: Scene,
    graph: Graph,
    kept: Kept,
    prices: Prices,
    settings: Settings,
    has_new_barriers: bool,
    tick: Tick,
) -> BundleGraph:
    paths, routes = scene.paths, kept.routes
    graph, ends, reachable = open_doors(scene, graph, settings.cone_angle)
    had = np.flatnonzero(np.diff(routes.start))
    tips = routes.vertices[np.column_stack([routes.start[had], routes.start[had + 1] - 1])]
    usual, ends[had] = ends.copy(), tips
    pull = settings.k_len * path_pulls(paths)
    prices = prices._replace(ink=_JOINING * prices.ink)
    router = Router(graph, Demand(ends, paths.width, pull), scene.gaps, prices)

    is_cut = np.zeros(len(ends), dtype=bool)
    edges, counts = _edges(graph, _moves(routes, had)), np.diff(routes.start)[had] - 1
    is_cut[np.repeat(had, counts)[edges < 0]] = True
    _lay(router, had[~is_cut[had]], counts[~is_cut[had]], edges[np.repeat(~is_cut[had], counts)])
    _bridge(router, routes, np.flatnonzero(is_cut), part_of(tick, 0, 3))

    is_new = router.store.size == 0
    ends[is_new] = usual[is_new]
    changed = np.where(is_new, reachable, _are_changed(scene, kept))
    by_span = np.argsort(paths.span.round(6), kind="stable")
    router.route(by_span[changed[by_span]], part_of(tick, 1, 3))
    # Where a barrier has gone, the way round it has become a needless detour.
    slack = path_slack(scene, prices.bundling) + _ZIGZAG
    points = routes.points[_moves(routes, np.flatnonzero(is_cut))]
    path = np.repeat(np.flatnonzero(is_cut), np.diff(routes.start)[is_cut] - 1)
    before = np.bincount(path, travels(scene.terrain, *points.T.copy()), len(ends))
    is_longer = is_cut & (router.travels() > _LONGER * before)
    slack[~(changed | is_longer | has_new_barriers)] = _UNBOUND
    bound_detours(scene, router, slack, part_of(tick, 2, 3))
    return build_bundle_graph(router.routes(), paths.width, pull)


def _moves(routes: Routes, paths: np.ndarray) -> np.ndarray:
    """The two vertices of each edge along these paths' routes."""
    steps = ranges(routes.start[paths], np.maximum(np.diff(routes.start)[paths] - 1, 0))
    return np.column_stack([routes.vertices[steps], routes.vertices[steps + 1]])


def _edges(graph: Graph, moves: np.ndarray) -> np.ndarray:
    """The edge between each two vertices, or -1."""
    both, count = np.concatenate([graph.edges, moves]), len(graph.edges)
    edges = number_pairs(both[:, 0], both[:, 1], len(graph.points))[1][count:]
    return np.where(edges < count, edges, -1)


def _lay(router: Router, paths: np.ndarray, counts: np.ndarray, edges: np.ndarray) -> None:
    router.record(paths[::-1], counts[::-1], edges[::-1])
    router.lay(paths)


def _bridge(router: Router, routes: Routes, paths: np.ndarray, tick: Tick) -> None:
    """Lay these paths' routes, with a new way round each stretch that is blocked.

    Paths that were blocked together go round together. One without a way round is not laid.
    """
    if not len(paths):
        return
    graph, demand = router.graph, router.store.demand
    moves, start = _moves(routes, paths), starts(np.diff(routes.start)[paths] - 1)
    edges, owner = _edges(graph, moves), owners(start)
    goes_on = (edges[:-1] < 0) & (edges[1:] < 0) & (owner[:-1] == owner[1:])
    first = np.flatnonzero((edges < 0) & ~np.append(False, goes_on))
    last = np.flatnonzero((edges < 0) & ~np.append(goes_on, False))
    banks, gap = number_pairs(moves[first, 0], moves[last, 1], len(graph.points))
    width, pull = (np.bincount(gap, a[paths[owner[first]]]) for a in (demand.width, demand.pull))
    builder = Router(graph, Demand(banks, width, pull), router.gaps, router.prices)
    builder.traffic = router.traffic
    for done, bridge in enumerate(np.argsort(-width, kind="stable")):
        builder.route(np.array([bridge]), lambda _: None)
        tick(done / len(banks))
        hubs = banks[bridge][graph.node[banks[bridge]] == HUB]
        for search in builder.searches:  # a search shuts its ends, which it takes for nodes
            search.labels["cost"][hubs] = np.inf
    builder.take_up(np.arange(len(banks)))

    store, parts = builder.store, [edges[move : move + 1] for move in range(len(edges))]
    has_way = np.ones(len(paths), dtype=bool)
    for move, bridge in zip(first, gap, strict=True):
        way = store.edges[store.begin[bridge] : store.begin[bridge] + store.size[bridge]]
        parts[move] = way[::-1] if banks[bridge, 0] == moves[move, 0] else way
        has_way[owner[move]] &= bool(len(way)) or banks[bridge, 0] == banks[bridge, 1]
    edges, owner = np.concatenate(parts), np.repeat(owner, [len(part) for part in parts])
    stays = (edges >= 0) & has_way[owner]
    counts = np.bincount(owner[stays], minlength=len(paths))
    _lay(router, paths[has_way], counts[has_way], edges[stays])
