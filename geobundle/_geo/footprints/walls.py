"""The open spaces and the seams among touching footprints, and the ways that lead through them."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import extent_of, polygons_of, typical_size
from geobundle._base.interrupt import interruptibly

_CONTACT = 1e-9  # of the map's extent
_SEAM_PRICE = 3.0  # times its length
_MOUTH_PRICE = 5.0  # times the typical footprint's size, so that no seam is just a short cut
_FIRST_SEARCH = 8  # mouths' prices, and twice the straight distance


class SharedWalls(NamedTuple):
    """Places are numbered: first the open spaces, then the corners of seams."""

    spaces: np.ndarray
    xy: np.ndarray  # of each place; NaN for a space
    seams: np.ndarray  # (n, 2) corners
    mouths: np.ndarray  # (n, 2) a corner, and a front that starts or ends there
    fronts: shapely.STRtree  # the edges of all spaces
    front_space: np.ndarray
    front_owner: np.ndarray  # a footprint, or -1
    exits: list[set[int]]  # the places on each footprint's outline
    contact: float
    size: float  # of a typical footprint


def find_walls(footprints: np.ndarray, contacts: np.ndarray) -> SharedWalls:
    """``contacts`` are the lines and points that footprints share."""
    extent = extent_of(footprints)
    contact = max(_CONTACT * extent, 8 * np.spacing(np.abs(shapely.total_bounds(footprints)).max()))
    built = interruptibly(shapely.union_all, footprints)
    spaces = polygons_of(shapely.envelope(built).buffer(extent, 1) - built)
    spaces = spaces[shapely.area(spaces) > 100 * contact * shapely.length(spaces)]
    rings, ring_space = shapely.get_rings(spaces, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    start = np.flatnonzero(ring[1:] == ring[:-1])
    ends, front_space = np.stack([xy[start], xy[start + 1]], axis=1), ring_space[ring[start]]
    fronts = shapely.STRtree(shapely.linestrings(ends))

    xy, part = shapely.get_coordinates(contacts, return_index=True)
    corners, place = np.unique(xy, axis=0, return_inverse=True)
    place = place.ravel() + len(spaces)
    seams = np.column_stack([place[:-1], place[1:]])[part[1:] == part[:-1]]
    points, tree = shapely.points(corners), shapely.STRtree(footprints)
    mouths = fronts.query(points, "dwithin", contact).T + np.array([len(spaces), 0])

    real = np.flatnonzero(shapely.length(fronts.geometries) > 4 * contact)
    front, owner = tree.query(shapely.points(ends[real].mean(axis=1)), "dwithin", contact)
    front_owner = np.full(len(ends), -1)
    front_owner[real[front]] = owner
    corner, neighbour = tree.query(points, "dwithin", contact)
    exits: list[set[int]] = [set() for _ in footprints]
    places = np.append(front_space[real[front]], corner + len(spaces)).tolist()
    for footprint, place in zip(np.append(owner, neighbour).tolist(), places, strict=True):
        exits[footprint].add(place)
    xy, size = np.vstack([np.full((len(spaces), 2), np.nan), corners]), typical_size(footprints)
    return SharedWalls(
        spaces, xy, seams, mouths, fronts, front_space, front_owner, exits, contact, size
    )


def cheapest_ways(walls: SharedWalls, pairs: np.ndarray) -> dict[int, np.ndarray]:
    """The places that each pair's way passes, if it has one. Open ground has a price too."""
    if not len(pairs):
        return {}
    from scipy.sparse.csgraph import dijkstra

    graph, xy = _graph(walls)
    place = np.append(np.arange(len(walls.xy)), walls.front_space)
    by_owner = np.argsort(walls.front_owner, kind="stable")
    first = np.searchsorted(walls.front_owner[by_owner], np.arange(len(walls.exits) + 1))

    def outline(footprint: int) -> np.ndarray:
        corners = [at for at in sorted(walls.exits[footprint]) if at >= len(walls.spaces)]
        fronts = by_owner[first[footprint] : first[footprint + 1]] + len(walls.xy)
        return np.append(np.array(corners, dtype=int), fronts)

    # Searching from the end with fewer exits gives a flow and its reverse the same way.
    rank = np.argsort(np.argsort([len(exits) for exits in walls.exits], kind="stable"))
    backwards = rank[pairs[:, 0]] > rank[pairs[:, 1]]
    starts, goals = np.where(backwards[:, None], pairs[:, ::-1], pairs).T
    ways = {}
    for start in np.unique(starts):
        sources, rows = outline(start), np.flatnonzero(starts == start).tolist()
        # A corner that both ends share would make a line of no length.
        targets = {row: np.setdiff1d(outline(goals[row]), sources) for row in rows}
        everyone = np.concatenate(list(targets.values()))
        if not len(sources) or not len(everyone):
            continue
        farthest = np.hypot(*(xy[everyone] - xy[sources[0]]).T).max()
        for limit in (2 * farthest + _FIRST_SEARCH * _MOUTH_PRICE * walls.size, np.inf):
            price, parent, _ = dijkstra(
                graph, indices=sources, return_predecessors=True, limit=limit, min_only=True
            )
            reached = [row for row in rows if np.isfinite(price[targets[row]]).any()]
            if len(reached) == len(rows):
                break
        for row in reached:
            path = [targets[row][price[targets[row]].argmin()]]
            while parent[path[-1]] >= 0:
                path.append(parent[path[-1]])
            way = place[path if backwards[row] else path[::-1]]
            ways[row] = way[np.diff(way, prepend=-1) != 0]
    return ways


