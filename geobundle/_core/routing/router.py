"""Routing paths in turn: each is taken up, if it has a route, and laid the cheapest way."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.bundle_graph import Routes
from geobundle._core.geometry import unit
from geobundle._core.graph.build import Graph, chord
from geobundle._core.graph.capacity import Gaps
from geobundle._core.jit import helper, kernel
from geobundle._core.routing.cost import (
    Prices,
    Traffic,
    added_overflow,
    no_traffic,
    occupy,
    turn_price,
    turning,
)
from geobundle._core.routing.single import Search, Trip, find_route, new_search
from geobundle._core.stopwatch import Tick
from geobundle._core.threads import share_out, thread_count

# The paths of a batch are searched at once, unaware of each other, so batches stay small.
_FEWEST_BATCHES = 50
_LARGEST_BATCH = 256
_WORTH_A_THREAD = 14


class Demand(NamedTuple):
    """What is to be routed, path by path."""

    ends: np.ndarray  # (paths, 2) vertices
    width: np.ndarray
    pull: np.ndarray  # what a unit of its length costs


class RouteStore(NamedTuple):
    """Each path's current route: ``edges[begin[s]:begin[s] + size[s]]``, last edge first."""

    demand: Demand
    begin: np.ndarray
    size: np.ndarray  # 0 where there is no route
    edges: np.ndarray  # new routes are appended, so this holds old ones too


