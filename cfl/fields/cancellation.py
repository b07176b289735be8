"""Angles and rates that keep their digits under a large common offset or rotation."""

import numpy as np

from ..numerics.batches import SECOND_CACHE, blocks
from ..numerics.checks import Array
from ..numerics.exact import exact_dot
from .layout import Layout

NOTICEABLE = 1e-13  # of a field's slow rates: rounding that moves a rate by more shows in a bound
_FAR = 1_000  # radians; a smaller angle loses too little to repay its reduction


def exact_product(rows: Array, matrix: Array) -> Array:
    """``rows @ matrix`` for real arrays, by :func:`exact_dot`."""
    product = rows @ matrix
    for j in np.flatnonzero((matrix != 0).sum(axis=0) > 1):  # a single term cannot cancel
        used = np.flatnonzero(matrix[:, j])
        for part in blocks(len(rows), len(used), SECOND_CACHE):
            product[part, j] = exact_dot(rows[part, used], matrix[used, j])
    return product


def residue_of(states: Array, layout: Layout) -> Array:
    """The exact extended states less the rounded ones, for states of shape (batch, state_size)."""
    extended = layout.extend(states)
    residue = np.zeros(extended.shape)
    for j in np.flatnonzero(layout.multiples != 1):
        both = np.column_stack([states[:, layout.variable_of[j]], extended[:, j]])
        residue[:, [j]] = exact_product(both, np.array([[layout.multiples[j]], [-1]]))
    return residue


def reduced_angles(states: Array, layout: Layout) -> Array:
    """The extended states, with the whole turns taken out of any angle that is far from zero."""
    extended = layout.extend(states)
    is_far = (abs(extended) > _FAR) & ~layout.is_velocity
    if not is_far.any():
        return extended
    waves = np.exp(1j * extended) * np.exp(1j * residue_of(states, layout))
    return np.where(is_far, np.angle(waves), extended)


def lifted_states(states: Array, indices: Array, layout: Layout) -> Array:
    """As :meth:`Layout.monomials`, from the reduced angles."""
    of_extended = Layout(layout.extended_size, np.ones(1), layout.velocities)
    return of_extended.monomials(reduced_angles(states, layout), indices)
