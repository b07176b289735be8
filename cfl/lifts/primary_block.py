"""A finite section's primary block as a function of state and time."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..fields.cancellation import lifted_states, reduced_angles
from ..fields.dynamics import Dynamics
from ..numerics import multi_index
from ..numerics.batches import FIRST_CACHE, LAST_CACHE, MEMORY, blocks, concatenated
from ..numerics.checks import Array
from ..numerics.rounding import propagate_checked
from ..numerics.trigonometric import Polynomial, cis
from .phase import SAMPLES_PER_STEP, follow, subdivide
from .solution import Outcome

_FEW_KNOTS = 8  # a longer path is unlikely to stay near free rotation, and is not tested for it
_NEAR = 0.9  # a distance below 1, with room for the times between the samples


class LinearSection(NamedTuple):
    """The outputs of y' = My on [0, end]. They are its first ``extended_size`` states.

    There are two ways to get them. Forward, each initial state is lifted and propagated.
    Transposed, the outputs' rows of exp(tM) are propagated once, which makes each output a
    trigonometric polynomial in x₀. That pays as soon as there are as many states as outputs. With
    velocities there is no such polynomial.

    Attributes:
        net: the index of each state, as :meth:`Layout.monomials` takes it.
    """

    g: Dynamics
    matrix: sparse.sparray
    net: Array
    end: float

    def solve(self, states: Array, times: Array) -> Outcome:
        """The section from each of the states, by the cheaper way."""
        if self.g.layout.velocities and len(states) > 1:
            batches = blocks(len(states), len(self.net), LAST_CACHE // 2)
            return concatenated([self._forward(states[rows], times) for rows in batches])
        if self.g.layout.velocities or len(states) < self.g.extended_size:
            return self._forward(states, times)
        return self._transposed(states, times)

    def _forward(self, states: Array, times: Array) -> Outcome:
        g = self.g
        initial = lifted_states(states, self.net, g.layout).T
        run = propagate_checked(self.matrix, initial, self.end, lambda y: y[:, : g.extended_size])
        phases = follow(g, lambda rows, s: run.path(s).T[rows], states, times, run.path.knots)
        return phases._replace(rounding=run.errors(times).max(axis=1).T)

    def _transposed(self, states: Array, times: Array) -> Outcome:
        outputs = OutputRows(self)
        angles = reduced_angles(states, self.g.layout)
        knots = None if outputs.stay_near_free_rotation() else outputs.path.knots
        phases = follow(self.g, lambda rows, s: outputs(angles[rows], s), states, times, knots)
        return phases._replace(rounding=outputs.rounding(times))


class OutputRows:
    """The transposed system: each output as a trigonometric polynomial Σ c_n(t) exp(i n·x₀).

    Attributes:
        modes: the distinct net indices n.
        path: the coefficients, of shape (times, outputs, modes).
    """

    def __init__(self, section: LinearSection) -> None:
        self._g = g = section.g
        size = len(section.net)
        self.modes, self._mode_of_state = multi_index.distinct(section.net)
        # States of different degrees can be the same wave. This matrix adds their coefficients.
        merge = sparse.csc_array(
            (np.ones(size), self._mode_of_state, np.arange(size + 1)), (len(self.modes), size)
        )

        def coefficients_of(stack: Array) -> Array:
            """From (terms, states, outputs) to (terms, outputs, modes)."""
            merged = merge @ stack.transpose(1, 0, 2).reshape(size, -1)
            merged = merged.reshape(len(self.modes), len(stack), -1)
            return np.ascontiguousarray(merged.transpose(1, 2, 0))

        initial = np.eye(size, g.extended_size, dtype=complex)
        self._run = propagate_checked(section.matrix.T, initial, section.end, coefficients_of)
        self.path = self._run.path

    def stay_near_free_rotation(self) -> bool:
        """Whether the coefficients stay within the distance 1 of those of free rotation.

        Then so does z, for every x₀. It cannot wind around 0, and its turns need no counting.
        """
        if len(self.path.knots) > _FEW_KNOTS:
            return False
        g = self._g
        grid = subdivide(self.path.knots, SAMPLES_PER_STEP)
        outputs = np.arange(g.extended_size)
        departure = self.path(grid)
        free_rotation = cis(np.outer(grid, g.extend(g.constant)))
        departure[:, outputs, self._mode_of_state[outputs]] -= free_rotation
        return bool(abs(departure).sum(axis=-1).max() < _NEAR)

    def rounding(self, times: Array) -> Array:
        """The estimated rounding error at each time. Every wave has modulus 1, whatever x₀ is."""
        estimates = np.empty(len(times))
        for part in blocks(len(times), self.modes.size, MEMORY):
            estimates[part] = self._run.errors(times[part]).sum(axis=-1).max(axis=-1)
        return estimates

    def relative(self, times: Array) -> Polynomial:
        """The outputs at the given times, each turned back by its free rotation."""
        free_rotation = np.outer(times, self._g.extend(self._g.constant))
        coefficients = self.path(times) * cis(-free_rotation)[..., None]
        return Polynomial(self.modes, coefficients.reshape(-1, len(self.modes)))

    def __call__(self, angles: Array, times: Array) -> Array:
        """The outputs, (batch, outputs, times), from the extended states ``angles``."""
        mode_count, output_count = self.modes.shape
        values = np.empty((len(times), output_count, len(angles)), complex)
        for part in blocks(len(times), self.modes.size, MEMORY):
            coefficients = self.path(times[part]).reshape(-1, mode_count)
            polynomial = Polynomial(self.modes, coefficients)
            out = values[part].reshape(len(coefficients), -1)
            # Blocks that fit the processor's cache, unless that would make them too thin.
            per_state = min(mode_count + 4 * len(coefficients), FIRST_CACHE)
            for rows in blocks(len(angles), per_state, LAST_CACHE):
                polynomial.values(angles[rows], out[:, rows])
        return values.T
