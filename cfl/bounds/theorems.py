"""The paper's bounds: Theorem 3.1, Corollary 3.2 and Theorem 4.1.

They take the constants D and r of (1.3) or (4.3), which :func:`decay` finds for a field. For d
variables, 2D becomes 2^d·D throughout.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Array

MAX_ORDER = 10**12  # nothing is built here, and N₀ can pass the limit of the lifts
MAX_DIMENSION = 500  # D carries a factor 2^(−d), which must not underflow


def log_of_bound(scaled_D: Array | float, r: Array | float, order: int, t: Array | float) -> Array:
    """The logarithm of the right side of (3.8), for ``scaled_D`` = 2^d·D.

    With s = √(2^d·D·t), that side is s / (N (1 − r)) · (1 + s)^(2N) · r^N.
    """
    s = np.sqrt(np.where(t > 0, scaled_D, 0) * t)  # 0 at t = 0, even if D is infinite
    with np.errstate(divide="ignore"):
        return np.log(s / (order * (1 - r))) + order * (2 * np.log1p(s) + np.log(r))


def theorem_bound(D: float, r: float, order: int, t: ArrayLike, *, dimension: int = 1) -> Array:
    """Evaluate the right side of (3.8), which bounds the error of the primary block.

    The inequality holds at every t, but it shrinks with the order only up to :func:`theorem_time`.

    Args:
        D: the size of the Fourier coefficients in (1.3), as :func:`decay` gives it.
        r: their rate of decay, between 0 and 1.
        order: the order N of the section.
        t: a time, or an array of times.
        dimension: the number d of variables, for the bound of Section 4.

    Returns:
        The bound, of the shape of ``t``.

    Raises:
        ValueError: if D or a time is negative, or r is not between 0 and 1.

    Example:
        >>> import cfl
        >>> print(cfl.theorem_bound(D=8, r=0.25, order=10, t=0.01).round(8))
        4.256e-05
    """
    scaled_D = _scaled(D, dimension)
    r = checks.between("r", r, 0, 1)
    order = checks.whole("order", order, high=MAX_ORDER)
    with np.errstate(over="ignore"):
        return np.exp(log_of_bound(scaled_D, r, order, checks.times(t)))


def phase_bound(D: float, r: float, order: int, t: ArrayLike, *, dimension: int = 1) -> Array:
    """Evaluate the bound of Corollary 3.2 and Theorem 4.1 on the error of the phase.

    It is four times :func:`theorem_bound`, and is proved for orders from :func:`theorem_order`
    on and times up to :func:`theorem_time`.

    Args:
        D: the size of the Fourier coefficients in (1.3), as :func:`decay` gives it.
        r: their rate of decay, between 0 and 1.
        order: the order N of the section.
        t: a time, or an array of times.
        dimension: the number d of variables.

    Returns:
        The bound, of the shape of ``t``.

    Raises:
        ValueError: if D or a time is negative, or r is not between 0 and 1.

    Example:
        >>> import cfl
        >>> print(cfl.phase_bound(D=8, r=0.25, order=10, t=0.01).round(6))
        0.00017
    """
    return 4 * theorem_bound(D, r, order, t, dimension=dimension)


def theorem_time(D: float, r: float, *, dimension: int = 1) -> float:
    """Find the range of Theorem 3.1, which is also the corrected T₁ of Theorem 4.1.

    Args:
        D: the size of the Fourier coefficients in (1.3), as :func:`decay` gives it.
        r: their rate of decay, between 0 and 1.
        dimension: the number d of variables.

    Returns:
        T₀ = (1/√r − 1)² / (2^d·D), which is infinite for D = 0.

    Raises:
        ValueError: if D is negative, or r is not between 0 and 1.

    Example:
        >>> import cfl
        >>> cfl.theorem_time(D=8, r=0.25)
        0.0625
    """
    scaled_D = _scaled(D, dimension)
    r = checks.between("r", r, 0, 1)
    return (r**-0.5 - 1) ** 2 / scaled_D if scaled_D else math.inf


def theorem_order(r: float) -> int:
    """Find the least order N₀ that (3.9) allows. D cancels out of that inequality.

    Args:
        r: the rate of decay in (1.3), between 0 and 1.

    Returns:
        The least whole number N₀ ≥ 2 / (√r (1 + √r)).

    Raises:
        ValueError: if r is not between 0 and 1.

    Example:
        >>> import cfl
        >>> cfl.theorem_order(r=0.25)
        3
    """
    root = math.sqrt(checks.between("r", r, 0, 1))
    return math.ceil(2 / (root * (1 + root)))


def _scaled(D: float, dimension: int) -> float:
    """2^d·D, the only form in which D enters. It may be infinite, as :func:`decay` can return."""
    is_infinite = isinstance(D, float) and D == math.inf
    if not is_infinite and checks.number("D", D) < 0:
        raise ValueError(f"D must not be negative, but is {D:g}; cfl.decay gives a valid one")
    return float(D) * 2.0 ** checks.whole("dimension", dimension, high=MAX_DIMENSION)
