"""Footprints and barriers as the router sees them."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import as_coordinates, as_points, starts
from geobundle._core.grid import build_grid
from geobundle._core.walls import BARRIER, Walls

_ROUND = 0.95  # share of its circumcircle that a footprint must fill to be treated as a disc


class FootprintEdges(NamedTuple):
    """The footprints' true edges; node i has ``edges[first[i]:first[i + 1]]``."""

    edges: np.ndarray  # (n, 2) points
    first: np.ndarray
    centres: np.ndarray
    radius: np.ndarray  # from the centre to the farthest corner


class Obstacles(NamedTuple):
    footprints: np.ndarray
    walls: Walls
    outlines: FootprintEdges
    is_disc: np.ndarray  # of each footprint
    solid: shapely.Geometry  # the union of all that is not a disc

    @property
    def disc_radius(self) -> np.ndarray:
        """Of each footprint; 0 if it is no disc."""
        return self.outlines.radius * self.is_disc


def ring_edges(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges of all rings as (n, 2) points, ring by ring, and the polygon of each."""
    if shapely.get_num_interior_rings(polygons).any():
        rings, polygon = shapely.get_rings(polygons, return_index=True)
    else:
        rings, polygon = polygons, np.arange(len(polygons))
    coordinates, ring = shapely.get_coordinates(rings, return_index=True)
    points = as_points(coordinates)
    keep = np.flatnonzero((ring[1:] == ring[:-1]) & (points[1:] != points[:-1]))
    return np.column_stack([points[keep], points[keep + 1]]), polygon[ring[keep]]


def build_obstacles(footprints: np.ndarray, barriers: np.ndarray) -> Obstacles:
    edges, node = ring_edges(footprints)
    first = starts(np.bincount(node, minlength=len(footprints)))
    centres = as_points(shapely.get_coordinates(shapely.centroid(footprints)))
    spokes = np.abs(edges[:, 0] - centres[node])
    radius = np.maximum.reduceat(spokes, first[:-1])
    is_disc = (shapely.area(footprints) >= _ROUND * np.pi * radius**2) & (
        np.minimum.reduceat(spokes, first[:-1]) >= _ROUND * radius
    )
    # Where a disc meets a polygon, only its true outline shows which parts face open ground.
    angular = shapely.STRtree(np.concatenate([footprints[~is_disc], barriers]))
    if len(angular):
        middles = shapely.points(as_coordinates(centres))
        is_disc[angular.query(middles, "dwithin", 1.01 * radius)[0]] = False
    centres[is_disc], radius[is_disc] = _snapped(centres[is_disc], radius[is_disc])
    if not is_disc.all():
        centres[~is_disc] = _deep_points(footprints[~is_disc], centres[~is_disc])
        radius = np.maximum.reduceat(np.abs(edges[:, 0] - centres[node]), first[:-1])

    discs, is_side = np.flatnonzero(is_disc), ~is_disc[node]
    sides = np.concatenate([edges[is_side], ring_edges(barriers)[0]])
    grid = build_grid(
        np.concatenate([centres[discs], sides[:, 0]]),
        np.concatenate([centres[discs], sides[:, 1]]),
        np.concatenate([radius[discs], np.zeros(len(sides))]),
    )
    owner = np.concatenate([discs, node[is_side], np.full(len(sides) - is_side.sum(), BARRIER)])
    solid = interruptibly(shapely.union_all, np.concatenate([footprints[~is_disc], barriers]))
    shapely.prepare(solid)
    return Obstacles(
        footprints,
        Walls(grid, owner),
        FootprintEdges(edges, first, centres, radius),
        is_disc,
        solid,
    )


def _snapped(centres: np.ndarray, radius: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Slightly larger discs with round numbers, so that units and position cannot break ties."""
    step = 2.0 ** (np.ceil(np.log2(radius) + 0.1) - 13)
    return (centres / step).round() * step, (radius / step + 2).round() * step


def _deep_points(polygons: np.ndarray, centroids: np.ndarray) -> np.ndarray:
    """A point well inside each polygon: the centroid, unless that is outside or near an edge."""
    widest = shapely.maximum_inscribed_circle(polygons)
    poles = as_points(shapely.get_coordinates(widest))[::2]
    middle = shapely.points(as_coordinates(centroids))
    depth = shapely.distance(middle, shapely.boundary(polygons))
    deep = shapely.contains(polygons, middle) & (depth >= 0.7 * shapely.length(widest))
    return np.where(deep, centroids, poles)
