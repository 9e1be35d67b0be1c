"""The part of the plane that a map shows, which is decided before sizes and routes."""

import numpy as np

LEAST_SIDES = np.array([0.5, 0.25])  # of the long side: no map is a narrower strip
_PAGE, _PAGE_AREA = np.array([13.5, 8.5]), 85.0  # in inches, the most that a map may take
_MAP_SIZE = 11.0  # inches: the long side of a typical map

# The gain in scale that is worth leaving a share of the traffic out of view. Most of what is left
# out has its other end in view, so a tenth of the traffic is about a fifth of the volume.
_FAR_SHARES, _FAR_GAINS = (0, 0.05, 0.1, 0.2, 0.3), (1, 1.35, 2.3, 13, 1000)
_FEWEST_IN_VIEW = 4
_CLOSE = 0.13  # of the view's long side: a node no farther out costs less room than its stand-in
_LEAST_GAIN = 1.3  # more, which repays the strip that stand-ins take
_FEW, _LEAST_GAIN_FOR_FEW = 15, 2.0  # so few nodes read well at a small scale too


def page_scale(sides: np.ndarray) -> np.ndarray:
    """Inches to a unit of the plane, for frames of these (..., 2) widths and heights."""
    return np.minimum((_PAGE / sides).min(axis=-1), np.sqrt(_PAGE_AREA / sides.prod(axis=-1)))


def map_size(xy: np.ndarray) -> float:
    """The length on the plane of which symbols and lanes are shares, for nodes in view here."""
    return float(_MAP_SIZE / _scale(np.ptp(xy, axis=0))) if len(xy) else 0.0


def traffic_of(ends: np.ndarray, widths: np.ndarray, node_count: int) -> np.ndarray:
    """The width of the lanes at each node: the view follows what is drawn, and not the totals."""
    return np.bincount(ends.ravel(), np.repeat(widths, 2), node_count)


def far_nodes(xy: np.ndarray, traffic: np.ndarray) -> np.ndarray:
    """Whether each node is left out of view, so that most of the traffic gets the page.

    Views grow from the middle of the traffic, and the best trades scale against what it leaves out.
    """
    none = np.zeros(len(xy), dtype=bool)
    if len(xy) <= _FEWEST_IN_VIEW or not traffic.sum() > 0:
        return none
    middle = np.quantile(xy, 0.5, axis=0, weights=traffic, method="inverted_cdf")
    order = np.argsort(np.hypot(*(xy - middle).T), kind="stable")
    low, high = np.minimum.accumulate(xy[order]), np.maximum.accumulate(xy[order])
    worth = _worth(high - low, 1 - np.cumsum(traffic[order]) / traffic.sum())
    worth[: _FEWEST_IN_VIEW - 1] = 0
    low, high = low[worth.argmax()], high[worth.argmax()]
    far = np.hypot(*(xy - xy.clip(low, high)).T) > _CLOSE * (high - low).max()
    gain = _worth(np.ptp(xy[~far], axis=0), traffic[far].sum() / traffic.sum()) / worth[-1]
    return far if gain >= (_LEAST_GAIN if len(xy) > _FEW else _LEAST_GAIN_FOR_FEW) else none


def _worth(sides: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    return _scale(sides) / np.exp(
        np.interp(left_out, _FAR_SHARES, np.log(_FAR_GAINS), right=np.inf)
    )


def _scale(sides: np.ndarray) -> np.ndarray:
    long = sides.max(axis=-1, keepdims=True)
    return page_scale(np.maximum(sides, LEAST_SIDES * np.where(long > 0, long, 1.0)))
