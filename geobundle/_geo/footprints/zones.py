"""Telling zones, which tile an area and get a symbol each, from buildings and other outlines."""

import numpy as np
import shapely

from geobundle._base.geometries import boxes_near, largest_parts, typical_size

_CONTACT = 0.01  # of the typical polygon's size: zones that were generalised apart still touch
_SAMPLE = 300  # polygons whose neighbours are looked at
_LARGEST_BUILDING = 100_000.0  # square metres, for the median polygon


def reason_for_symbols(polygons: np.ndarray, metres: float | None) -> str | None:
    """Why the polygons leave no room to route between them, or None if they do."""
    reach = _CONTACT * typical_size(polygons)
    first, second = boxes_near(polygons, reach)
    if not len(first):
        return None
    sample = np.unique(np.linspace(0, len(polygons) - 1, _SAMPLE).astype(int))
    looked_at = np.isin(first, sample)
    first, second = first[looked_at], second[looked_at]
    rough = polygons.copy()
    involved = np.union1d(first, second)
    rough[involved] = shapely.simplify(polygons[involved], reach / 2)
    near = shapely.dwithin(rough[first], rough[second], reach)
    first, second = first[near], second[near]
    if len(np.unique(first)) < 0.3 * len(sample):
        return None

    areas = shapely.area(polygons)
    if metres is not None and np.median(areas) * metres**2 > _LARGEST_BUILDING:
        return "the polygons touch and are too large to be buildings"
    main = largest_parts(rough)
    if areas.sum() > 0.8 * shapely.convex_hull(shapely.geometrycollections(main)).area:
        return "the polygons tile an area"
    overlap = shapely.area(shapely.intersection(main[first], main[second]))
    if len(np.unique(first[overlap > 0.2 * np.minimum(areas[first], areas[second])])) > max(
        0.3 * len(sample), 2
    ):
        return "the polygons overlap"
    if _share_enclosed(main, first, second, sample, reach) > 0.2:
        return "the polygons tile an area"
    return None


def _share_enclosed(
    polygons: np.ndarray, first: np.ndarray, second: np.ndarray, sample: np.ndarray, reach: float
) -> float:
    """The share of the sample that has a neighbour all the way round."""
    along = np.linspace(0, 1, 24, endpoint=False)
    rims = shapely.get_exterior_ring(polygons[sample])
    probes = shapely.line_interpolate_point(rims[:, None], along, normalized=True)
    row = np.searchsorted(sample, first)
    touched = np.zeros(probes.shape, dtype=bool)
    np.logical_or.at(touched, row, shapely.dwithin(polygons[second, None], probes[row], reach))
    return float((touched.mean(axis=1) > 0.9).mean())
