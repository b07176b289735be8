"""Two ways to list the terms of a field: as complex modes, and as real waves."""

from typing import NamedTuple

import numpy as np

from ..numerics.checks import Array
from .layout import Layout


class WaveTable(NamedTuple):
    """The Fourier series (4.2) without its constant term. Both of two conjugate modes are listed.

    Attributes:
        modes: one α in each row, (M, extended_size). In the entry of a velocity, a 1 says that
            the term has that velocity as a factor.
        coefficients: g_α for each variable, (M, state_size).
    """

    modes: Array
    coefficients: Array


class Waves(NamedTuple):
    """The same series as Re Σ c·exp(i k·x), which takes half as many terms to evaluate.

    Attributes:
        vectors: one wave vector k in each row, (W, state_size).
        amplitudes: c for each variable, (W, state_size).
        modes: the mode that each wave comes from, (W, extended_size).
        factors: 0 for a wave that stands alone, and j for one that multiplies the j-th velocity.
    """

    vectors: Array
    amplitudes: Array
    modes: Array
    factors: Array


def real_waves(table: WaveTable, layout: Layout) -> Waves:
    """Keep one of each two conjugate modes, with twice its coefficient."""
    signs = layout.leading_signs(table.modes)
    kept = signs >= 0
    copies = np.where(signs[kept] > 0, 2, 1)  # a bare velocity is its own conjugate

    modes = table.modes[kept]
    numbers = np.arange(1, len(layout.velocities) + 1)
    return Waves(
        vectors=layout.wave_vectors(modes),
        amplitudes=copies[:, None] * table.coefficients[kept],
        modes=modes,
        factors=modes[:, layout.velocities] @ numbers,
    )
