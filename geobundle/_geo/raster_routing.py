"""Calling the core for flows on a cost raster, which must not cut the bends of thin valleys."""

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of
from geobundle._base.progress import Progress
from geobundle._base.wording import counted
from geobundle._core.problem import Problem, Solution
from geobundle._geo.footprints.outlines import cut_out
from geobundle._geo.legs import solve_some
from geobundle._geo.terrain.valleys import excess_costs, valley_floors
from geobundle._model.notes import Notes
from geobundle._model.options import Options

_MOST_EXCESS = 1.2  # times the least cost, at strength 0
_FOR_BUNDLING = 0.6  # more, for each unit of strength


def solve_on_raster(
    problem: Problem, legs: np.ndarray, options: Options, tell: Progress, notes: Notes
) -> Solution:
    """Curves are rounded without regard to cost. If that is dear, the valleys' sides are closed."""
    solution, grid = solve_some(problem, legs, options, tell), problem.cost
    if grid is None:
        return solution
    most = _MOST_EXCESS + _FOR_BUNDLING * options.strength
    excess = excess_costs(grid, solution.lines)
    if (excess > most).any() and not shapely.is_missing(grid.valleys[legs]).any():
        rows, columns = np.multiply(grid.values.shape, grid.cell)
        ground = shapely.box(grid.x0, grid.y0, grid.x0 + columns, grid.y0 + rows)
        closed = shapely.union_all([ground - valley_floors(grid), *problem.barriers])
        walled = problem._replace(
            barriers=cut_out(polygons_of(np.array([closed])), problem.footprints)
        )
        other = solve_some(walled, legs, options, tell)
        less = excess_costs(grid, other.lines)
        loses_none = (shapely.is_missing(other.lines) <= shapely.is_missing(solution.lines)).all()
        if loses_none and less.max() < excess.max():
            solution, excess = other, less
    if missed := int((excess > most).sum()):
        notes.add(
            f"The cost raster is too fine for {counted(missed, 'flow')}, drawn at up to "
            f"{excess.max():.1f} times the least cost. Widen its cheap strips, or lower strength.",
            warn=True,
        )
    return solution
