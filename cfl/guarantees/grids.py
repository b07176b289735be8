"""Trigonometric polynomials Σ c exp(i k·x) between the points of a grid.

With spacings h, such a polynomial is within Σ_j h_j²/8 · Σ |c| k_j² of its multilinear interpolant.
That is (8f). We call this distance the *slack*, and Σ |c| k_j² the *curvature* along axis j.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ..numerics.checks import EPSILON, Array

_FFT_ROUNDING = 32 * EPSILON  # of the sum of the coefficients' moduli


def _cells_for(curvatures: Array, lengths: Array, slack: float, most: int) -> Array:
    """How many cells each axis needs for that slack, with about ``most`` of them in all."""
    cells = lengths * np.sqrt(curvatures * len(curvatures) / (8 * slack))
    # Shrink all the axes alike. One that is down to a single cell cannot give any up, so repeat.
    for _ in cells:
        divided = cells > 1
        excess = np.log(cells[divided]).sum() - np.log(most)
        cells[divided] /= np.exp(max(excess, 0) / max(divided.sum(), 1))
    return np.ceil(cells).clip(min=1).astype(int)


class Peak(NamedTuple):
    """Two ends for a polynomial's largest modulus, and the angles where the lower is reached."""

    lower: float
    upper: float
    angles: Array


def peak(modes: Array, c: Array, slack: float, most: int) -> Peak:
    """Enclose the largest modulus on the torus, by an FFT on about ``most`` cells at most."""
    turns = np.full(modes.shape[1], 2 * np.pi)
    total = abs(c).sum()
    if not total:
        return Peak(0.0, 0.0, np.zeros_like(turns))

    # A common wave changes no modulus, so the modes are measured from their centre.
    shares = abs(c) / total
    curvatures = shares @ (modes - shares @ modes) ** 2
    wanted = _cells_for(curvatures, turns, slack / total, most)
    cells = np.array([fft.next_fast_len(n) for n in wanted])

    spectrum = np.zeros(cells, complex)
    np.add.at(spectrum, tuple((modes % cells).T), c)
    moduli = abs(fft.ifftn(spectrum, norm="forward", overwrite_x=True))
    highest = np.unravel_index(moduli.argmax(), moduli.shape)
    between_points = total * ((turns / cells) ** 2 @ curvatures / 8)  # (8f)
    upper = min(moduli[highest] + between_points, total)
    rounding = _FFT_ROUNDING * total
    return Peak(moduli[highest] - rounding, upper + rounding, turns * highest / cells)
