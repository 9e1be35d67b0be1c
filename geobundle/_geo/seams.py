"""A way out for footprints that their neighbours wall in: hair-thin slits along party walls."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from geobundle._geo.parts import explode, extent_of, largest_parts, no_geometries, polygons_of
from geobundle._geo.zones import boxes_near, typical_size

_SLIT = 2.5e-4  # half a slit's width, as a share of the typical footprint's size
_FINEST = 2e-7  # and at least this share of the whole map


class Slits(NamedTuple):
    footprints: np.ndarray  # with the slits cut out of them
    axes: np.ndarray  # the pieces of wall that were opened
    half_width: float
    needed: np.ndarray  # for each flow: it has no way but through a slit
    enclosed: np.ndarray  # for each flow: not even slits give it a way


class _Walls(NamedTuple):
    """A graph whose first vertices are the open spaces, and whose others are corners of seams."""

    graph: csr_array
    xy: np.ndarray  # of each vertex; NaN for a space
    areas: np.ndarray  # of the spaces
    doors: list[set[int]]  # the vertices on each footprint's outline


def open_seams(footprints: np.ndarray, pairs: np.ndarray, *, touching: bool) -> Slits:
    """Join each end of a flow that has no open way to the largest space that seams lead to.

    The slits form a tree, so they are no short cut between spaces that were joined before.
    """
    needed, enclosed = np.zeros((2, len(pairs)), dtype=bool)
    seams = _seams(footprints) if touching and len(pairs) else np.empty((0, 2, 2))
    if not len(pairs) or not (len(seams) or shapely.get_num_interior_rings(footprints).any()):
        return Slits(footprints, no_geometries(), 0.0, needed, enclosed)

    half_width = max(_SLIT * typical_size(footprints), _FINEST * extent_of(footprints))
    walls = _wall_graph(footprints, seams, half_width / 10)
    spaces = len(walls.areas)
    system = connected_components(walls.graph, directed=False)[1]
    by_area = np.argsort(-walls.areas, kind="stable")
    roots = by_area[np.unique(system[by_area], return_index=True)[1]]
    distance, parent, _ = dijkstra(
        walls.graph, directed=False, indices=roots, min_only=True, return_predecessors=True
    )
    opened: set[int] = set()
    distinct, same = np.unique(pairs, axis=0, return_inverse=True)
    for row, (origin, destination) in enumerate(distinct):
        ends = walls.doors[origin], walls.doors[destination]
        if any(door < spaces for door in ends[0] & ends[1]):
            continue
        nearest = [_nearest_doors(doors, system, distance) for doors in ends]
        shared = sorted(nearest[0].keys() & nearest[1].keys())
        needed[row], enclosed[row] = bool(shared), not shared
        for door in [doors[shared[0]] for doors in nearest] if shared else []:
            while parent[door] >= 0 and door not in opened:
                opened.add(door)
                door = parent[door]

    corners = np.array(sorted(v for v in opened if min(v, parent[v]) >= spaces), dtype=int)
    axes = shapely.linestrings(walls.xy[np.column_stack([corners, parent[corners]])])
    same = same.ravel()
    return Slits(
        _carve(footprints, axes, half_width), axes, half_width, needed[same], enclosed[same]
    )


def _nearest_doors(doors: set[int], system: np.ndarray, distance: np.ndarray) -> dict[int, int]:
    """For each system of spaces and seams, the door that is nearest to its largest space."""
    farthest_first = sorted(doors, key=lambda door: (distance[door], door), reverse=True)
    return {system[door]: door for door in farthest_first if np.isfinite(distance[door])}


def _segments(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[1:] == line[:-1]
    return np.stack([xy[:-1][joined], xy[1:][joined]], axis=1), line[1:][joined]


def _seams(footprints: np.ndarray) -> np.ndarray:
    """(segments, 2, 2): the walls that two footprints share."""
    first, second = boxes_near(footprints, 0.0)
    first, second = first[first < second], second[first < second]
    shared = shapely.intersection(
        shapely.boundary(footprints[first]), shapely.boundary(footprints[second])
    )
    return _segments(explode(shared)[0])[0]


def _wall_graph(footprints: np.ndarray, seams: np.ndarray, contact: float) -> _Walls:
    built = shapely.union_all(footprints)
    spaces = polygons_of(shapely.envelope(built).buffer(extent_of(footprints), 1) - built)
    corners, ends = np.unique(seams.reshape(-1, 2), axis=0, return_inverse=True)
    ends = ends.reshape(-1, 2) + len(spaces)
    rings, ring_space = shapely.get_rings(spaces, return_index=True)
    fronts, front_ring = _segments(rings)
    front_space = ring_space[front_ring]

    points = shapely.points(corners)
    corner, front = shapely.STRtree(shapely.linestrings(fronts)).query(points, "dwithin", contact)
    mouths = np.unique(np.column_stack([corner + len(spaces), front_space[front]]), axis=0)
    lengths = np.append(np.hypot(*(seams[:, 1] - seams[:, 0]).T), np.full(len(mouths), contact))
    size = len(spaces) + len(corners)
    graph = coo_array((lengths, tuple(np.vstack([ends, mouths]).T)), shape=(size, size)).tocsr()

    real = np.hypot(*(fronts[:, 1] - fronts[:, 0]).T) > 4 * contact
    probes = np.concatenate([shapely.points(fronts[real].mean(axis=1)), points])
    vertex = np.append(front_space[real], np.arange(len(spaces), size))
    doors: list[set[int]] = [set() for _ in footprints]
    for probe, footprint in shapely.STRtree(footprints).query(probes, "dwithin", contact).T:
        doors[footprint].add(int(vertex[probe]))
    xy = np.vstack([np.full((len(spaces), 2), np.nan), corners])
    return _Walls(graph, xy, shapely.area(spaces), doors)


def _carve(footprints: np.ndarray, axes: np.ndarray, half_width: float) -> np.ndarray:
    if not len(axes):
        return footprints
    paths = shapely.line_merge(shapely.multilinestrings(axes))
    slits = polygons_of(shapely.buffer(paths, half_width, cap_style="square", join_style="mitre"))
    carved = footprints.copy()
    for slit, footprint in shapely.STRtree(footprints).query(slits, "intersects").T:
        rest = largest_parts(np.array([carved[footprint] - slits[slit]]))[0]
        carved[footprint] = carved[footprint] if rest is None else rest
    return carved


def trespassers(lines: np.ndarray, slits: Slits) -> np.ndarray:
    """The flows that run through a slit although they have another way."""
    middles = shapely.line_interpolate_point(slits.axes, 0.5, normalized=True)
    free = np.flatnonzero(~slits.needed)
    _, line = shapely.STRtree(lines[free]).query(middles, "dwithin", 1.5 * slits.half_width)
    return free[np.unique(line)]
