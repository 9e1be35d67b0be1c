"""Array idioms that the stages share."""

from collections.abc import Callable

import numpy as np

from geobundle._core.jit import inline, kernel


def as_points(coordinates: np.ndarray) -> np.ndarray:
    """(n, 2) coordinates as complex numbers, which is how the core holds every point."""
    return np.ascontiguousarray(coordinates, dtype=float).view(complex)[..., 0]


def as_coordinates(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points, dtype=complex).view(float).reshape(*np.shape(points), 2)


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
    numbers, older = np.empty((2, len(a)), dtype=np.int64)
    pairs = np.empty(2 * len(a), dtype=np.int64)
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)
    count = _number(a, b, np.full(size, -1), older, pairs, numbers)
    return pairs[: 2 * count].reshape(-1, 2).copy(), numbers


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


@inline
def pair_number(
    a: int, b: int, count: int, newest: np.ndarray, older: np.ndarray, pairs: np.ndarray
) -> int:
    """Find the pair among the ``count`` known ones, or add it. Pairs are chained by their top."""
    low, high = min(a, b), max(a, b)
    pair = newest[high]
    while pair >= 0 and pairs[2 * pair] != low:
        pair = older[pair]
    if pair >= 0:
        return pair
    pairs[2 * count], pairs[2 * count + 1] = low, high
    older[count], newest[high] = newest[high], count
    return count


@kernel
def _number(
    a: np.ndarray,
    b: np.ndarray,
    newest: np.ndarray,
    older: np.ndarray,
    pairs: np.ndarray,
    numbers: np.ndarray,
) -> int:
    count = 0
    for index in range(len(a)):
        numbers[index] = pair_number(a[index], b[index], count, newest, older, pairs)
        count += numbers[index] == count
    return count
