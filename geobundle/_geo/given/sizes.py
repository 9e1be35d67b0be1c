"""Lane widths at which the bundles on given ways have room."""

import numpy as np

from geobundle._geo.sizes import LaneSizes, rounded, weighted_quantile

_WIDEST_LANE, _WIDEST_MEAN_LANE = 1 / 80, 1 / 180  # of the map's size
_TRUNK_SHARE = (
    0.97  # of the ways' length that keeps to the width of a trunk; a short knot may be wider
)
_COVER = 0.16  # of the ground near the ways that their bundles may take
_NEAR = 1 / 12  # of the map's size


def fitting_width(
    points: np.ndarray, lengths: np.ndarray, loads: np.ndarray, shares: np.ndarray, trunk: float
) -> float:
    """The widest lane. ``loads`` are the ways' widths if that is 1, and ``points`` lie on them.

    ``shares`` are the lanes' widths, and ``trunk`` is the share of the map that a bundle may take.
    """
    size = max(np.ptp(points.real), np.ptp(points.imag))
    cell = _NEAR * size
    ground = len(np.unique(np.round((points - points.mean()) / cell))) * cell**2
    busy = max(weighted_quantile(loads, lengths, _TRUNK_SHARE), loads.max() / 1.5)
    roomy = _COVER * ground / (lengths * loads).sum()
    widest = min(_WIDEST_LANE, _WIDEST_MEAN_LANE / shares.mean(), trunk / busy)
    return rounded(min(widest * size, roomy))


def sized_lanes(
    shares: np.ndarray, width: float, separation: float | None, gap: float
) -> LaneSizes:
    """Without a ``separation``, each lane has a gap of this share of its width."""
    if separation is None:
        return LaneSizes(width * shares, width, rounded(gap * width * shares.mean()), gap)
    return LaneSizes(width * shares, width, separation)
