"""Gluing two neighbouring hubs into one, where that is cheaper or they have no room apart."""

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.hubs.edits import Editor, extend_nodes, first_come
from geobundle._core.skeleton import Links, Skeleton, rebuilt
from geobundle._core.walls import HUB, TOUCHING


def glue(editor: Editor, skeleton: Skeleton) -> Skeleton:
    links, points = skeleton.links, skeleton.links.points
    ends = links.vertex.reshape(-1, 2)
    crowding = editor.shortest(links) / np.abs(points[ends[:, 0]] - points[ends[:, 1]])
    edges = np.flatnonzero((links.node[ends] == HUB).all(axis=1) & (crowding > 0.3))
    pairs = ends[edges]

    tension = np.bincount(links.vertex, editor.ink + np.repeat(links.pull, 2))[pairs]
    middle = (points[pairs] * tension).sum(axis=1) / tension.sum(axis=1)
    safe = _try_places(editor, links, edges, middle, crowding[edges] > 1)
    for end in (0, 1):
        again = np.flatnonzero(~safe & (crowding[edges] > 1.3))
        middle[again] = points[pairs[again, end]]
        safe[again] = _try_places(editor, links, edges[again], middle[again], ~safe[again])
    tried = np.flatnonzero(safe)
    chosen = tried[first_come(pairs[tried], crowding[edges[tried]])]

    # Each glue was checked with its neighbours at rest, so the later of two adjacent ones waits.
    group = np.full(len(points), -1)
    group[pairs[chosen]] = np.arange(len(chosen))[:, None]
    low, high = np.sort(group[ends], axis=1).T
    chosen = np.delete(chosen, high[(low >= 0) & (low != high)])
    if not len(chosen):
        return skeleton
    kept, lost = pairs[chosen].T
    points, renamed = points.copy(), np.arange(len(points))
    points[kept], renamed[lost] = middle[chosen], kept
    routes = skeleton.routes._replace(points=points, vertices=renamed[skeleton.routes.vertices])
    return rebuilt(skeleton, routes)


def _try_places(
    editor: Editor, links: Links, edges: np.ndarray, places: np.ndarray, crowded: np.ndarray
) -> np.ndarray:
    """Whether shrinking each edge to a place is safe, and is either needed or cheaper."""
    hubs = links.vertex.reshape(-1, 2)[edges].ravel()
    degree = np.diff(links.first)[hubs]
    port, trial = links.ports[ranges(links.first[hubs], degree)], owners(starts(degree)) >> 1
    outer = port >> 1 != edges[trial]
    port, trial = port[outer], trial[outer]
    points = np.concatenate([links.points, places])
    node = extend_nodes(links, points)
    far, old, new = links.vertex[port ^ 1], links.vertex[port], len(links.points) + trial

    pull = links.pull[port >> 1]
    saved = editor.price(points[far], points[old], pull) - editor.price(
        points[far], points[new], pull
    )
    gain = np.bincount(trial, saved, len(edges))
    gain = gain + editor.price(points[hubs[::2]], points[hubs[1::2]], links.pull[edges])
    worth = crowded | (gain > 0)

    far, old, new, port, trial = (each[worth[trial]] for each in (far, old, new, port, trial))
    wanted = links.width[port >> 1] / 2 + editor.scene.margin
    least = np.maximum(0.7 * editor.room(points, node, far, old, wanted), TOUCHING)
    blocked = editor.room(points, node, far, new, wanted) <= least
    blocked |= editor.sweeps_wall(points, node, np.column_stack([far, old, new]))
    blocked |= np.abs(points[far] - points[new]) <= TOUCHING
    worth[trial[blocked]] = False
    return worth
