"""The Carleman-Fourier lift as the paper writes it: **F** of (4.4), and **B** when d = L = 1.

Each state is a monomial y_γ = exp(i γ·x̃) of the extended state x̃ = (τx, −τx). Its exponents
γ = (γ₊, γ₋) are never negative, and their sum is its degree. As a function of x it is the wave with
the net index n = γ₊ − γ₋.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..fields.cancellation import lifted_states
from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..numerics import checks, multi_index
from ..numerics.checks import Array
from . import limits
from .entries import Entries, assemble, chain_rule, diagonal, free_rates
from .model import Model
from .primary_block import LinearSection
from .reduced import ReducedModel, reduce_fully
from .solution import Outcome, Request


def carleman_fourier_matrix(g: Dynamics, gamma: Array, order: int) -> sparse.csr_array:
    """The matrix of (3.5), or of (4.4), on the states with the exponents ``gamma``.

    By the chain rule (3.4),

        y_γ' = i n·g₀ y_γ + Σ_α i n·g_α y_{γ + (α₊, α₋)},

    where α₊ and α₋ are the positive and the negative part of the mode α. As α raises the degree by
    its norm, the matrix is upper triangular. Terms above the degree ``order`` are dropped.
    """
    n = net_indices(gamma)
    degrees = gamma.sum(axis=1)

    parts = [diagonal(free_rates(n, g.moves))]
    for alpha, g_alpha in zip(g.table.modes, g.table.coefficients, strict=True):
        raised_by = np.concatenate([alpha.clip(min=0), (-alpha).clip(min=0)])
        kept_rows = np.searchsorted(degrees, order - raised_by.sum(), side="right")
        values = chain_rule(n[:kept_rows], 1j * g.extend(g_alpha))
        rows = np.flatnonzero(values)
        columns = multi_index.positions(gamma[rows] + raised_by.astype(gamma.dtype))
        parts.append(Entries(rows, columns, values[rows]))
    return assemble(parts, len(gamma))


def net_indices(gamma: Array) -> Array:
    """n = γ₊ − γ₋, for each row."""
    gamma_plus, gamma_minus = np.hsplit(gamma, 2)
    return gamma_plus - gamma_minus


class CarlemanFourierModel(Model):
    """The :class:`Model` that :func:`carleman_fourier` returns."""

    remedy = ReducedModel.remedy

    def __init__(self, field: Field, order: int) -> None:
        super().__init__(field, order, multi_index.count(2 * field.dynamics.extended_size, order))
        # Nothing is built yet. But a lift that can be neither built nor reduced is refused now.
        if order > checks.MAX_ORDER:
            limits.require_carleman_fourier(field.dynamics, order)
        if self.size > checks.MAX_STATES:
            self.reduced()

    def reduced(self) -> ReducedModel:
        """Make the exact smaller model, without building this one's matrix.

        States with the same degree k and net index n = γ₊ − γ₋ are merged, and only those that
        the first half of the primary block depends on are kept.

        Returns:
            A :class:`Model` with the same solutions. The first half of the primary block comes
            first, and ``indices`` contains the rows (k, n).

        Raises:
            ValueError: if even that model passes the limits.

        Example:
            >>> import cfl
            >>> model = cfl.carleman_fourier(cfl.kuramoto([0.7, -0.2, -0.5], 3), order=10)
            >>> model.size, model.reduced().size
            (8007, 162)
        """
        return self._reduced

    @cached_property
    def _reduced(self) -> ReducedModel:
        model = reduce_fully(self.field, self.order)
        if model is None:
            raise ValueError(
                f"The lift of order {self.order} has {checks.count(self.size)} states (the limit "
                f"is {checks.MAX_STATES:,}), and its reduced model passes the limit of "
                f"{limits.SEARCH_LIMITS}. Use a lower order, or cfl.solve, which needs no matrix"
            )
        return model

    @cached_property
    def indices(self) -> Array:
        """The exponents γ, one state in each row."""
        limits.require_carleman_fourier(self.field.dynamics, self.order)
        return multi_index.graded(2 * self.field.dynamics.extended_size, self.order)

    @property
    def offset(self) -> Array:
        """Zero: the lift is homogeneous."""
        return np.zeros(len(self.indices))

    def build_matrix(self) -> sparse.csr_array:
        return carleman_fourier_matrix(self.field.dynamics, self.indices, self.order)

    def basis(self, states: Array) -> Array:
        return lifted_states(states, net_indices(self.indices), self.field.dynamics.layout)

    def evolve(self, request: Request) -> Outcome:
        g = self.field.dynamics
        # States that the outputs never depend on need not be carried along.
        outputs = np.arange(g.extended_size)
        arrows_away = dijkstra(abs(self.matrix), indices=outputs, unweighted=True, min_only=True)
        needed = np.flatnonzero(np.isfinite(arrows_away))
        matrix = self.matrix[needed][:, needed]
        section = LinearSection(g, matrix, net_indices(self.indices[needed]), request.end)
        return section.solve(request.states, request.times)


def carleman_fourier(field: Field, order: int) -> CarlemanFourierModel | ReducedModel:
    """Make the section (4.6) of the Carleman-Fourier lift; for a scalar periodic field, (3.7).

    The states are exp(i γ·x̃) for the extended state x̃ and 1 ≤ ‖γ‖₁ ≤ ``order``, by degree and
    then in descending lexicographic order. For a forced field, x̃ includes a clock for each rate.

    A field with velocities has no lift in the paper. Its model is always the reduced one: the
    states are exp(i n·θ)·v^a, and ``indices`` contains their degree, and then n or a for each
    variable.

    Args:
        field: the field to lift.
        order: the highest degree N that is kept.

    Returns:
        A :class:`CarlemanFourierModel`. Its matrix is built only when it is needed, so a lift
        that is too large to build can still be reduced.

    Raises:
        ValueError: if the lift is too large to be either built or reduced.

    Example:
        >>> import cfl
        >>> model = cfl.carleman_fourier(cfl.Field.from_expression("1 + sin(2*x)"), order=10)
        >>> model.matrix.shape
        (65, 65)
        >>> print(model.solve(0.25, t=0.25).x.round(3))
        0.693
    """
    if not limits.checked_dynamics(field).layout.velocities:
        return CarlemanFourierModel(field, checks.whole("order", order, high=math.inf))

    model = reduce_fully(field, checks.whole("order", order))
    if model is None:
        raise ValueError(
            f"The lift of order {order} passes the limit of {limits.SEARCH_LIMITS}. "
            "Use a lower order, or cfl.solve"
        )
    return model
