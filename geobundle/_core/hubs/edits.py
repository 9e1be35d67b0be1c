"""What all changes to the bundle graph share: their price, their safety and whose turn it is."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import starts
from geobundle._core.bundle_graph import BundleGraph, Links, Routes, rebuilt, widest_bundles
from geobundle._core.jit import kernel
from geobundle._core.scene import Scene
from geobundle._core.terrain import travels
from geobundle._core.walls import HUB, TOUCHING, clearances, enclose_walls

_ROOM_KEPT = 0.65  # share of its clearance that an edge keeps when one of its ends is moved


class Editor(NamedTuple):
    scene: Scene
    ink: float  # price of a unit of corridor
    mu: float
    theta: float

    def price(self, a: np.ndarray, b: np.ndarray, pull: np.ndarray) -> np.ndarray:
        """Of a corridor from a to b."""
        return (self.ink + pull) * travels(self.scene.terrain, a, b)

    def hub_room(self, width: np.ndarray) -> np.ndarray:
        """How far apart two hubs of a bundle this wide must be for their bases not to meet."""
        return np.sqrt(2) * self.mu * width + self.scene.margin

    def shortest(self, links: Links) -> np.ndarray:
        """The length that each edge needs for the hubs or the node at its ends."""
        near, far, is_hub = links.vertex[::2], links.vertex[1::2], links.node == HUB
        widest = np.where(is_hub, widest_bundles(links), 0)
        radius = np.where(is_hub, 0, self.scene.obstacles.disc_radius[links.node])
        width = (links.width + (widest[near] + widest[far]) / 2) / 2
        return self.hub_room(width) + (radius[near] + radius[far])

    def can_swing(
        self, links: Links, points: np.ndarray, port: np.ndarray, to: np.ndarray
    ) -> np.ndarray:
        """Whether each port may move to a vertex of ``points``, which extends the links' own.

        Its edge must keep most of its room and sweep over no wall. Every route then stays on its
        side of every obstacle, which leaves the capacity term as it was.
        """
        walls, node = self.scene.obstacles.walls, extend_nodes(links, points)
        corners = np.column_stack([links.vertex[port ^ 1], links.vertex[port], to])
        wanted = links.width[port >> 1] / 2 + self.scene.margin
        after = clearances(walls, points, node, corners[:, ::2], wanted)
        safe = (after > TOUCHING) & (np.abs(points[corners[:, 0]] - points[to]) > TOUCHING)
        tight = np.flatnonzero(safe & (after <= _ROOM_KEPT * wanted))
        before = clearances(walls, points, node, corners[tight, :2], wanted[tight])
        safe[tight] = after[tight] > _ROOM_KEPT * before
        safe[safe] = ~enclose_walls(walls, points[corners[safe]], node[corners[safe, :2]])
        return safe

    def can_bend(
        self, links: Links, points: np.ndarray, edge: np.ndarray, via: np.ndarray
    ) -> np.ndarray:
        """Whether each edge may pass through a vertex of ``points``."""
        near, far = (self.can_swing(links, points, 2 * edge + end, via) for end in (0, 1))
        return near & far


def extend_nodes(links: Links, points: np.ndarray) -> np.ndarray:
    return np.concatenate([links.node, np.full(len(points) - len(links.node), HUB)])


def first_come(claims: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """The rows, highest priority first, that claim no number that an earlier winner claimed."""
    order = np.argsort(-priority.round(9), kind="stable")
    won = np.zeros(len(order), dtype=bool)
    _claim(claims[order], np.zeros(claims.max(initial=0) + 1, dtype=bool), won)
    return order[won]


def bend_edges(
    bundles: BundleGraph, points: np.ndarray, edges: np.ndarray, via: np.ndarray
) -> BundleGraph:
    """Lead all routes on each of these edges through a vertex of ``points``."""
    if not len(edges):
        return bundles
    extra = np.full(len(bundles.links.width) + 1, -1)  # the spare last entry is for routes' ends
    extra[edges] = via
    both = np.column_stack([bundles.routes.vertices, extra[bundles.leaving >> 1]]).ravel()
    keep = both >= 0
    start, node = starts(keep)[2 * bundles.routes.start], extend_nodes(bundles.links, points)
    return rebuilt(bundles, Routes(points, node, start, both[keep]))


@kernel
def _claim(claims: np.ndarray, taken: np.ndarray, won: np.ndarray) -> None:
    for row in range(len(claims)):
        won[row] = True
        for column in range(claims.shape[1]):
            won[row] &= not taken[claims[row, column]]
        for column in range(claims.shape[1]):
            taken[claims[row, column]] |= won[row]
