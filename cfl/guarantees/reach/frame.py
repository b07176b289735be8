"""A frame that starts in the box, and turns along with the free rotation of the angles.

The cells hold only y = x − offset − g₀t. So an offset or a rotation that the phases share never
meets their small differences in a sum. What the frame adds is found apart, from the user's own
numbers, and cancels exactly. The clocks of a forced field belong wholly to the frame.
"""

from typing import NamedTuple

import numpy as np

from ...fields.dynamics import Dynamics
from ...numerics.checks import EPSILON, Array
from ...numerics.exact import exact_dot

ROUNDING = 8 * EPSILON  # the allowance, as a share of the terms of a sum before they cancel
_MOST_CANCELLED = 16  # the terms of a sum that exact_dot rounds are at most this many times it


class Rounded(NamedTuple):
    """Computed sums, and the sizes that their errors are a share of."""

    values: Array
    sizes: Array


class Frame:
    """What the frame adds to the waves and to the quantities.

    Args:
        g: the field, in the user's units.
        offset: where the frame starts, (d,). It is 0 for a velocity.
        linear: the multiple of each variable in each quantity, and in a last row its constant.
    """

    def __init__(self, g: Dynamics, offset: Array, linear: Array) -> None:
        layout = g.layout
        multiples = layout.angles_of(np.eye(layout.state_size)).T
        self._rates = _exact_products(multiples, g.constant).ravel()
        angles = _exact_products(multiples, layout.with_time(offset[None])[0])
        self._phases = np.angle(np.exp(1j * angles).prod(axis=0))  # without their whole turns

        rotation = g.constant[layout.angles]
        self._origin = _sums(linear.T, np.append(offset, 1))
        self._drift = _sums(linear[layout.angles].T, rotation)

    def phases(self, indices: Array) -> Array:
        """What it adds to the angle of each lifted state at t = 0."""
        return indices @ self._phases

    def rates(self, indices: Array) -> Rounded:
        """How fast that grows."""
        return _sums(np.tile(indices, 2), self._rates)

    def quantities(self, t: Array) -> Rounded:
        """What it adds to the quantities at these times, (times, quantities)."""
        values = self._origin.values + np.outer(t, self._drift.values)
        return Rounded(values, self._origin.sizes + np.outer(t, self._drift.sizes))


def _sums(rows: Array, vector: Array) -> Rounded:
    values = exact_dot(rows, vector)
    return Rounded(values, np.minimum(abs(rows) @ abs(vector), _MOST_CANCELLED * abs(values)))


def _exact_products(rows: Array, vector: Array) -> Array:
    """``rows @ vector`` in a first row, and what rounding has taken from it in a second."""
    rounded = rows @ vector
    lost = exact_dot(np.hstack([rows, -np.eye(len(rows))]), np.append(vector, rounded))
    return np.array([rounded, lost])
