"""A way for flows whose ends are walled in: along the seams between touching footprints.

The core never sees a seam, so no flow can take one as a short cut. A flow that needs one is split
into legs, which end at small doors in front of the seam's mouths. A flow between two neighbours
hops over the mouth of their party wall, since through the wall it would have no length.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import (
    boxes_near,
    explode,
    extent_of,
    no_geometries,
    polygons_of,
    typical_size,
)
from geobundle._geo.footprints.symbols import discs

_CONTACT = 1e-9  # of the map's extent
_PORCH = 0.15  # of the typical footprint's size: how far from its mouth a door may reach

Itinerary = list[int | np.ndarray]
"""In travel order: legs by their number, and the coordinates of the seams between them."""


class Legs(NamedTuple):
    """What the core is to route. A flow with an open way is one leg."""

    doors: np.ndarray  # more footprints, numbered after the real ones
    pairs: np.ndarray
    flow: np.ndarray  # of each leg
    itineraries: dict[int, Itinerary]  # of the flows that use seams
    enclosed: np.ndarray  # for each flow: not even seams give it a way
    hops: dict[int, shapely.Geometry]  # the finished lines of flows between neighbours


class _Walls(NamedTuple):
    """A graph whose first vertices are the open spaces, and whose others are corners of seams."""

    graph: Any  # a sparse array of lengths
    spaces: np.ndarray
    xy: np.ndarray  # of each vertex; NaN for a space
    exits: list[set[int]]  # the vertices on each footprint's outline
    fronts: shapely.STRtree  # the edges of all spaces
    contact: float


class _Porch(NamedTuple):
    """The open ground round the mouth of a seam, all of it in full view of the mouth."""

    mouth: shapely.Geometry
    reach: float
    wedge: shapely.Geometry
    contact: float


def whole_flows(pairs: np.ndarray) -> Legs:
    enclosed = np.zeros(len(pairs), dtype=bool)
    return Legs(no_geometries(), pairs, np.arange(len(pairs)), {}, enclosed, {})


def split_at_seams(footprints: np.ndarray, pairs: np.ndarray) -> Legs:
    """Each flow whose ends share no open space takes the way with the least length of seam."""
    first, second = boxes_near(footprints, 0.0)
    outlines = shapely.boundary(footprints[first]), shapely.boundary(footprints[second])
    contacts, _ = explode(shapely.intersection(*(side[first < second] for side in outlines)))
    if not len(contacts) and not shapely.get_num_interior_rings(footprints).any():
        return whole_flows(pairs)

    walls = _wall_graph(footprints, contacts)
    spaces = len(walls.spaces)
    doors: dict[tuple[int, int], int] = {}
    ends: list[list[int]] = []
    flows: list[int] = []

    def door(corner: int, space: int) -> int:
        return len(footprints) + doors.setdefault((corner, space), len(doors))

    def leg(flow: int, origin: int, destination: int) -> int:
        ends.append([origin, destination])
        flows.append(flow)
        return len(ends) - 1

    walled_in = []
    neighbours: dict[tuple[int, int], list[int]] = {}
    for flow, (a, b) in enumerate(pairs.tolist()):
        shared = sorted(walls.exits[a] & walls.exits[b])
        if shared and shared[-1] < spaces:
            leg(flow, a, b)
        elif mouth := _shared_mouth(walls, shared):
            neighbours.setdefault(mouth, []).append(flow)
        else:
            walled_in.append(flow)

    itineraries: dict[int, Itinerary] = {}
    paths = _paths(walls, pairs, np.array(walled_in, dtype=int))
    for flow, path in paths.items():
        itineraries[flow] = []
        for run in np.split(np.arange(len(path)), np.flatnonzero(np.diff(path < spaces)) + 1):
            if (space := path[at := run[0]]) >= spaces:
                itineraries[flow].append(walls.xy[path[run]])
                continue
            origin = door(path[at - 1], space) if at else pairs[flow, 0]
            destination = door(path[at + 1], space) if at + 1 < len(path) else pairs[flow, 1]
            itineraries[flow].append(leg(flow, origin, destination))

    enclosed = np.zeros(len(pairs), dtype=bool)
    enclosed[[flow for flow in walled_in if flow not in paths]] = True
    porch = _PORCH * typical_size(footprints)
    # Half the way to the next wall, so that doors neither meet nor block a passage.
    polygons = np.array(
        [_door(_porch(walls, *mouth, porch, 0.45)) for mouth in doors], dtype=object
    )
    hops = {}
    for mouth, users in neighbours.items():
        ground = _porch(walls, *mouth, porch, 0.9)
        for lane, flow in enumerate(users):
            hops[flow] = _hop(ground, (lane + 1) / len(users), *footprints[pairs[flow]])
    legs = np.array(ends, dtype=int).reshape(-1, 2)
    return Legs(polygons, legs, np.array(flows, dtype=int), itineraries, enclosed, hops)


def _shared_mouth(walls: _Walls, shared: list[int]) -> tuple[int, int] | None:
    """Where the wall between two neighbours comes out into a space that both of them face."""
    mouths = [
        (corner, space)
        for space in shared
        for corner in shared
        if space < len(walls.spaces) <= corner and walls.graph[corner, space]
    ]
    return max(mouths, key=lambda mouth: walls.spaces[mouth[1]].area, default=None)


def _paths(walls: _Walls, pairs: np.ndarray, flows: np.ndarray) -> dict[int, np.ndarray]:
    """The vertices that each flow passes, for those that have a way."""
    from scipy.sparse.csgraph import dijkstra

    # Searching from the end with fewer exits gives a flow and its reverse the same way.
    rank = np.argsort(np.argsort([len(exits) for exits in walls.exits], kind="stable"))
    backwards = rank[pairs[:, 0]] > rank[pairs[:, 1]]
    starts, goals = np.where(backwards[:, None], pairs[:, ::-1], pairs).T
    paths = {}
    for start in np.unique(starts[flows]):
        sources = walls.exits[start]
        if not sources:
            continue
        distance, parent, _ = dijkstra(
            walls.graph, False, sorted(sources), return_predecessors=True, min_only=True
        )
        for flow in flows[starts[flows] == start]:
            # A corner that both ends share would make a line of no length.
            targets = sorted(walls.exits[goals[flow]] - sources)
            if targets and np.isfinite(distance[targets]).any():
                path = [targets[distance[targets].argmin()]]
                while parent[path[-1]] >= 0:
                    path.append(parent[path[-1]])
                paths[int(flow)] = np.array(path if backwards[flow] else path[::-1])
    return paths


def _porch(walls: _Walls, corner: int, space: int, limit: float, share: float) -> _Porch:
    """``share`` is how much of the way to the nearest wall that does not start at the corner."""
    mouth = shapely.Point(walls.xy[corner])
    nearby = walls.fronts.geometries[walls.fronts.query(mouth, "dwithin", limit)]
    distances = shapely.distance(nearby, mouth)
    reach = share * distances[distances > walls.contact].min(initial=limit)
    wedges = polygons_of(walls.spaces[space] & mouth.buffer(reach))
    return _Porch(mouth, reach, wedges[shapely.area(wedges).argmax()], walls.contact)


def _door(porch: _Porch) -> shapely.Geometry:
    spoke = shapely.maximum_inscribed_circle(porch.wedge, porch.reach / 200)
    return discs(shapely.get_coordinates(spoke)[:1], np.array([0.7 * spoke.length]))[0]


def _hop(
    porch: _Porch, share: float, origin: shapely.Geometry, destination: shapely.Geometry
) -> shapely.Geometry:
    """An arc round the mouth, from one neighbour's front to the other's."""
    circle = porch.mouth.buffer(0.95 * share * porch.reach, 8).exterior
    arcs = shapely.get_parts(shapely.line_merge(porch.wedge & circle))
    xy = shapely.get_coordinates(arcs[shapely.length(arcs).argmax()])
    apart = shapely.distance(shapely.points(xy[[0, -1]])[:, None], [origin, destination])
    if apart[0, 0] + apart[1, 1] > apart[0, 1] + apart[1, 0]:
        xy, apart = xy[::-1], apart[::-1]
    # A neighbour that has only its corner here is reached along the front of a third.
    start, end = ([porch.mouth.coords[0]] * int(gap > porch.contact) for gap in apart.diagonal())
    return shapely.LineString([*start, *xy, *end])


def _segments(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[1:] == line[:-1]
    return np.stack([xy[:-1][joined], xy[1:][joined]], axis=1), line[1:][joined]


def _wall_graph(footprints: np.ndarray, contacts: np.ndarray) -> _Walls:
    from scipy.sparse import coo_array  # slow to load, and most maps have no seams

    extent = extent_of(footprints)
    contact = max(_CONTACT * extent, 8 * np.spacing(np.abs(shapely.total_bounds(footprints)).max()))
    built = shapely.union_all(footprints)
    spaces = polygons_of(shapely.envelope(built).buffer(extent, 1) - built)
    spaces = spaces[shapely.area(spaces) > 100 * contact * shapely.length(spaces)]
    rings, ring_space = shapely.get_rings(spaces, return_index=True)
    fronts, front_ring = _segments(rings)
    front_space, front_tree = ring_space[front_ring], shapely.STRtree(shapely.linestrings(fronts))

    xy, part = shapely.get_coordinates(contacts, return_index=True)
    corners, vertex = np.unique(xy, axis=0, return_inverse=True)
    vertex, joined = vertex.ravel() + len(spaces), part[1:] == part[:-1]
    seams = np.column_stack([vertex[:-1], vertex[1:]])[joined]
    points = shapely.points(corners)
    corner, front = front_tree.query(points, "dwithin", contact)
    mouths = np.unique(np.column_stack([corner + len(spaces), front_space[front]]), axis=0)
    lengths = np.append(np.hypot(*np.diff(xy, axis=0)[joined].T), np.full(len(mouths), contact))
    size = len(spaces) + len(corners)
    graph = coo_array((lengths, tuple(np.vstack([seams, mouths]).T)), shape=(size, size)).tocsr()

    real = np.hypot(*(fronts[:, 1] - fronts[:, 0]).T) > 4 * contact
    probes = np.concatenate([shapely.points(fronts[real].mean(axis=1)), points])
    probed = np.append(front_space[real], np.arange(len(spaces), size))
    exits: list[set[int]] = [set() for _ in footprints]
    for probe, footprint in shapely.STRtree(footprints).query(probes, "dwithin", contact).T:
        exits[footprint].add(int(probed[probe]))
    xy = np.vstack([np.full((len(spaces), 2), np.nan), corners])
    return _Walls(graph, spaces, xy, exits, front_tree, contact)
