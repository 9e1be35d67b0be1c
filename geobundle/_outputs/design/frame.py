"""Which part of the map is in view."""

import numpy as np
import shapely

from geobundle._base.geometries import explode

MARGIN = 0.03  # of the map's long side


def frame_around(shown: list[np.ndarray], margin: float) -> np.ndarray:
    """The lower left and upper right corners of the map."""
    bounds = shapely.bounds(np.concatenate(shown))
    bounds = bounds[~np.isnan(bounds[:, 0])]
    if not len(bounds):
        return np.array([[0.0, 0.0], [1.0, 1.0]])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    long_side = (high - low).max() or 1.0
    half = np.maximum(high - low, np.array([0.5, 0.25]) * long_side) / 2 + margin * long_side
    return (low + high) / 2 + np.array([-half, half])


def zones_in_use(layers: list[np.ndarray], lines: np.ndarray) -> list[np.ndarray]:
    """The parts of zones that flows end in. Far islands and idle zones would shrink the map."""
    ends = shapely.STRtree(shapely.get_point(np.repeat(lines, 2), np.tile([0, -1], len(lines))))
    zones = [explode(layer)[0] for layer in layers]
    return [parts[np.unique(ends.query(parts, "intersects")[0])] for parts in zones]


def in_the_busy_part(xy: np.ndarray, traffic: np.ndarray) -> np.ndarray:
    """Whether each node is among, or near, those that have nearly all the traffic."""
    low, high = np.quantile(xy, [0.025, 0.975], axis=0, weights=traffic, method="inverted_cdf")
    reach = 0.25 * (high - low).max()
    return ((xy >= low - reach) & (xy <= high + reach)).all(axis=1)


def span_of_most(footprints: np.ndarray) -> float:
    """The longer side of the box round nine nodes in ten."""
    corners = shapely.bounds(footprints)[:, :2]
    return float(np.ptp(np.nanpercentile(corners, [5, 95], axis=0), axis=0).max())
