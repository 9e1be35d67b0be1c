"""Routing small groups of paths together, where one at a time would never make them share."""

from collections.abc import Iterator

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.routing.multi import Group, find_tree, new_programme
from geobundle._core.routing.router import Router

_LONELY = 0.5  # share of its straight distance that a path runs alone
_WIDEST_SPREAD = np.radians(50)  # paths that part more widely have little to share


def route_groups(router: Router, group_size: int) -> None:
    """Try the exact programme on each group, and keep its answer where the full cost falls."""
    if group_size < 2 or not router.prices.ink:
        return
    graph, traffic, prices = router.graph, router.traffic, router.prices
    demand = router.store.demand
    work = new_programme(graph, group_size, router.searches[0].heap)
    found = np.empty((group_size, group_size * len(graph.points)), dtype=np.int64)
    for source, paths in _groups(router, group_size):
        stored = router.store.begin[paths], router.store.size[paths]
        router.take_up(paths)
        before = router.price(paths)
        targets = demand.ends[paths].sum(axis=1) - source
        group = Group(source, targets, demand.width[paths], demand.pull[paths], before)
        if find_tree(graph, traffic, prices, work, group, found) < before:
            routes = [
                row[: np.argmax(row < 0)][:: -1 if demand.ends[path, 0] == source else 1]
                for path, row in zip(paths, found, strict=False)
            ]
            router.record(paths, np.array([len(route) for route in routes]), np.concatenate(routes))
            if router.price(paths) >= before:
                router.store.begin[paths], router.store.size[paths] = stored
        router.lay(paths)


def _groups(router: Router, group_size: int) -> Iterator[tuple[int, np.ndarray]]:
    """Paths that leave one vertex in much the same direction, each mostly on its own."""
    store, graph = router.store, router.graph
    edges = store.edges[ranges(store.begin, store.size)]
    own = graph.length[edges] * (router.traffic.users[edges] == 1)
    alone = np.bincount(owners(starts(store.size)), own, len(store.demand.ends))
    vectors = np.diff(graph.points[store.demand.ends])[:, 0]
    lonely = np.flatnonzero(alone > _LONELY * np.abs(vectors))
    source, path = store.demand.ends[lonely].T.ravel(), np.tile(lonely, 2)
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
                yield sources[begin], path[order[begin:end]]
            begin = end
