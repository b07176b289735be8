"""Two ways to list the terms of a field: as complex modes, and as real waves."""

from typing import NamedTuple

import numpy as np

from ..numerics import multi_index
from ..numerics.checks import Array
from .layout import Layout


class WaveTable(NamedTuple):
    """Several sums of the same waves. Both of two conjugate modes are listed.

    A field's table is its Fourier series (4.2) without the constant term.

    Attributes:
        modes: one α in each row, (M, extended_size). The entry of a velocity is its power.
        coefficients: a column for each sum. In a field's table that is g_α, (M, state_size).
    """

    modes: Array
    coefficients: Array

    def merged(self) -> "WaveTable":
        """The same sums, with each mode listed once."""
        distinct = multi_index.distinct(self.modes)
        return WaveTable(distinct.indices, distinct.summed(self.coefficients))

    def selected(self, rows: Array) -> "WaveTable":
        return WaveTable(self.modes[rows], self.coefficients[rows])

    def varying(self) -> "WaveTable":
        """The sums without their constants."""
        return self.selected(np.flatnonzero(self.modes.any(axis=1)))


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
