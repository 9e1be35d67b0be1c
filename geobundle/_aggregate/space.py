"""Positions as vectors, between which the straight distance is right at any longitude."""

import numpy as np
import pyproj

_DECIMALS_OF_A_DEGREE = 6


def to_vectors(xy: np.ndarray, crs: pyproj.CRS | None) -> np.ndarray:
    if crs is None or not crs.is_geographic:
        return xy
    lon, lat = np.radians(xy[:, 0]), np.radians(xy[:, 1])
    across = np.cos(lat)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)])


def to_positions(vectors: np.ndarray, crs: pyproj.CRS | None) -> np.ndarray:
    if crs is None or not crs.is_geographic:
        return vectors
    x, y, z = vectors.T
    radians = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return np.degrees(radians).round(_DECIMALS_OF_A_DEGREE)
