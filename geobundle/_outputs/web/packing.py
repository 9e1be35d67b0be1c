"""Numbers and geometry as compact text. assets/geometry.js unpacks them."""

import base64
from typing import Any

import numpy as np


def pack(values: Any) -> str:
    """Whole numbers as base64: seven bits to a byte, the sign in the lowest bit."""
    signed = np.asarray(values, dtype=np.int64)
    folded = (signed << 1) ^ (signed >> 63)
    sizes = np.ones(len(folded), dtype=np.int64)
    for bits in range(7, int(folded.max(initial=0)).bit_length(), 7):
        sizes += folded >> bits > 0
    starts = np.cumsum(sizes) - sizes
    packed = np.zeros(sizes.sum(), dtype=np.uint8)
    for place in range(int(sizes.max(initial=0))):
        long = sizes > place
        more = sizes[long] > place + 1
        packed[starts[long] + place] = (folded[long] >> 7 * place) & 127 | more << 7
    return base64.b64encode(packed.tobytes()).decode()


def pack_series(values: np.ndarray, step: float) -> str:
    """Values rounded to ``step``, each as its small difference from the one before."""
    return pack(np.diff(np.rint(values / step).astype(np.int64), prepend=0))


def pack_paths(xy: np.ndarray, path: np.ndarray, step: float) -> dict[str, Any]:
    """Vertices, each with the number of its path."""
    return {
        "step": step,
        "sizes": pack(np.bincount(path)),
        "x": pack_series(xy[:, 0], step),
        "y": pack_series(xy[:, 1], step),
    }
