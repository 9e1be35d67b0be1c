"""The least energy of linear springs, some of which only push."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

_MOST_STEPS = 15
_AT_REST = 3e-4


def least_energy(
    springs: tuple[sparse.csr_array, np.ndarray],
    stops: tuple[sparse.csr_array, np.ndarray],
    start: np.ndarray | None,
) -> np.ndarray:
    """Newton's method. Each is a matrix and what it should give: exactly, or for stops at least."""
    (spring, rest), (stop, least) = springs, stops
    curvature, load = (spring.T @ spring).tocsc(), spring.T @ rest
    free = _solved(curvature, load) if start is None else start
    for _ in range(_MOST_STEPS):
        lack = least - stop @ free
        pressed = stop[lack > 0]
        force = load - curvature @ free
        step = _solved(curvature + pressed.T @ pressed, force + pressed.T @ lack[lack > 0])
        relief, gain, resistance = stop @ step, _dot(force, step), _dot(step, curvature @ step)
        low, high = 0.0, 2.0
        for _ in range(16):  # to where the energy stops falling
            middle = (low + high) / 2
            push = _dot(np.maximum(lack - middle * relief, 0), relief)
            if gain - middle * resistance + push > 0:
                low = middle
            else:
                high = middle
        free = free + high * step
        if np.abs(step).max() < _AT_REST:
            break
    return free


def _dot(a: np.ndarray, b: np.ndarray) -> float:
    """Not by BLAS, which wakes its threads for each product and waits for any that lacks a core."""
    return float(np.einsum("i,i", a, b))


def _solved(matrix: sparse.sparray, load: np.ndarray) -> np.ndarray:
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options=options).solve(load)
