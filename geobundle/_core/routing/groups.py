"""Routing small groups of strands together, where one at a time would never make them share."""

from collections.abc import Iterator

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.geometry import dot, unit
from geobundle._core.graph.build import Graph
from geobundle._core.jit import kernel
from geobundle._core.routing.cost import Prices, Traffic, added_overflow, occupy
from geobundle._core.routing.multi import Group, find_tree, new_programme
from geobundle._core.routing.router import Book, Router, lay_routes

_LONELY = 0.5  # share of its straight distance that a strand runs alone
_WIDEST_SPREAD = np.radians(50)


def route_groups(router: Router, group_size: int) -> None:
    """Try the exact programme on each group, and keep its answer where the full cost falls."""
    if group_size < 2 or not router.prices.ink:
        return
    graph, traffic, prices = router.graph, router.traffic, router.prices
    work = new_programme(graph, group_size, router.search.heap)
    found = np.empty((group_size, group_size * len(graph.points)), dtype=np.int64)
    for source, strands in _groups(router, group_size):
        book = router.book
        old_begin, old_count = book.begin[strands], book.count[strands]
        lay_routes(graph, traffic, prices, book, strands, -1.0)
        before = _price(graph, traffic, prices, book, strands)
        group = Group(
            source,
            book.ends[strands].sum(axis=1) - source,
            book.width[strands],
            book.pull[strands],
            before,
        )
        if find_tree(graph, traffic, prices, work, group, found) < before:
            for strand, row in zip(strands, found, strict=False):
                edges = row[: np.argmax(row < 0)]
                router.record(strand, edges[::-1] if book.ends[strand, 0] == source else edges)
            if _price(graph, traffic, prices, router.book, strands) >= before:
                book.begin[strands], book.count[strands] = old_begin, old_count
        lay_routes(graph, traffic, prices, router.book, strands, 1.0)


def _groups(router: Router, group_size: int) -> Iterator[tuple[int, np.ndarray]]:
    """Strands that leave one vertex in much the same direction, each mostly on its own."""
    book, graph = router.book, router.graph
    edges = book.edges[ranges(book.begin, book.count)]
    own = graph.length[edges] * (router.traffic.users[edges] == 1)
    alone = np.bincount(owners(starts(book.count)), own, len(book.ends))
    vectors = np.diff(graph.points[book.ends])[:, 0]
    lonely = np.flatnonzero(alone > _LONELY * np.abs(vectors))
    source, strand = book.ends[lonely].T.ravel(), np.tile(lonely, 2)
    bearing = np.angle(np.concatenate([vectors[lonely], -vectors[lonely]]))
    order = np.lexsort((bearing, source))
    sources, bearings = source[order].tolist(), bearing[order].tolist()
    begin = 0
    for end in range(1, len(order) + 1):
        if (
            end == len(order)
            or end - begin == group_size
            or sources[end] != sources[begin]
            or bearings[end] - bearings[begin] > _WIDEST_SPREAD
        ):
            if end - begin > 1:
                yield sources[begin], strand[order[begin:end]]
            begin = end


@kernel
def _price(
    graph: Graph, traffic: Traffic, prices: Prices, book: Book, strands: np.ndarray
) -> float:
    """The additional cost of the booked routes of these strands, which are not laid."""
    total = 0.0
    for strand in strands:
        vertex, width, came = book.ends[strand, 1], book.width[strand], 0j
        for slot in range(book.begin[strand], book.begin[strand] + book.count[strand]):
            edge = book.edges[slot]
            head = graph.edges[edge, 0] + graph.edges[edge, 1] - vertex
            heading = unit(graph.points[head] - graph.points[vertex])
            total += prices.turn * (dot(came, came) - dot(came, heading)) ** 2
            total += book.pull[strand] * graph.travel[edge] + traffic.ink[edge]
            total += prices.overflow * added_overflow(graph, traffic, edge, width)
            occupy(graph, traffic, prices, edge, width, 1.0)
            vertex, came = head, heading
    for strand in strands:
        for slot in range(book.begin[strand], book.begin[strand] + book.count[strand]):
            occupy(graph, traffic, prices, book.edges[slot], book.width[strand], -1.0)
    return total
