"""Routing every strand on the routing graph, and again between the hubs that were kept."""

import numpy as np

from geobundle._core.graph.build import Graph, visibility_graph
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.groups import route_groups
from geobundle._core.routing.router import Router
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton, build_skeleton, rebuilt
from geobundle._core.stopwatch import Tick
from geobundle._settings import Settings


def set_prices(scene: Scene, strength: float, settings: Settings) -> Prices:
    lane = scene.strands.width.mean()
    return Prices(
        ink=float(settings.k_ink * strength * 2.0),
        overflow=float(2.0 * settings.k_cap / lane) if lane else 0.0,
        branch=0.0 * strength * settings.k_ink,
        turn=0.04 * settings.k_len,
        shared_ink=0.3,
        haste=1.3,
    )


def route_strands(scene: Scene, graph: Graph, prices: Prices, k_len: float, tick: Tick) -> Skeleton:
    strands = scene.strands
    pull = k_len / 250.0 * (250.0 / strands.span) ** 0.5
    router = Router(graph, strands.nodes, strands.width, pull, scene.gaps.capacity, prices)
    for _ in range(1):
        router.route(_short_first(scene, np.arange(len(strands.span))), tick)
    return build_skeleton(router.routes(), strands.width, pull)


def reroute(
    scene: Scene, skeleton: Skeleton, prices: Prices, settings: Settings, tick: Tick
) -> Skeleton:
    """Remove each strand and route it again, over the bundles and any new edges between hubs."""
    routes, links = skeleton.routes, skeleton.links
    count = np.maximum(np.diff(routes.start) - 1, 0)
    routed = np.flatnonzero(count)
    ends = np.zeros((len(count), 2), dtype=np.int64)
    ends[routed, 0] = routes.vertices[routes.start[routed]]
    ends[routed, 1] = routes.vertices[routes.start[routed + 1] - 1]
    known = links.vertex.reshape(-1, 2)
    graph = visibility_graph(
        scene, links.points, links.node, known, ends[routed], settings.cone_angle
    )
    router = Router(
        graph,
        ends,
        scene.strands.width,
        skeleton.strand_pull,
        scene.gaps.capacity,
        prices._replace(haste=1.2),
    )
    router.adopt(count, skeleton.leaving[skeleton.moves] >> 1)
    router.route(_short_first(scene, routed), tick)
    route_groups(router, settings.group_size)
    return rebuilt(skeleton, router.routes())


def _short_first(scene: Scene, strands: np.ndarray) -> np.ndarray:
    """Short flows have the least freedom, so they lay the corridors that long ones then follow."""
    return strands[np.argsort(scene.strands.span[strands].round(6), kind="stable")]
