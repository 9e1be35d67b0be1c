"""Growing a one-origin tree again, with the order and the forks that it had."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates
from geobundle._core.problem import Earlier
from geobundle._core.routing.detours import path_slack
from geobundle._core.scene import Scene
from geobundle._core.tree.fan import Fan, place_rings
from geobundle._core.tree.grow import Grown, regrow_tree
from geobundle._core.tree.order import TreePrices, order_lanes
from geobundle._core.tree.ties import tie_lanes

_FINENESS = (1.0, 1.5, 2.25)
_AT_CENTRE = 0.5  # of a symbol's radius
_ROUNDING = 1e-3  # page units
_LEAD = 10.0  # page units for which a new lane runs alone, at least


def kept_tree(
    scene: Scene, fan: Fan, earlier: Earlier, bundling: float, least_kept: float
) -> tuple[Grown, float] | None:
    """The tree, and the share of its flows that kept their places. ``earlier`` is on the page."""
    ends = earlier.graph.hubs - fan.centre
    if earlier.period:
        ends = ends - earlier.period * np.rint(ends[:, :1].real / earlier.period)
    corridor, radii = earlier.graph.corridor, np.abs(ends)
    flow = _earlier_flows(fan, earlier, ends)
    at_root = np.flatnonzero(radii[corridor, 0] < radii.min() + 0.5 * fan.root_radius)
    at_root = at_root[np.argsort(-radii[corridor[at_root], 0], kind="stable")]
    seat = np.full(len(earlier.pitches) + 1, -1)
    seat[earlier.graph.flows[at_root]] = at_root  # the innermost is written last
    seat = seat[flow]
    is_kept = seat >= 0
    if is_kept.sum() < max(least_kept * len(flow), 2) or radii.min() > 2 * fan.root_radius:
        return None

    # Flows are listed clockwise. A new symbol starts beside the one nearest to it in bearing.
    away = np.angle(ends[corridor[seat], 0] * np.exp(-1j * fan.bearing))
    kept = np.flatnonzero(is_kept)
    place = np.zeros(len(flow))
    place[kept[np.lexsort((-seat[kept], (fan.bearing + away)[kept].round(9)))]] = range(len(kept))
    for new in np.flatnonzero(~is_kept):
        apart = fan.bearing[new] - fan.bearing[kept]
        nearest = np.abs(apart).argmin()
        place[new] = place[kept[nearest]] + apart[nearest] / 20
    slack = 0.5 * path_slack(scene, bundling)[fan.path]
    prices = TreePrices(ink=TreePrices().ink * min(bundling, 4.0))
    order = order_lanes(fan, slack, prices, np.argsort(place, kind="stable"), ~is_kept)
    fan, flow = fan.take(order), np.where(is_kept, flow, -1)[order]

    share = float(np.isin(scene.lanes.path, fan.path[flow >= 0]).mean())
    trials = [place_rings(fan, fineness) for fineness in _FINENESS]
    fits = [(np.abs(_nearest(rings, radii) - radii) < _ROUNDING).mean() for rings in trials]
    for rings in trials[int(np.argmax(fits)) if max(fits) > 0.5 else 0 :]:
        tied = tie_lanes(fan, rings, np.full(len(flow), min(np.sqrt(bundling), 2.0)))
        lanes = fan.path >= 0
        is_fixed = _keep_forks(fan.take(lanes), flow[lanes], earlier, radii[:, 1], rings, tied)
        if grown := regrow_tree(scene, fan, tied, rings, is_fixed):
            return grown, share
    return None


def _earlier_flows(fan: Fan, earlier: Earlier, ends: np.ndarray) -> np.ndarray:
    """For each symbol with a lane, a flow whose last corridor ended at its centre, or -1."""
    tip, corridor = np.zeros(len(earlier.pitches), dtype=complex), earlier.graph.corridor
    outwards = np.argsort(np.abs(ends[corridor, 1]), kind="stable")
    tip[earlier.graph.flows[outwards]] = ends[corridor[outwards], 1]
    centres = fan.distance * np.exp(1j * fan.bearing)
    apart, flow = KDTree(as_coordinates(tip)).query(as_coordinates(centres))
    return np.where((apart < _AT_CENTRE * fan.radius) & (fan.path >= 0), flow, -1)


def _keep_forks(
    fan: Fan,
    flow: np.ndarray,
    earlier: Earlier,
    reach: np.ndarray,
    rings: np.ndarray,
    tied: np.ndarray,
) -> np.ndarray:
    """Tie each kept lane to the next as far out as before, and say which ties those are."""
    corridor, kept = earlier.graph.corridor, np.flatnonzero(flow >= 0)
    limit = fan.distance - fan.radius - _LEAD * (flow < 0)
    is_fixed = np.zeros(len(tied), dtype=bool)
    for lane, onward in pairwise(kept):
        shared = np.intersect1d(
            *(corridor[earlier.graph.flows == flow[end]] for end in (lane, onward))
        )
        fork = _nearest(rings, reach[shared].max()) if len(shared) else 0.0
        fork = min(fork, limit[lane : onward + 1].min())
        is_fixed[lane:onward] = (onward == lane + 1) | (tied[lane:onward] <= fork)
        tied[lane:onward][is_fixed[lane:onward]] = fork
        # A new lane goes along with one of its neighbours, and does not join the two.
        if onward > lane + 1 and tied[lane:onward].min() > fork:
            tied[lane + tied[lane:onward].argmin()] = fork
    return is_fixed


def _nearest(rings: np.ndarray, radii: np.ndarray) -> np.ndarray:
    return rings[np.searchsorted((rings[1:] + rings[:-1]) / 2, radii)]
