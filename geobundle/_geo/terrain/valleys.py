"""The cheapest paths across a cost grid, which lead the router into valleys too thin to find."""

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries, repair
from geobundle._core.problem import CostGrid

_BLOCKS = 200  # along the grid's longer side; a path passes the cheapest cell of each
_MOST_SOURCES = 40  # the valleys that the paths from so many nodes take serve the others too
_MOST_PATHS = 400
_NEIGHBOURS = (0, 1), (1, 0), (1, 1), (1, -1)
_FLOOR = 2.0  # times the cost under a path, up to which ground belongs to its valley
_WIDEST = 0.03  # of the grid: half the width of a valley that has room for any trunk
_SAMPLES = 2  # in a cell


def cheapest_paths(grid: CostGrid, is_closed: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """A line for each of (flows, 2, 2) pairs of places; None for those that are not searched."""
    from scipy.sparse.csgraph import dijkstra

    side = -(-max(grid.values.shape) // _BLOCKS)
    graph, xy = _graph(grid, is_closed, side)
    cells = ((ends - (grid.x0, grid.y0)) // (side * grid.cell)).astype(int)
    blocks = np.ravel_multi_index((cells[..., 1], cells[..., 0]), xy.shape[:2], mode="clip")
    xy, lines = xy.reshape(-1, 2), no_geometries(len(ends))
    busiest = np.argsort(-np.bincount(blocks.ravel()), kind="stable")[:_MOST_SOURCES]
    for source in busiest:
        flows = np.flatnonzero((blocks == source).any(axis=1) & shapely.is_missing(lines))
        if not len(flows) or (~shapely.is_missing(lines)).sum() > _MOST_PATHS:
            continue
        onward = dijkstra(graph, directed=False, indices=source, return_predecessors=True)[1]
        for flow in flows:
            order = 1 if blocks[flow, 1] == source else -1
            path = [blocks[flow, ::order][0]]
            while onward[path[-1]] >= 0:
                path.append(onward[path[-1]])
            if path[-1] == source:
                course = xy[path[1:-1]][::order]
                lines[flow] = shapely.linestrings(np.vstack([ends[flow, 0], course, ends[flow, 1]]))
    return lines


def _graph(grid: CostGrid, is_closed: np.ndarray, side: int) -> tuple[object, np.ndarray]:
    """The cost between neighbouring blocks, and the (rows, columns, 2) place of each."""
    from scipy.ndimage import uniform_filter
    from scipy.sparse import coo_array

    # Of equal cells, the one in the middle of its valley, or else of its block.
    off_centre = np.abs(np.indices(grid.values.shape) % side - (side - 1) / 2).sum(axis=0)
    merit = grid.values + 0.1 * uniform_filter(grid.values, 3) + 1e-6 * off_centre
    padding = [(0, -size % side) for size in merit.shape]
    merit = np.pad(np.where(is_closed, np.inf, merit), padding, constant_values=np.inf)
    merit = merit.reshape(len(merit) // side, side, -1, side).swapaxes(1, 2)
    merit = merit.reshape(*merit.shape[:2], -1)
    row, column = np.indices(merit.shape[:2]) * side + np.divmod(merit.argmin(axis=2), side)
    xy = (np.stack([column, row], axis=-1) + 0.5) * grid.cell + (grid.x0, grid.y0)
    number = np.where(np.isfinite(merit.min(axis=2)), np.arange(row.size).reshape(row.shape), -1)
    framed = np.pad(number, 1, constant_values=-1)
    others = [np.roll(framed, (-up, -right), (0, 1))[1:-1, 1:-1] for up, right in _NEIGHBOURS]
    edges = np.column_stack([np.tile(number.ravel(), len(others)), np.ravel(others)])
    edges = edges[(edges >= 0).all(axis=1)]
    a, b = xy.reshape(-1, 2)[edges.T]
    shares = (np.arange(2 * side) + 0.5) / (2 * side)
    costs = np.mean([_values_at(grid, a + share * (b - a)) for share in shares], axis=0)
    return coo_array((costs * np.hypot(*(b - a).T), tuple(edges.T)), (row.size,) * 2).tocsr(), xy


def excess_costs(grid: CostGrid, lines: np.ndarray) -> np.ndarray:
    """Each line's cost over that of its valley; 1 where either is not known."""
    known, ratios = (
        ~shapely.is_missing(grid.valleys) & ~shapely.is_missing(lines),
        np.ones(len(lines)),
    )
    if known.any():
        ratios[known] = _costs_of(grid, lines[known]) / _costs_of(grid, grid.valleys[known])
    return ratios


def valley_floors(grid: CostGrid) -> shapely.Geometry:
    """The ground beside the cheapest paths that costs about as little as they do."""
    from rasterio.features import shapes
    from scipy.ndimage import distance_transform_edt

    valleys, corner = grid.valleys[~shapely.is_missing(grid.valleys)], (grid.x0, grid.y0)
    xy = shapely.get_coordinates(shapely.segmentize(valleys, grid.cell / _SAMPLES))
    is_off = np.ones(grid.values.shape, dtype=bool)
    is_off.flat[_cells_at(grid, xy)] = False
    away, nearest = distance_transform_edt(is_off, return_indices=True)
    is_floor = (grid.values <= _FLOOR * grid.values[tuple(nearest)]) & (
        away < _WIDEST * max(is_off.shape)
    )
    cells = [shapely.geometry.shape(one) for one, _ in shapes(is_floor.astype(np.uint8), is_floor)]
    floors = shapely.transform(shapely.simplify(cells, 0.8), lambda xy: xy * grid.cell + corner)
    paths = shapely.buffer(valleys, grid.cell / 2, quad_segs=1)
    return shapely.union_all(np.append(repair(floors)[0], paths))


def _costs_of(grid: CostGrid, lines: np.ndarray) -> np.ndarray:
    """The length of each line, weighted by the cost of the ground."""
    steps = shapely.segmentize(lines, grid.cell / _SAMPLES)
    xy, line = shapely.get_coordinates(steps, return_index=True)
    costs = _values_at(grid, (xy[1:] + xy[:-1]) / 2) * np.hypot(*np.diff(xy, axis=0).T)
    return np.bincount(line[1:], costs * (np.diff(line) == 0), len(lines))


def _values_at(grid: CostGrid, xy: np.ndarray) -> np.ndarray:
    return grid.values.flat[_cells_at(grid, xy)]


def _cells_at(grid: CostGrid, xy: np.ndarray) -> np.ndarray:
    column, row = ((xy - (grid.x0, grid.y0)) // grid.cell).astype(int).T
    return np.ravel_multi_index((row, column), grid.values.shape, mode="clip")
