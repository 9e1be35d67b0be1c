"""A map in polar coordinates round the node that all its flows share."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates, as_points
from geobundle._core.globe import PLANE
from geobundle._core.paths import straight_lines
from geobundle._core.scene import Scene
from geobundle._core.terrain import FLAT

_MOST_PATHS = 1500  # a larger tree takes longer than the paper's router
_LARGEST_ISLAND = 40.0  # page units of radius, as for the largest symbols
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
    """None unless all paths share a node, and only symbols and small barriers are in the way."""
    paths, outlines = scene.paths, scene.obstacles.outlines
    root = int(paths.nodes[0, 1])
    is_star = 2 < len(paths.nodes) <= _MOST_PATHS and (paths.nodes[:, 1] == root).all()
    if not is_star or paths.touching.any() or not scene.obstacles.is_disc[paths.nodes].all():
        return None
    if scene.terrain.globe is not PLANE:  # spirals know only the plane
        return None
    islands, island_radius, mainland = _islands(scene)
    lines = straight_lines(outlines.centres[paths.nodes[paths.blocked]])
    if len(lines) and (scene.terrain is not FLAT or mainland.intersects(lines).any()):
        return None
    radius = np.append(outlines.radius, island_radius)
    path = np.full(len(radius), -1)
    path[paths.nodes[:, 0]] = np.arange(len(paths.nodes))
    vectors = np.append(outlines.centres, islands) - outlines.centres[root]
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
        radius,
        path,
        np.append(paths.width, 0)[path],
    )
    in_reach = distance - radius < paths.span.max()
    return fan.take(np.flatnonzero(in_reach & (np.arange(len(path)) != root)))


def _islands(scene: Scene) -> tuple[np.ndarray, np.ndarray, shapely.Geometry]:
    """Centres and radii of the barriers that lanes can pass as they do symbols, and the rest."""
    parts, outlines = shapely.get_parts(scene.obstacles.solid), scene.obstacles.outlines
    circles, radius = shapely.minimum_bounding_circle(parts), shapely.minimum_bounding_radius(parts)
    centres = as_points(shapely.get_coordinates(shapely.centroid(circles)))
    symbols = shapely.points(as_coordinates(outlines.centres))
    is_island = radius <= _LARGEST_ISLAND
    is_island[shapely.STRtree(circles).query(symbols, "dwithin", outlines.radius)[1]] = False
    return centres[is_island], radius[is_island], shapely.multipolygons(parts[~is_island])


def place_rings(fan: Fan, fineness: float) -> np.ndarray:
    """The radii at which lanes have a vertex: from inside the root to beyond the last symbol."""
    rings, last = [0.9 * fan.root_radius], fan.distance.max()
    while rings[-1] <= last or len(rings) < 4:
        step = min(_STEP * rings[-1], max(_LONGEST_STEP, _FAR_STEP * rings[-1]))
        rings.append(rings[-1] + step / fineness)
    return np.array(rings)
