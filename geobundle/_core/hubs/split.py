"""Adding a hub in the middle of a bundle, so that it can bend round an obstacle or the globe."""

import numpy as np

from geobundle._core.bundle_graph import BundleGraph
from geobundle._core.globe import PLANE, veer_angles
from geobundle._core.hubs.contacts import find_contacts
from geobundle._core.hubs.edits import Editor, bend_edges
from geobundle._core.hubs.ribbons import place_ribbons

_HALVINGS = 3
_VISIBLE_VEER = np.radians(4)


def split_bowed(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    """Halve the edges that cut across their great circles, and put the new hubs on those."""
    globe = editor.scene.terrain.globe
    for _ in range(0 if globe is PLANE else _HALVINGS):
        links = bundles.links
        a, b = links.points[links.vertex[::2]], links.points[links.vertex[1::2]]
        veers = np.array([veer_angles(globe, a, b), -veer_angles(globe, b, a)])
        has_room = np.abs(b - a) > 3 * editor.shortest(links)
        edges = np.flatnonzero(has_room & (np.abs(veers).max(axis=0) > _VISIBLE_VEER))
        middles = a + (b - a) * (1 + 1j * np.tan(veers.mean(axis=0) / 2)) / 2
        points = np.append(links.points, middles[edges])
        via = len(links.points) + np.arange(len(edges))
        safe = editor.can_bend(links, points, edges, via)
        bundles = bend_edges(bundles, points, edges[safe], via[safe])
    return bundles


def split_pressed(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    return _split(editor, bundles, 0.3 * editor.scene.margin)


def confine_squeeze(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    """Bundles that still overlap a wall will be squeezed as far as their next hub, so add one."""
    return _split(editor, bundles, 0.0)


def _split(editor: Editor, bundles: BundleGraph, spare: float) -> BundleGraph:
    """Split the edges whose bundles have less than this to spare."""
    links, margin = bundles.links, editor.scene.margin
    ribbons = place_ribbons(editor.scene.obstacles, bundles, None)
    contacts = find_contacts(editor.scene.obstacles.walls, links, ribbons, margin)[0]
    a, b = links.points[links.vertex[::2]], links.points[links.vertex[1::2]]
    length, least = np.abs(b - a), 1.2 * editor.hub_room(links.width)
    lack = contacts["need"] + spare - contacts["room"]
    worst = np.arange(len(a)), lack.argmax(axis=1)
    edges = np.flatnonzero((lack[worst] > 0) & (length > 2.5 * least))

    # Pressed close to an end, the bundle gets a hub a little way off, where it can widen again.
    inset = np.minimum((least + 3 * lack[worst])[edges] / length[edges], 0.5)
    at = np.clip(contacts["at"][worst][edges], inset, 1 - inset)
    points = np.concatenate([links.points, a[edges] + at * (b - a)[edges]])
    via = len(links.points) + np.arange(len(edges))
    safe = editor.can_bend(links, points, edges, via)
    return bend_edges(bundles, points, edges[safe], via[safe])
