"""A map's frame, as its lower left and upper right corners."""

import numpy as np
import shapely

from geobundle._base.geometries import explode
from geobundle._model.view import LEAST_SIDES

MARGIN = 0.03  # of the map's long side
_ZONE_REACH, _IDLE_ZONE_REACH = 0.3, 0.08  # of the long side, by which zones may widen the frame


def frame_around(shown: list[np.ndarray], margin: float | np.ndarray) -> np.ndarray:
    """The lower left and upper right corners of the map."""
    bounds = shapely.bounds(np.concatenate(shown))
    bounds = bounds[~np.isnan(bounds[:, 0])]
    if not len(bounds):
        return np.array([[0.0, 0.0], [1.0, 1.0]])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    long_side = (high - low).max() or 1.0
    half = np.maximum(high - low, LEAST_SIDES * long_side) / 2 + margin * long_side
    return (low + high) / 2 + np.array([-half, half])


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
