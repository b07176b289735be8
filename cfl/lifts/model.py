"""What the finite sections of all the lifts have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..fields.field import Field
from ..numerics import checks
from ..numerics.checks import Array
from .solution import Outcome, Request, Solution, warn_of_rounding
from .state_space import StateSpace, real_form


class Model(ABC):
    """A finite section: the linear system y' = ``matrix`` y + ``offset``.

    Attributes:
        field: the field that was lifted.
        order: the order N of the section.
        size: the number of states.
    """

    remedy = "Use a lower order or a shorter t"  # what a warning of rounding advises

    def __init__(self, field: Field, order: int, size: int) -> None:
        self.field = field
        self.order = order
        self.size = size

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The state matrix, sparse, built when first asked for."""
        return self.build_matrix()

    @property
    def offset(self) -> Array:
        """The constant term, **a** in (2.1) or **h** in (3.1). Carleman-Fourier has none."""
        return np.zeros(self.size)

    @property
    @abstractmethod
    def indices(self) -> Array:
        """One row of integers for each state. The function that makes the model explains them."""

    def lift(self, x: ArrayLike) -> Array:
        """Evaluate the model's states at a point, as the linear system's initial state.

        Args:
            x: a state or a batch at t = 0: shape (...) for a scalar field, and (..., d) otherwise.

        Returns:
            The lifted state y, of shape (..., size).

        Raises:
            ValueError: if the shape does not fit the field, or the result passes the limits.

        Example:
            >>> import cfl
            >>> print(cfl.carleman(cfl.Field.from_expression("sin(x)"), order=3).lift(0.5))
            [0.5   0.25  0.125]
        """
        d = self.field.dimension
        points = checks.states(x, d, "x")
        values = points.size // d * self.size
        checks.within_limit("Lifting x", values, "values", checks.MAX_VALUES, "Split x")
        batch_shape = points.shape if d == 1 else points.shape[:-1]
        states = self.field.dynamics.layout.with_time(points.reshape(-1, d))
        return self.basis(states).reshape(*batch_shape, self.size)

    def solve(self, x0: ArrayLike, t: ArrayLike) -> Solution:
        """Solve the section from x0, with the work shared over the batch.

        Args:
            x0: a state or a batch: shape (...) for a scalar field, and (..., d) otherwise.
                It is the state at t = 0, whatever the first time asked for.
            t: a time, or an array of times, which need not be sorted. None may be negative.

        Returns:
            A :class:`Solution`. A section that diverges gives large values, or NaN after an
            overflow, and no error.

        Raises:
            ValueError: if the result or the number of steps passes the limits.

        Warns:
            RoundingWarning: if the section's terms dwarf their sum, as they can at high orders.

        Example:
            >>> import cfl
            >>> model = cfl.fourier(cfl.Field.from_expression("sin(2*x)"), order=20)
            >>> print(model.solve([0.25, 1], t=[0, 0.25]).x.round(3))
            [[0.25  0.398]
             [1.    1.199]]
        """
        request = Request(self.field, x0, t)
        outcome = self.evolve(request)
        warn_of_rounding(outcome.spoilt(), self.remedy)
        return request.answer(outcome.x, outcome.half)

    def state_space(self) -> StateSpace:
        """Write the model in real numbers and without an offset, as control toolboxes need it.

        Returns:
            A :class:`StateSpace`. It has no input, so its B and D are zero.

        Raises:
            ValueError: if the model's matrix passes the limits.

        Example:
            >>> import cfl
            >>> cfl.carleman_fourier(cfl.Field.from_expression("sin(x)"), order=3).state_space()
            <StateSpace: 18 states, 2 outputs>
        """
        layout = self.field.dynamics.layout
        return real_form(self.matrix, self.offset, self.lift, self.outputs, layout)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: order {self.order}, {checks.count(self.size)} states>"

    # What a lift implements. These serve the rest of the package, and are not public.

    @property
    def outputs(self) -> Array:
        """The state from which each variable is read."""
        return np.arange(self.field.dimension)

    @abstractmethod
    def build_matrix(self) -> sparse.csr_array:
        """The matrix, afresh."""

    @abstractmethod
    def basis(self, states: Array) -> Array:
        """The lifted states, (batch, size), for checked states, (batch, state_size)."""

    @abstractmethod
    def evolve(self, request: Request) -> Outcome:
        """The section's result for a checked request."""
