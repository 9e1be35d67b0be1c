"""One order for footprints, barriers and flows, so that the order they came in changes nothing."""

import numpy as np
import shapely

from geobundle._core.problem import Problem, Solution


def in_canonical_order(problem: Problem) -> tuple[Problem, np.ndarray]:
    """The problem sorted by geometry and width, and the given row of each of its flows."""
    nodes = _by_place(problem.footprints)
    pairs = np.argsort(nodes)[np.asarray(problem.pairs, dtype=np.int64)]
    rows = np.lexsort((problem.widths, pairs[:, 1], pairs[:, 0]))
    ordered = problem._replace(
        footprints=problem.footprints[nodes],
        pairs=pairs[rows],
        widths=problem.widths[rows],
        barriers=problem.barriers[_by_place(problem.barriers)],
    )
    if problem.guides is not None:
        ordered = ordered._replace(guides=problem.guides._replace(lines=problem.guides.lines[rows]))
    return ordered, rows


def in_given_order(solution: Solution, rows: np.ndarray) -> Solution:
    corridors = solution.corridors.renumbered(rows)
    return solution._replace(lines=solution.lines[np.argsort(rows)], corridors=corridors)


def _by_place(polygons: np.ndarray) -> np.ndarray:
    return np.lexsort(shapely.bounds(polygons).reshape(-1, 4).T[::-1])
