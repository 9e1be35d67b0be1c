"""Array idioms that the stages share."""

from collections.abc import Callable

import numpy as np

from geobundle._core.jit import kernel


def as_points(coordinates: np.ndarray) -> np.ndarray:
    """(n, 2) coordinates as complex numbers, which is how the core holds every point."""
    return np.ascontiguousarray(coordinates, dtype=float).view(complex)[..., 0]


def as_coordinates(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def directions(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.abs(vectors), 1e-300)


def starts(counts: np.ndarray) -> np.ndarray:
    """Where each run begins when runs of these lengths are laid end to end, then the total."""
    result = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def owners(start: np.ndarray) -> np.ndarray:
    """The run that each element belongs to."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def ranges(first: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """``arange(first[i], first[i] + counts[i])`` for every i, concatenated."""
    start = starts(counts)
    return np.arange(start[-1]) + np.repeat(first - start[:-1], counts)


def group_by(keys: np.ndarray, groups: int) -> tuple[np.ndarray, np.ndarray]:
    """A stable counting sort: the indices with key k are ``order[start[k]:start[k + 1]]``."""
    start = starts(np.bincount(keys, minlength=groups))
    order = np.empty(len(keys), dtype=np.int64)
    _scatter(np.ascontiguousarray(keys), start.copy(), order)
    return start, order


def number_pairs(a: np.ndarray, b: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct unordered pairs of integers below ``size``, and each input's number."""
    pairs = np.empty((len(a), 2), dtype=np.int64)
    numbers = np.empty(len(a), dtype=np.int64)
    count = _number(
        np.minimum(a, b), np.maximum(a, b), np.full(size, -1), numbers.copy(), pairs, numbers
    )
    return pairs[:count].copy(), numbers


def collect_pairs(fill: Callable[[np.ndarray], int], guess: int) -> np.ndarray:
    """Run a kernel that lists integer pairs and returns how many it had, even if out of room."""
    while True:
        pairs = np.empty((guess, 2), dtype=np.int64)
        count = fill(pairs)
        if count <= guess:
            return pairs[:count]
        guess = count


@kernel
def _scatter(keys: np.ndarray, cursor: np.ndarray, order: np.ndarray) -> None:
    for index in range(len(keys)):
        order[cursor[keys[index]]] = index
        cursor[keys[index]] += 1


@kernel
def _number(
    low: np.ndarray,
    high: np.ndarray,
    newest: np.ndarray,
    older: np.ndarray,
    pairs: np.ndarray,
    numbers: np.ndarray,
) -> int:
    count = 0
    for index in range(len(low)):
        pair = newest[high[index]]
        while pair >= 0 and pairs[pair, 0] != low[index]:
            pair = older[pair]
        if pair < 0:
            pair = count
            count += 1
            pairs[pair, 0] = low[index]
            pairs[pair, 1] = high[index]
            older[pair] = newest[high[index]]
            newest[high[index]] = pair
        numbers[index] = pair
    return count
