"""The part of the plane that a map shows, which is decided before sizes and routes."""

import numpy as np
import shapely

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
_ISLAND_GAP, _LARGEST_ISLAND = 1 / 6, 1 / 4  # of the map's long side
_IN_AN_INSET = 1 / 6  # of its traffic, that is lost to the reader if a flow is shown in one


def page_scale(sides: np.ndarray) -> np.ndarray:
    """Inches to a unit of the plane, for frames of these (..., 2) widths and heights."""
    return np.minimum((_PAGE / sides).min(axis=-1), np.sqrt(_PAGE_AREA / sides.prod(axis=-1)))


def map_size(xy: np.ndarray) -> float:
    """The length on the plane of which symbols and lanes are shares, for nodes in view here."""
    return float(_MAP_SIZE / _scale(np.ptp(xy, axis=0))) if len(xy) else 0.0


def traffic_of(ends: np.ndarray, widths: np.ndarray, node_count: int) -> np.ndarray:
    """The width of the lanes at each node: the view follows what is drawn, and not the totals."""
    return np.bincount(ends.ravel(), np.repeat(widths, 2), node_count)


def groups_of(xy: np.ndarray, gap: float) -> np.ndarray:
    """A number for each place, from 0, shared by those that steps shorter than ``gap`` join."""
    cells, cell = np.unique(np.rint(xy / (gap / 4)) @ (1, 1j), return_inverse=True)
    points = shapely.points(cells.real, cells.imag)
    groups = shapely.get_parts(shapely.union_all(shapely.buffer(points, 2.05, quad_segs=3)))
    return shapely.STRtree(groups).query(points, "intersects")[1][cell]


def far_nodes(xy: np.ndarray, ends: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Whether each node is left out of view, so that most of the traffic gets the page.

    Only the ``ends`` of lanes count, by their ``widths``.
    """
    far = np.zeros(len(xy), dtype=bool)
    nodes = np.flatnonzero(np.bincount(ends.ravel(), minlength=len(xy)))
    if len(nodes) > _FEWEST_IN_VIEW and widths.sum() > 0 and np.ptp(xy[nodes], axis=0).any():
        xy, ends = xy[nodes], np.searchsorted(nodes, ends)
        is_insular = _stay_on_islands(xy, ends, widths)
        traffic = traffic_of(ends, widths * np.where(is_insular, _IN_AN_INSET, 1), len(xy))
        beyond, gain = _best_view(xy, traffic)
        cuts_few = len(xy) <= _FEW and beyond[ends[~is_insular]].any()
        far[nodes] = beyond & (gain >= (_LEAST_GAIN_FOR_FEW if cuts_few else _LEAST_GAIN))
    return far


def _stay_on_islands(xy: np.ndarray, ends: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Whether each lane stays in a small group of nodes, apart from the busiest one."""
    size = np.ptp(xy, axis=0).max()
    group = groups_of(xy, _ISLAND_GAP * size)
    spans = np.array([np.ptp(xy[group == one], axis=0).max() for one in range(group.max() + 1)])
    is_island = spans <= _LARGEST_ISLAND * size
    is_island[traffic_of(group[ends], widths, len(spans)).argmax()] = False
    origin, destination = group[ends].T
    return (origin == destination) & is_island[origin]


def _best_view(xy: np.ndarray, traffic: np.ndarray) -> tuple[np.ndarray, float]:
    """The nodes beyond it, and how much better it is than the whole.

    Views grow from the middle of the traffic, and the best trades scale against what it leaves out.
    """
    middle = np.quantile(xy, 0.5, axis=0, weights=traffic, method="inverted_cdf")
    order = np.argsort(np.hypot(*(xy - middle).T), kind="stable")
    low, high = np.minimum.accumulate(xy[order]), np.maximum.accumulate(xy[order])
    worth = _worth(high - low, 1 - np.cumsum(traffic[order]) / traffic.sum())
    worth[: _FEWEST_IN_VIEW - 1] = 0
    low, high = low[worth.argmax()], high[worth.argmax()]
    far = np.hypot(*(xy - xy.clip(low, high)).T) > _CLOSE * (high - low).max()
    gain = _worth(np.ptp(xy[~far], axis=0), traffic[far].sum() / traffic.sum()) / worth[-1]
    return far, float(gain)


def _worth(sides: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    return _scale(sides) / np.exp(
        np.interp(left_out, _FAR_SHARES, np.log(_FAR_GAINS), right=np.inf)
    )


def _scale(sides: np.ndarray) -> np.ndarray:
    long = sides.max(axis=-1, keepdims=True)
    return page_scale(np.maximum(sides, LEAST_SIDES * np.where(long > 0, long, 1.0)))
