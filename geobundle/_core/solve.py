"""Ordered bundles, after Bereg, Holroyd, Nachmanson and Pupyrev (2012)."""

from geobundle._base.progress import Progress
from geobundle._core.canonical import in_canonical_order, in_given_order
from geobundle._core.drafts import best_draft
from geobundle._core.graph.build import routing_graph
from geobundle._core.problem import Problem, Solution
from geobundle._core.routing.pricing import bundling_of, set_prices
from geobundle._core.scene import Scene, build_scene
from geobundle._core.solution import solution_of
from geobundle._core.stopwatch import Stopwatch
from geobundle._core.tree.fan import find_fan
from geobundle._model.settings import Settings


def solve(problem: Problem, strength: float, settings: Settings, progress: Progress) -> Solution:
    """By the first router that suits: an update of the earlier map, a tree, or the paper's."""
    if not len(problem.pairs):
        return Solution.unrouted(0)
    problem, rows = in_canonical_order(problem)
    watch, solution = Stopwatch(progress), None
    with watch.stage("graph", 0.03):
        scene = build_scene(problem)
    if problem.earlier is not None:
        from geobundle._core.update.update import update  # loads scipy's solvers

        solution = update(scene, problem.earlier, strength, settings, watch)
    solution = solution or _as_tree(scene, bundling_of(strength, settings), watch)
    return in_given_order(solution or _as_bundles(scene, strength, settings, watch), rows)


def _as_bundles(scene: Scene, strength: float, settings: Settings, watch: Stopwatch) -> Solution:
    """Build the routing graph. A draft routes the paths, moves the hubs, orders and draws."""
    with watch.stage("graph", 0.07):
        graph = routing_graph(scene, settings.cone_angle)
    draft = best_draft(scene, graph, set_prices(scene, graph, strength, settings), settings, watch)
    if draft is None:
        return Solution.unrouted(len(scene.lanes.path))._replace(seconds=watch.seconds)
    return solution_of(scene, draft, watch)


def _as_tree(scene: Scene, bundling: float, watch: Stopwatch) -> Solution | None:
    fan = find_fan(scene) if bundling else None
    if fan is None:
        return None
    from geobundle._core.tree.grow import grow_tree  # loads scipy's solvers
    from geobundle._core.tree.solution import tree_solution

    with watch.stage("routing", 0.6) as tick:
        grown = grow_tree(scene, fan, bundling, tick)
        return tree_solution(scene, grown, watch.seconds) if grown else None
