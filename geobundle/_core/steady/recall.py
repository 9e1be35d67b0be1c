"""The routes that an earlier map had between today's footprints, read from its bundles.

A strand inherits from any earlier flow whose corridors end in its two footprints, so neither ids
nor the order of rows play a part.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, group_by, owners, ranges, starts
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.problem import Earlier
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Routes, Skeleton
from geobundle._core.steady.chains import Chains, follow, port_of
from geobundle._core.steady.hubs import locate_hubs
from geobundle._core.walls import HUB

_IN_DISC, _AT_CENTRE = 0.5, 0.02  # of a footprint's radius


class Kept(NamedTuple):
    """Vertex i is the centre of footprint i. A strand that is new has no route."""

    routes: Routes
    width: np.ndarray  # that each strand had
    place: np.ndarray  # of each step in the corridor that it leaves by, growing to its right
    squeeze: np.ndarray  # of that corridor

    def steps_of(self, skeleton: Skeleton) -> np.ndarray:
        """For each of a skeleton's moves, the same strand's step along the same edge, or -1."""
        points, _, start, vertices = self.routes
        vertex = look_up(points, skeleton.routes.points)[skeleton.routes.vertices]
        here, onward = vertex[skeleton.moves], vertex[skeleton.moves + 1]
        size, strand = len(points) + 1, skeleton.strand[skeleton.moves]
        step = look_up(owners(start) * size + vertices, strand * size + here)
        return np.where(np.append(vertices, -2)[step + 1] == onward, step, -1)


class _Ends(NamedTuple):
    """The sides of seats that lie in a footprint, flow by flow."""

    flow: np.ndarray
    side: np.ndarray
    node: np.ndarray
    lap: np.ndarray  # how many periods east of the given end that is


def look_up(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The position of each wanted value among the keys, or -1."""
    order = np.argsort(keys, kind="stable")
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def recall_routes(scene: Scene, earlier: Earlier) -> Kept | None:
    """None if no strand had a route. ``earlier`` is on the page."""
    ends = _find_ends(scene, earlier)
    strand, pair = _candidates(scene, ends)
    if not len(strand):
        return None
    flow, strands, flows = ends.flow[pair[:, 0]], len(scene.strands.width), len(earlier.pitches)
    heir, heirloom = np.divmod(np.unique(strand * flows + flow), flows)
    width = np.bincount(heir, earlier.pitches[heirloom], strands)

    # All flows of a strand had one route, so one of them is followed.
    followed = flow == heirloom[np.searchsorted(heir, strand)]
    strand, pair, flow = strand[followed], pair[followed], flow[followed]
    tips = np.bincount(earlier.flows[np.unique(ends.side) >> 1], minlength=flows)
    chains = follow(earlier, ends.side[pair], tips[flow] == 2)
    lap = _laps(earlier, chains, ends.lap[pair[:, 0]])
    arrives = (lap[chains.start[1:] - 1] == ends.lap[pair[:, 1]]) & (chains.doubt < 1e300)
    best = np.flatnonzero(arrives)[np.lexsort((chains.doubt[arrives], strand[arrives]))]
    best = best[np.unique(strand[best], return_index=True)[1]]
    if not len(best):
        return None

    counts = np.zeros(strands, dtype=np.int64)
    counts[strand[best]] = np.diff(chains.start)[best]
    moves = ranges(chains.start[best], counts[strand[best]])
    side = chains.sides[moves]
    port = port_of(earlier, side)
    routes = _join_corridors(scene, earlier, port, lap[moves], counts)
    step = ranges(routes.start[:-1], counts)
    place, squeeze = np.zeros((2, len(routes.vertices)))
    place[step], squeeze[step] = (side >> 1) * (1 - 2 * (side & 1)), earlier.squeeze[port >> 1]
    return Kept(routes, width, place, squeeze)


def on_page(scene: Scene, earlier: Earlier) -> Earlier:
    scale, ends = scene.page.scale, scene.page.to_page(earlier.ends)
    period = earlier.period * scale
    if period:
        ends[:, 1] -= period * np.rint(np.diff(ends.real)[:, 0] / period)
    widths, pitches = earlier.widths * scale, earlier.pitches * scale
    return earlier._replace(ends=ends, widths=widths, pitches=pitches, period=period)


def _find_ends(scene: Scene, earlier: Earlier) -> _Ends:
    obstacles, points = scene.obstacles, earlier.ends.ravel()
    centres, radius = obstacles.outlines.centres, obstacles.outlines.radius
    laps = np.arange(-3, 4) if earlier.period else np.zeros(1, dtype=np.int64)
    x = points.real + earlier.period * laps[:, None]
    lap, port = np.nonzero(
        (x >= (centres.real - radius).min()) & (x <= (centres.real + radius).max())
    )
    places, place = np.unique(points[port] + earlier.period * laps[lap], return_inverse=True)
    node_of = _footprints_at(obstacles, places)
    node, lap, port = (a[node_of[place] >= 0] for a in (node_of[place], laps[lap], port))

    counts = np.diff(earlier.start)[port >> 1]
    seat = ranges(earlier.start[port >> 1], counts)
    order = group_by(earlier.flows[seat], len(earlier.pitches))[1]
    seat, row = seat[order], owners(starts(counts))[order]
    return _Ends(earlier.flows[seat], 2 * seat + (port[row] & 1), node[row], lap[row])


