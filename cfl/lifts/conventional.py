"""The conventional Fourier lift (3.1). Its states are the waves exp(inx), each stored once."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ..fields.cancellation import lifted_states
from ..fields.field import Field
from ..numerics import checks
from ..numerics.checks import Array
from . import limits
from .entries import Entries, assemble
from .model import Model
from .primary_block import LinearSection
from .search import find_waves, links_between
from .solution import Outcome, Request


def conventional_matrix(field: Field, order: int) -> sparse.csr_array:
    """The matrix [i n τ g_{n'−n}] of (3.2), for one angle, and n and n' from −N to N.

    It contains **H**, and **h** as the column n' = 0.
    """
    tau = field.frequencies[0]
    modes = np.append(field.modes[:, 0], 0)
    g = np.append(field.coefficients[:, 0], field.constant)

    n = np.arange(-order, order + 1)
    rows, m = np.nonzero(abs(n[:, None] + modes) <= order)
    entries = Entries(rows, rows + modes[m], 1j * tau * n[rows] * g[m])
    return assemble([entries], len(n))


class ConventionalModel(Model):
    """The :class:`Model` that :func:`fourier` returns.

    Args:
        waves: the index n of each wave. The wave n = 0, if it is listed, is no state of the model.
            It is always 1, and its column is the offset.
        on_waves: the matrix on all those waves.
        first_output: the row from which the outputs follow each other.
    """

    def __init__(
        self, field: Field, order: int, waves: Array, on_waves: sparse.csr_array, first_output: int
    ) -> None:
        self._waves = waves
        self._on_waves = on_waves
        self._first_output = first_output
        self._is_state: Array = abs(waves).sum(axis=1) > 0
        super().__init__(field, order, int(self._is_state.sum()))

    @property
    def indices(self) -> Array:
        return self._waves[self._is_state]

    @property
    def offset(self) -> Array:
        return (self._on_waves @ ~self._is_state)[self._is_state]

    @property
    def outputs(self) -> Array:
        return self._is_state[: self._first_output].sum() + np.arange(self.field.dimension)

    def build_matrix(self) -> sparse.csr_array:
        return self._on_waves[self._is_state][:, self._is_state]

    def basis(self, states: Array) -> Array:
        return lifted_states(states, self.indices, self.field.dynamics.layout)

    def section(self, end: float) -> LinearSection:
        """The linear system on [0, end], with its outputs first."""
        reordered = np.roll(np.arange(len(self._waves)), -self._first_output)
        matrix = self._on_waves[reordered][:, reordered]
        return LinearSection(self.field.dynamics, matrix, self._waves[reordered], end)

    def evolve(self, request: Request) -> Outcome:
        return self.section(request.end).solve(request.states, request.times)


def waves_of(
    field: Field,
    order: int,
    outputs: Array | None = None,
    divisors: Array | int = 1,
    or_else: str = " or a lower order",
) -> Array:
    """The waves with ‖n‖₁ ≤ ``order`` that the outputs depend on: see :func:`find_waves`.

    A refusal ends its advice with ``or_else``.
    """
    g = field.dynamics
    if g.layout.velocities:
        raise ValueError(
            "field has velocities, and the conventional lift and its guarantees cover only "
            "angles; use cfl.carleman_fourier or cfl.integrate"
        )
    room = limits.room_for_states(g)
    waves = find_waves(g.moves, order, room, outputs, divisors) if room else None
    if waves is None:
        raise ValueError(
            f"The conventional lift of order {order} passes the limit of {limits.SEARCH_LIMITS}. "
            f"Use fewer variables{or_else}"
        )
    return waves


def fourier(field: Field, order: int) -> Model:
    """Make the section (5.7) of the conventional lift.

    For a scalar field with one frequency, the states are exp(inτx) for n = −N, …, −1, 1, …, N.
    For any other field of angles, they are those waves exp(i n·x̃) with 0 < ‖n‖₁ ≤ N that the
    outputs depend on, with the outputs first. Here x̃ lists τ₁x, …, τ_L x and any clocks.

    Args:
        field: the field to lift. It must have no velocities.
        order: the highest norm N of a wave that is kept.

    Returns:
        A :class:`Model` with **H** as its matrix, **h** as its offset and the n as its indices.

    Raises:
        ValueError: if the field has velocities, or the lift passes the limits.

    Example:
        >>> import cfl
        >>> model = cfl.fourier(cfl.Field.from_expression("1 + sin(2*x)"), order=2)
        >>> print(model.indices.ravel(), model.offset.real)
        [-2 -1  1  2] [-1.  0.  0. -1.]
    """
    g = limits.checked_dynamics(field)
    if g.extended_size == 1 and not g.layout.velocities:
        order = checks.whole("order", order, high=math.inf)
        limits.require_conventional(order)
        waves = np.arange(-order, order + 1)[:, None]
        matrix = conventional_matrix(field, order)
        return ConventionalModel(field, order, waves, matrix, first_output=order + 1)

    order = checks.whole("order", order)
    waves = waves_of(field, order)
    matrix = assemble([links_between(g.moves, waves).inside], len(waves))
    return ConventionalModel(field, order, waves, matrix, first_output=0)
