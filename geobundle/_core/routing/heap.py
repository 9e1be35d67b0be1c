"""A binary heap of vertices in a preallocated array. The caller keeps its size."""

import numpy as np

from geobundle._core.jit import inline

ENTRY = np.dtype([("key", "f8"), ("vertex", "i8")], align=True)


@inline
def push(heap: np.ndarray, size: int, key: float, vertex: int) -> int:
    slot = size
    while slot > 0 and heap[(slot - 1) >> 1].key > key:
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot].key = key
    heap[slot].vertex = vertex
    return size + 1


@inline
def pop(heap: np.ndarray, size: int) -> tuple[int, int]:
    """The vertex with the least key, and the new size."""
    vertex = heap[0].vertex
    size -= 1
    slot, child = 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[size].key:
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child + 1
    heap[slot] = heap[size]
    return vertex, size