class Router:
    """Holds the routes on one graph and the traffic that they make."""

    def __init__(self, graph: Graph, demand: Demand, gaps: Gaps, prices: Prices) -> None:
        self.graph, self.gaps, self.prices = graph, gaps, prices
        self.traffic = no_traffic(graph, gaps, prices)
        self.searches = [new_search(graph) for _ in range(thread_count())]
        begin, count = np.zeros((2, len(demand.ends)), dtype=np.int64)
        self.store = RouteStore(demand, begin, count, begin[:0])
        self._used = 0

    def route(self, paths: np.ndarray, tick: Tick, at_once: bool = False) -> None:
        """``at_once`` is quicker, for paths that need not see each other's new routes."""
        size = int(np.clip(len(paths) // (1 if at_once else _FEWEST_BATCHES), 1, _LARGEST_BATCH))
        found = np.empty((size, len(self.graph.points)), dtype=np.int32)
        for done in range(0, len(paths), size):
            self._route_batch(paths[done : done + size], found)
            tick(done / len(paths))

    def route_with_tolls(self, path: int, tolls: np.ndarray) -> None:
        """Route a path that alone pays this much more for each edge."""
        found = np.empty((1, len(self.graph.points)), dtype=np.int32)
        self._route_batch(np.array([path]), found, tolls)

    def _route_batch(
        self, paths: np.ndarray, found: np.ndarray, tolls: np.ndarray | None = None
    ) -> None:
        count = np.zeros(len(paths), dtype=np.int64)

        def search(thread: int, part: slice) -> None:
            state = self.graph, traffic, self.prices, self.store, self.searches[thread]
            _find_better(*state, paths[part], found[part], count[part])

        self.take_up(paths)
        traffic = self.traffic
        if tolls is not None:
            traffic = traffic._replace(toll=traffic.toll + tolls)
        share_out(search, len(paths), _WORTH_A_THREAD)
        better, longest = np.flatnonzero(count), count.max()
        edges = found[better, :longest][np.arange(longest) < count[better, None]]
        self.record(paths[better], count[better], edges)
        self.lay(paths)

    def record(self, paths: np.ndarray, count: np.ndarray, edges: np.ndarray) -> None:
        """Store new routes, each from its last edge to its first, for paths that are not laid."""
        begin, self._used = self._used, self._used + len(edges)
        if self._used > len(self.store.edges):
            self.store = self.store._replace(edges=np.resize(self.store.edges, 2 * self._used))
        self.store.edges[begin : self._used] = edges
        self.store.begin[paths], self.store.size[paths] = begin + starts(count)[:-1], count

    def lay(self, paths: np.ndarray) -> None:
        _lay_routes(self.graph, self.traffic, self.prices, self.store, paths, 1.0)

    def take_up(self, paths: np.ndarray) -> None:
        _lay_routes(self.graph, self.traffic, self.prices, self.store, paths, -1.0)

    def price(self, paths: np.ndarray) -> float:
        """What laying these paths' stored routes would add to the cost."""
        return _price_routes(self.graph, self.traffic, self.prices, self.store, paths)

    def reprice(self, prices: Prices) -> None:
        everyone = np.arange(len(self.store.size))
        self.prices, self.traffic = prices, no_traffic(self.graph, self.gaps, prices)
        self.lay(everyone)

    def jammed(self, factor: float) -> np.ndarray:
        """The paths that pass a gap whose load is more than this many times its capacity."""
        graph, store, traffic = self.graph, self.store, self.traffic
        is_jammed = traffic.load * traffic.steepness > factor * traffic.capacity
        if not is_jammed.any():
            return store.size[:0]
        on_edge = np.diff(starts(is_jammed[graph.gaps])[graph.first_gap])
        on_route = starts(on_edge[store.edges[ranges(store.begin, store.size)]])[starts(store.size)]
        return np.flatnonzero(np.diff(on_route))

    def travels(self, paths: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The length of these paths' routes, weighted by the cost of the ground."""
        begin, size = self.store.begin[paths], self.store.size[paths]
        travel = self.graph.travel[self.store.edges[ranges(begin, size)]]
        return np.bincount(owners(starts(size)), travel, len(size))

    def routes(self) -> Routes:
        start = starts(self.store.size + (self.store.size > 0))
        vertices = np.empty(start[-1], dtype=np.int64)
        _walk(self.graph.edges, self.store, start, vertices)
        return Routes(self.graph.points, self.graph.node, start, vertices)


@helper
def _lay(
    graph: Graph, traffic: Traffic, prices: Prices, store: RouteStore, path: int, change: float
) -> None:
    for slot in range(store.begin[path], store.begin[path] + store.size[path]):
        occupy(graph, traffic, prices, store.edges[slot], store.demand.width[path], change)


@helper
def _price(graph: Graph, traffic: Traffic, prices: Prices, store: RouteStore, path: int) -> float:
    total, vertex, came = 0.0, store.demand.ends[path, 1], 0j
    distance = chord(graph, vertex, store.demand.ends[path, 0])
    straight = store.demand.pull[path] * graph.cheapest * distance
    per_turn = turn_price(prices, straight, store.demand.width[path])
    for slot in range(store.begin[path], store.begin[path] + store.size[path]):
        edge = store.edges[slot]
        head = graph.edges[edge, 0] + graph.edges[edge, 1] - vertex
        heading = unit(graph.points[head] - graph.points[vertex])
        total += per_turn * turning(came, heading) * (slot > store.begin[path])
        total += store.demand.pull[path] * graph.travel[edge] + traffic.toll[edge]
        total += prices.overflow * added_overflow(graph, traffic, edge, store.demand.width[path])
        vertex, came = head, heading
    return total


@kernel
def _lay_routes(
    graph: Graph,
    traffic: Traffic,
    prices: Prices,
    store: RouteStore,
    paths: np.ndarray,
    change: float,
) -> None:
    for path in paths:
        _lay(graph, traffic, prices, store, path, change)


@kernel
def _price_routes(
    graph: Graph, traffic: Traffic, prices: Prices, store: RouteStore, paths: np.ndarray
) -> float:
    total = 0.0
    for path in paths:
        total += _price(graph, traffic, prices, store, path)
        _lay(graph, traffic, prices, store, path, 1.0)
    for path in paths:
        _lay(graph, traffic, prices, store, path, -1.0)
    return total


@kernel
def _find_better(
    graph: Graph,
    traffic: Traffic,
    prices: Prices,
    store: RouteStore,
    search: Search,
    paths: np.ndarray,
    found: np.ndarray,
    count: np.ndarray,
) -> None:
    """Row i of ``found`` gets a route of ``count[i]`` edges, if one beats the stored route."""
    demand = store.demand
    for row in range(len(paths)):
        path, budget = paths[row], np.inf
        source, vertex = demand.ends[path, 0], demand.ends[path, 1]
        if store.size[path]:
            budget = 0.999 * _price(graph, traffic, prices, store, path)
        width, pull, is_found = demand.width[path], demand.pull[path], False
        for attempt in range(1 if store.size[path] else 2):
            trip = Trip(
                source, vertex, width, pull, budget, prices.heuristic_weight > 1 and attempt == 0
            )
            is_found = is_found or find_route(graph, traffic, prices, search, trip)
        if is_found:
            while vertex != source:
                found[row, count[row]] = graph.arcs[search.labels[vertex].arc].edge
                count[row] += 1
                vertex = search.labels[vertex].parent


@kernel
def _walk(edges: np.ndarray, store: RouteStore, start: np.ndarray, vertices: np.ndarray) -> None:
    for path in range(len(store.size)):
        vertex = store.demand.ends[path, 1]
        for back in range(start[path + 1] - start[path]):
            vertices[start[path + 1] - 1 - back] = vertex
            if back < store.size[path]:
                edge = store.edges[store.begin[path] + back]
                vertex = edges[edge, 0] + edges[edge, 1] - vertex
