"""Calling the core with legs, and joining what it returns into whole flows."""

from collections import Counter

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._base.progress import Progress
from geobundle._core.problem import Costs, Problem, Solution
from geobundle._geo.footprints.seams import Itinerary, Legs
from geobundle._model.corridor_graph import CorridorGraph
from geobundle._model.options import Options


def solve_some(problem: Problem, legs: np.ndarray, options: Options, tell: Progress) -> Solution:
    """Route only these legs. The solution still has a row for each one of the problem."""
    if not len(legs):
        return Solution.unrouted(len(problem.pairs))
    from geobundle._core.solve import solve  # loads numba, which bad input need not wait for

    part = problem._replace(pairs=problem.pairs[legs], widths=problem.widths[legs])
    if problem.guides is not None:
        part = part._replace(guides=problem.guides._replace(lines=problem.guides.lines[legs]))
    solution = solve(part, options.strength, options.settings, tell)
    lines = no_geometries(len(problem.pairs))
    lines[legs] = solution.lines
    return solution._replace(lines=lines, corridors=solution.corridors.renumbered(legs))


def together(first: Solution, second: Solution) -> Solution:
    """Two solutions for different legs of one problem, as one."""
    routed = [(~shapely.is_missing(one.lines)).sum() for one in (first, second)]
    return Solution(
        np.where(shapely.is_missing(first.lines), second.lines, first.lines),
        first.corridors.joined(second.corridors),
        Costs(*np.add(first.costs, second.costs)),
        first.crossings + second.crossings,
        dict(Counter(first.seconds) + Counter(second.seconds)),
        float(np.dot(routed, [first.kept, second.kept]) / max(sum(routed), 1)),
    )


def join_legs(solution: Solution, legs: Legs, widths: np.ndarray, period: float | None) -> Solution:
    """A solution with one line a flow. Each seam in use is a corridor without width."""
    lines = no_geometries(len(widths))
    lines[legs.flow] = solution.lines
    corridors = solution.corridors.renumbered(legs.flow)
    if not legs.itineraries and not legs.hops:
        return solution._replace(lines=lines, corridors=corridors)

    broken = set(legs.flow[shapely.is_missing(solution.lines)].tolist())
    seams: dict[tuple[tuple[float, ...], ...], list[int]] = {}
    for flow, itinerary in legs.itineraries.items():
        lines[flow] = None if flow in broken else _follow(itinerary, solution.lines, period)
        for step in itinerary:
            if not isinstance(step, int) and len(step) > 1:
                corners = tuple(map(tuple, step))
                seams.setdefault(min(corners, corners[::-1]), []).append(flow)
    hops = np.array(list(legs.hops), dtype=int)
    lines[hops] = list(legs.hops.values())
    axes = np.array([*map(shapely.LineString, seams), *lines[hops]], dtype=object)
    ends = shapely.get_coordinates(shapely.get_point(axes[:, None], [0, -1]))
    added = CorridorGraph(
        (ends @ [1, 1j]).reshape(-1, 2),
        axes,
        np.append(np.zeros(len(seams)), widths[hops]),
        np.append(np.zeros(len(seams)), np.ones(len(hops))),
        np.cumsum([0, *map(len, seams.values()), *[1] * len(hops)]),
        np.concatenate([*seams.values(), hops]),
    )
    return with_lines(solution._replace(corridors=corridors.joined(added)), lines)


def _follow(itinerary: Itinerary, leg_lines: np.ndarray, period: float | None) -> shapely.Geometry:
    pieces: list[np.ndarray] = []
    for step in itinerary:
        xy = shapely.get_coordinates(leg_lines[step]) if isinstance(step, int) else step
        if period and pieces:  # a leg may have been routed in another copy of the world
            xy = xy - (period * round((xy[0, 0] - pieces[-1][-1, 0]) / period), 0)
        pieces.append(xy)
    return shapely.LineString(np.vstack(pieces))


def with_lines(solution: Solution, lines: np.ndarray) -> Solution:
    """With these lines, and without the lanes of flows that have none."""
    graph = solution.corridors
    graph = graph.keeping(~shapely.is_missing(lines)[graph.flows])
    return solution._replace(lines=lines, corridors=graph)
