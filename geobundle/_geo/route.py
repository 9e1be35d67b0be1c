"""Calling the core, and putting together what several calls return."""

import numpy as np

from geobundle._core.problem import Corridors, Costs, Problem, Progress, Solution
from geobundle._geo.options import Options
from geobundle._geo.parts import no_geometries


def solve_some(
    problem: Problem, flows: np.ndarray, options: Options, progress: Progress
) -> Solution:
    """Route only these flows. The solution still has a row for each flow of the problem."""
    lines = no_geometries(len(problem.pairs))
    if not len(flows):
        sizes, start = np.empty(0), np.zeros(1, dtype=int)
        corridors = Corridors(no_geometries(), sizes, sizes, start, start[:0])
        return Solution(lines, corridors, Costs(0.0, 0.0, 0.0), 0, {})
    from geobundle._core.solve import solve  # loads numba, which bad input need not wait for

    part = problem._replace(pairs=problem.pairs[flows], widths=problem.widths[flows])
    solution = solve(part, options.strength, options.settings, progress)
    lines[flows] = solution.lines
    corridors = solution.corridors._replace(flows=flows[solution.corridors.flows])
    return solution._replace(lines=lines, corridors=corridors)


def with_rerouted(first: Solution, second: Solution, flows: np.ndarray) -> Solution:
    """The first solution, but these flows as in the second. Costs and crossings stay the first's."""
    lines = first.lines.copy()
    lines[flows] = second.lines[flows]
    old, new = first.corridors, second.corridors
    stays = ~np.isin(old.flows, flows)
    counts = np.diff(np.append(0, np.cumsum(stays))[old.start])
    used = counts > 0
    corridors = Corridors(
        np.concatenate([old.axes[used], new.axes]),
        np.concatenate([old.widths[used], new.widths]),
        np.concatenate([old.squeeze[used], new.squeeze]),
        np.append(0, np.cumsum(np.concatenate([counts[used], np.diff(new.start)]))),
        np.concatenate([old.flows[stays], new.flows]),
    )
    seconds = {stage: took + second.seconds.get(stage, 0) for stage, took in first.seconds.items()}
    return first._replace(lines=lines, corridors=corridors, seconds=seconds)
