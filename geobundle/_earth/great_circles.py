"""Shortest ways on the sphere."""

import numpy as np

from geobundle._earth.crs import degrees_of, unit_vectors


def great_circles(ends: np.ndarray, count: int) -> np.ndarray:
    """(flows, count, 2) evenly spaced degrees along each of (flows, 2, 2) pairs of places."""
    start, end = unit_vectors(ends[:, 0]), unit_vectors(ends[:, 1])
    cosine = (start * end).sum(axis=1, keepdims=True)
    ahead = end - cosine * start
    sine = np.linalg.norm(ahead, axis=1, keepdims=True)
    # Between antipodes every way is as short, and this one sets out eastwards.
    east = unit_vectors(ends[:, 0] * [1, 0] + [90, 0])
    ahead = np.divide(ahead, sine, out=east, where=sine > 1e-12)
    angles = (np.arctan2(sine, cosine) * np.linspace(0, 1, count))[..., None]
    points = start[:, None] * np.cos(angles) + ahead[:, None] * np.sin(angles)
    return degrees_of(points.reshape(-1, 3)).reshape(-1, count, 2)


def latitudes_at(ends: np.ndarray, longitude: float) -> np.ndarray:
    """Where the great circle through each of (flows, 2, 2) pairs of places meets a meridian."""
    x, y, z = np.cross(unit_vectors(ends[:, 0]), unit_vectors(ends[:, 1])).T
    towards = x * np.cos(np.radians(longitude)) + y * np.sin(np.radians(longitude))
    return np.degrees(np.arctan2(-towards * np.sign(z), np.abs(z)))
