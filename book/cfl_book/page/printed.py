"""Matrices and constants exactly as the paper prints them, sharing no code with the lifts.

The arguments have the paper's names. ``g`` maps n to the Fourier coefficient gₙ. For two
oscillators, ``omega`` is ω₁ and ``gain`` is K̃, in the field ω₁ + K̃ sin 2θ of (5.3).
"""

from collections.abc import Mapping
from itertools import product
from math import comb, factorial
from typing import NamedTuple

import numpy as np

from cfl.numerics.checks import Array


class AffineSystem(NamedTuple):
    """The system y' = ``matrix`` y + ``offset``."""

    matrix: Array
    offset: Array


class LongestRange(NamedTuple):
    """The longest range of Theorem 3.1, and the r that gives it."""

    T0: float
    r: float


def classical(c: Array, N: int) -> Array:
    """Return **A** of (2.2), from the Maclaurin coefficients c₀ … c_N."""
    powers = range(1, N + 1)
    return np.array([[n * c[m - n + 1] if m >= n - 1 else 0 for m in powers] for n in powers])


def conventional(g: Mapping[int, complex], N: int) -> Array:
    """Return **H** of (3.2)."""
    waves = [n for n in range(-N, N + 1) if n != 0]
    return np.array([[1j * n * g.get(m - n, 0) for m in waves] for n in waves])


def _positions(N: int) -> dict[tuple[int, int], int]:
    """Return the row and column of **B** that belong to each (k, p), for z₁^(k−p) z₂^p."""
    monomials = [(k, p) for k in range(1, N + 1) for p in range(k + 1)]
    return {monomial: position for position, monomial in enumerate(monomials)}


def carleman_fourier(g: Mapping[int, complex], N: int) -> Array:
    """Return **B** of (3.6), from the formula for its entries b_{k,l;p,q}."""
    position = _positions(N)
    B = np.zeros((len(position), len(position)), complex)
    for (k, p), (l, q) in product(position, repeat=2):
        if l >= k and q == p:
            B[position[k, p], position[l, q]] = 1j * (k - 2 * p) * g.get(l - k, 0)
        elif l >= k and q == l - k + p:
            B[position[k, p], position[l, q]] = 1j * (k - 2 * p) * g.get(k - l, 0)
    return B


def kuramoto_A(omega: float, gain: float, N: int, corrected: bool = False) -> Array:
    """Return (5.4). As printed its subdiagonal is ω₁; corrected, it is n·ω₁ in row n."""
    factors = np.arange(2.0, N + 1) if corrected else np.ones(N - 1)
    A = np.diag(omega * factors, -1)
    for n in range(1, N + 1):
        for gap in range(0, N - n + 1, 2):  # from the diagonal to the entry
            sign = (-1) ** (gap // 2)
            A[n - 1, n - 1 + gap] = gain * n * 2 ** (gap + 1) * sign / factorial(gap + 1)
    return A


def kuramoto_B(omega: float, gain: float, N: int) -> Array:
    """Return **B** for two oscillators, from the three kinds of entry that Section 5 lists."""
    position = _positions(N)
    B = np.zeros((len(position), len(position)), complex)
    for (k, p), row in position.items():
        B[row, row] = 1j * (k - 2 * p) * omega
        if k + 2 <= N:
            B[row, position[k + 2, p]] = (k - 2 * p) * gain / 2
            B[row, position[k + 2, p + 2]] = -(k - 2 * p) * gain / 2
    return B


def kuramoto_H(omega: float, gain: float) -> AffineSystem:
    """Return the part of **H** and **h** that (5.7) shows, for n from −3 to 3."""
    w = 1j * omega
    k = gain / 2
    H = [
        [-3 * w, 0, -3 * k, 0, 0, 0],
        [0, -2 * w, 0, 0, 0, 0],
        [k, 0, -w, -k, 0, 0],
        [0, 0, -k, w, 0, k],
        [0, 0, 0, 0, 2 * w, 0],
        [0, 0, 0, -3 * k, 0, 3 * w],
    ]
    h = [0, -gain, 0, 0, -gain, 0]
    return AffineSystem(np.array(H), np.array(h))


def kuramoto_toeplitz(omega: float, gain: float, N: int) -> Array:
    """Return the odd-index part of **H**, as a diagonal times a tridiagonal Toeplitz matrix."""
    highest = N if N % 2 == 1 else N - 1
    odd = np.arange(-highest, highest + 1, 2)
    size = len(odd)
    toeplitz = 1j * omega * np.eye(size) + gain / 2 * (np.eye(size, k=1) - np.eye(size, k=-1))
    return np.diag(odd) @ toeplitz


def kuramoto_D(d: int, K: float, r: float) -> float:
    """Return the constant D of (4.3) that Section 4 gives for d oscillators."""
    return 2.0 ** (-d - 1) * K / r**2


def best_T0(constant: float) -> LongestRange:
    """Return the longest T₀ of g₀ + sin 2x, when (1.3) covers n = 0, so that D ≥ |g₀|."""
    # The sine needs D ≥ 1/(2r²), and by itself does best at r = 1/4.
    r = 0.25
    if constant != 0:
        r = min(r, (2 * abs(constant)) ** -0.5)  # where that need meets |g₀|
    D = max(0.5 / r**2, abs(constant))
    return LongestRange(T0=(r**-0.5 - 1) ** 2 / (2 * D), r=r)


def T1(D: float, r: float, d: int) -> float:
    """Return the range T₁ of Theorem 4.1."""
    return (1 - r) ** 2 / (2**d * D * r**2)


def proof_polynomial(N: int, k: int) -> list[int]:
    """Return the coefficients of the right side of (6.4), from the constant term up."""
    return [comb(N, m) * comb(N - k + 1, m) for m in range(N - k + 2)]
