"""Numbers and geometry as compact text. assets/unpacking.js reads them."""

import base64
import json
import zlib
from typing import Any

import numpy as np

# A vertex is looked up in cells of 2**n steps, the finest first.
_CELL_BITS = (4, 7, 10)
_MIXERS = (0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D)
_MOST_SLOT_BITS = 21


def pack(values: Any) -> dict[str, str]:
    """Whole numbers at seven bits to a byte, whose eighth says that more follow, deflated."""
    signed = np.asarray(values, dtype=np.int64)
    rest = (signed << 1) ^ (signed >> 63)  # the sign goes in the lowest bit
    sizes = np.ones(len(rest), dtype=np.int8)
    for bits in range(7, int(rest.max(initial=0)).bit_length(), 7):
        sizes += rest >> bits > 0
    digits = np.zeros(sizes.sum(dtype=np.int64), dtype=np.uint8)
    at = np.cumsum(sizes, dtype=np.int64) - sizes
    while len(rest):
        more = rest > 127
        digits[at] = rest & 127 | more << 7
        rest, at = rest[more] >> 7, at[more] + 1
    deflater = zlib.compressobj(4, strategy=zlib.Z_FILTERED)
    deflated = deflater.compress(digits.tobytes()) + deflater.flush()
    return {"deflated": base64.b64encode(deflated).decode()}


def pack_json(value: Any) -> dict[str, str]:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return {"json": base64.b64encode(zlib.compress(text.encode())).decode()}


def pack_repeats(values: list[float]) -> dict[str, Any]:
    """Values of which many in a row are the same."""
    starts = np.flatnonzero(np.diff(np.array(values, dtype=float), prepend=np.nan))
    return {
        "values": [values[n] for n in starts],
        "runs": pack(np.diff(starts, append=len(values))),
    }


def pack_paths(xy: np.ndarray, path: np.ndarray, step: float) -> dict[str, Any]:
    """Vertices, each with the number of its path, on a grid of ``step``.

    A lane runs beside others, so each move is kept as its difference from the move that the last
    line made which came by the same spot, heading the same way.
    """
    corner = xy.min(axis=0) if len(xy) else np.zeros(2)
    x, y = (np.rint((xy[:, axis] - corner[axis]) / step).astype(np.int32) for axis in (0, 1))
    dx, dy = (np.diff(axis, prepend=np.int32(0)) for axis in (x, y))
    slot_bits = int(np.clip(len(x).bit_length(), 8, _MOST_SLOT_BITS))
    model = _models(x, y, dx, dy, slot_bits)
    misses = (moves - np.append(moves, 0)[model] for moves in (dx, dy))
    return {
        "corner": corner.tolist(),
        "step": step,
        "slotBits": slot_bits,
        "sizes": pack(np.bincount(path)),
        **dict(zip("xy", map(pack, misses), strict=True)),
    }


def _models(
    x: np.ndarray, y: np.ndarray, dx: np.ndarray, dy: np.ndarray, slot_bits: int
) -> np.ndarray:
    """For each move, the earlier one that the page will guess it from, or -1."""
    model = np.full(len(x), -1, dtype=np.int32)
    heading = (dx > 0) + 2 * (dy > 0).astype(np.uint8) + 4 * (abs(dx) > abs(dy)).astype(np.uint8)
    for bits in _CELL_BITS[::-1]:
        key = np.zeros(len(x), dtype=np.uint32)[:-1]
        for part, mixer in zip((x >> bits, y >> bits, heading), _MIXERS, strict=True):
            key = (key ^ part[:-1].astype(np.uint32)) * np.uint32(mixer)
        # The page keeps one vertex in each slot of a table: the last that fell there.
        queue = (key >> (32 - slot_bits)).astype(np.int64) << 32 | np.arange(len(key))
        queue.sort()
        order = queue.astype(np.int32)
        same = np.flatnonzero(np.diff(key[order]) == 0)
        model[order[same + 1] + 1] = order[same] + 1
    return model
