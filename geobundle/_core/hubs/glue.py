"""Gluing two neighbouring hubs into one, where that is cheaper or they have no room apart."""

import numpy as np

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.bundle_graph import BundleGraph, Links, rebuilt
from geobundle._core.hubs.edits import Editor, first_come
from geobundle._core.walls import HUB

# Crowding is the length that an edge needs over the length that it has.
_WORTH_TRYING = 0.3  # a longer edge never pays to glue
_BADLY_CROWDED = 1.3  # such hubs are glued at either one's place, if the middle is blocked


def glue(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    links, points = bundles.links, bundles.links.points
    ends, is_hub = links.vertex.reshape(-1, 2), links.node == HUB
    crowding = editor.shortest(links) / np.abs(points[ends[:, 0]] - points[ends[:, 1]])
    edges = np.flatnonzero(is_hub[ends[:, 0]] & is_hub[ends[:, 1]] & (crowding > _WORTH_TRYING))
    pairs, crowding = ends[edges], crowding[edges]

    tension = np.bincount(links.vertex, editor.ink + np.repeat(links.pull, 2))[pairs]
    place = (points[pairs] * tension).sum(axis=1) / tension.sum(axis=1)
    safe = (crowding > 1) | (_gain(editor, links, edges, place) > 0)
    safe[safe] = _is_safe(editor, links, edges[safe], place[safe])
    for end in (0, 1):
        again = ~safe & (crowding > _BADLY_CROWDED)
        place[again] = points[pairs[again, end]]
        safe[again] = _is_safe(editor, links, edges[again], place[again])
    chosen = np.flatnonzero(safe)[first_come(pairs[safe], crowding[safe])]

    # Each glue was checked with its neighbours at rest, so the later of two adjacent ones waits.
    turn = np.full(len(points), -1)
    turn[pairs[chosen]] = np.arange(len(chosen))[:, None]
    earlier, later = np.minimum(*turn[ends.T]), np.maximum(*turn[ends.T])
    chosen = np.delete(chosen, later[(earlier >= 0) & (earlier != later)])
    if not len(chosen):
        return bundles
    kept, lost = pairs[chosen].T
    points, renamed = points.copy(), np.arange(len(points))
    points[kept], renamed[lost] = place[chosen], kept
    routes = bundles.routes._replace(points=points, vertices=renamed[bundles.routes.vertices])
    return rebuilt(bundles, routes)


def _outer_ports(links: Links, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The other ports at both ends of these edges, and the position in ``edges`` of each."""
    hubs = links.vertex.reshape(-1, 2)[edges].ravel()
    degree = np.diff(links.first)[hubs]
    port, trial = links.ports[ranges(links.first[hubs], degree)], owners(starts(degree)) >> 1
    outer = port >> 1 != edges[trial]
    return port[outer], trial[outer]


def _gain(editor: Editor, links: Links, edges: np.ndarray, places: np.ndarray) -> np.ndarray:
    """What the cost falls by if each edge shrinks to a place."""
    port, trial = _outer_ports(links, edges)
    at, pull = links.points[links.vertex], links.pull[port >> 1]
    before = editor.price(at[port ^ 1], at[port], pull)
    after = editor.price(at[port ^ 1], places[trial], pull)
    own = editor.price(at[2 * edges], at[2 * edges + 1], links.pull[edges])
    return own + np.bincount(trial, before - after, len(edges))


def _is_safe(editor: Editor, links: Links, edges: np.ndarray, places: np.ndarray) -> np.ndarray:
    port, trial = _outer_ports(links, edges)
    points = np.concatenate([links.points, places])
    blocked = ~editor.can_swing(links, points, port, len(links.points) + trial)
    return np.bincount(trial[blocked], minlength=len(edges)) == 0
