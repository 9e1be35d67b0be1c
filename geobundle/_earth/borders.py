"""The borders on land between the built-in countries, or between the US states."""

from functools import cache

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of
from geobundle._earth.places import places


@cache
def border_lines(kind: str) -> np.ndarray:
    """The edges that two outlines share, as lines in WGS 84. Do not edit the array."""
    rings = shapely.get_rings(polygons_of(places(kind).geometry.to_numpy()))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    points = xy @ [1, 1j]
    edges = np.sort(np.column_stack([points[:-1], points[1:]])[ring[:-1] == ring[1:]], axis=1)
    edges = edges[np.lexsort(edges.T)]
    shared = edges[1:][(edges[1:] == edges[:-1]).all(axis=1)]
    segments = shapely.linestrings(np.stack([shared.real, shared.imag], axis=-1))
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments)))