def _graph(walls: SharedWalls) -> tuple[Any, np.ndarray]:
    """Prices between the places, which the fronts' middles follow; and where they all are."""
    from scipy.sparse import coo_array  # slow to load, and most maps have no seams

    ends = shapely.get_coordinates(walls.fronts.geometries).reshape(-1, 2, 2)
    middles, count = ends.mean(axis=1), len(walls.xy)
    xy = np.vstack([walls.xy, middles])
    mouths = walls.mouths + np.array([0, count])
    streets = _lines_of_sight(walls, ends) + count
    # Each space is joined to its fronts, at a price that only a gap in the rest makes worth it.
    last_resort = np.column_stack([walls.front_space, np.arange(len(ends)) + count])

    def length(edges: np.ndarray) -> np.ndarray:
        return np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T) + walls.contact

    prices = [
        _SEAM_PRICE * length(walls.seams),
        length(mouths) + _MOUTH_PRICE * walls.size,
        length(streets),
        np.full(len(ends), np.ptp(middles, axis=0).max()),
    ]
    edges = np.vstack([walls.seams, mouths, streets, last_resort])
    graph = coo_array((np.concatenate(prices), tuple(edges.T)), shape=(len(xy),) * 2).tocsr()
    return graph + graph.T, xy


def _lines_of_sight(walls: SharedWalls, ends: np.ndarray) -> np.ndarray:
    """Pairs of fronts that follow each other, or face each other across their space."""
    from scipy.spatial import Delaunay

    middles, space = ends.mean(axis=1), walls.front_space
    triangles = interruptibly(Delaunay, middles - middles.mean(axis=0)).simplices
    across = np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    a, b = across[(across[:, 0] < across[:, 1]) & np.equal(*space[across.T])].T
    shapely.prepare(walls.spaces)
    clear = shapely.contains_xy(walls.spaces[space[a]], *((middles[a] + middles[b]) / 2).T)
    joined = np.flatnonzero((ends[:-1, 1] == ends[1:, 0]).all(axis=1) & (space[:-1] == space[1:]))
    # A ring's last front is followed by its first.
    first = np.append(0, np.setdiff1d(np.arange(1, len(ends)), joined + 1))
    last = np.append(first[1:], len(ends)) - 1
    pairs = [a[clear], joined, first], [b[clear], joined + 1, last]
    return np.unique(np.column_stack([np.concatenate(side) for side in pairs]), axis=0)
