"""The terms of the series route, for a field that is given by its waves.

Damp each mode g_α by ε^|α|, and expand the solution and its waves in powers of ε:

    x = Σ X_j ε^j,      exp(i k·x) = Σ U_j ε^j.

X₀ is free rotation. Each later term follows from lower ones only, by two rules:

    X_j' = Σ_α g_α U_{j−|α|},      where U is the wave of the mode α,
    U_j = (i/j) Σ_m m (k·X_m) U_{j−m},      for m from 1 to j.

Each term is a function of time, which is stored as its values at the nodes of one span of time.
"""

from typing import NamedTuple, Protocol

import numpy as np

from ..numerics.checks import Array
from ..numerics.power_series import dot, exponential_weights
from ..numerics.trigonometric import cis
from .layout import Layout
from .velocities import VelocityTerms
from .waves import Waves


class Terms(NamedTuple):
    """The terms at the nodes of a span. The next call of their kernel may overwrite them.

    Attributes:
        X: X₁, X₂, …, of shape (count − 1, state_size, batch, nodes).
        U: the terms of the outputs, (count, extended_size, batch, nodes). An output is exp(iθ)
            for each angle θ of the extended state, and v for each velocity.
    """

    X: Array
    U: Array


class Expand(Protocol):
    """A kernel that computes the terms. It keeps its arrays from one call to the next."""

    def __call__(self, x0: Array, times: Array, initial: Array | None, integral: Array) -> Terms:
        """The terms on one span of time.

        Args:
            x0: the states at t = 0, (batch, state_size).
            times: the nodes of the span.
            initial: X₁, X₂, … at the first node, (count − 1, state_size, batch), or None for zeros.
            integral: the matrix that integrates from the first node up to each node.
        """


class _Group(NamedTuple):
    """The waves of one norm, which drive X_j through their terms U_{j−delay}."""

    delay: int
    rows: slice
    amplitudes: Array


class AngleSeries:
    """The kernel for a field of angles. Only the powers of ε^stride occur, so only those count."""

    def __init__(
        self,
        constant: Array,
        waves: Waves,
        layout: Layout,
        stride: int,
        count: int,
        batch: int,
        nodes: int,
    ) -> None:
        self._constant = constant[:, None, None]
        self._outputs = layout.extended_size

        # The waves of the outputs come first, and then those of the field, sorted by their norm.
        norms = abs(waves.modes).sum(axis=1)
        output_vectors = layout.extend(np.eye(layout.state_size)).T
        self._vectors = np.vstack([output_vectors, waves.vectors[norms.argsort(kind="stable")]])
        self._groups = []
        first_row = self._outputs
        for norm in np.unique(norms).tolist():
            amplitudes = waves.amplitudes[norms == norm]
            rows = slice(first_row, first_row + len(amplitudes))
            self._groups.append(_Group(norm // stride, rows, amplitudes.T))
            first_row = rows.stop

        self._X = np.empty((count - 1, layout.state_size, batch, nodes))
        self._angles = np.empty((count - 1, len(self._vectors), batch * nodes))  # k·X_j
        self._U = np.empty((count, len(self._vectors), batch * nodes), complex)

    def __call__(self, x0: Array, times: Array, initial: Array | None, integral: Array) -> Terms:
        X = self._X
        U = self._U
        _, size, batch, nodes = X.shape

        free_rotation = x0.T[..., None] + self._constant * times
        U[0] = cis(self._vectors @ free_rotation.reshape(size, -1))
        X[:] = 0 if initial is None else initial[..., None]
        for j, X_j in enumerate(X, start=1):
            rate = sum(
                (group.amplitudes @ U[j - group.delay, group.rows]).real
                for group in self._groups
                if group.delay <= j
            )
            if np.ndim(rate):  # otherwise no mode is low enough to drive this term
                X_j += np.reshape(rate, (-1, nodes)).dot(integral).reshape(X_j.shape)
            np.matmul(self._vectors, X_j.reshape(size, -1), out=self._angles[j - 1])
            U[j] = dot(self._angles[:j], U[j - 1 :: -1], exponential_weights(j))
        return Terms(X, U[:, : self._outputs].reshape(len(U), self._outputs, batch, nodes))


class VelocitySeries:
    """The kernel for a field with velocities, where every term off the diagonal is damped by ε.

    A wave may multiply a velocity, so the first rule becomes

        X_j' = damping·X_j + Σ_waves c Σ_m U_m F_{j−1−m},

    where F is the series of the wave's factor: of 1, or of a velocity. A velocity's constant push
    drives X₁.
    """

    def __init__(
        self,
        constant: Array,
        waves: Waves,
        terms: VelocityTerms,
        layout: Layout,
        count: int,
        batch: int,
        nodes: int,
    ) -> None:
        self._outputs = layout.extended_size
        self._velocities = layout.velocities
        self._factor_of = waves.factors
        self._amplitudes = terms.amplitudes.T
        self._damping = terms.damping[:, None, None]

        is_velocity = layout.is_velocity[: layout.state_size]
        self._rotation = (constant * ~is_velocity)[:, None, None]
        self._push = (constant * is_velocity)[:, None, None]
        output_vectors = layout.angles_of(np.eye(layout.state_size)).T
        self._vectors = np.concatenate([output_vectors, waves.vectors])

        self._X = np.empty((count, layout.state_size, batch, nodes))
        self._U = np.empty((count, len(self._vectors), batch, nodes), complex)
        self._angles = np.empty(self._U.shape)  # k·X_j
        self._F = np.zeros((count, len(layout.velocities) + 1, batch, nodes))
        self._F[0, 0] = 1

    def __call__(self, x0: Array, times: Array, initial: Array | None, integral: Array) -> Terms:
        X = self._X
        U = self._U
        integrating_factor = np.exp(self._damping * (times - times[0]))

        X[0] = x0.T[..., None] * np.exp(self._damping * times) + self._rotation * times
        self._note_term(0)
        U[0] = cis(self._angles[0])
        for j in range(1, len(X)):
            at_first_node = 0 if initial is None else initial[j - 1, ..., None]
            gained = (self._rate(j) / integrating_factor) @ integral
            X[j] = integrating_factor * (at_first_node + gained)
            self._note_term(j)
            U[j] = dot(self._angles[1 : j + 1], U[j - 1 :: -1], exponential_weights(j))
        U[:, self._velocities] = X[:, self._velocities]
        return Terms(X[1:], U[:, : self._outputs])

    def _note_term(self, j: int) -> None:
        """Pass X_j on to the angles of the waves and to their factors."""
        self._angles[j] = _combined(self._vectors, self._X[j])
        self._F[j, 1:] = self._X[j, self._velocities]

    def _rate(self, j: int) -> Array:
        """X_j' without the damping."""
        field_waves = self._U[:j, self._outputs :]
        products = dot(field_waves, self._F[j - 1 :: -1, self._factor_of], np.ones(j))
        rate = _combined(self._amplitudes, products).real
        return rate + self._push if j == 1 else rate


def _combined(matrix: Array, stack: Array) -> Array:
    """``np.tensordot(matrix, stack, 1)``, without a set-up that costs more than a small product."""
    count, batch, nodes = stack.shape
    return matrix.dot(stack.reshape(count, batch * nodes)).reshape(len(matrix), batch, nodes)
