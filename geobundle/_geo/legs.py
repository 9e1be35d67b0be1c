"""Calling the core with legs, and joining what it returns into whole flows."""

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._base.progress import Progress
from geobundle._core.problem import Corridors, Costs, Problem, Solution
from geobundle._geo.footprints.seams import Itinerary, Legs
from geobundle._model.options import Options


def solve_some(problem: Problem, legs: np.ndarray, options: Options, tell: Progress) -> Solution:
    """Route only these legs. The solution still has a row for each one of the problem."""
    lines = no_geometries(len(problem.pairs))
    if not len(legs):
        sizes, start = np.empty(0), np.zeros(1, dtype=int)
        corridors = Corridors(no_geometries(), sizes, sizes, start, start[:0])
        return Solution(lines, corridors, Costs(0.0, 0.0, 0.0), 0, {})
    from geobundle._core.solve import solve  # loads numba, which bad input need not wait for

    part = problem._replace(pairs=problem.pairs[legs], widths=problem.widths[legs])
    solution = solve(part, options.strength, options.settings, tell)
    lines[legs] = solution.lines
    corridors = solution.corridors._replace(flows=legs[solution.corridors.flows])
    return solution._replace(lines=lines, corridors=corridors)


def join_legs(solution: Solution, legs: Legs, widths: np.ndarray, period: float | None) -> Solution:
    """A solution with one line a flow. Each seam in use is a corridor without width."""
    lines = no_geometries(len(widths))
    lines[legs.flow] = solution.lines
    corridors = solution.corridors._replace(flows=legs.flow[solution.corridors.flows])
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
    axes = np.array([shapely.LineString(xy) for xy in seams], dtype=object)
    corridors = Corridors(
        np.concatenate([corridors.axes, axes, lines[hops]]),
        np.concatenate([corridors.widths, np.zeros(len(seams)), widths[hops]]),
        np.concatenate([corridors.squeeze, np.zeros(len(seams)), np.ones(len(hops))]),
        np.cumsum([0, *np.diff(corridors.start), *map(len, seams.values()), *[1] * len(hops)]),
        np.concatenate([corridors.flows, *seams.values(), hops]),
    )
    return solution._replace(lines=lines, corridors=without_flows(corridors, list(broken)))


def _follow(itinerary: Itinerary, leg_lines: np.ndarray, period: float | None) -> shapely.Geometry:
    pieces: list[np.ndarray] = []
    for step in itinerary:
        xy = shapely.get_coordinates(leg_lines[step]) if isinstance(step, int) else step
        if period and pieces:  # a leg may have been routed in another copy of the world
            xy = xy - (period * round((xy[0, 0] - pieces[-1][-1, 0]) / period), 0)
        pieces.append(xy)
    return shapely.LineString(np.vstack(pieces))


def without_flows(corridors: Corridors, flows: list[int]) -> Corridors:
    stays = ~np.isin(corridors.flows, flows)
    counts = np.diff(np.append(0, np.cumsum(stays))[corridors.start])
    axes, widths, squeeze = (column[counts > 0] for column in corridors[:3])
    start = np.append(0, np.cumsum(counts[counts > 0]))
    return Corridors(axes, widths, squeeze, start, corridors.flows[stays])
