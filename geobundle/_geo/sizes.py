"""Lane widths, the gap between lanes and symbol radii, fitted to the data."""

from typing import NamedTuple

import numpy as np

_COVER = 0.26  # of the busy part of the map that lanes and their gaps may take
_BUSY = 0.6  # the share of all lane area that lies in quieter places than "the busy part"
_GAP = 0.6  # of the mean lane's width
_CELLS_PER_FLOW = 6
_SAMPLES = 30_000
_WIDEST_LANE = 1 / 90  # of the map's size
_WIDEST_MEAN_LANE = 1 / 150
_WIDEST_FAN = 5.0  # node spacings: more at one node cannot get through between its neighbours
_LARGEST_SYMBOL = 1 / 75
_SYMBOL_SPACING = 0.17  # of the distance between nodes if they were spread evenly
_RADIUS_PER_LOAD = 0.35  # of the width of all lanes at a node


class Lanes(NamedTuple):
    widths: np.ndarray  # one a flow
    widest: float
    separation: float


def span_of(ends: np.ndarray) -> float:
    """The longer side of the box round (flows, 2, 2) straight flows."""
    return float(max(np.ptp(ends[..., 0]), np.ptp(ends[..., 1]))) if len(ends) else 0.0


def map_size(ends: np.ndarray, span: float) -> float:
    """The span of the main part of the map, which a few far nodes do not stretch."""
    if not len(ends):
        return 0.0
    xy = np.unique(ends.reshape(-1, 2).view(complex))
    spread = np.abs(xy - complex(np.median(xy.real), np.median(xy.imag))).mean()
    return min(span, 4.5 * float(spread))


def lengths_of(ends: np.ndarray) -> np.ndarray:
    return np.hypot(*(ends[:, 1] - ends[:, 0]).T)


def fit_lanes(
    ends: np.ndarray,
    weights: np.ndarray,
    width: float | None,
    separation: float | None,
    *,
    size: float,
    room: float,
    ceiling: float,
) -> Lanes:
    """Lanes as wide as their weights say, on a scale at which the bundles have room.

    ``room`` is the share of the ground that is free to route over, and ``ceiling`` the widest lane
    that suits the footprints.
    """
    if not len(ends):
        return Lanes(np.empty(0), width or 0.0, separation or 0.0)
    shares = weights / weights.max()
    gap = _GAP * float(shares.mean())
    if width is None:
        width = min(
            _COVER * room / _busy_cover(ends, shares + gap),
            size * min(_WIDEST_LANE, _WIDEST_MEAN_LANE / float(shares.mean())),
            size * _WIDEST_FAN / _busiest_fan(ends, shares + gap),
            ceiling,
        )
        width = _rounded(width)
    if separation is None:
        separation = _rounded(width * gap)
    return Lanes(width * shares, width, separation)


def _busy_cover(ends: np.ndarray, pitches: np.ndarray) -> float:
    """How many times over straight lanes of these widths cover the busy part of the map."""
    lengths = lengths_of(ends)
    filled = np.cumsum(lengths * pitches)
    if filled[-1] == 0:
        return 1e-300
    # Evenly spread samples of lane area, counted in cells that suit the flows' length.
    at = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    flow = np.searchsorted(filled, at * filled[-1])
    along = (np.arange(_SAMPLES) * 0.6180339887 % 1)[:, None]
    xy = ends[flow, 0] * (1 - along) + ends[flow, 1] * along
    cell = max(float(np.median(lengths)) / _CELLS_PER_FLOW, span_of(ends) / 200)
    column, row = ((xy - xy.min(axis=0)) // cell).astype(np.int64).T
    cells = row * (column.max() + 1) + column
    crowd = np.quantile(np.bincount(cells)[cells], _BUSY)
    return float(crowd * filled[-1] / _SAMPLES / cell**2)


def _busiest_fan(ends: np.ndarray, pitches: np.ndarray) -> float:
    """The width of all lanes at the busiest node, in node spacings on a map of size 1."""
    places, place = np.unique(ends.reshape(-1, 2).view(complex).ravel(), return_inverse=True)
    return float(np.bincount(place, np.repeat(pitches, 2)).max() * np.sqrt(len(places)))


def largest_radius(size: float, node_count: int, lanes: Lanes, pairs: np.ndarray) -> float:
    """The symbol radius of the busiest node: enough for its lanes, within reason."""
    if not len(pairs):
        return 1.0
    plain = size * min(_LARGEST_SYMBOL, _SYMBOL_SPACING / np.sqrt(node_count))
    load = np.bincount(pairs.ravel(), np.repeat(lanes.widths + lanes.separation, 2)).max()
    return _rounded(max(plain, min(_RADIUS_PER_LOAD * load, 1.5 * plain), lanes.widest))


def _rounded(size: float) -> float:
    """To three digits, which reads well and hides rounding in the input."""
    return float(f"{size:.3g}")
