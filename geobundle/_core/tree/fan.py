"""A map in polar coordinates round the node that all its flows share."""

from typing import NamedTuple

import numpy as np

from geobundle._core.scene import Scene

_MOST_STRANDS = 1500
_STEP = 0.07  # from one ring to the next, as a share of the radius
_LONGEST_STEP = 8.0  # page units, as far out as most destinations
_FAR_STEP = 0.012  # of the radius, beyond that
_SHEAF = 2.0  # radians that lanes in much the same direction may take up round the root
_SECTORS = 120


class Fan(NamedTuple):
    """The root, and one value for each other symbol."""

    root: int
    centre: complex
    root_radius: float
    margin: float
    distance: np.ndarray
    bearing: np.ndarray  # anticlockwise from the emptiest direction, so it may exceed pi
    radius: np.ndarray
    path: np.ndarray  # that ends there, or -1
    width: np.ndarray  # of that path

    def take(self, symbols: np.ndarray) -> "Fan":
        return Fan(*self[:4], *(column[symbols] for column in self[4:]))

    def shares(self) -> np.ndarray:
        """How much each lane counts: 1 on average, and something even for a hairline."""
        has_lane = self.path >= 0
        share = (self.width + 0.2 * self.width[has_lane].mean() + 1e-6) * has_lane
        return share / share[has_lane].mean()

    def taper(self, symbols: np.ndarray, radius: np.ndarray) -> np.ndarray:
        """The share of its width that each symbol's lane has at a radius. Lanes that are too many
        for the root's rim narrow towards it."""
        sector = (self.bearing * _SECTORS / (2 * np.pi)).astype(int) % _SECTORS
        angles = 2 * np.pi * np.arange(_SECTORS) / _SECTORS
        nearness = np.clip(0.7 + np.cos(angles[:, None] - angles), 0, 1)
        sheaf = (nearness @ np.bincount(sector, self.width, _SECTORS))[sector]
        return (1 + (sheaf[symbols] / (_SHEAF * radius)) ** 6) ** (-1 / 6)


def find_fan(scene: Scene) -> Fan | None:
    """None unless all paths share a node, and nothing but round symbols is in their way."""
    paths, outlines = scene.paths, scene.obstacles.outlines
    root = int(paths.nodes[0, 1])
    is_star = 2 < len(paths.nodes) <= _MOST_STRANDS and (paths.nodes[:, 1] == root).all()
    if not (is_star and scene.is_open) or paths.touching.any():
        return None
    path = np.full(len(outlines.centres), -1)
    path[paths.nodes[:, 0]] = np.arange(len(paths.nodes))
    vectors = outlines.centres - outlines.centres[root]
    distance, bearing = np.abs(vectors), np.angle(vectors)

    around = np.sort(bearing[path >= 0])
    gaps = np.diff(around, append=around[0] + 2 * np.pi)
    cut = around[gaps.argmax()] + gaps.max() / 2
    fan = Fan(
        root,
        complex(outlines.centres[root]),
        float(outlines.radius[root]),
        scene.margin,
        distance,
        cut + (bearing - cut) % (2 * np.pi),
        outlines.radius,
        path,
        np.append(paths.width, 0)[path],
    )
    in_reach = distance - outlines.radius < paths.span.max()
    return fan.take(np.flatnonzero(in_reach & (np.arange(len(path)) != root)))


def place_rings(fan: Fan, fineness: float) -> np.ndarray:
    """The radii at which lanes have a vertex: from inside the root to beyond the last symbol."""
    rings, last = [0.9 * fan.root_radius], fan.distance.max()
    while rings[-1] <= last or len(rings) < 4:
        step = min(_STEP * rings[-1], max(_LONGEST_STEP, _FAR_STEP * rings[-1]))
        rings.append(rings[-1] + step / fineness)
    return np.array(rings)
