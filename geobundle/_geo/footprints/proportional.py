"""Symbols whose areas are in proportion to their nodes' totals."""

import numpy as np

from geobundle._geo.footprints.assign import Sites
from geobundle._geo.footprints.displacement import Bonds, moved_apart
from geobundle._geo.footprints.symbols import AREA_OF_UNIT_DISC, Discs, radii_with_room, site_tree
from geobundle._geo.sizes import LaneSizes, rounded, weighted_quantile, widest_trunks
from geobundle._model.view import traffic_of

_PLAIN, _LARGEST = 1 / 58, 1 / 26  # of the map's size: the largest radius, as the lanes need
_COVER = 0.012  # of the square of the map's size that all symbols may take
_RADIUS_PER_LOAD = 0.3  # of the width of all lanes at a node, which then fit round half its rim
_RADIUS_PER_TRUNK = 0.58  # of the width of those on one side, which then fit across it
_FUNNEL = 2.5  # times the width that fits, from which lanes can narrow into a symbol and be read
SMALLEST = 1 / 40  # of the largest radius: less than this is a speck whatever its size
_SHRINK, _TRIES = 0.8, 12
_UNSEEN_MOVE = 1 / 300  # of the map's size: a millimetre in print
_FARTHEST_MOVE = 1 / 60  # and five, for a twin that must stand beside a large symbol
_TWINS_APART = 1 / 100  # at most: only specks could be parted at this distance
_MAY_LEAVE = 0.1  # of the symbols, counted by radius, that may leave their places
_VISIBLE_LENGTH = 2.6  # of a lane between two symbols, in its widths
_ROOM_FOR_A_HEAD = 1 / 130  # of the map's size: the same for a thin lane


def equal_symbols(sites: Sites, radius: float, period: float | None) -> Discs:
    """Discs of a given radius, or less where there is no room for it."""
    nodes = sites.disc_nodes
    wanted = np.minimum(radius, 0.9 * sites.room[nodes])
    return Discs(sites.xy[nodes], radii_with_room(sites.xy[nodes], wanted, period), radius)


def proportional_symbols(
    sites: Sites,
    totals: np.ndarray,
    pairs: np.ndarray,
    lanes: LaneSizes,
    size: float,
    period: float | None,
) -> tuple[Discs, float]:
    """The symbols, and the share of their widths at which lanes can end on them.

    ``totals`` has one entry a node, and ``pairs`` the nodes at the ends of each lane.
    """
    nodes = sites.disc_nodes
    if not len(pairs):
        return equal_symbols(sites, 1.0, period), 1.0
    placed = sites.host >= 0
    totals = np.bincount(sites.host[placed], totals[placed], len(totals))[nodes]
    # Without the last digits, which depend on the order of the rows.
    shares = (totals / (totals.max() or 1)).astype(np.float32).astype(float).clip(SMALLEST**2)
    home = sites.xy[nodes]
    roomy = size * min(_LARGEST, np.sqrt(_COVER / (np.pi * shares.sum())))
    landing = weighted_quantile(_landing_radii(sites, pairs, lanes) / np.sqrt(shares), shares, 0.8)
    largest = rounded(min(max(landing, _PLAIN * size), roomy))
    if sites.mode != "point":  # outlines cannot be asked to make room
        wanted = largest * np.sqrt(shares)
        radii = radii_with_room(home, np.minimum(wanted, 0.7 * sites.room[nodes]), period)
        return Discs(home, radii, largest), 1.0

    bonded = np.searchsorted(nodes, pairs)
    visible = np.maximum(_VISIBLE_LENGTH * lanes.widths, _ROOM_FOR_A_HEAD * size)
    for _ in range(_TRIES):
        wanted = largest * np.sqrt(shares)
        centres = moved_apart(home, wanted, Bonds(bonded, np.minimum(visible, largest)), period)
        radii = radii_with_room(centres, wanted, period)
        if (radii == wanted).all() and _are_in_place(home, centres, radii, size):
            scale = AREA_OF_UNIT_DISC * largest**2 / float(totals.max())
            return Discs(centres, radii, largest, scale), _FUNNEL * largest / (landing or largest)
        largest = rounded(_SHRINK * largest)
    return Discs(centres, radii, float(radii.max())), 1.0


def _landing_radii(sites: Sites, pairs: np.ndarray, lanes: LaneSizes) -> np.ndarray:
    """The radius on which each symbol's lanes can end at their full width."""
    count = len(sites.xy)
    loads = traffic_of(pairs, lanes.pitches, count)
    trunks = widest_trunks(sites.xy[pairs], pairs, lanes.pitches, count)
    return np.maximum(_RADIUS_PER_LOAD * loads, _RADIUS_PER_TRUNK * trunks)[sites.disc_nodes]


def _are_in_place(home: np.ndarray, centres: np.ndarray, radii: np.ndarray, size: float) -> bool:
    """Whether nearly all symbols still cover their places, and none has gone far.

    Twins, such as a city's two or three airports, need only stand beside theirs.
    """
    moves, unseen, tree = np.hypot(*(centres - home).T), _UNSEEN_MOVE * size, site_tree(home, None)
    has_left = moves > np.maximum(radii, unseen)
    beside = np.flatnonzero(has_left & (moves <= radii + unseen))
    near = tree.query(tree.geometries[beside], "dwithin", _TWINS_APART * size)[0]
    has_left[beside[np.isin(np.bincount(near, minlength=len(beside)), (2, 3))]] = False
    return bool(
        np.average(has_left, weights=radii) <= _MAY_LEAVE and moves.max() <= _FARTHEST_MOVE * size
    )
