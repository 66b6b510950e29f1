"""A priority queue (a binary min-heap in two arrays) for graph searches inside kernels."""

from gazeway.compiled import inner_kernel
from gazeway.geometry import Array


@inner_kernel
def push(keys: Array, items: Array, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    slot = size
    while slot > 0 and keys[(slot - 1) >> 1] > key:
        parent = (slot - 1) >> 1
        keys[slot], items[slot] = keys[parent], items[parent]
        slot = parent
    keys[slot], items[slot] = key, item
    return size + 1


@inner_kernel
def pop(keys: Array, items: Array, size: int) -> tuple[int, int]:
    """Returns the item with the least key, and the new size."""
    first, size, slot = items[0], size - 1, 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[slot], items[slot] = keys[child], items[child]
        slot = child
    keys[slot], items[slot] = keys[size], items[size]
    return first, size
