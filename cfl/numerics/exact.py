"""Sums of products that nearly cancel, such as n·ω for oscillators at almost one frequency."""

import math

import numpy as np

from .checks import Array

_HALF_MANTISSA = 26  # bits; the product of two such halves is a float again
_LITTLE_CANCELLED = 1 / 16  # of the terms' moduli: a sum above this has lost at most four bits


def exact_dot(rows: Array, vector: Array) -> Array:
    """``rows @ vector`` for real arrays, with an error that is small beside the result itself.

    A plain product errs by a share of its largest term, however small the sum is.
    """
    sums = np.asarray(rows @ vector, float)
    cancels = abs(sums) < _LITTLE_CANCELLED * (abs(rows) @ abs(vector))
    products = [left * right for left in _halves(rows[cancels]) for right in _halves(vector)]
    sums[cancels] = [math.fsum(terms) for terms in np.hstack(products).tolist()]
    return sums


def _halves(values: Array) -> list[Array]:
    """Split each number into its leading bits and the rest, which add up to it exactly."""
    mantissas, exponents = np.frexp(np.asarray(values, float))
    leading = np.ldexp(np.rint(np.ldexp(mantissas, _HALF_MANTISSA)), exponents - _HALF_MANTISSA)
    return [leading, values - leading]
