"""A cost raster as polygons, which every output can draw beneath the flows."""

import numpy as np
import shapely
from rasterio.features import shapes, sieve

from geobundle._base.geometries import polygons_of, repair

_BANDS = 5
_SPECK = 5e-5  # of all cells: a smaller patch is not drawn


def cost_bands(values: np.ndarray) -> list[tuple[float, np.ndarray]]:
    """Rising costs, each with the polygons of all that costs at least as much, in pixels."""
    known = values[values > 0]
    if not len(known):
        return []
    # Cheap ground is what matters however rare it is, and only ratios of costs count.
    low, high = known.min(), np.quantile(known, 0.99)
    high = high if high > low else known.max()
    limits = np.geomspace(low, high, _BANDS + 2)[1:-1] if high > low else ()
    return [(float(least), _outlines(values >= least)) for least in limits]


def _outlines(cells: np.ndarray) -> np.ndarray:
    marks = cells.astype(np.uint8)
    if (least := int(cells.size * _SPECK)) > 1:
        marks = sieve(marks, least, connectivity=8)
    found = shapes(marks, mask=marks > 0)
    polygons = np.array([shapely.geometry.shape(outline) for outline, _ in found], dtype=object)
    stairs = 1.1 if min(cells.shape) > 100 else 0  # the cells of a coarse raster are meant to show
    return polygons_of(repair(shapely.simplify(polygons, stairs))[0])
