"""A cost raster as polygons, which every output can draw beneath the flows."""

import numpy as np
import rasterio
import shapely
from rasterio.features import shapes, sieve

from geobundle._base.geometries import polygons_of, repair

_BANDS = 5
_MOST_SPECKS = 200_000  # cells over the size of the smallest patch that is drawn


def cost_bands(values: np.ndarray) -> list[tuple[float, np.ndarray]]:
    """Rising costs, each with the polygons of all that costs at least as much, in pixels."""
    known = values[values > 0]
    if not len(known):
        return []
    # Cheap ground is what matters however rare it is, and only ratios of costs count.
    low, high = known.min(), np.quantile(known, 0.99)
    bands, counts = [], {np.isfinite(values).sum(), 0}
    for least in np.geomspace(low, high, _BANDS + 2)[1:-1] if high > low else [known.max()]:
        is_dear = values >= least
        if is_dear.sum() not in counts:
            counts.add(is_dear.sum())
            bands.append((float(values[is_dear].min()), _outlines(is_dear)))
    return bands


def _outlines(cells: np.ndarray) -> np.ndarray:
    marks = cells.astype(np.uint8)
    if (least := cells.size * 10 // _MOST_SPECKS) > 1:
        marks = sieve(marks, least, connectivity=8)
    found = shapes(marks, mask=marks > 0, transform=rasterio.Affine.identity())
    polygons = np.array([shapely.geometry.shape(outline) for outline, _ in found], dtype=object)
    stairs = 0.8 if min(cells.shape) > 100 else 0  # the cells of a coarse raster are meant to show
    return polygons_of(repair(shapely.simplify(polygons, stairs))[0])
