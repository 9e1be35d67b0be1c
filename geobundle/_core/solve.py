"""Ordered bundles, after Bereg, Holroyd, Nachmanson and Pupyrev (2012)."""

import numpy as np

from geobundle._base.progress import Progress
from geobundle._core.canonical import in_canonical_order, in_given_order
from geobundle._core.drawing.draw import draw
from geobundle._core.graph.build import routing_graph
from geobundle._core.hubs.optimise import optimise_hubs
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import order_strands
from geobundle._core.problem import Problem, Solution
from geobundle._core.routing.pricing import bundling_of, set_prices
from geobundle._core.routing.route import route_strands
from geobundle._core.scene import build_scene
from geobundle._core.solution import corridors, cost_terms, flow_lines, nothing_drawn
from geobundle._core.stopwatch import Stopwatch
from geobundle._core.tree.fan import find_fan
from geobundle._model.settings import Settings


def solve(problem: Problem, strength: float, settings: Settings, progress: Progress) -> Solution:
    """Route the flows, make room for their bundles, order each bundle's lanes, and draw them."""
    if not len(problem.pairs):
        return nothing_drawn(0, {})
    ordered, rows = in_canonical_order(problem)
    return in_given_order(_solve(ordered, strength, settings, Stopwatch(progress)), rows)


def _solve(problem: Problem, strength: float, settings: Settings, watch: Stopwatch) -> Solution:
    with watch.stage("graph", 0.1):
        scene = build_scene(problem)
        fan = find_fan(scene) if bundling_of(strength, settings) else None
    if fan:
        from geobundle._core.tree.grow import grow_tree  # loads scipy's solvers
        from geobundle._core.tree.solution import tree_solution

        with watch.stage("routing", 0.9) as tick:
            grown = grow_tree(scene, fan, bundling_of(strength, settings), tick)
        if grown:
            return tree_solution(scene, grown, watch.seconds)
    with watch.stage("graph", 0.0):
        graph = routing_graph(scene, settings.cone_angle)
    with watch.stage("routing", 0.2) as tick:
        prices = set_prices(scene, graph, strength, settings)
        skeleton = route_strands(scene, graph, prices, settings, tick)
    if not len(skeleton.moves):
        return nothing_drawn(len(problem.pairs), watch.seconds)
    with watch.stage("hubs", 0.5) as tick:
        skeleton = optimise_hubs(scene, skeleton, prices, settings, tick)
    with watch.stage("ordering", 0.02):
        ordering = order_strands(skeleton, settings.ordering)
        crossings = count_crossings(skeleton, ordering, np.bincount(scene.lanes.strand))
    with watch.stage("drawing", 0.18) as tick:
        drawing = draw(scene, skeleton, ordering, settings.mu, tick)
        lines, bundles = flow_lines(scene, drawing), corridors(scene, skeleton, ordering, drawing)
        costs = cost_terms(scene, skeleton)
    return Solution(lines, bundles, costs, crossings, watch.seconds)
