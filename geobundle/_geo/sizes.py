"""Lane widths and the gaps between lanes, fitted to the data."""

from typing import NamedTuple

import numpy as np

# Of the busy part of the map that straight lanes may take. Few flows cross little, and can be bold.
_FLOW_COUNTS, _COVERS = np.log([100, 400, 2500, 20_000]), (0.66, 0.39, 0.32, 0.26)
_BUSY = 0.6  # the share of all lane area that lies in quieter places than "the busy part"
_GAP = 0.1  # of each lane's width, so that a trunk is as wide as its weight says
_CELLS_PER_FLOW = 6
_SAMPLES = 30_000
_MARGIN = 0.1  # of the view's long side, between its nodes and its edge
_WIDEST_LANE = 1 / 40  # of the map's size
_FEW_FLOWS = 40  # that have room at that width
_WIDEST_MEAN_LANE = 1 / 80  # where the flows are all alike
_WIDEST_TRUNK = 1 / 10  # all lanes that leave one node towards one side
_WIDEST_FAN = 3.5  # node spacings: more at one node cannot get through between its neighbours


class LaneSizes(NamedTuple):
    widths: np.ndarray  # one a flow
    widest: float
    separation: float  # the gap between two lanes; their mean if they are in proportion
    gap_ratio: float | None = None  # a lane's gap over its width, unless all gaps are equal

    @property
    def equal_gap(self) -> float:
        return self.separation if self.gap_ratio is None else 0.0

    @property
    def padded(self) -> np.ndarray:
        """The widths to route with: a gap in proportion is part of its lane."""
        return self.widths * (1 + (self.gap_ratio or 0.0))

    @property
    def pitches(self) -> np.ndarray:
        """The room that each lane takes in a bundle."""
        return self.padded + self.equal_gap


def span_of(ends: np.ndarray) -> float:
    """The longer side of the box round (flows, 2, 2) straight flows."""
    return float(max(np.ptp(ends[..., 0]), np.ptp(ends[..., 1]))) if len(ends) else 0.0


def ends_in_view(ends: np.ndarray, far: np.ndarray) -> np.ndarray:
    """The (flows, 2, 2) straight flows, with far ends drawn in to the edge of the view."""
    if not far.any() or far.all():
        return ends
    low, high = ends[~far].min(axis=0), ends[~far].max(axis=0)
    low, high = low - _MARGIN * (high - low).max(), high + _MARGIN * (high - low).max()
    other = ends[:, ::-1].clip(low, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(ends == other, 1, (ends.clip(low, high) - other) / (ends - other))
    return other + share.min(axis=2, keepdims=True) * (ends - other)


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
) -> LaneSizes:
    """Lanes as wide as their weights say, on a scale at which the bundles have room.

    ``room`` is the share of the ground that is free to route over, and ``ceiling`` the widest lane
    that suits the footprints.
    """
    if not len(ends):
        return LaneSizes(np.empty(0), width or 0.0, separation or 0.0)
    shares = weights / weights.max()
    pitches = (1 + _GAP) * shares
    if width is None:
        cover = np.interp(np.log(len(ends)), _FLOW_COUNTS, _COVERS)
        width = min(
            room * float(cover / _busy_cover(ends, pitches)),
            size * min(_WIDEST_LANE, _WIDEST_MEAN_LANE / float(shares.mean())),
            size * _widest_at_nodes(ends, pitches),
            ceiling,
        )
        width = rounded(width)
    if separation is None:
        return LaneSizes(width * shares, width, rounded(_GAP * width * shares.mean()), _GAP)
    return LaneSizes(width * shares, width, separation)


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
    # A cell is no smaller than the lanes that so many flows could have, or it would count one lane.
    finest = span_of(ends) * max(_WIDEST_LANE * np.sqrt(_FEW_FLOWS / len(ends)), 1 / 200)
    cell = max(
        float(np.median(lengths)) / _CELLS_PER_FLOW, min(finest, span_of(ends) * _WIDEST_LANE)
    )
    column, row = ((xy - xy.min(axis=0)) // cell).astype(np.int64).T
    cells = row * (column.max() + 1) + column
    crowd = np.quantile(np.bincount(cells)[cells], _BUSY)
    return float(crowd * filled[-1] / _SAMPLES / cell**2)


def _widest_at_nodes(ends: np.ndarray, pitches: np.ndarray) -> float:
    """The scale of lanes that can still leave the busiest node, on a map of size 1."""
    points = np.ascontiguousarray(ends).view(complex)[..., 0]
    places, place = np.unique(points.ravel(), return_inverse=True)
    fan = np.bincount(place, np.repeat(pitches, 2)).max() * np.sqrt(len(places))
    trunk = widest_trunks(ends, place.reshape(-1, 2), pitches, len(places)).max()
    return float(min(_WIDEST_FAN / fan, _WIDEST_TRUNK / trunk))


def widest_trunks(
    ends: np.ndarray, pairs: np.ndarray, pitches: np.ndarray, node_count: int
) -> np.ndarray:
    """For each node, the most width that leaves it within a right angle."""
    points = np.ascontiguousarray(ends).view(complex)[..., 0]
    octant = (np.angle(points[:, ::-1] - points) // (np.pi / 4)).astype(int) % 8
    loads = np.bincount((8 * pairs + octant).ravel(), np.repeat(pitches, 2), 8 * node_count)
    loads = loads.reshape(-1, 8)
    return (loads + np.roll(loads, 1, axis=1)).max(axis=1)


def narrowed(lanes: LaneSizes, share: float) -> LaneSizes:
    widest = rounded(share * lanes.widest)
    separation = lanes.separation if lanes.gap_ratio is None else rounded(share * lanes.separation)
    return LaneSizes(lanes.widths * (widest / lanes.widest), widest, separation, lanes.gap_ratio)


def weighted_quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))


def rounded(size: float) -> float:
    """To three digits, which reads well and hides rounding in the input."""
    return float(f"{size:.3g}")
