"""Multi-indices in the paper's sequence: by degree, and within a degree z₁^k first.

That sequence is lexicographic in the *suffix sums* (γ₁ + … + γ_w, γ₂ + … + γ_w, …, γ_w).
These never increase from left to right, which makes them easy to list and to count.
"""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .checks import Array


def count(width: int, order: int) -> int:
    """The number of multi-indices with ``width`` entries and degree 1 to ``order``."""
    return comb(width + order, width) - 1


def graded(width: int, order: int) -> Array:
    """All the multi-indices of degree 1 to ``order``, one in each row."""
    # Grow a tree: a node with the sum s has the children 0, 1, …, s. Each leaf is one multi-index,
    # whose suffix sums are the nodes on the way to it.
    suffix_sums = np.zeros((width + 1, count(width, order)), np.int16)
    sums: Array = np.arange(1, order + 1)
    for j in range(width - 1):
        leaves_below = np.array([comb(s + width - 1 - j, s) for s in range(order + 1)])
        suffix_sums[j] = sums.repeat(leaves_below[sums])
        children = sums + 1
        first_child = children.cumsum() - children
        sums = np.arange(children.sum()) - first_child.repeat(children)
    suffix_sums[width - 1] = sums
    return np.ascontiguousarray((suffix_sums[:-1] - suffix_sums[1:]).T)


def positions(indices: Array) -> Array:
    """The row of each multi-index in :func:`graded`; −1 for the zero index."""
    width = indices.shape[1]
    degrees = range(int(indices.sum(axis=1).max(initial=0)) + 1)
    suffix_sum = np.zeros(len(indices), np.intp)
    position = np.full(len(indices), -1)
    for j in range(1, width + 1):
        suffix_sum += indices[:, width - j]
        smaller_suffixes = np.array([comb(s + j - 1, j) for s in degrees])
        position += smaller_suffixes[suffix_sum]
    return position


@cache
def _weights(width: int) -> Array:
    if width == 1:
        return np.array([-1])  # so that ascending keys list the highest index first
    return np.random.default_rng(0).integers(-(2**63), 2**63 - 1, width, dtype=np.int64)


def keys(indices: Array) -> Array:
    """A 64-bit key for each row of integers, with key(a + b) = key(a) + key(b).

    The weights are fixed random numbers and the sums wrap around. Among the 10⁶ rows that the
    limits allow, two different ones share a key with a chance of about 10⁻⁷.
    """
    return indices.astype(np.int64, copy=False) @ _weights(indices.shape[1])


class Distinct(NamedTuple):
    """The distinct rows of a table of indices, and the place of each original row among them."""

    indices: Array
    place: Array

    def summed(self, values: Array) -> Array:
        """Add up the rows of ``values`` whose indices were merged."""
        rows = np.arange(len(self.place) + 1)
        shape = (len(self.indices), len(self.place))
        return sparse.csc_array((np.ones(len(self.place)), self.place, rows), shape) @ values


def distinct(indices: Array) -> Distinct:
    """Merge equal rows. This is many times faster than ``np.unique`` along an axis."""
    _, first, place = np.unique(keys(indices), return_index=True, return_inverse=True)
    return Distinct(indices[first], place)
