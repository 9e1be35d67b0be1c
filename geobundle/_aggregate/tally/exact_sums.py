"""Weights as fixed-point digits, because a sum of floats depends on the order of its terms."""

import numpy as np
import pyarrow as pa

_BITS = 30  # leaves room in 64 bits to add up 8 billion trips between one pair of nodes
_POWERS = {"huge": _BITS, "whole": 0, "fraction": -_BITS, "fine": -2 * _BITS}
LARGEST_WEIGHT = 1e18


def digits(weights: np.ndarray) -> dict[str, np.ndarray]:
    rest, found = np.nan_to_num(weights), {}
    for name, power in _POWERS.items():
        digit = np.floor(rest * 2.0**-power)
        rest -= digit * 2.0**power
        found[name] = digit.astype(np.int64)
    return found


def totals(table: pa.Table) -> np.ndarray:
    return sum(
        (table[name].to_numpy() * 2.0**power for name, power in reversed(_POWERS.items())),
        np.zeros(len(table)),
    )
