"""Letting the routes of a turn skip its hub, where that is cheaper."""

import numpy as np

from geobundle._core.arrays import number_pairs, starts
from geobundle._core.hubs.edits import Editor, first_come
from geobundle._core.skeleton import Skeleton, rebuilt
from geobundle._core.terrain import travels
from geobundle._core.walls import HUB, TOUCHING


def shortcut(editor: Editor, skeleton: Skeleton) -> Skeleton:
    links, turns, points = skeleton.links, skeleton.turns, skeleton.links.points
    strand = skeleton.strand[skeleton.passages]
    width = np.bincount(skeleton.turn, skeleton.strand_width[strand], len(turns))
    pull = np.bincount(skeleton.turn, skeleton.strand_pull[strand], len(turns))
    hub, (a, b) = links.vertex[turns[:, 0]], links.vertex[turns.T ^ 1]
    edge_a, edge_b = turns.T >> 1
    alone_a, alone_b = (np.bincount(turns.ravel(), minlength=len(links.vertex)) == 1)[turns.T]
    edges = len(links.width)
    tails, heads = np.append(links.vertex[::2], a), np.append(links.vertex[1::2], b)
    exists = number_pairs(tails, heads, len(points))[1][edges:] < edges

    at, from_, to = points[hub], points[a], points[b]
    terrain, chord = editor.scene.terrain, np.abs(to - from_)
    ink = alone_a * np.abs(at - from_) + alone_b * np.abs(to - at) - ~exists * chord
    saved = travels(terrain, from_, at) + travels(terrain, at, to) - travels(terrain, from_, to)
    gain = editor.ink * ink + pull * saved

    # Routes that leave their companions must get clear of them, or the two would overlap.
    aside = np.abs(((at - from_) * (to - from_).conj()).imag) / chord
    beside = np.maximum(links.width[edge_a], links.width[edge_b]) / 2 + width / 2
    hairpin = ((at - from_) * (to - at).conj()).real < 0
    parts = (alone_a & alone_b) | exists | hairpin | (aside > beside + 1.5 * editor.scene.margin)
    touching = np.bincount(skeleton.turn, editor.scene.strands.touching[strand], len(turns)) > 0
    vanishes = touching & (links.node[a] != HUB) & (links.node[b] != HUB)
    tried = np.flatnonzero((gain > -1e-9) & parts & ~vanishes)

    wanted = width[tried] / 2 + 0.8 * editor.scene.margin

    def room(tail: np.ndarray, head: np.ndarray) -> np.ndarray:
        return editor.room(points, links.node, tail[tried], head[tried], wanted)

    after = room(a, b)
    tried = tried[after > np.maximum(0.97 * np.minimum(room(a, hub), room(hub, b)), TOUCHING)]
    chosen = np.zeros(len(turns), dtype=bool)
    chosen[tried[first_come(turns[tried] >> 1, gain[tried])]] = True
    if not chosen.any():
        return skeleton
    routes = skeleton.routes
    keep = np.ones(len(routes.vertices), dtype=bool)
    keep[skeleton.passages[chosen[skeleton.turn]]] = False
    start = starts(keep)[routes.start]
    return rebuilt(skeleton, routes._replace(start=start, vertices=routes.vertices[keep]))
