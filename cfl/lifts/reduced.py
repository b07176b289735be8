"""The exact reduction of the Carleman-Fourier section to net indices.

Since z_j·z_{j+dL} = 1, a state's value and equation depend only on its degree k and its net
index n = γ₊ − γ₋. Mode α sends (k, n) to (k + |α|, n + α), with the entry i n·(τ₁g_α, …, τ_L g_α).
"""

import math

import numpy as np
from scipy import sparse

from ..fields.cancellation import lifted_states
from ..fields.field import Field
from ..numerics.checks import Array
from . import limits
from .entries import assemble, diagonal, free_rates
from .model import Model
from .primary_block import LinearSection
from .search import GradedStates, find_graded_states
from .solution import Outcome, Request


class ReducedModel(Model):
    """A Carleman-Fourier section on only the states (k, n) that its outputs depend on."""

    remedy = "Use cfl.solve, which sums the same section by a more accurate route"

    def __init__(self, field: Field, states: GradedStates) -> None:
        super().__init__(field, states.order, len(states.indices))
        self.states = states

    @property
    def indices(self) -> Array:
        return np.column_stack([self.states.degrees, self.states.indices])

    def reduced(self) -> "ReducedModel":
        """This model itself, which is reduced already."""
        return self

    def build_matrix(self) -> sparse.csr_array:
        rotation = free_rates(self.states.indices, self.field.dynamics.moves)
        return assemble([diagonal(rotation), *self.states.links], self.size)

    def basis(self, states: Array) -> Array:
        return lifted_states(states, self.states.indices, self.field.dynamics.layout)

    def section(self, end: float) -> LinearSection:
        """The linear system on [0, end]."""
        return LinearSection(self.field.dynamics, self.matrix, self.states.indices, end)

    def evolve(self, request: Request) -> Outcome:
        if self.field.dynamics.layout.velocities:  # their powers must be of comparable size
            return request.in_natural_units(self._evolve_as_asked)
        return self._evolve_as_asked(request)

    def _evolve_as_asked(self, request: Request) -> Outcome:
        """The same section of the request's field, which may be in other units."""
        model = self
        if request.field is not self.field:
            moves = request.field.dynamics.moves
            model = ReducedModel(request.field, find_graded_states(moves, self.order, math.inf))
        return model.section(request.end).solve(request.states, request.times)


def reduce(field: Field, order: int, work: float = limits.MAX_WORK) -> ReducedModel | None:
    """The reduced model of the highest order up to ``order`` that fits the limits, if any does."""
    room = limits.room_for_states(field.dynamics, work)
    if not room:
        return None
    return ReducedModel(field, find_graded_states(field.dynamics.moves, order, room))


def reduce_fully(field: Field, order: int, work: float = limits.MAX_WORK) -> ReducedModel | None:
    """The reduced model of exactly this order, if it fits the limits."""
    model = reduce(field, order, work)
    return model if model is not None and model.order == order else None
