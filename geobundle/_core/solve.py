"""Ordered bundles, after Bereg, Holroyd, Nachmanson and Pupyrev (2012)."""

import numpy as np

from geobundle._base.progress import Progress
from geobundle._core.canonical import in_canonical_order, in_given_order
from geobundle._core.drafts import Draft, best_draft
from geobundle._core.graph.build import routing_graph
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.problem import Problem, Solution
from geobundle._core.routing.pricing import bundling_of, set_prices
from geobundle._core.scene import Scene, build_scene
from geobundle._core.solution import corridors, cost_terms, flow_lines, nothing_drawn
from geobundle._core.stopwatch import Stopwatch
from geobundle._core.threads import meanwhile
from geobundle._core.tree.fan import find_fan
from geobundle._model.settings import Settings


def solve(problem: Problem, strength: float, settings: Settings, progress: Progress) -> Solution:
    """Route the flows, make room for their bundles, order each bundle's lanes, and draw them."""
    if not len(problem.pairs):
        return nothing_drawn(0, {})
    ordered, rows = in_canonical_order(problem)
    return in_given_order(_solve(ordered, strength, settings, Stopwatch(progress)), rows)


def _solve(problem: Problem, strength: float, settings: Settings, watch: Stopwatch) -> Solution:
    with watch.stage("graph", 0.03):
        scene = build_scene(problem)
    if problem.earlier is not None:
        from geobundle._core.steady.update import update  # loads scipy's solvers

        if updated := update(scene, problem.earlier, strength, settings, watch):
            return updated
    if tree := _as_tree(scene, bundling_of(strength, settings), watch):
        return tree
    with watch.stage("graph", 0.07):
        graph = routing_graph(scene, settings.cone_angle)
    draft = best_draft(scene, graph, set_prices(scene, graph, strength, settings), settings, watch)
    if draft is None:
        return nothing_drawn(len(problem.pairs), watch.seconds)
    return solution_of(scene, draft, watch)


def solution_of(scene: Scene, draft: Draft, watch: Stopwatch) -> Solution:
    skeleton, ordering, drawing = draft
    lanes = np.bincount(scene.lanes.strand)
    with watch.stage("drawing", 0.04):
        counted = meanwhile(lambda: count_crossings(skeleton, ordering, lanes))
        bundles, costs = corridors(scene, skeleton, ordering, drawing), cost_terms(scene, skeleton)
        crossings, lines = counted(), flow_lines(scene, drawing)
    return Solution(lines, bundles, costs, crossings, watch.seconds)


def _as_tree(scene: Scene, bundling: float, watch: Stopwatch) -> Solution | None:
    fan = find_fan(scene) if bundling else None
    if fan is None:
        return None
    from geobundle._core.tree.grow import grow_tree  # loads scipy's solvers
    from geobundle._core.tree.solution import tree_solution

    with watch.stage("routing", 0.6) as tick:
        grown = grow_tree(scene, fan, bundling, tick)
        return tree_solution(scene, grown, watch.seconds) if grown else None
