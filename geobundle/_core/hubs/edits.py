"""What all changes to the skeleton's structure share: their price, their safety and their turn."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import starts
from geobundle._core.jit import kernel
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Links, Routes, Skeleton, rebuilt
from geobundle._core.terrain import travels
from geobundle._core.walls import HUB, TOUCHING, clearances, enclose_walls


class Editor(NamedTuple):
    scene: Scene
    ink: float  # price of a unit of corridor
    mu: float

    def price(self, a: np.ndarray, b: np.ndarray, pull: np.ndarray) -> np.ndarray:
        """Of a corridor from a to b."""
        return self.ink * np.abs(b - a) + pull * travels(self.scene.terrain, a, b)

    def hub_room(self, width: np.ndarray) -> np.ndarray:
        """The shortest edge that leaves the hubs at its ends room for a bundle this wide."""
        return np.sqrt(2) * self.mu * width + self.scene.margin

    def shortest(self, links: Links) -> np.ndarray:
        """The length that each edge needs for the hubs or the node at its ends."""
        ends = links.vertex.reshape(-1, 2)
        widest = np.maximum.reduceat(links.width[links.ports >> 1], links.first[:-1])
        radius = np.where(links.node == HUB, 0, self.scene.obstacles.disc_radius[links.node])
        widest = np.where(links.node == HUB, widest, 0)
        return self.hub_room((links.width + widest[ends].mean(axis=1)) / 2) + radius[ends].sum(
            axis=1
        )

    def room(
        self, points: np.ndarray, node: np.ndarray, a: np.ndarray, b: np.ndarray, reach: np.ndarray
    ) -> np.ndarray:
        return clearances(self.scene.obstacles.walls, points, node, np.column_stack([a, b]), reach)

    def sweeps_wall(self, points: np.ndarray, node: np.ndarray, corners: np.ndarray) -> np.ndarray:
        """Whether each triangle of vertices, with any centres among its first two, holds a wall.

        An edit that sweeps no wall keeps every route on its side of every obstacle, and so leaves
        the capacity term as it was.
        """
        return enclose_walls(self.scene.obstacles.walls, points[corners], node[corners[:, :2]])

    def can_bend(
        self, links: Links, points: np.ndarray, edge: np.ndarray, via: np.ndarray
    ) -> np.ndarray:
        """Whether each edge may pass through a vertex of ``points``, which extends the links'."""
        node = extend_nodes(links, points)
        a, b = links.vertex[2 * edge], links.vertex[2 * edge + 1]
        wanted = links.width[edge] / 2 + self.scene.margin
        before = self.room(points, node, a, b, wanted)
        after = np.minimum(
            self.room(points, node, a, via, wanted), self.room(points, node, via, b, wanted)
        )
        corners = np.column_stack([a, b, via])
        return (after > np.maximum(0.6 * before, TOUCHING)) & ~self.sweeps_wall(
            points, node, corners
        )


def extend_nodes(links: Links, points: np.ndarray) -> np.ndarray:
    return np.concatenate([links.node, np.full(len(points) - len(links.node), HUB)])


def first_come(claims: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """The rows, highest priority first, that claim no number that an earlier winner claimed."""
    order = np.argsort(-priority.round(9), kind="stable")
    won = np.zeros(len(order), dtype=bool)
    _claim(claims[order], np.zeros(claims.max(initial=0) + 1, dtype=bool), won)
    return order[won]


def bend_edges(
    skeleton: Skeleton, points: np.ndarray, edges: np.ndarray, via: np.ndarray
) -> Skeleton:
    """Lead all routes on each of these edges through a vertex of ``points``."""
    if not len(edges):
        return skeleton
    extra = np.full(len(skeleton.links.width) + 1, -1)
    extra[edges] = via
    both = np.column_stack([skeleton.routes.vertices, extra[skeleton.leaving >> 1]]).ravel()
    keep = both >= 0
    start = starts(keep)[2 * skeleton.routes.start]
    return rebuilt(
        skeleton, Routes(points, extend_nodes(skeleton.links, points), start, both[keep])
    )


@kernel
def _claim(claims: np.ndarray, taken: np.ndarray, won: np.ndarray) -> None:
    for row in range(len(claims)):
        won[row] = True
        for column in range(claims.shape[1]):
            won[row] &= not taken[claims[row, column]]
        for column in range(claims.shape[1]):
            taken[claims[row, column]] |= won[row]
