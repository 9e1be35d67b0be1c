from itertools import product

import numba
import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from geobundle._core.arrays import owners
from geobundle._core.graph.build import assemble, routing_graph
from geobundle._core.problem import CostGrid
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.groups import route_groups
from geobundle._core.routing.multi import Group, find_tree, new_programme
from geobundle._core.routing.router import Demand, Router
from geobundle._core.scene import build_scene
from geobundle._core.walls import HUB
from tests.core.scenes import discs, problem, quiet, random_discs, solved


def penalty(load, capacity):
    excess = np.maximum(load - capacity, 0)
    return excess * (1 + excess / (capacity + 0.1 * load))


@pytest.mark.parametrize("seed", range(4))
def test_each_route_costs_what_plain_dijkstra_finds(seed):
    scene = build_scene(random_discs(seed, flows=45, width=0.8))
    graph, paths, capacity = routing_graph(scene, np.pi / 6), scene.paths, scene.gaps.capacity
    demand = Demand(paths.nodes, paths.width, 500 / paths.span)
    router = Router(graph, demand, scene.gaps, Prices(ink=1.0, overflow=3.0))
    used, load, overflowed = np.zeros(len(graph.edges), dtype=bool), np.zeros(len(capacity)), False
    gap_edge = owners(graph.first_gap)

    for path, (ends, width, pull) in enumerate(zip(*demand, strict=True)):
        growth = (penalty(load + width, capacity) - penalty(load, capacity))[graph.gaps]
        weight = graph.length * (~used + pull) + 3 * np.bincount(gap_edge, growth, len(used))
        nodes = graph.node[graph.edges]
        allowed = ((nodes == HUB) | np.isin(nodes, ends)).all(axis=1)
        matrix = coo_array((weight[allowed], graph.edges[allowed].T), (len(graph.points),) * 2)

        router.route(np.array([path]), quiet)
        route = router.store.edges[router.store.begin[path] :][: router.store.size[path]]
        assert allowed[route].all()
        assert weight[route].sum() == pytest.approx(dijkstra(matrix, False, ends[0])[ends[1]])
        used[route] = True
        np.add.at(load, graph.gaps[np.isin(gap_edge, route)], width)
        overflowed |= (load > capacity).any()
    assert overflowed


def small_router(points, terminals, edges, ink):
    """Paths from vertex 0 to each other terminal, on a graph with no gaps."""
    scene = build_scene(problem(discs([(0, 0), (9, 0)]), [0, 1]))
    node = np.where(np.arange(len(points)) < terminals, np.arange(len(points)), HUB)
    graph = assemble(scene, np.array(points), node, np.array(edges))
    ends = np.array([(0, target) for target in range(1, terminals)])
    demand = Demand(ends, np.zeros(len(ends)), 1 / np.abs(graph.points[1:terminals] - points[0]))
    return Router(graph, demand, scene.gaps, Prices(ink=ink, overflow=0.0))


def all_routes(graph, vertex, target, seen=()):
    for edge in np.flatnonzero((graph.edges == vertex).any(axis=1)):
        other = graph.edges[edge].sum() - vertex
        if other == target:
            yield [edge]
        elif graph.node[other] == HUB and other not in seen:
            yield from ([edge, *rest] for rest in all_routes(graph, other, target, (*seen, other)))


@pytest.mark.parametrize("seed", range(12))
def test_the_multi_path_programme_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 10, 8) + 1j * random.uniform(0, 10, 8)
    edges = [(4, 5), (5, 6), (6, 7), (7, 4), (4, 6), (0, 1)]
    edges += [(end, hub) for end in range(4) for hub in random.choice([4, 5, 6, 7], 2, False)]
    router = small_router(points, 4, edges, ink=10 ** random.uniform(-1.5, 0.5))
    graph, pulls = router.graph, router.store.demand.pull
    laid = random.random(len(graph.edges)) < 0.25
    router.traffic.toll[laid] = 0

    def cost(routes):
        ink = router.traffic.toll[list({edge for route in routes for edge in route})].sum()
        return ink + sum(p * graph.length[r].sum() for p, r in zip(pulls, routes, strict=True))

    best = min(map(cost, product(*(all_routes(graph, 0, target) for target in (1, 2, 3)))))
    work, found = new_programme(graph, 3, router.searches[0].heap), np.empty((3, 30), dtype=int)
    for budget in (np.inf, 1.001 * best):
        group = Group(0, np.arange(1, 4), np.zeros(3), pulls, budget)
        assert find_tree(graph, router.traffic, router.prices, work, group, found) == pytest.approx(
            best
        )
        assert cost([row[: np.argmax(row < 0)] for row in found]) == pytest.approx(best)


