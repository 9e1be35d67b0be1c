"""Routing small groups of strands together, where one at a time would never make them share."""

from collections.abc import Iterator

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.routing.multi import Group, find_tree, new_programme
from geobundle._core.routing.router import Router

_LONELY = 0.5  # share of its straight distance that a strand runs alone
_WIDEST_SPREAD = np.radians(50)


def route_groups(router: Router, group_size: int) -> None:
    """Try the exact programme on each group, and keep its answer where the full cost falls."""
    if group_size < 2 or not router.prices.ink:
        return
    graph, traffic, prices = router.graph, router.traffic, router.prices
    demand = router.book.demand
    work = new_programme(graph, group_size, router.searches[0].heap)
    found = np.empty((group_size, group_size * len(graph.points)), dtype=np.int64)
    for source, strands in _groups(router, group_size):
        booked = router.book.begin[strands], router.book.size[strands]
        router.take_up(strands)
        before = router.price(strands)
        targets = demand.ends[strands].sum(axis=1) - source
        group = Group(source, targets, demand.width[strands], demand.pull[strands], before)
        if find_tree(graph, traffic, prices, work, group, found) < before:
            routes = [
                row[: np.argmax(row < 0)][:: -1 if demand.ends[strand, 0] == source else 1]
                for strand, row in zip(strands, found, strict=False)
            ]
            router.record(
                strands, np.array([len(route) for route in routes]), np.concatenate(routes)
            )
            if router.price(strands) >= before:
                router.book.begin[strands], router.book.size[strands] = booked
        router.lay(strands)


def _groups(router: Router, group_size: int) -> Iterator[tuple[int, np.ndarray]]:
    """Strands that leave one vertex in much the same direction, each mostly on its own."""
    book, graph = router.book, router.graph
    edges = book.edges[ranges(book.begin, book.size)]
    own = graph.length[edges] * (router.traffic.users[edges] == 1)
    alone = np.bincount(owners(starts(book.size)), own, len(book.demand.ends))
    vectors = np.diff(graph.points[book.demand.ends])[:, 0]
    lonely = np.flatnonzero(alone > _LONELY * np.abs(vectors))
    source, strand = book.demand.ends[lonely].T.ravel(), np.tile(lonely, 2)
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
