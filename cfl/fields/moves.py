"""The chain rule for the states of a Fourier lift, as a list of moves between their indices."""

from typing import NamedTuple

import numpy as np

from ..numerics.checks import Array
from ..numerics.exact import exact_product
from .cancellation import residue_of
from .layout import Layout
from .waves import WaveTable


class Moves(NamedTuple):
    """The derivative of the lifted state y_n, where n is a row of integers:

        y_n' = (n·diagonal) y_n + Σ_m (n·rates[:, m]) y_{n + shifts[m]}.

    Each term of the sum is a *move*, which the book draws as an arrow of the lattice.

    Attributes:
        diagonal: (extended_size,).
        rates: (extended_size, moves).
        shifts: (moves, extended_size).
        jumps: by how much each move raises the degree, (moves,).
        residue: what rounding took from the products τg₀, the imaginary part of ``diagonal``.
    """

    diagonal: Array
    rates: Array
    shifts: Array
    jumps: Array
    residue: Array | float = 0.0

    def turning(self, indices: Array) -> Array:
        """The rate n·τg₀ at which each state turns freely, however far its terms cancel."""
        if not np.any(self.residue):
            return exact_product(indices, self.diagonal.imag[:, None])[:, 0]
        parts = np.append(self.diagonal.imag, self.residue + np.zeros(len(self.diagonal)))
        return exact_product(np.hstack([indices, indices]), parts[:, None])[:, 0]


def moves_of_angles(constant: Array, table: WaveTable, layout: Layout) -> Moves:
    """The moves of (3.4) and (4.4).

    Mode α sends exp(i n·x) to exp(i (n + α)·x), with the factor i n·(τ₁g_α, …, τ_L g_α). It raises
    the degree by its norm.
    """
    return Moves(
        diagonal=1j * layout.extend(constant),
        rates=1j * layout.extend(table.coefficients).T,
        shifts=table.modes,
        jumps=abs(table.modes).sum(axis=1),
        residue=residue_of(constant, layout),
    )


def moves_with_velocities(constant: Array, table: WaveTable, layout: Layout) -> Moves:
    """The moves of (11c), between the states exp(i n·θ)·v^a. Each raises the degree by one."""
    modes = np.pad(table.modes, ((1, 0), (0, 0)))  # the constant term is the mode zero
    coefficients = np.vstack([constant, table.coefficients])

    # A term in an angle's equation acts as in any Fourier lift.
    shifts = [modes]
    rates = [1j * layout.angles_of(coefficients)]
    # A term in a velocity's equation also takes one power away, since (v^a)' = a·v^(a−1)·v'.
    for one_power in np.eye(layout.extended_size, dtype=np.int64)[layout.velocities]:
        shifts.append(modes - one_power)
        rates.append(layout.extend(coefficients) * one_power)

    distinct_shifts, which = np.unique(np.concatenate(shifts), axis=0, return_inverse=True)
    summed_rates = np.zeros(distinct_shifts.shape, complex)
    np.add.at(summed_rates, which.ravel(), np.concatenate(rates))

    # Free rotation and a velocity's own damping shift nothing, and so form the diagonal.
    on_diagonal = ~distinct_shifts.any(axis=1)
    moving = ~on_diagonal & summed_rates.any(axis=1)
    return Moves(
        diagonal=summed_rates[on_diagonal][0],
        rates=summed_rates[moving].T,
        shifts=distinct_shifts[moving],
        jumps=np.ones(moving.sum(), int),
        residue=residue_of(constant, layout),
    )
