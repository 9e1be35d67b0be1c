"""Planar problems for the core's tests, and the checker of what every drawing must satisfy."""

import numpy as np
import shapely

from geobundle import Settings
from geobundle._core.graph.build import routing_graph
from geobundle._core.hubs.optimise import optimise_hubs
from geobundle._core.problem import Problem
from geobundle._core.routing.pricing import set_prices
from geobundle._core.routing.route import route_paths
from geobundle._core.scene import build_scene
from geobundle._core.solve import solve


def quiet(*_):
    pass


def discs(centres, radius=1.0):
    return shapely.buffer(shapely.points(np.asarray(centres, dtype=float)), radius, quad_segs=8)


def problem(footprints, pairs, width=0.1, separation=0.1, barriers=(), cost=None):
    pairs = np.array(pairs, dtype=int).reshape(-1, 2)
    widths = np.broadcast_to(np.asarray(width, dtype=float), len(pairs)).copy()
    footprints, barriers = np.array(footprints, dtype=object), np.array(barriers, dtype=object)
    return Problem(footprints, pairs, widths, separation, barriers, cost)


def solved(problem, strength=1.0, **settings):
    """The solution, once it has passed the checker."""
    solution = solve(problem, strength, Settings(**settings), quiet)
    check_drawing(problem, solution)
    return solution


def bundle_graph_of(problem, optimise=True):
    settings, scene = Settings(), build_scene(problem)
    graph = routing_graph(scene, settings.cone_angle)
    prices = set_prices(scene, graph, 1.0, settings)
    bundles = route_paths(scene, graph, prices, settings, quiet)
    return scene, optimise_hubs(scene, bundles, prices, settings, quiet) if optimise else bundles


def random_pairs(random, nodes, flows):
    pairs = random.integers(0, nodes, (flows, 2))
    pairs[:, 1] = (pairs[:, 0] + random.integers(1, nodes, flows)) % nodes
    return pairs


def random_discs(seed, nodes=30, flows=80, width=0.1):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 100, (nodes, 2))
    nearest = np.sort(np.hypot(*(xy[:, None] - xy).T), axis=1)[:, 1]
    footprints = discs(xy, np.minimum(1.0, 0.3 * nearest))
    return problem(footprints, random_pairs(random, nodes, flows), width, width)


def random_scene(seed):
    """Discs, boxes, stars and rings, some all but touching, with lanes from hairs to too wide."""
    random = np.random.default_rng(seed)
    shapes = []
    for _ in range(random.integers(4, 45)):
        shape = _random_shape(random)
        if all(shape.distance(other) > 0.01 for other in shapes):
            shapes.append(shape)
    if len(shapes) < 2:
        return random_scene(seed + 10_000)
    nodes = max(2, len(shapes) - random.integers(0, 4))
    pairs = random_pairs(random, nodes, random.integers(1, 150))
    width = 10 ** random.uniform(-2.5, 0.3)
    widths = width * random.random(len(pairs)) ** 3
    return problem(shapes[:nodes], pairs, widths, width * random.random(), shapes[nodes:])


def _random_shape(random):
    centre, size, kind = (
        random.uniform(0, 100, 2),
        10 ** random.uniform(-1, 1.1),
        random.integers(5),
    )
    if kind == 0:
        return shapely.box(*centre, *(centre + size * random.uniform(0.1, 2, 2)))
    if kind == 1:
        corners = np.exp(2j * np.pi * np.arange(9) / 9) * size * random.uniform(0.2, 1, 9)
        return shapely.Polygon(centre + np.column_stack([corners.real, corners.imag]))
    disc = discs([centre], size)[0]
    return disc - discs([centre], 0.4 * size)[0] if kind == 2 else disc


def transformed(problem, scale, shift):
    def move(polygons):
        return shapely.transform(polygons, lambda xy: xy * scale + shift)

    return problem._replace(
        footprints=move(problem.footprints),
        barriers=move(problem.barriers),
        widths=problem.widths * scale,
        separation=problem.separation * scale,
    )


def check_drawing(problem, solution):
    """Lines are finite and simple, end on their own footprints' edges, and enter no obstacle."""
    drawn = np.flatnonzero(~shapely.is_missing(solution.lines))
    lines, ends = solution.lines[drawn], problem.pairs[drawn]
    obstacles = np.concatenate([problem.footprints, problem.barriers])
    bounds = shapely.total_bounds(obstacles)
    slack = 1e-8 * np.ptp(bounds.reshape(2, 2), axis=0).max() + 1e-14 * np.abs(bounds).max()

    assert len(solution.lines) == len(problem.pairs)
    assert np.isfinite(shapely.get_coordinates(lines)).all()
    assert (shapely.length(lines) > 0).all()
    assert shapely.is_simple(lines).all()
    for end in (0, -1):
        edge = shapely.boundary(problem.footprints[ends[:, end]])
        assert (shapely.distance(shapely.get_point(lines, end), edge) <= slack).all()
    entered = shapely.STRtree(lines).query(shapely.buffer(obstacles, -slack), "intersects")
    assert not entered.size, f"(obstacle, line): {entered.T.tolist()}"
    assert set(solution.corridors.flows) == set(drawn)


def detours(lines):
    straight = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return shapely.length(lines) / straight


def have_a_way(problem):
    """For each flow, whether its two footprints face the same piece of open ground."""
    built = shapely.union_all(np.concatenate([problem.footprints, problem.barriers]))
    spaces = shapely.get_parts(built.envelope.buffer(built.length) - built)
    faces = shapely.dwithin(problem.footprints[:, None], spaces, 1e-9 * built.length)
    return faces[problem.pairs].all(axis=1).any(axis=1)