def _footprints_at(obstacles: Obstacles, places: np.ndarray) -> np.ndarray:
    """The disc that each place is near the centre of, or the outline that it is in; else -1."""
    xy, outlines = as_coordinates(places), np.flatnonzero(~obstacles.is_disc)
    apart, node = KDTree(as_coordinates(obstacles.outlines.centres)).query(xy)
    node[apart >= _IN_DISC * obstacles.disc_radius[node]] = -1
    if len(outlines):
        tree = shapely.STRtree(shapely.points(xy))
        outline, inside = tree.query(obstacles.footprints[outlines], "intersects")
        node[inside] = outlines[outline]
    return node


def _candidates(scene: Scene, ends: _Ends) -> tuple[np.ndarray, np.ndarray]:
    """Each strand and pair of ends for which one flow ran between the strand's footprints."""
    first = np.searchsorted(ends.flow, ends.flow)
    counts = np.searchsorted(ends.flow, ends.flow, side="right") - first
    pair = np.column_stack([owners(starts(counts)), ranges(first, counts)])
    key = np.array([len(scene.obstacles.footprints), 1])
    strand = look_up(scene.strands.nodes @ key, ends.node[pair] @ key)
    return strand[strand >= 0], pair[strand >= 0]


def _laps(earlier: Earlier, chains: Chains, first: np.ndarray) -> np.ndarray:
    """The copy of the world in which each chain meets each of its corridors."""
    if not earlier.period:
        return np.zeros_like(chains.sides)
    x, port = earlier.ends.real.ravel(), port_of(earlier, chains.sides)
    laps = np.cumsum(np.rint((x[np.roll(port, 1) ^ 1] - x[port]) / earlier.period).astype(int))
    return laps + np.repeat(first - laps[chains.start[:-1]], np.diff(chains.start))


def _join_corridors(
    scene: Scene, earlier: Earlier, port: np.ndarray, lap: np.ndarray, counts: np.ndarray
) -> Routes:
    """Ports that any route passes between belong to one hub. ``counts`` are the strands' moves."""
    keys, copy = np.unique((lap - lap.min()) * len(earlier.ends) + (port >> 1), return_inverse=True)
    lap_of, corridor = np.divmod(keys, len(earlier.ends))
    axes = earlier.ends[corridor] + earlier.period * (lap_of + lap.min())[:, None]
    entry, routed = 2 * copy + (port & 1), counts > 0
    first, last = starts(counts)[:-1][routed], starts(counts)[1:][routed] - 1
    onward = np.delete(np.arange(len(entry)), first)
    joints = np.ones(len(onward), dtype=bool), (entry[onward - 1] ^ 1, entry[onward])
    vertex = connected_components(sparse.coo_array(joints, (axes.size,) * 2), directed=False)[1]
    is_joint = np.zeros(axes.size, dtype=bool)
    is_joint[entry[onward]] = is_joint[entry[onward - 1] ^ 1] = True
    hubs, hub = np.unique(vertex[is_joint], return_inverse=True)

    tips = np.column_stack([entry[first], entry[last] ^ 1])
    points, node, tip = _terminals(scene, axes.ravel()[tips], scene.strands.nodes[routed])
    vertex[tips] = tip
    vertex[is_joint] = len(points) + hub
    points, node = np.append(points, np.zeros(len(hubs))), np.append(node, np.full(len(hubs), HUB))
    edges = vertex.reshape(-1, 2).astype(np.int64)
    points, same = locate_hubs(points, node == HUB, edges, axes, earlier.widths[corridor])

    vertices = same[edges.ravel()[entry]]
    vertices[first] = tip[:, 0]
    stays = same == np.arange(len(same))
    vertices = (np.cumsum(stays) - 1)[np.insert(vertices, last + 1, tip[:, 1])]
    return Routes(points[stays], node[stays], starts(counts + routed), vertices)


def _terminals(
    scene: Scene, tips: np.ndarray, nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All centres and the doors of outlines, their footprints, and the vertex of each tip."""
    obstacles, centres = scene.obstacles, scene.obstacles.outlines.centres
    is_door = np.abs(tips - centres[nodes]) > _AT_CENTRE * obstacles.outlines.radius[nodes]
    is_door &= ~obstacles.is_disc[nodes]
    doors, first, door = np.unique(tips[is_door].round(6), return_index=True, return_inverse=True)
    vertex = nodes.copy()
    vertex[is_door] = len(centres) + door
    node = np.append(np.arange(len(centres)), nodes[is_door][first])
    return np.append(centres, doors), node, vertex
