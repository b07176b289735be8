"""Sums of products that nearly cancel, such as n·ω for oscillators at almost one frequency."""

import math

import numpy as np

from .batches import SECOND_CACHE, blocks
from .checks import Array

MOST_LOST = 16  # exact_dot errs as if the terms of a sum were at most this many times its value

_HALF_MANTISSA = 26  # bits; the product of two such halves is a float again
_LARGEST_HALF = math.ldexp(1 - 2.0**-_HALF_MANTISSA, 1024)  # the next one is infinite


def exact_dot(rows: Array, vector: Array, below: float = 1 / MOST_LOST) -> Array:
    """``rows @ vector`` for real arrays, with an error that is small beside the result itself.

    A plain product errs by a share of its largest term, however small the sum is, so each sum
    that is ``below`` that share of its terms' moduli is found again, and rounded only once.
    """
    sums = np.asarray(rows @ vector, float)
    cancels = abs(sums) < below * (abs(rows) @ abs(vector))
    if cancels.any():
        products = [left * right for left in _halves(rows[cancels]) for right in _halves(vector)]
        sums[cancels] = [math.fsum(terms) for terms in np.hstack(products).tolist()]
    return sums


def exact_product(rows: Array, matrix: Array) -> Array:
    """``rows @ matrix`` for real arrays, by :func:`exact_dot`."""
    product = rows @ matrix
    if len(matrix) == 1:  # a single term cannot cancel
        return product
    for j in np.flatnonzero((matrix != 0).sum(axis=0) > 1):
        used = np.flatnonzero(matrix[:, j])
        for part in blocks(len(rows), len(used), SECOND_CACHE):
            product[part, j] = exact_dot(rows[part, used], matrix[used, j])
    return product


def lost_in_product(a: Array, b: Array) -> Array:
    """What rounding takes from each entry of ``a * b``, by Dekker's method."""
    a1, a2 = _halves(a)
    b1, b2 = _halves(b)
    return a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2


def _halves(values: Array) -> list[Array]:
    """Split each number into its leading bits and the rest, which add up to it exactly."""
    mantissas, exponents = np.frexp(values.clip(-_LARGEST_HALF, _LARGEST_HALF, dtype=float))
    leading = np.ldexp(np.rint(np.ldexp(mantissas, _HALF_MANTISSA)), exponents - _HALF_MANTISSA)
    return [leading, values - leading]
