"""Discs for nodes that are points, or that stand for zones."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.interrupt import interruptibly

_CORNERS = 32
AREA_OF_UNIT_DISC = float(_CORNERS / 2 * np.sin(2 * np.pi / _CORNERS))
_TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])  # a tree of points along an axis is very slow
_FILL = 0.96  # of the distance between two centres that their radii may take


class Discs(NamedTuple):
    """One row for each node that has a disc of its own."""

    centres: np.ndarray  # off the nodes' own positions where symbols were moved apart
    radii: np.ndarray
    largest: float
    area_per_weight: float | None = None  # None unless every area is true


def site_tree(sites: np.ndarray, period: float | None) -> shapely.STRtree:
    """For distances between the sites, followed by their copies if the map repeats."""
    offsets = [0, period, -period] if period and np.ptp(sites[:, 0]) > period / 2 else [0]
    copies = np.vstack([sites + np.array([x, 0]) for x in offsets])
    return shapely.STRtree(shapely.points(copies @ _TURN))


def shared_sites(sites: np.ndarray, distance: float, period: float | None) -> np.ndarray:
    """For each site, the one whose symbol it uses: the westernmost that is all but in its place.

    Guests take no guests of their own, or a row of close sites would collapse into one.
    """
    _, first, place = np.unique(sites, axis=0, return_index=True, return_inverse=True)
    tree = site_tree(sites[first], period)
    points = tree.geometries[: len(first)]
    (site, _), apart = tree.query_nearest(points, exclusive=True, return_distance=True)
    crowded = np.unique(site[apart <= distance])
    host = np.full(len(first), -1)
    for site in crowded:
        if host[site] < 0:
            near = tree.query(points[site], "dwithin", distance) % len(first)
            host[near[host[near] < 0]] = first[site]
    return np.where(host < 0, first, host)[place.ravel()]


def radii_with_room(sites: np.ndarray, wanted: np.ndarray, period: float | None) -> np.ndarray:
    """The wanted radii, less where neighbours must share the distance between them."""
    if len(sites) < 2:
        return wanted
    tree = site_tree(sites, period)
    points = tree.geometries[: len(sites)]
    _, nearest = interruptibly(
        tree.query_nearest, points, exclusive=True, all_matches=False, return_distance=True
    )
    radii = np.minimum(wanted, _FILL * nearest)
    # Of two discs that are in each other's way, the larger finds the smaller.
    site, other = tree.query(points, "dwithin", 2 * radii / _FILL)
    apart, other = shapely.distance(points[site], tree.geometries[other]), other % len(sites)
    crowded = (site != other) & (radii[site] + radii[other] > _FILL * apart)
    site, other, room = site[crowded], other[crowded], _FILL * apart[crowded]
    claim = wanted**2  # a busy node needs the room more than its quiet neighbour
    for own, rival in ((site, other), (other, site)):
        np.minimum.at(radii, own, room * claim[own] / (claim[own] + claim[rival]))
    return radii


def discs(sites: np.ndarray, radii: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.polygons(sites[:, None] + radii[:, None, None] * rim)
