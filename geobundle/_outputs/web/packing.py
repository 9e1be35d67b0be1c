"""Numbers and geometry as compact text. assets/geometry.js unpacks them."""

from typing import Any

import numpy as np

# 64 characters in a row that need no escape in JSON or in a script, once "\" is swapped for ">".
_FIRST_CHARACTER = ord("?")


def pack(values: Any) -> str:
    """Whole numbers at five bits to a character, whose sixth bit says that more follow."""
    signed = np.asarray(values, dtype=np.int64)
    rest = (signed << 1) ^ (signed >> 63)  # the sign goes in the lowest bit
    sizes = np.ones(len(rest), dtype=np.int64)
    for bits in range(5, int(rest.max(initial=0)).bit_length(), 5):
        sizes += rest >> bits > 0
    digits = np.zeros(sizes.sum(), dtype=np.uint8)
    at = np.cumsum(sizes) - sizes
    while len(rest):
        more = rest > 31
        digits[at] = rest & 31 | more << 5
        rest, at = rest[more] >> 5, at[more] + 1
    return (digits + _FIRST_CHARACTER).tobytes().decode().replace("\\", ">")


def pack_levels(values: np.ndarray, step: float) -> dict[str, Any]:
    """Values that change slowly, as runs of the same multiple of ``step``."""
    levels = np.rint(values / step)
    starts = np.flatnonzero(np.diff(levels, prepend=np.nan))
    lengths = np.diff(starts, append=len(levels))
    return {"step": step, "runs": pack(lengths), "rises": pack(np.diff(levels[starts], prepend=0))}


def pack_paths(xy: np.ndarray, path: np.ndarray, step: float) -> dict[str, Any]:
    """Vertices, each with the number of its path, on a grid of ``step``.

    Along an arc each move is nearly the one before, so only the change in the move is kept.
    """
    changes = np.diff(np.rint(xy / step).astype(np.int64), 2, axis=0, prepend=np.zeros((2, 2), int))
    return {
        "step": step,
        "sizes": pack(np.bincount(path)),
        "x": pack(changes[:, 0]),
        "y": pack(changes[:, 1]),
    }
