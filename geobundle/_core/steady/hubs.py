"""Finding the hubs again. A bundle's axis starts beside its hub, at a right angle to its edge."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, as_points, directions

_MOST_STEPS = 12
_DAMPING = 1e-4  # holds a hub whose edges are all in line, and so do not say where it is
_SETTLED = 1e-3  # page units
_NEIGHBOURS = 6
_ABREAST, _FARTHEST = 0.01, 30.0  # page units


def locate_hubs(
    points: np.ndarray, is_hub: np.ndarray, edges: np.ndarray, axes: np.ndarray, widths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points with their hubs filled in, and the vertex that each one turns out to be.

    ``edges`` has the two vertices of each axis.
    """
    points = _solved(points, is_hub, edges, axes, widths)
    return points, _crossroads(points, is_hub, edges, axes)


def _crossroads(
    points: np.ndarray, is_hub: np.ndarray, edges: np.ndarray, axes: np.ndarray
) -> np.ndarray:
    """Bundles that only cross in a hub share no lane there, so each has found a hub of its own."""
    same, hubs = np.arange(len(points)), np.flatnonzero(is_hub)
    if len(hubs) < 2:
        return same
    xy, near, far = as_coordinates(points[hubs]), edges.ravel(), edges[:, ::-1].ravel()
    worst = np.full(len(points), _ABREAST)
    for neighbour in KDTree(xy).query(xy, min(_NEIGHBOURS, len(hubs)))[1].T:
        other = np.arange(len(points))
        other[hubs] = hubs[neighbour]
        there = points[other[near]]
        miss = np.abs(((axes.ravel() - there) * directions(points[far] - there).conj()).real)
        misses = np.where(other == np.arange(len(points)), np.inf, 0)
        np.maximum.at(misses, near, np.where(other[near] == far, np.inf, miss))
        is_better = (misses < worst) & (np.abs(points[other] - points) < _FARTHEST)
        same[is_better], worst[is_better] = other[is_better], misses[is_better]
    fits = worst < _ABREAST
    gives_way = np.lexsort((np.bincount(near, minlength=len(same)), worst.round(4))).argsort()
    fits &= ~fits[same] | (gives_way < gives_way[same])
    same = np.where(fits, same, np.arange(len(points)))
    while (same[same] != same).any():
        same = same[same]
    return same


def _solved(
    points: np.ndarray, is_hub: np.ndarray, edges: np.ndarray, axes: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    near, far, anchor = edges.ravel(), edges[:, ::-1].ravel(), axes.ravel()
    at_hub = is_hub[near] & (near != far)
    near, far, anchor, width = (a[at_hub] for a in (near, far, anchor, np.repeat(widths, 2)))
    weight = width**2 + 1e-12
    total = np.bincount(near, weight, len(points)) + 1e-300
    x, y = (np.bincount(near, weight * part, len(points)) for part in (anchor.real, anchor.imag))
    guess = np.where(is_hub, (x + 1j * y) / total, points)
    reach = np.bincount(near, width + np.abs(anchor - guess[near]), len(points)) + widths.max()

    points, is_unsettled = guess.copy(), np.zeros(len(guess), dtype=bool)
    is_unsettled[near[np.abs(anchor - guess[near]) > _SETTLED / 100]] = True
    for _ in range(_MOST_STEPS):
        # Hubs far from any that still moves are left out of the next step.
        is_unsettled[near[is_unsettled[far]]] = True
        rows = is_unsettled[near]
        if not rows.any():
            break
        step = _newton_step(points, is_unsettled, near[rows], far[rows], anchor[rows])
        points += step
        is_unsettled = np.abs(step) > _SETTLED
    return np.where(np.abs(points - guess) <= reach, points, guess)


def _newton_step(
    points: np.ndarray, is_free: np.ndarray, near: np.ndarray, far: np.ndarray, anchor: np.ndarray
) -> np.ndarray:
    edge = points[far] - points[near]
    heading = directions(edge)
    offset = (anchor - points[near]) * heading.conj()
    swing = 1j * heading * np.clip(offset.imag / (np.abs(edge) + 1e-300), -2, 2)
    slopes = np.column_stack([heading + swing, -swing * is_free[far]]).view(float)
    column = 2 * np.maximum(np.cumsum(is_free) - 1, 0)[np.column_stack([near, near, far, far])]
    size, first = 2 * int(is_free.sum()), 4 * np.arange(len(near) + 1)
    jacobian = sparse.csr_array(
        (slopes.ravel(), (column + np.array([0, 1, 0, 1])).ravel(), first), (len(near), size)
    )
    normal = jacobian.T @ jacobian + _DAMPING * sparse.eye_array(size)
    step = np.zeros(len(points), dtype=complex)
    factors = splu(normal.tocsc(), "MMD_AT_PLUS_A", 0.0, 1, 1, {"SymmetricMode": True})
    step[is_free] = as_points(factors.solve(jacobian.T @ offset.real).reshape(-1, 2))
    return step
