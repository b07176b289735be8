"""Classical Carleman linearization, Section 2. Its states are the monomials x^β."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from ..fields.field import Field
from ..fields.maclaurin import taylor
from ..numerics import checks, multi_index
from ..numerics.batches import MEMORY, blocks
from ..numerics.checks import Array
from ..numerics.rounding import propagate_checked
from . import limits
from .entries import Entries, assemble
from .model import Model
from .solution import Outcome, Request


def classical_matrix(c: Array, beta: Array, order: int) -> sparse.csr_array:
    """The matrix **A** of (2.2), on the states with the exponents ``beta``.

    With the Maclaurin series g_p = Σ_μ c_{μ,p} x^μ, the chain rule gives

        (x^β)' = Σ_p Σ_μ β_p c_{μ,p} x^(β + μ − e_p).

    For one variable, that is the entry n·c_{n'−n+1} in row n and column n'. Terms above the degree
    ``order`` are dropped, and those of degree zero are the offset **a**.
    """
    d = beta.shape[1]
    degrees = beta.sum(axis=1)
    mu = np.pad(beta, ((1, 0), (0, 0)))  # the exponent of each row of c
    mu_degrees = mu.sum(axis=1)

    parts = []
    for p in range(d):
        terms = np.flatnonzero(c[:, p])
        for k in range(1, order + 1):
            rows = np.flatnonzero((degrees == k) & (beta[:, p] > 0))
            new_degrees = k + mu_degrees[terms] - 1
            kept = terms[(new_degrees >= 1) & (new_degrees <= order)]
            exponents = (beta[rows, None] + mu[kept]).reshape(-1, d)
            exponents[:, p] -= 1
            values = np.outer(beta[rows, p], c[kept, p]).ravel()
            columns = multi_index.positions(exponents)
            parts.append(Entries(np.repeat(rows, len(kept)), columns, values))
    return assemble(parts, len(beta))


class ClassicalModel(Model):
    """The :class:`Model` that :func:`carleman` returns."""

    @cached_property
    def indices(self) -> Array:
        return multi_index.graded(self.field.dynamics.state_size, self.order)

    @cached_property
    def maclaurin(self) -> Array:
        """g(0), and then the field's Maclaurin coefficient for each state."""
        return taylor(self.field.dynamics, np.pad(self.indices, ((1, 0), (0, 0))))

    @property
    def offset(self) -> Array:
        g_at_zero = self.maclaurin[0]
        return np.pad(g_at_zero, (0, self.size - len(g_at_zero)))

    def build_matrix(self) -> sparse.csr_array:
        if not np.isfinite(self.maclaurin).all():
            raise ValueError(f"order {self.order} overflows the Maclaurin series; use a lower one")
        return classical_matrix(self.maclaurin, self.indices, self.order)

    def basis(self, states: Array) -> Array:
        monomials = np.ones((len(states), self.size))
        with np.errstate(over="ignore", invalid="ignore"):
            for p in range(self.field.dynamics.state_size):
                powers = states[:, p, None] ** np.arange(self.order + 1)
                monomials *= powers[:, self.indices[:, p]]
        return monomials

    def evolve(self, request: Request) -> Outcome:
        # In natural units the monomials are of comparable size, and the section is the same.
        return request.in_natural_units(self._evolve_as_asked)

    def _evolve_as_asked(self, request: Request) -> Outcome:
        """Propagate the rows of exp(tA) that give x, and multiply them by each lifted x₀."""
        model = self
        if request.field is not self.field:
            model = ClassicalModel(request.field, self.order, self.size)
        d = self.field.dynamics.state_size
        times = request.times

        # A last state, which is always 1, carries the offset.
        system = sparse.block_array(
            [[model.matrix, model.offset[:, None]], [None, sparse.csr_array((1, 1))]]
        )
        output_rows = np.eye(self.size + 1, d)
        largest = self.basis(abs(request.states).max(axis=0, initial=0)[None])
        weights = np.append(largest, 1)[:, None]
        run = propagate_checked(system.T.tocsr(), output_rows, request.end, lambda v: v, weights)

        x = np.empty((len(request.states), d, len(times)))
        rounding = np.empty((len(x), len(times)))
        with np.errstate(over="ignore", invalid="ignore"):
            for part in blocks(len(times), d * self.size, 2 * MEMORY):
                coefficients = run.path(times[part]).transpose(1, 2, 0)
                errors = run.errors(times[part]).max(axis=2).T
                for rows in blocks(len(x), self.size, MEMORY // 2):
                    lifted = self.basis(request.states[rows])
                    x[rows, :, part] = np.tensordot(lifted, coefficients[:-1], 1) + coefficients[-1]
                    rounding[rows, part] = abs(lifted) @ errors[:-1] + errors[-1]
        return Outcome(x, None, rounding)


def carleman(field: Field, order: int) -> Model:
    """Make the section (2.3) of the classical lift.

    The states are the monomials x^β of degree 1 to ``order``. For a forced field, t is one more
    variable.

    Args:
        field: the field to lift.
        order: the highest degree N that is kept.

    Returns:
        A :class:`Model` with **A** as its matrix, **a** as its offset and the β as its indices.

    Raises:
        ValueError: if the lift passes the limits.

    Warns:
        RoundingWarning: if the highest Maclaurin coefficients are lost in rounding.

    Example:
        >>> import cfl
        >>> model = cfl.carleman(cfl.Field.from_expression("1 + sin(2*x)"), order=2)
        >>> model.matrix.toarray().tolist(), model.offset.tolist()
        ([[2.0, 0.0], [2.0, 4.0]], [1.0, 0.0])
    """
    g = limits.checked_dynamics(field)
    order = checks.whole("order", order, high=math.inf)
    limits.require_classical(g, order)
    model = ClassicalModel(field, order, multi_index.count(g.state_size, order))
    if g.state_size == 1:  # cheap, and a warning of lost coefficients then comes at once
        _ = model.maclaurin
    return model
