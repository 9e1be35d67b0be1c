"""Many geometries a few at a time, which bounds the memory and the wait after Ctrl-C."""

from collections.abc import Callable

import numpy as np
import shapely

_VERTICES_AT_ONCE = 250_000


def batches(lines: np.ndarray, vertices: int | None = None) -> list[np.ndarray]:
    """Positions in ``lines``, in order. There is always at least one batch."""
    batch = np.cumsum(shapely.get_num_coordinates(lines)) // (vertices or _VERTICES_AT_ONCE)
    return np.split(np.arange(len(lines)), np.flatnonzero(np.diff(batch)) + 1)


def in_batches(change: Callable[[np.ndarray], np.ndarray], lines: np.ndarray) -> np.ndarray:
    return np.concatenate([change(lines[some]) for some in batches(lines)])
