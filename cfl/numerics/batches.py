"""Splitting work into blocks that fit the memory or the processor's cache, and joining them."""

import math
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from .checks import Array

_Arrays = TypeVar("_Arrays", bound=tuple[Any, ...])

# Budgets, in numbers stored at once.
FIRST_CACHE = 2**13
SECOND_CACHE = 2**16
LAST_CACHE = 2**19
MEMORY = 2**21  # a few tens of megabytes, where speed does not depend on the cache

LINE = 8  # floats in one 64-byte line of the cache


def blocks(count: int, values_each: int, budget: int) -> Iterator[slice]:
    """Slices over ``count`` items, with about ``budget`` values in each slice."""
    step = max(1, budget // max(values_each, 1))
    if step > LINE:
        step -= step % LINE
    return (slice(start, start + step) for start in range(0, count, step))


def aligned(shape: tuple[int, ...], dtype: type, alignment: int) -> Array:
    """An empty array whose address is a multiple of ``alignment`` bytes."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + alignment, np.uint8)
    skipped = -room.ctypes.data % alignment
    return room[skipped : skipped + size].view(dtype).reshape(shape)


def concatenated(parts: list[_Arrays]) -> _Arrays:
    """Several named tuples of arrays as one, with each array joined along its first axis."""
    if len(parts) == 1:
        return parts[0]
    return type(parts[0])(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
