"""Letting the routes of a turn skip its hub, where that is cheaper."""

import numpy as np

from geobundle._core.arrays import number_pairs, starts
from geobundle._core.bundle_graph import BundleGraph, Links, find_turns, rebuilt
from geobundle._core.hubs.edits import Editor, first_come
from geobundle._core.terrain import travels
from geobundle._core.walls import HUB, TOUCHING, clearances

_ROOM_KEPT = 0.97  # of its clearance: nearly all, or shortcuts would undo the hubs' moves
_HOOK = np.radians(100)  # a turn so sharp that it is cut even at a loss


def shortcut(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    links, turns = bundles.links, find_turns(bundles)
    width, pull = turns.total(bundles.path_width), turns.total(bundles.path_pull)
    hub, (tail, head) = links.vertex[turns.ports[:, 0]], links.vertex[turns.ports.T ^ 1]
    a, corner, b = links.points[tail], links.points[hub], links.points[head]

    # An edge that only this turn uses goes with it; a shortcut that is already an edge is free.
    owns = (np.bincount(turns.ports.ravel()) == 1)[turns.ports.T]
    exists = _are_edges(links, tail, head)
    terrain = editor.scene.terrain
    first, second, direct = (travels(terrain, *ends) for ends in ((a, corner), (corner, b), (a, b)))
    ink = owns[0] * first + owns[1] * second - ~exists * direct
    gain = editor.ink * ink + pull * (first + second - direct)

    # Routes that leave their companions must get clear of them, or the two would overlap.
    aside = np.abs(((corner - a) * (b - a).conj()).imag) / (np.abs(b - a) + 1e-300)
    beside = (links.width[turns.ports >> 1].max(axis=1) + width) / 2 + 1.5 * editor.scene.margin
    turned = np.abs(np.angle((b - corner) * (corner - a).conj()))
    is_tidy = owns.all(axis=0) | exists | (turned > np.pi / 2) | (aside > beside)
    joins_nodes = (links.node[tail] != HUB) & (links.node[head] != HUB)
    vanishes = (joins_nodes & (turns.total(editor.scene.paths.touching) > 0)) | (a == b)
    is_hook = (turned > _HOOK) & (direct <= first + second)  # not a bend that the ground asks for
    tried = np.flatnonzero(((gain > -1e-9) | is_hook) & is_tidy & ~vanishes)

    corners = np.column_stack([tail, hub, head])[tried]
    tried = tried[_keeps_room(editor, links, corners, width[tried])]
    chosen = np.zeros(len(turns.ports), dtype=bool)
    chosen[tried[first_come(turns.ports[tried] >> 1, gain[tried])]] = True
    if not chosen.any():
        return bundles
    routes = bundles.routes
    keep = np.ones(len(routes.vertices), dtype=bool)
    keep[bundles.passages[chosen[turns.of_passage]]] = False
    start = starts(keep)[routes.start]
    return rebuilt(bundles, routes._replace(start=start, vertices=routes.vertices[keep]))


def _are_edges(links: Links, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    tails, heads = np.append(links.vertex[::2], a), np.append(links.vertex[1::2], b)
    edges = len(links.width)
    return number_pairs(tails, heads, len(links.points))[1][edges:] < edges


def _keeps_room(editor: Editor, links: Links, corners: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Whether the edge from each first corner to the last has as much room as the way it skips."""
    walls, wanted = editor.scene.obstacles.walls, width / 2 + 0.8 * editor.scene.margin
    direct = clearances(walls, links.points, links.node, corners[:, ::2], wanted)
    safe = direct > TOUCHING
    tight = np.flatnonzero(safe & (direct <= _ROOM_KEPT * wanted))
    first, second = (
        clearances(walls, links.points, links.node, edges, wanted[tight])
        for edges in (corners[tight, :2], corners[tight, 1:])
    )
    safe[tight] = direct[tight] > _ROOM_KEPT * np.minimum(first, second)
    return safe
