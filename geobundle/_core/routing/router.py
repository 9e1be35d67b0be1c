"""Routing strands in turn: each is taken up, if it has a route, and laid the cheapest way."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.geometry import dot, unit
from geobundle._core.graph.build import Graph
from geobundle._core.graph.capacity import Gaps
from geobundle._core.jit import helper, kernel
from geobundle._core.routing.cost import Prices, Traffic, added_overflow, no_traffic, occupy
from geobundle._core.routing.single import Search, Trip, find_route, new_search
from geobundle._core.skeleton import Routes
from geobundle._core.stopwatch import Tick
from geobundle._core.threads import share_out, thread_count

# The strands of a batch are searched at once, unaware of each other, so batches stay small.
_FEWEST_BATCHES = 50
_LARGEST_BATCH = 256
_WORTH_A_THREAD = 14


class Demand(NamedTuple):
    """What is to be routed, strand by strand."""

    ends: np.ndarray  # (strands, 2) vertices
    width: np.ndarray
    pull: np.ndarray  # what a unit of its length costs


class Book(NamedTuple):
    """Each strand's current route: ``edges[begin[s]:begin[s] + size[s]]``, last edge first."""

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
        self.book = Book(demand, begin, count, begin[:0])
        self._used = 0

    def route(self, strands: np.ndarray, tick: Tick, at_once: bool = False) -> None:
        """``at_once`` is quicker, for strands that need not see each other's new routes."""
        size = int(np.clip(len(strands) // (1 if at_once else _FEWEST_BATCHES), 1, _LARGEST_BATCH))
        found = np.empty((size, len(self.graph.points)), dtype=np.int32)
        for done in range(0, len(strands), size):
            self._route_batch(strands[done : done + size], found)
            tick(done / len(strands))

    def _route_batch(self, strands: np.ndarray, found: np.ndarray) -> None:
        count = np.zeros(len(strands), dtype=np.int64)

        def search(thread: int, part: slice) -> None:
            state = self.graph, self.traffic, self.prices, self.book, self.searches[thread]
            _find_better(*state, strands[part], found[part], count[part])

        self.take_up(strands)
        share_out(search, len(strands), _WORTH_A_THREAD)
        better, longest = np.flatnonzero(count), count.max()
        edges = found[better, :longest][np.arange(longest) < count[better, None]]
        self.record(strands[better], count[better], edges)
        self.lay(strands)

    def record(self, strands: np.ndarray, count: np.ndarray, edges: np.ndarray) -> None:
        """Book new routes, each from its last edge to its first, for strands that are not laid."""
        begin, self._used = self._used, self._used + len(edges)
        if self._used > len(self.book.edges):
            self.book = self.book._replace(edges=np.resize(self.book.edges, 2 * self._used))
        self.book.edges[begin : self._used] = edges
        self.book.begin[strands], self.book.size[strands] = begin + starts(count)[:-1], count

    def lay(self, strands: np.ndarray) -> None:
        _lay_routes(self.graph, self.traffic, self.prices, self.book, strands, 1.0)

    def take_up(self, strands: np.ndarray) -> None:
        _lay_routes(self.graph, self.traffic, self.prices, self.book, strands, -1.0)

    def price(self, strands: np.ndarray) -> float:
        """What laying these strands' booked routes would add to the cost."""
        return _price_routes(self.graph, self.traffic, self.prices, self.book, strands)

    def reprice(self, prices: Prices) -> None:
        everyone = np.arange(len(self.book.size))
        self.prices, self.traffic = prices, no_traffic(self.graph, self.gaps, prices)
        self.lay(everyone)

    def jammed(self, factor: float) -> np.ndarray:
        """The strands that pass a gap whose load is more than this many times its capacity."""
        graph, book, traffic = self.graph, self.book, self.traffic
        is_jammed = traffic.load * traffic.steepness > factor * traffic.capacity
        if not is_jammed.any():
            return book.size[:0]
        on_edge = np.diff(starts(is_jammed[graph.gaps])[graph.first_gap])
        on_route = starts(on_edge[book.edges[ranges(book.begin, book.size)]])[starts(book.size)]
        return np.flatnonzero(np.diff(on_route))

    def travels(self, strands: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The length of these strands' routes, weighted by the cost of the ground."""
        begin, size = self.book.begin[strands], self.book.size[strands]
        travel = self.graph.travel[self.book.edges[ranges(begin, size)]]
        return np.bincount(owners(starts(size)), travel, len(size))

    def routes(self) -> Routes:
        start = starts(self.book.size + (self.book.size > 0))
        vertices = np.empty(start[-1], dtype=np.int64)
        _walk(self.graph.edges, self.book, start, vertices)
        return Routes(self.graph.points, self.graph.node, start, vertices)


@helper
def _lay(
    graph: Graph, traffic: Traffic, prices: Prices, book: Book, strand: int, change: float
) -> None:
    for slot in range(book.begin[strand], book.begin[strand] + book.size[strand]):
        occupy(graph, traffic, prices, book.edges[slot], book.demand.width[strand], change)


@helper
def _price(graph: Graph, traffic: Traffic, prices: Prices, book: Book, strand: int) -> float:
    total, vertex, came = 0.0, book.demand.ends[strand, 1], 0j
    for slot in range(book.begin[strand], book.begin[strand] + book.size[strand]):
        edge = book.edges[slot]
        head = graph.edges[edge, 0] + graph.edges[edge, 1] - vertex
        heading = unit(graph.points[head] - graph.points[vertex])
        total += prices.turn * (dot(came, came) - dot(came, heading)) ** 2
        total += book.demand.pull[strand] * graph.travel[edge] + traffic.toll[edge]
        total += prices.overflow * added_overflow(graph, traffic, edge, book.demand.width[strand])
        vertex, came = head, heading
    return total


@kernel
def _lay_routes(
    graph: Graph, traffic: Traffic, prices: Prices, book: Book, strands: np.ndarray, change: float
) -> None:
    for strand in strands:
        _lay(graph, traffic, prices, book, strand, change)


@kernel
def _price_routes(
    graph: Graph, traffic: Traffic, prices: Prices, book: Book, strands: np.ndarray
) -> float:
    total = 0.0
    for strand in strands:
        total += _price(graph, traffic, prices, book, strand)
        _lay(graph, traffic, prices, book, strand, 1.0)
    for strand in strands:
        _lay(graph, traffic, prices, book, strand, -1.0)
    return total


@kernel
def _find_better(
    graph: Graph,
    traffic: Traffic,
    prices: Prices,
    book: Book,
    search: Search,
    strands: np.ndarray,
    found: np.ndarray,
    count: np.ndarray,
) -> None:
    """Row i of ``found`` gets a route of ``count[i]`` edges, if one beats the booked route."""
    demand = book.demand
    for row in range(len(strands)):
        strand, budget = strands[row], np.inf
        source, vertex = demand.ends[strand, 0], demand.ends[strand, 1]
        if book.size[strand]:
            budget = 0.999 * _price(graph, traffic, prices, book, strand)
        width, pull, is_found = demand.width[strand], demand.pull[strand], False
        for attempt in range(1 if book.size[strand] else 2):
            trip = Trip(source, vertex, width, pull, budget, prices.haste > 1 and attempt == 0)
            is_found = is_found or find_route(graph, traffic, prices, search, trip)
        if is_found:
            while vertex != source:
                found[row, count[row]] = graph.arcs[search.labels[vertex].arc].edge
                count[row] += 1
                vertex = search.labels[vertex].parent


@kernel
def _walk(edges: np.ndarray, book: Book, start: np.ndarray, vertices: np.ndarray) -> None:
    for strand in range(len(book.size)):
        vertex = book.demand.ends[strand, 1]
        for back in range(start[strand + 1] - start[strand]):
            vertices[start[strand + 1] - 1 - back] = vertex
            if back < book.size[strand]:
                edge = book.edges[book.begin[strand] + back]
                vertex = edges[edge, 0] + edges[edge, 1] - vertex
