"""Moving crowded symbols apart, so that each can keep its true area."""

from typing import NamedTuple

import numpy as np

from geobundle._geo.footprints.symbols import site_tree

_GAP = 0.35  # of the smaller radius
_GAP_OF_LARGER = 0.12
_LOOKS = 30  # for new neighbours
_PUSHES = 10  # after each look
_HOMING_LOOKS = 12  # during which symbols are also drawn back to their places
_HOMING = 0.15
_SETTLED = 0.25  # of a pair's gap that it may lack
_REACH = 1.5
_ASKEW = 0.05  # radians: symbols in an exact row could otherwise never step aside


class Bonds(NamedTuple):
    """Symbols with flows between them, which need room for their lanes to be seen."""

    pairs: np.ndarray
    gaps: np.ndarray


def moved_apart(
    sites: np.ndarray, radii: np.ndarray, bonds: Bonds, period: float | None
) -> np.ndarray:
    """Centres near the sites at which the discs have gaps between them. Small ones give way."""
    if len(sites) < 2:
        return sites
    order = np.lexsort(sites.T)  # so that the order of the nodes changes nothing
    rank = np.argsort(order)
    home, radii = sites[order] @ np.array([1, 1j]), radii[order]
    bonds = Bonds(rank[bonds.pairs], bonds.gaps)
    at = home.copy()
    for look in range(_LOOKS):
        pairs, gaps = _neighbours(at, radii, bonds, period)
        lack = radii[pairs].sum(axis=1) + gaps - np.abs(_apart(at, pairs, period))
        is_homing = look < _HOMING_LOOKS and (at != home).any()
        if not is_homing and (lack <= _SETTLED * gaps).all():
            break
        if is_homing:
            at += _HOMING * (home - at)
        for _ in range(_PUSHES):
            at += _pushes(at, radii, pairs, gaps, period)
    return np.column_stack([at.real, at.imag])[rank]


def _neighbours(
    at: np.ndarray, radii: np.ndarray, bonds: Bonds, period: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that may come into each other's way, and the gap that each should have."""
    count = len(at)
    tree = site_tree(np.column_stack([at.real, at.imag]), period)
    # Of two discs that are near each other, the larger finds the smaller.
    site, other = tree.query(tree.geometries[:count], "dwithin", _REACH * (2 + _GAP) * radii)
    near = np.column_stack([site, other % count])
    near = near[near[:, 0] != near[:, 1]]
    wanted = radii[bonds.pairs].sum(axis=1) + bonds.gaps
    close = np.abs(_apart(at, bonds.pairs, period)) < _REACH * wanted
    low, high = np.sort(np.vstack([near, bonds.pairs[close]]), axis=1).T
    keys, pair = np.unique(low * count + high, return_inverse=True)
    pairs = np.column_stack(np.divmod(keys, count))
    gaps = np.sort(radii[pairs], axis=1) @ np.array([_GAP, _GAP_OF_LARGER])
    np.maximum.at(gaps, pair[len(near) :], bonds.gaps[close])
    return pairs, gaps


def _apart(at: np.ndarray, pairs: np.ndarray, period: float | None) -> np.ndarray:
    step = at[pairs[:, 1]] - at[pairs[:, 0]]
    return step - period * np.round(step.real / period) if period else step


def _pushes(
    at: np.ndarray, radii: np.ndarray, pairs: np.ndarray, gaps: np.ndarray, period: float | None
) -> np.ndarray:
    step = _apart(at, pairs, period)
    lack = radii[pairs].sum(axis=1) + gaps - np.abs(step)
    pairs, step, lack = pairs[lack > 0], step[lack > 0], lack[lack > 0]
    sizes = radii[pairs]
    shares = sizes[:, ::-1] / sizes.sum(axis=1, keepdims=True) * [-1, 1]
    heading = np.angle(step) + _ASKEW * np.sin(pairs.sum(axis=1))
    pushes = (shares * (lack * np.exp(1j * heading))[:, None]).ravel()
    east, north = (np.bincount(pairs.ravel(), part, len(at)) for part in (pushes.real, pushes.imag))
    # Several neighbours that push the same way would throw a symbol too far.
    return (east + 1j * north) / np.sqrt(np.bincount(pairs.ravel(), minlength=len(at)).clip(1))
