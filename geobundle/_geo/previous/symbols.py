"""Symbols on an earlier map's scale, and where that map had them."""

import numpy as np

from geobundle._geo.footprints.assign import Sites
from geobundle._geo.footprints.displacement import Bonds, moved_apart
from geobundle._geo.footprints.proportional import SMALLEST
from geobundle._geo.footprints.symbols import AREA_OF_UNIT_DISC, Discs, radii_with_room, site_tree
from geobundle._geo.previous.plane import Former

_MOST_AREA, _LEAST_AREA = 3.0, 1 / 20  # of the largest symbol, against the earlier map's
_TIGHT, _AT_EASE = 1 / 0.955, 1.2  # distance between two centres over the sum of their radii
_PUSHES = 60
_ASKEW = 0.05  # radians: symbols in an exact row could otherwise never step aside


def kept_symbols(former: Former, sites: Sites, traffic: np.ndarray) -> Discs | None:
    """None if there was no such symbol before, or they have no room on that scale."""
    nodes, report, period = sites.disc_nodes, former.flow_map.report, former.period or None
    totals = _by_symbol(sites, traffic)
    was = former.flow_map.nodes[["total_in", "total_out"]].to_numpy(dtype=float).sum(axis=1)
    was = _by_symbol(sites, np.append(was, 0)[former.row])
    busiest = was.max()
    if not (report.node_radius and busiest and totals.max()):
        return None
    area = AREA_OF_UNIT_DISC * report.node_radius**2
    scale = report.area_per_weight or area / busiest
    if not _LEAST_AREA <= scale * totals.max() / area <= _MOST_AREA:
        scale = area / totals.max()
    largest = float(f"{np.sqrt(scale * totals.max() / AREA_OF_UNIT_DISC):.12g}")
    shares = (totals / totals.max()).astype(np.float32).astype(float).clip(SMALLEST**2)
    wanted, home = largest * np.sqrt(shares), sites.xy[nodes]
    if sites.mode != "point":  # outlines cannot be asked to make room
        radii = radii_with_room(home, np.minimum(wanted, 0.7 * sites.room[nodes]), period)
        return Discs(home, radii, largest)

    at = home @ np.array([1, 1j])
    moved = former.nearest_copy(former.centres[former.row[nodes]] - at)
    has_stayed = former.has_stayed[nodes] & np.isfinite(moved) & (report.footprint == "point")
    at += np.where(has_stayed & (np.abs(moved) > 1e-4 * wanted), moved, 0)
    if report.area_per_weight is None and report.footprint == "point":
        # Without one scale before, each symbol keeps its own: others would displace the routes.
        growth = np.sqrt(totals / np.where(was > 0, was, np.nan) * scale * busiest / area)
        own = former.radii[former.row[nodes]] * growth
        centres = np.column_stack([at.real, at.imag])
        radii = radii_with_room(centres, np.where(own > 0, own, wanted), period)
        return Discs(centres, radii, float(radii.max()))
    order = np.lexsort(home.T)  # so that the order of the nodes changes nothing
    at[order] = _with_room(former, at[order], wanted[order], has_stayed[order])
    centres = np.column_stack([at.real, at.imag])
    if (radii_with_room(centres, wanted, period) < wanted).any():
        no_bonds = Bonds(np.empty((0, 2), dtype=int), np.empty(0))
        centres = moved_apart(centres, wanted, no_bonds, period)
        if (radii_with_room(centres, wanted, period) < wanted).any():
            return None
    return Discs(centres, wanted, largest, float(scale))


def _by_symbol(sites: Sites, amounts: np.ndarray) -> np.ndarray:
    placed = sites.host >= 0
    return np.bincount(sites.host[placed], amounts[placed], len(amounts))[sites.disc_nodes]


def _with_room(
    former: Former, at: np.ndarray, radii: np.ndarray, has_stayed: np.ndarray
) -> np.ndarray:
    """Symbols that would all but touch are parted. Newcomers give way, and then small ones."""
    ease = np.where(has_stayed, 1, 100) / radii**2
    is_astir, looking = ~has_stayed, np.arange(len(at))
    for _ in range(_PUSHES):
        tree = site_tree(np.column_stack([at.real, at.imag]), former.period or None)
        reach = _AT_EASE * (radii[looking] + radii.max())
        site, other = tree.query(tree.geometries[looking], "dwithin", reach)
        pairs = np.column_stack([looking[site], other % len(at)])
        step = former.nearest_copy(np.diff(at[pairs])[:, 0])
        both, least = radii[pairs].sum(axis=1), radii[pairs].min(axis=1)
        gap = np.where(is_astir[pairs].any(axis=1), 0.2 * least, 0)
        close = (np.abs(step) < _TIGHT * both + gap) & (pairs[:, 0] != pairs[:, 1])
        if not close.any():
            break
        pairs = np.unique(np.sort(pairs[close], axis=1), axis=0)
        step = former.nearest_copy(np.diff(at[pairs])[:, 0])
        lack = _TIGHT * radii[pairs].sum(axis=1) + 0.35 * radii[pairs].min(axis=1) - np.abs(step)
        push = lack * np.exp(1j * (np.angle(step) + _ASKEW * np.sin(pairs.sum(axis=1))))
        share = ease[pairs] / ease[pairs].sum(axis=1, keepdims=True)
        np.add.at(at, pairs, push[:, None] * share * [-1, 1])
        looking = np.unique(pairs)
    return at
