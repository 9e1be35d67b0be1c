from collections import defaultdict
from itertools import combinations, pairwise, permutations, product
from math import factorial, prod

import numpy as np
import pytest

from geobundle._core.bundle_graph import Routes, build_bundle_graph
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.linear import linear_ranks
from geobundle._core.ordering.order import lay_out, order_paths
from geobundle._core.walls import HUB
from tests.core.scenes import bundle_graph_of, random_discs

ALGORITHMS = ["linear", "simple"]


def bundles_from(points, terminals, routes):
    node = np.where(np.arange(len(points)) < terminals, np.arange(len(points)), HUB)
    start, ones = np.cumsum([0, *map(len, routes)]), np.ones(len(routes))
    return build_bundle_graph(Routes(points, node, start, np.concatenate(routes)), ones, ones)


def random_walks(seed, hubs, terminals, routes, longest):
    random = np.random.default_rng(seed)
    points = random.random(terminals + hubs) + 1j * random.random(terminals + hubs)
    walks = []
    for _ in range(routes):
        a, b = random.choice(terminals, 2, replace=False)
        length = random.integers(2, longest + 1)
        middle = (random.integers(hubs) + np.arange(length)) % hubs + terminals
        walks.append([a, *middle[:: random.choice([1, -1])], b])
    return bundles_from(points, terminals, walks)


def routes_of(bundles):
    return [r.tolist() for r in np.split(bundles.routes.vertices, bundles.routes.start[1:-1])]


def orders_of(bundles, ordering):
    """For each edge (low vertex, high vertex), its paths from right to left."""
    edges = map(tuple, bundles.links.vertex.reshape(-1, 2).tolist())
    paths = np.split(bundles.path[ordering.moves], ordering.first[1:-1])
    return {edge: order.tolist() for edge, order in zip(edges, paths, strict=True)}


def crossing_pairs(bundles, orders):
    """(hub, path, path) for each crossing, straight from the definition."""
    points, rims = bundles.links.points, defaultdict(list)
    for (a, b), order in orders.items():
        rims[a].append((np.angle(points[b] - points[a]), list(order)))
        rims[b].append((np.angle(points[a] - points[b]), list(order)[::-1]))
    found = []
    for hub in np.flatnonzero(bundles.links.node == HUB):
        rim = [path for _, order in sorted(rims[hub]) for path in order]
        for a, b in combinations(sorted(set(rim)), 2):
            both = [path for path in rim if path in (a, b)]
            if both[0] == both[2]:
                found.append((hub, a, b))
    return found


def crossings(bundles, ordering):
    return count_crossings(bundles, ordering, np.ones(len(bundles.path_width), dtype=int))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_ordering_has_fewer_crossings(algorithm):
    tried = forced = 0
    for seed in range(70):
        bundles = random_walks(seed, hubs=4, terminals=5, routes=4, longest=3)
        ordering = order_paths(bundles, algorithm)
        orders = orders_of(bundles, ordering)
        if prod(factorial(len(order)) for order in orders.values()) > 600:
            continue
        fewest = min(
            len(crossing_pairs(bundles, dict(zip(orders, choice, strict=True))))
            for choice in product(*map(permutations, orders.values()))
        )
        assert len(crossing_pairs(bundles, orders)) == crossings(bundles, ordering) == fewest
        tried, forced = tried + 1, forced + (fewest > 0)
    assert tried > 50 and forced > 25


@pytest.mark.parametrize("seed", range(4))
def test_the_algorithms_agree_on_large_cases_whichever_hub_goes_first(seed):
    routed = bundle_graph_of(random_discs(seed, nodes=100, flows=700, width=0.01))[1]
    for bundles in (routed, random_walks(seed, hubs=12, terminals=9, routes=400, longest=11)):
        hubs = np.random.default_rng(seed).permutation(np.flatnonzero(bundles.links.node == HUB))
        orderings = [order_paths(bundles, algorithm) for algorithm in ALGORITHMS]
        orderings.append(lay_out(bundles, linear_ranks(bundles, hubs)))
        counts = {crossings(bundles, ordering) for ordering in orderings}
        assert len(counts) == 1 and counts.pop() > 1000


def test_crossings_are_counted_for_every_lane_of_a_path():
    bundles = bundles_from(np.array([-1, 1, 1j, -1j, 0]), 4, [[0, 4, 1], [2, 4, 3]])
    assert count_crossings(bundles, order_paths(bundles), np.array([2, 3])) == 6


@pytest.mark.parametrize("seed", range(8))
def test_on_a_tree_two_routes_keep_their_order_wherever_they_run_together(seed):
    random = np.random.default_rng(seed)
    terminals, hubs = 14, 12
    parent = {h: random.integers(max(terminals, h - 2), h) for h in range(terminals + 1, 26)}
    parent |= {leaf: random.integers(terminals, terminals + hubs) for leaf in range(terminals)}

    def to_root(vertex):
        return [vertex, *(to_root(parent[vertex]) if vertex in parent else [])]

    routes = []
    for a, b in list(combinations(range(terminals), 2))[::2]:
        up, down = to_root(a), to_root(b)
        top = next(vertex for vertex in up if vertex in down)
        routes.append(up[: up.index(top)] + down[down.index(top) :: -1])
    bundles = bundles_from(random.random(26) + 1j * random.random(26), terminals, routes)
    orders = orders_of(bundles, order_paths(bundles))

    assert crossing_pairs(bundles, orders)
    for (one, route), (other, _) in combinations(enumerate(routes_of(bundles)), 2):
        sides = set()
        for a, b in pairwise(route):
            order = orders[min(a, b), max(a, b)]
            if other in order:
                sides.add((order.index(one) < order.index(other)) == (a < b))
        assert len(sides) <= 1
