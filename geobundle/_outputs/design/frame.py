"""Which part of the map is in view: the subject, without a few far and quiet nodes."""

import numpy as np
import shapely

from geobundle._base.geometries import explode

MARGIN = 0.03  # of the map's long side
_PAGE = np.array([13.5, 8.5])  # inches that a map may take
_PAGE_AREA = 85.0

_APART = 0.08  # of the nodes' diagonal: a wider gap parts two groups
_MOST_FAR_TRAFFIC = 0.095
_MOST_FAR_NODES = 0.4
_CLOSE = 0.13  # of the subject's long side: what lies no farther out is shown in place
_LEAST_GAIN = 1.35  # in scale, for which far nodes are left out
_FEW, _LEAST_GAIN_FOR_FEW = 15, 3.0  # nodes, which read well at a small scale too
_GROUP_COST, _TRAFFIC_COST = 0.08, 2.0  # against the logarithm of the area that is saved
_ZONE_REACH, _IDLE_ZONE_REACH = 0.3, 0.08  # of the long side, by which zones may widen the frame


def frame_around(shown: list[np.ndarray], margin: float | np.ndarray) -> np.ndarray:
    """The lower left and upper right corners of the map."""
    bounds = shapely.bounds(np.concatenate(shown))
    bounds = bounds[~np.isnan(bounds[:, 0])]
    if not len(bounds):
        return np.array([[0.0, 0.0], [1.0, 1.0]])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    long_side = (high - low).max() or 1.0
    half = np.maximum(high - low, np.array([0.5, 0.25]) * long_side) / 2 + margin * long_side
    return (low + high) / 2 + np.array([-half, half])


def page_scale(size: np.ndarray) -> float:
    """Inches to a unit of the plane, for a frame of this width and height."""
    return float(min(*_PAGE / size, np.sqrt(_PAGE_AREA / size.prod())))


def is_worth_cropping(whole: np.ndarray, cropped: np.ndarray) -> bool:
    """Whether the subject still gains enough, once the stand-ins have their strips."""
    return page_scale(cropped[1] - cropped[0]) >= _LEAST_GAIN * page_scale(whole[1] - whole[0])


def holds(corners: np.ndarray, xy: np.ndarray) -> np.ndarray:
    return ((xy > corners[0]) & (xy < corners[1])).all(axis=1)


def long_side(corners: np.ndarray) -> float:
    return float((corners[1] - corners[0]).max())


def zones_to_frame(zones: np.ndarray, shown: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The parts of zones that hold these places or lie close by, unless they reach far out."""
    parts, _ = explode(zones)
    corners = frame_around([shown], 0)
    bounds = shapely.bounds(parts)
    beyond = np.maximum(corners[0] - bounds[:, :2], bounds[:, 2:] - corners[1]).max(axis=1)
    reach = np.full(len(parts), _IDLE_ZONE_REACH)
    reach[shapely.STRtree(shapely.points(places)).query(parts, "intersects")[0]] = _ZONE_REACH
    return parts[beyond <= reach * long_side(corners)]


def groups_of(xy: np.ndarray, gap: float) -> np.ndarray:
    """A number for each place, from 0, shared by those that steps shorter than ``gap`` join."""
    from scipy.cluster.hierarchy import fcluster, linkage  # slow to load, and no file needs it

    cells, cell = np.unique(np.rint(xy / (gap / 4)), axis=0, return_inverse=True)
    if len(cells) < 2:
        return np.zeros(len(xy), dtype=int)
    return (fcluster(linkage(cells, "single"), 4, "distance") - 1)[cell.ravel()]


def far_nodes(xy: np.ndarray, traffic: np.ndarray) -> np.ndarray:
    """Whether each node is one of a few that would leave the others a small part of the page."""
    far = np.zeros(len(xy), dtype=bool)
    if not traffic.sum() > 0:
        return far
    share = traffic / traffic.sum()
    while True:  # leaving out the farthest can show that others are far too
        kept = np.flatnonzero(~far)
        allowed = _MOST_FAR_TRAFFIC - share[far].sum(), _MOST_FAR_NODES * len(xy) - far.sum()
        dropped = _outlying(xy[kept], share[kept], *allowed)
        if not dropped.any():
            break
        far[kept[dropped]] = True
    low, high = xy[~far].min(axis=0), xy[~far].max(axis=0)
    far &= np.hypot(*(xy - xy.clip(low, high)).T) > _CLOSE * (high - low).max()
    gain = _LEAST_GAIN if len(xy) > _FEW else _LEAST_GAIN_FOR_FEW
    return far if _scale(xy[~far]) >= gain * _scale(xy) else np.zeros_like(far)


def _outlying(
    xy: np.ndarray, share: np.ndarray, most_share: float, most_nodes: float
) -> np.ndarray:
    """Of the groups in order of distance, as many of the farthest as are worth leaving out."""
    best = dropped = np.zeros(len(xy), dtype=bool)
    diagonal = float(np.hypot(*np.ptp(xy, axis=0)))
    if not diagonal:
        return best
    group = groups_of(xy, _APART * diagonal)
    distance = np.hypot(*(xy - np.average(xy, axis=0, weights=share)).T)
    nearest = [distance[group == one].min() for one in range(group.max() + 1)]
    least_cost, count = np.log(_size(xy).prod()), 0
    for one in np.argsort(nearest)[::-1]:
        trial = dropped | (group == one)
        if share[trial].sum() > most_share or trial.sum() > min(most_nodes, len(xy) - 2):
            continue
        dropped, count = trial, count + 1
        cost = np.log(_size(xy[~trial]).prod())
        cost += _GROUP_COST * count + _TRAFFIC_COST * share[trial].sum()
        if cost < least_cost:
            best, least_cost = trial, cost
    return best


def _size(xy: np.ndarray) -> np.ndarray:
    size = np.ptp(xy, axis=0)
    return np.maximum(size, np.array([0.5, 0.25]) * (size.max() or 1.0))


def _scale(xy: np.ndarray) -> float:
    return page_scale(_size(xy))


def span_of_most(footprints: np.ndarray) -> float:
    """The longer side of the box round nine nodes in ten."""
    corners = shapely.bounds(footprints)[:, :2]
    return float(np.ptp(np.nanpercentile(corners, [5, 95], axis=0), axis=0).max())
