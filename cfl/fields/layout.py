"""Which variables of a field are angles, velocities or the time, and how a lift lists them."""

import copy
from collections.abc import Sequence

import numpy as np

from ..numerics.checks import Array
from ..numerics.trigonometric import cis


class Layout:
    """The variables of a field, in the three lengths that the package works with.

    - The user's x has ``dimension`` entries. This is the paper's d.
    - A *state* has ``state_size`` entries: x, followed by t if the field is forced. With t as a
      variable of speed 1, every field is autonomous inside the package.
    - An *extended state* has ``extended_size`` entries. It lists each angle times each
      frequency, each velocity, and one clock Ωt for each rate Ω of the forcing. For the paper's
      fields this is (τ₁x, …, τ_L x), the first half of x̃. The other half is its negative.

    Entry p of an extended state always belongs to variable p. After those entries come the angles
    for each further frequency, and then the further clocks.

    Attributes:
        angles: the numbers of the variables that are angles.
        velocities: the numbers of those that are velocities.
        variable_of: for each entry of an extended state, the variable that it is a multiple of.
        multiples: for each entry, that multiple.
        is_velocity: for each entry, whether it is a velocity. A lift takes powers of such an
            entry, and waves of all the others.
        is_clock: for each entry, whether it is a clock.
    """

    def __init__(
        self,
        dimension: int,
        frequencies: Array,
        velocities: Sequence[int] = (),
        forcing_rates: Sequence[float] = (),
        names: Sequence[str] = (),
    ) -> None:
        self.dimension = dimension
        self.frequencies = frequencies
        self.velocities = list(velocities)
        variables = np.arange(dimension)
        self.angles = np.delete(variables, self.velocities) if self.velocities else variables
        self.forcing_rates = list(forcing_rates)
        self.names = list(names)
        self.state_size = dimension + 1 if forcing_rates else dimension

        time = np.full(len(forcing_rates), dimension)
        further_angles = [self.angles] * (len(frequencies) - 1)
        variable_of = np.concatenate([variables, time[:1], *further_angles, time[1:]])

        first_multiples = np.full(dimension, frequencies[0], float)
        first_multiples[self.velocities] = 1
        further_multiples = np.repeat(frequencies[1:], len(self.angles))
        multiples = np.concatenate(
            [first_multiples, forcing_rates[:1], further_multiples, forcing_rates[1:]]
        )
        self.set_entries(variable_of, multiples)

    def set_entries(self, variable_of: Array, multiples: Array) -> None:
        """Define the extended state. Only a layout that is being made may call this."""
        self.variable_of = variable_of
        self.multiples = multiples
        self.extended_size = len(variable_of)
        self.is_velocity = np.zeros(self.extended_size, bool)
        self.is_velocity[self.velocities] = True
        self.is_clock = variable_of == self.dimension
        self._extends_nothing = self.extended_size == self.state_size and (multiples == 1).all()

    def rescaled(self, scales: Array) -> "Layout":
        """The layout for the variables state/scales. Its angles and clocks are the same ones."""
        multiples = np.where(self.is_velocity, 1, self.multiples * scales[self.variable_of])
        return self._with_entries(self.variable_of, multiples)

    def selected(self, entries: Array) -> "Layout":
        """The layout with only these entries. It must again start with one for each variable."""
        return self._with_entries(self.variable_of[entries], self.multiples[entries])

    def with_clocks(self, rates: Array) -> "Layout":
        """The layout whose clocks turn at other rates, of either sign."""
        multiples = self.multiples.copy()
        multiples[self.is_clock] = rates
        return self._with_entries(self.variable_of, multiples)

    def _with_entries(self, variable_of: Array, multiples: Array) -> "Layout":
        layout = copy.copy(self)
        layout.set_entries(variable_of, multiples)
        of_angles = multiples[np.isin(variable_of, self.angles)]
        layout.frequencies = np.unique(of_angles)[::-1] if len(of_angles) else np.ones(1)
        return layout

    def with_time(self, x: Array) -> Array:
        """The states at t = 0 for the user's x, which has the shape (batch, dimension)."""
        if self.forcing_rates:
            return np.pad(x, ((0, 0), (0, 1)))
        return x

    def extend(self, states: Array) -> Array:
        """The extended states, along the last axis."""
        if self._extends_nothing:
            return states
        return states[..., self.variable_of] * self.multiples

    def angles_of(self, states: Array) -> Array:
        """The extended states, with zero in place of each velocity."""
        if self.velocities:
            return self.extend(states) * ~self.is_velocity
        return self.extend(states)

    def wave_vectors(self, indices: Array) -> Array:
        """The vector k with exp(i n·θ) = exp(i k·state), for each index n in a row."""
        return indices @ self.angles_of(np.eye(self.state_size)).T

    def leading_signs(self, indices: Array) -> Array:
        """The sign of the first angle or clock in each index, or 0 if it has none.

        Two conjugate waves have opposite signs, so this tells them apart.
        """
        angle_parts = indices * ~self.is_velocity
        first_nonzero = (angle_parts != 0).argmax(axis=1)
        return np.sign(angle_parts[np.arange(len(indices)), first_nonzero])

    def monomials(self, states: Array, indices: Array) -> Array:
        """The values exp(i n·θ)·v^a, with a row for each state and a column for each index.

        An index lists n and a as the extended state does.
        """
        values = cis(self.angles_of(states) @ indices.T)
        for p in self.velocities:
            values *= states[:, p, None] ** indices[:, p]
        return values