def test_a_group_finds_the_shared_stem_that_single_routes_miss():
    edges = [(0, 1), (0, 2), (0, 3), (3, 1), (3, 2)]
    router = small_router([0j, 10 + 2j, 10 - 2j, 7 + 0j], 3, edges, ink=1.0)
    for _ in range(2):
        router.route(np.arange(2), quiet)
    assert router.routes().vertices.tolist() == [0, 1, 0, 2]
    route_groups(router, 3)
    assert router.routes().vertices.tolist() == [0, 3, 1, 0, 3, 2]


@pytest.mark.parametrize(("k_cap", "fewest", "most"), [(0, 30, 30), (30, 0, 14)])
def test_a_wide_bundle_leaves_a_narrow_gap_only_when_capacity_counts(k_cap, fewest, most):
    nodes = discs([(x, y) for x in (0, 100) for y in np.linspace(-5, 5, 6)], 0.5)
    pairs = [(a, b) for a in range(6) for b in range(6, 11)]
    walls = [shapely.box(48, 0.5, 52, 22), shapely.box(48, -22, 52, -0.5)]
    solution = solved(problem(nodes, pairs, 0.1, 0.1, walls), k_cap=k_cap)
    through = shapely.intersects(solution.lines, shapely.box(49, -0.5, 51, 0.5)).sum()
    assert fewest <= through <= most
    assert (solution.corridors.squeeze.min() < 0.3) == (k_cap == 0)


def detour(scenery, solution):
    straight = shapely.distance(*scenery.footprints[scenery.pairs.T])
    return (shapely.length(solution.lines) / straight).mean()


@pytest.mark.slow
def test_strength_trades_ink_for_detour():
    scenery = random_discs(3, nodes=80, flows=400, width=0.02)
    solutions = [solved(scenery, strength) for strength in (0, 0.3, 1, 3, 10)]
    assert (np.diff([solution.costs.ink for solution in solutions]) < 0).all()
    assert (np.diff([detour(scenery, solution) for solution in solutions]) > 0).all()
    assert detour(scenery, solutions[0]) < 1.005


def test_strength_zero_goes_the_short_way_round_a_wall():
    wall = shapely.box(49, -40, 51, 20)
    line = solved(problem(discs([(0, 0), (100, 0)], 0.1), [0, 1], barriers=[wall]), 0).lines[0]
    assert line.length == pytest.approx(2 * np.hypot(49, 20) + 2 - 0.2, rel=0.01)


def test_routes_stay_in_a_cheap_valley():
    x, y = np.meshgrid(np.arange(-10, 110) + 0.5, np.arange(-50, 50) + 0.5)
    cost = CostGrid(np.where(np.abs(y - 20 * np.sin(x * np.pi / 50)) < 3, 1.0, 10.0), -10, -50, 1)
    nodes = discs([(0, 0), (100, 0), (0, 45), (100, -45)])
    line = solved(problem(nodes, [[0, 1]] * 3, cost=cost)).lines[0]
    x, y = shapely.get_coordinates(line.segmentize(0.5)).T
    assert np.abs(y - 20 * np.sin(x * np.pi / 50)).max() < 4


@pytest.mark.slow
def test_the_result_is_the_same_for_any_number_of_threads(monkeypatch):
    scenery, drawings = random_discs(5, nodes=900, flows=2500, width=0.01), []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        drawings.append(shapely.get_coordinates(solved(scenery).lines))
    assert np.array_equal(*drawings)


def test_a_lone_flow_goes_far_out_of_its_way_for_a_valley():
    x, y = np.meshgrid(np.arange(-20, 120) + 0.5, np.arange(-60, 60) + 0.5)
    cost = CostGrid(np.where(np.abs(np.hypot(x - 50, y) - 50) < 3, 1.0, 30.0), -20, -60, 1)
    nodes = discs([(0, 0), (100, 0), (50, 58), (50, -58)])
    line = solved(problem(nodes, [0, 1], cost=cost)).lines[0]
    assert line.distance(shapely.Point(50, 0)) > 45


def test_a_bundle_does_not_shun_a_strait_that_fits_hardly_a_lane():
    nodes = discs([(x, y) for x in (0, 100) for y in np.linspace(-5, 5, 6)], 0.5)
    pairs = [(a, b) for a in range(6) for b in range(6, 11)]
    shores = [shapely.box(48, 0.1, 52, 35), shapely.box(48, -35, 52, -0.1)]
    lines = solved(problem(nodes, pairs, 0.1, 0.1, shores)).lines
    assert shapely.intersects(lines, shapely.box(49, -0.1, 51, 0.1)).all()
