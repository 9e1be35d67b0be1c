"""Calling the core for flows between ports, which must keep to the ways that ships take."""

from dataclasses import replace

import numpy as np

from geobundle._base.progress import Progress
from geobundle._core.problem import Problem, Solution
from geobundle._geo.legs import solve_some
from geobundle._geo.terrain.islets import are_islets, round_islets
from geobundle._model.options import Options

_STRENGTH = 0.12  # capes and straits gather the flows anyway; more draws them round the wrong one
_HUB_ROOM = 0.3  # hubs stand closer together, so that a trunk can widen between two straits


def solve_at_sea(
    problem: Problem,
    legs: np.ndarray,
    options: Options,
    tell: Progress,
    *,
    span: float,
) -> Solution:
    """A ship takes its own strait, however wide its lane is drawn and wherever the others go."""
    settings = replace(options.settings, k_cap=0.0, mu=_HUB_ROOM * options.settings.mu)
    options = replace(options, strength=_STRENGTH * options.strength, settings=settings)
    small = are_islets(problem.barriers, problem.footprints, span)
    islets, land = problem.barriers[small], problem.barriers[~small]
    solution = solve_some(problem._replace(barriers=land), legs, options, tell)
    lines = round_islets(solution.lines, islets, np.append(land, problem.footprints))
    return solution._replace(lines=lines)
