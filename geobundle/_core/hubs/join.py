"""Joining bundles that run side by side, so that their lanes are ordered instead of overlapping."""

import numpy as np

from geobundle._core.arrays import collect_pairs, directions
from geobundle._core.bundle_graph import BundleGraph, Links, next_ports, port_vectors
from geobundle._core.geometry import dot, foot, norm, unit
from geobundle._core.grid import SegmentGrid, build_grid, nearby
from geobundle._core.hubs.edits import Editor, bend_edges, first_come
from geobundle._core.jit import kernel
from geobundle._core.walls import HUB

_PARALLEL = np.cos(np.radians(22))  # at a steeper angle, two bundles are seen to cross


def zip_forks(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    """Let two bundles that leave a vertex at a narrow angle set out as one."""
    links = bundles.links
    vectors, left = port_vectors(links), next_ports(links)
    angle = np.angle(vectors[left] / vectors)
    right = np.flatnonzero((angle >= 0) & (angle < np.pi / 2) & (left != np.arange(len(left))))
    ports, angle = np.column_stack([right, left[right]]), angle[right]
    edges, apex = ports >> 1, links.points[links.vertex[right]]
    pull, width = links.pull[edges], links.width[edges].sum(axis=1)

    run = 0.45 * np.abs(vectors[ports]).min(axis=1)
    fork = apex + run * directions((directions(vectors[ports]) * (editor.ink + pull)).sum(axis=1))
    gain = -editor.price(apex, fork, pull.sum(axis=1))
    for side in (0, 1):
        far = apex + vectors[ports[:, side]]
        gain += editor.price(apex, far, pull[:, side]) - editor.price(fork, far, pull[:, side])
    node = links.node[links.vertex[right]]
    radius = np.where(node == HUB, 0, editor.scene.obstacles.outlines.radius[node])
    overlaps = width / 2 > run * angle * np.where(node == HUB, 2.5, 1.0)
    # Several narrow bundles enter a node better than one that is much wider than it.
    pays = (gain > 0) & ((node == HUB) | (width < 3 * radius))
    tried = np.flatnonzero((pays | overlaps) & (run > 1.2 * editor.hub_room(width) + radius))

    points = np.concatenate([links.points, fork])
    via = len(links.points) + np.arange(len(fork))
    for side in (0, 1):
        tried = tried[editor.can_bend(links, points, edges[tried, side], via[tried])]
    chosen = tried[first_come(edges[tried], -angle[tried])]
    return bend_edges(bundles, points, edges[chosen].ravel(), np.repeat(via[chosen], 2))


def join_neighbours(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    """Lead a bundle through the hub of another that it brushes past."""
    links = bundles.links
    a, b = links.points[links.vertex[::2]], links.points[links.vertex[1::2]]
    grid = build_grid(a, b, links.width / 2 + 0.5 * editor.scene.margin)
    edge, hub = collect_pairs(lambda out: _list_brushes(links, grid, out), len(a)).T
    safe = editor.can_bend(links, links.points, edge, hub)
    edge, hub = edge[safe], hub[safe]
    at = links.points[hub]
    detour = np.abs(at - a[edge]) + np.abs(b[edge] - at) - np.abs(b[edge] - a[edge])
    chosen = first_come(np.column_stack([edge, len(a) + hub]), -detour)
    return bend_edges(bundles, links.points, edge[chosen], hub[chosen])


@kernel
def _list_brushes(links: Links, edges: SegmentGrid, out: np.ndarray) -> int:
    """(edge, hub) wherever a bundle of the hub touches the edge's and runs nearly the same way."""
    count = 0
    for hub in range(len(links.points)):
        if links.node[hub] != HUB:
            continue
        at, widest = links.points[hub], 0.0
        for index in range(links.first[hub], links.first[hub + 1]):
            widest = max(widest, links.width[links.ports[index] >> 1])
        for slot in range(nearby(edges, at, at, widest / 2)):
            edge = edges.found[slot]
            a, b = edges.ends[edge, 0], edges.ends[edge, 1]
            along = foot(at, a, b)
            if along <= 0.001 or along >= 0.999:
                continue
            apart = norm(a + along * (b - a) - at) - edges.radius[edge]
            for index in range(links.first[hub], links.first[hub + 1]):
                port = links.ports[index]
                if apart < links.width[port >> 1] / 2:
                    heading = unit(links.points[links.vertex[port ^ 1]] - at)
                    if abs(dot(heading, unit(b - a))) > _PARALLEL:
                        if count < len(out):
                            out[count, 0], out[count, 1] = edge, hub
                        count += 1
                        break
    return count
