"""Routing all strands, one after another, and routing them again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import starts
from geobundle._core.graph.build import Graph
from geobundle._core.jit import helper, kernel
from geobundle._core.routing.cost import Prices, Traffic, no_traffic, occupy
from geobundle._core.routing.single import Search, find_route, new_search
from geobundle._core.skeleton import Routes

_BATCH = 512  # strands between two chances to report progress or be interrupted


class Book(NamedTuple):
    """Each strand's current route: ``edges[begin[s]:begin[s] + count[s]]``, last edge first."""

    ends: np.ndarray  # (strands, 2) vertices
    width: np.ndarray
    pull: np.ndarray  # what a unit of its length costs
    begin: np.ndarray
    count: np.ndarray  # 0 where there is no route
    edges: np.ndarray  # new routes are appended, so this holds old ones too
    used: np.ndarray  # one number: how much of edges is taken


class Router:
    """Holds the routes on one graph and the traffic that they make."""

    def __init__(
        self,
        graph: Graph,
        ends: np.ndarray,
        width: np.ndarray,
        pull: np.ndarray,
        capacity: np.ndarray,
        prices: Prices,
    ) -> None:
        self.graph, self.prices = graph, prices
        self.traffic = no_traffic(graph, capacity, prices)
        self.search = new_search(graph)
        zeros = np.zeros(len(ends), dtype=np.int64)
        used = np.zeros(1, dtype=np.int64)
        self.book = Book(
            np.ascontiguousarray(ends), width, pull, zeros, zeros.copy(), zeros[:0], used
        )

    def adopt(self, count: np.ndarray, edges: np.ndarray) -> None:
        """Start from these routes, given strand after strand, each from first edge to last."""
        begin = len(edges) - np.cumsum(count)
        used = np.array([len(edges)])
        self.book = self.book._replace(
            begin=begin, count=count, edges=edges[::-1].copy(), used=used
        )
        lay_routes(self.graph, self.traffic, self.prices, self.book, np.arange(len(count)), 1.0)

    def route(self, strands: np.ndarray, tick: Callable[[float], None]) -> None:
        """Take each of these strands up, if it has a route, and lay it the cheapest way."""
        done = 0
        while done < len(strands):
            self.make_room(len(self.graph.points))
            batch = strands[done : done + _BATCH]
            done += _route(self.graph, self.traffic, self.prices, self.search, self.book, batch)
            tick(done / len(strands))

    def record(self, strand: int, edges: np.ndarray) -> None:
        """Book a new route, last edge first, for a strand that is not laid."""
        self.make_room(len(edges))
        book, begin = self.book, self.book.used[0]
        book.edges[begin : begin + len(edges)] = edges
        book.begin[strand], book.count[strand], book.used[0] = begin, len(edges), begin + len(edges)

    def make_room(self, edges: int) -> None:
        needed = int(self.book.used[0]) + edges
        if needed > len(self.book.edges):
            self.book = self.book._replace(edges=np.resize(self.book.edges, 2 * needed))

    def routes(self) -> Routes:
        count = self.book.count + (self.book.count > 0)
        vertices = np.empty(count.sum(), dtype=np.int64)
        start = starts(count)
        _walk(self.graph.edges, self.book, start, vertices)
        return Routes(self.graph.points, self.graph.node, start, vertices)


@helper
def lay(
    graph: Graph, traffic: Traffic, prices: Prices, book: Book, strand: int, change: float
) -> None:
    for slot in range(book.begin[strand], book.begin[strand] + book.count[strand]):
        occupy(graph, traffic, prices, book.edges[slot], book.width[strand], change)


@kernel
def lay_routes(
    graph: Graph, traffic: Traffic, prices: Prices, book: Book, strands: np.ndarray, change: float
) -> None:
    """Put these strands' routes down (change 1) or take them up (change -1)."""
    for strand in strands:
        lay(graph, traffic, prices, book, strand, change)


@kernel
def _route(
    graph: Graph, traffic: Traffic, prices: Prices, search: Search, book: Book, strands: np.ndarray
) -> int:
    """Returns how many strands it routed before the book ran short of room."""
    for done in range(len(strands)):
        if book.used[0] + len(graph.points) > len(book.edges):
            return done
        strand = strands[done]
        source, vertex = book.ends[strand, 0], book.ends[strand, 1]
        lay(graph, traffic, prices, book, strand, -1.0)
        if (
            find_route(
                graph,
                traffic,
                prices,
                search,
                source,
                vertex,
                book.width[strand],
                book.pull[strand],
            )
            < np.inf
        ):
            book.begin[strand] = book.used[0]
            while vertex != source:
                book.edges[book.used[0]] = graph.arcs[search.labels[vertex].arc].edge
                book.used[0] += 1
                vertex = search.labels[vertex].parent
            book.count[strand] = book.used[0] - book.begin[strand]
        lay(graph, traffic, prices, book, strand, 1.0)
    return len(strands)


@kernel
def _walk(edges: np.ndarray, book: Book, start: np.ndarray, vertices: np.ndarray) -> None:
    for strand in range(len(book.ends)):
        vertex = book.ends[strand, 1]
        for back in range(start[strand + 1] - start[strand]):
            vertices[start[strand + 1] - 1 - back] = vertex
            if back < book.count[strand]:
                edge = book.edges[book.begin[strand] + back]
                vertex = edges[edge, 0] + edges[edge, 1] - vertex
