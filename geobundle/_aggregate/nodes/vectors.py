"""Positions as vectors, between which the straight distance is right at any longitude."""

import numpy as np
import pyproj

from geobundle._earth.crs import degrees_of, unit_vectors

_DECIMALS_OF_A_DEGREE = 6


def to_vectors(xy: np.ndarray, crs: pyproj.CRS | None) -> np.ndarray:
    if crs is None or not crs.is_geographic:
        return xy
    return unit_vectors(xy)


def to_positions(vectors: np.ndarray, crs: pyproj.CRS | None) -> np.ndarray:
    if crs is None or not crs.is_geographic:
        return vectors
    return degrees_of(vectors).round(_DECIMALS_OF_A_DEGREE)
