"""Routing every strand on the routing graph, and again between the hubs that were kept."""

import numpy as np

from geobundle._core.graph.build import Graph, visibility_graph
from geobundle._core.graph.doors import open_doors
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.groups import route_groups
from geobundle._core.routing.router import Demand, Router
from geobundle._core.scene import Scene, Strands
from geobundle._core.skeleton import Skeleton, build_skeleton, rebuilt
from geobundle._core.stopwatch import Tick, part_of
from geobundle._settings import Settings

_TYPICAL_SPAN = 250.0  # of a flow, on the page
_INK = 2.4  # at strength 1 and k_ink 1
_FLOWS_A_NODE, _FLOWS_A_MAP = 8, 7000  # beyond which a map is crowded
_TURN = 0.08  # a right angle costs a typical flow as much as a detour of this share
_CROSSINGS = 0.15  # and an average flow's crossings as much as this share
_SHARED_INK = 0.3  # draws routes from little-used corridors to trunks
_HASTE = 0.33  # by which a search overrates what is left; more where the effort is great
_MUCH_EFFORT = 60_000  # edges that all routes have together
_JAMMED = 3.0  # load over capacity
_PIONEERS = 10  # one in so many
_RELIEF_INK = 0.03
_DOUBT = 0.5
_PATIENCE = 2e6  # vertices that all searches of a pass may settle before they hurry
_LEAST_PATIENCE = 6.0


def set_prices(scene: Scene, graph: Graph, strength: float, settings: Settings) -> Prices:
    """Everything but length fades out with the strength, so that 0 gives the shortest routes."""
    fade, strand_width = min(strength, 1.0), scene.strands.width.mean()
    effort = scene.strands.span.sum() / graph.stride
    patience = max(_PATIENCE / effort, _LEAST_PATIENCE)
    haste = _HASTE * np.clip(np.sqrt(effort / _MUCH_EFFORT), 1, 2.4)
    if not scene.is_open:  # real detours are needed, which a hasty search would get wrong
        haste, patience = 0.0, 50 * patience
    return Prices(
        ink=float(_INK * _crowdedness(scene.strands) * settings.k_ink * strength),
        overflow=float(fade * settings.k_cap / strand_width) if strand_width else 0.0,
        crossings=float(fade * _CROSSINGS * settings.k_len),
        turn=float(fade * _TURN * settings.k_len),
        shared_ink=_SHARED_INK,
        haste=float(1 + fade * haste),
        doubt=_DOUBT * fade * scene.is_open,
        patience=patience,
    )


def route_strands(
    scene: Scene, graph: Graph, prices: Prices, settings: Settings, tick: Tick
) -> Skeleton:
    strands = scene.strands
    pull = settings.k_len * _pulls(strands)
    graph, ends, reachable = open_doors(scene, graph, settings.cone_angle)
    router = Router(graph, Demand(ends, strands.width, pull), scene.gaps.capacity, prices)
    router.route(_short_first(scene, np.flatnonzero(reachable)), part_of(tick, 0, 2))
    _relieve_jams(scene, router, part_of(tick, 1, 2))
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

    demand = Demand(ends, skeleton.strand_width, skeleton.strand_pull)
    router = Router(graph, demand, scene.gaps.capacity, prices)
    router.record(routed[::-1], (last - first)[::-1], skeleton.leaving[skeleton.moves[::-1]] >> 1)
    router.lay(routed)
    router.route(_short_first(scene, routed), tick)
    route_groups(router, settings.group_size)
    return rebuilt(skeleton, router.routes())


def _pulls(strands: Strands) -> np.ndarray:
    """What a unit of length costs each strand. Wide ones run straighter, and thin ones follow."""
    # Dividing by the span itself would let long flows wander and keep short ones from bundling.
    pull = 1 / np.sqrt(_TYPICAL_SPAN * strands.span)
    if strands.width.any():
        pull *= np.clip(np.sqrt(strands.width / strands.width.mean()), 0.4, 4)
    return pull


def _crowdedness(strands: Strands) -> float:
    """Many flows together outweigh the ink of any corridor, so crowded maps pay more for it."""
    per_node = len(strands.span) / len(np.unique(strands.nodes))
    return float(np.sqrt(max(1, per_node / _FLOWS_A_NODE, len(strands.span) / _FLOWS_A_MAP)))


def _short_first(scene: Scene, strands: np.ndarray) -> np.ndarray:
    """Short flows have the least freedom, so they lay the corridors that long ones then follow."""
    return strands[np.argsort(scene.strands.span[strands].round(6), kind="stable")]
