"""Symbols whose areas are in proportion to their nodes' totals."""

import numpy as np

from geobundle._geo.footprints.assign import Sites
from geobundle._geo.footprints.displacement import Bonds, moved_apart
from geobundle._geo.footprints.symbols import AREA_OF_UNIT_DISC, Discs, radii_with_room
from geobundle._geo.sizes import LaneSizes, rounded, weighted_quantile, widest_trunks

_PLAIN = 1 / 58  # of the map's size: the largest radius, unless the lanes need more
_LARGEST = 1 / 26
_COVER = 0.012  # of the square of the map's size that all symbols may take
_LOCAL_COVER = 0.13  # of the busy part of the map
_NEIGHBOURHOOD = 1 / 12  # of the map's size
_ROW = 12  # radii
_RADIUS_PER_LOAD = 0.3  # of the width of all lanes at a node
_RADIUS_PER_TRUNK = 0.58  # of the width of those on one side
_SMALLEST = 1 / 40  # of the largest radius: less than this is a speck whatever its size
_TRIES = 4  # with ever smaller symbols, where they cannot all be moved apart
_VISIBLE_LENGTH = 2.6  # of a lane between two symbols, in its widths
_ROOM_FOR_A_HEAD = 1 / 130  # of the map's size: the same for a thin lane
_BERTH, _WIDEST_BERTH = 0.45, 0.8  # of its trunk and its radius: free ground round a symbol
_ASTIR = 0.25  # of its radius: a symbol that moves less is not crowded
_MOST_HIDDEN = 0.3  # of a flow's length, under the symbols at its ends
_SHORT = 0.1  # of the drawn volume: the shortest flows, for which symbols are moved apart instead
_TIGHT = 0.9  # of the radius that a symbol's lanes need
_LEAST_LEFT = 0.6  # of its radius, when a symbol gives way to the flows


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
) -> Discs:
    """``totals`` has one entry a node, and ``pairs`` the nodes at the ends of each lane."""
    nodes = sites.disc_nodes
    if not len(pairs):
        return equal_symbols(sites, 1.0, period)
    placed = sites.host >= 0
    totals = np.bincount(sites.host[placed], totals[placed], len(totals))[nodes]
    # Without the last digits, which depend on the order of the rows.
    shares = (totals / (totals.max() or 1)).astype(np.float32).astype(float).clip(_SMALLEST**2)
    loads = np.bincount(pairs.ravel(), np.repeat(lanes.pitches, 2), len(placed))
    trunks = widest_trunks(sites.xy[pairs], pairs, lanes.pitches, len(placed))
    needed = np.maximum(_RADIUS_PER_LOAD * loads, _RADIUS_PER_TRUNK * trunks)[nodes]
    home = sites.xy[nodes]
    largest = rounded(_largest_radius(home, shares, needed, size))
    if sites.mode != "point":  # outlines cannot be asked to make room
        wanted = largest * np.sqrt(shares)
        radii = radii_with_room(home, np.minimum(wanted, 0.7 * sites.room[nodes]), period)
        return Discs(home, radii, largest)

    bonded = np.searchsorted(nodes, pairs)
    if lanes.widths.any():
        sparing = _sparing_radius(home[bonded], shares[bonded], lanes.widths, period)
        landing = float(np.average(needed / np.sqrt(shares), weights=loads[nodes]))
        largest = rounded(min(largest, max(sparing, _TIGHT * landing, _LEAST_LEFT * largest)))
    visible = np.maximum(_VISIBLE_LENGTH * lanes.widths, _ROOM_FOR_A_HEAD * size)
    for _ in range(_TRIES):
        wanted = largest * np.sqrt(shares)
        bonds = Bonds(bonded, np.minimum(visible, 2.2 * largest))
        centres = _with_berths(home, wanted, bonds, trunks[nodes], period)
        radii = radii_with_room(centres, wanted, period)
        if (radii == wanted).all():
            scale = AREA_OF_UNIT_DISC * largest**2 / float(totals.max())
            return Discs(centres, radii, largest, scale)
        largest = rounded(0.7 * largest)
    return Discs(centres, radii, float(radii.max()))


def _with_berths(
    home: np.ndarray, radii: np.ndarray, bonds: Bonds, trunks: np.ndarray, period: float | None
) -> np.ndarray:
    """Symbols that have to move anyway go far enough for their lanes to pass between them."""
    centres = moved_apart(home, radii, bonds, period)
    is_crowded = np.hypot(*(centres - home).T) > _ASTIR * radii
    if not is_crowded.any():
        return centres
    berths = np.minimum(_BERTH * trunks, _WIDEST_BERTH * radii) * is_crowded
    bonds = bonds._replace(gaps=bonds.gaps - berths[bonds.pairs].sum(axis=1))
    return moved_apart(home, radii + berths, bonds, period)


def _largest_radius(
    centres: np.ndarray, shares: np.ndarray, needed: np.ndarray, size: float
) -> float:
    """Large enough for the lanes to land on, and small enough for symbols to stay near home."""
    xy = centres / size
    roomy = min(np.sqrt(_COVER / (np.pi * shares.sum())), _fitting(xy, shares, _NEIGHBOURHOOD))
    for_lanes = weighted_quantile(needed / np.sqrt(shares), shares, 0.8) / size
    radius = max(min(_PLAIN, roomy), min(for_lanes, _LARGEST, 2 * roomy))
    # Nodes along a road or a coast are crowded at a scale that the neighbourhood does not see.
    while _ROW * radius < _NEIGHBOURHOOD and radius > 1.2 * _fitting(xy, shares, _ROW * radius):
        radius *= 0.8
    return float(size * radius)


def _sparing_radius(
    ends: np.ndarray, shares: np.ndarray, widths: np.ndarray, period: float | None
) -> float:
    """The largest radius at which the flows, which are the subject, show most of their length."""
    east, north = (ends[:, 1] - ends[:, 0]).T
    lengths = np.hypot(east - period * np.round(east / period) if period else east, north)
    return _MOST_HIDDEN * weighted_quantile(lengths / np.sqrt(shares).sum(axis=1), widths, _SHORT)


def _fitting(xy: np.ndarray, shares: np.ndarray, cell: float) -> float:
    """The largest radius at which symbols leave most of a busy square of this size free."""
    crowd = weighted_quantile(_nearby(xy / cell, shares), shares, 0.6)
    return float(cell * np.sqrt(_LOCAL_COVER / (np.pi * crowd)))


def _nearby(xy: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """The amount in a unit square round each point, as the mean over shifted grids."""
    sums = np.zeros(len(xy))
    for shift in np.arange(4) / 4:
        cells = np.floor(xy - xy.min(axis=0) + shift) @ np.array([1, 1j])
        cell = np.unique(cells, return_inverse=True)[1]
        sums += np.bincount(cell, amounts)[cell] / 4
    return sums
