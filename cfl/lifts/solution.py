"""Results, and the checked request (states and times) that each one answers."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..fields.units import natural_units
from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.rounding import SPOILT, RoundingWarning
from ..numerics.trigonometric import cis
from .limits import checked_dynamics


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """States at given times.

    Attributes:
        t: the times, as given.
        x: the state, of shape shape(x0) + shape(t). For the Fourier lifts it is the continuous
            phase (3.10) of ``z``, divided by τ₁ and starting at x0.
        z: the estimate of exp(iτ₁x), of the same shape. For a velocity it is the velocity itself.
    """

    t: Array
    x: Array
    z: Array
    _half: Array  # the first half of the primary block

    @property
    def primary(self) -> Array:
        """The whole primary block, estimating exp(iτ₁x), …, exp(iτ_L x) and their conjugates.

        Its shape is the batch's shape, then (2·d·L,), then shape(t).
        """
        return np.concatenate([self._half, self._half.conj()], axis=-1 - np.ndim(self.t))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: x and z of shape {np.shape(self.x)}>"


@dataclass(frozen=True, eq=False, repr=False)
class SteppedSolution(Solution):
    """The :class:`Solution` that :func:`integrate` returns.

    Attributes:
        steps: the number of equal steps taken to the last time.
        step_size: their length.
        order: the order of the lift on each step.
        bound: a bound on the error of every entry of ``x``, of shape shape(t). It is proved for
            truncation, and has allowances for rounding and for interpolation in time.
    """

    steps: int
    step_size: float
    order: int
    bound: Array


class Outcome(NamedTuple):
    """What a route computes, before it takes the shape of the request.

    Attributes:
        x: the states, (batch, state_size, times).
        half: the first half of the primary block, (batch, extended_size, times). The classical
            lift has none.
        rounding: an estimate of the rounding error, which broadcasts to (batch, times).
    """

    x: Array
    half: Array | None = None
    rounding: Array = np.zeros(1)

    def spoilt(self, level: float = SPOILT) -> Array:
        """The estimate where it is above ``level``, relative to a large result; elsewhere 0."""
        if not (self.rounding > level).any():
            return np.zeros((1, 1))
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(self.rounding > level * self.size(), self.rounding, 0)

    def size(self) -> Array:
        """What the rounding is compared with, (batch, times): the largest output, or else 1."""
        result = self.x if self.half is None else self.half
        return abs(result).max(axis=1).clip(min=1)


def warn_of_rounding(estimates: Array, remedy: str) -> None:
    """Warn the caller of a public function, if any of the ``spoilt`` estimates is above zero."""
    if estimates.any():
        message = f"rounding has spoilt this result, by as much as {estimates.max():.0e}. {remedy}"
        warnings.warn(message, RoundingWarning, stacklevel=3)


class Request:
    """A user's x0 and t, checked, and flattened for the routes.

    Attributes:
        x0, t: as they were given.
        states: (batch, state_size).
        times: (times,).
        end: the last of the times.
    """

    def __init__(self, field: Field, x0: object, t: object) -> None:
        g = checked_dynamics(field)
        self.field = field
        self.x0 = checks.states(x0, field.dimension)
        self.t = checks.times(t)
        size = self.x0.size * len(field.frequencies) * self.t.size
        remedy = "Split x0 or t into parts"
        checks.within_limit("The result for x0 and t", size, "values", checks.MAX_VALUES, remedy)

        self.states = g.layout.with_time(self.x0.reshape(-1, field.dimension))
        self.times = self.t.ravel()
        self.end = float(self.times.max(initial=0))

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape of x0 without the axis of the variables."""
        return self.x0.shape if self.field.dimension == 1 else self.x0.shape[:-1]

    def moved(self, g: Dynamics, states: Array) -> Request:
        """The same times, for the field and the states in other coordinates."""
        request = copy.copy(self)
        request.field = Field(g)
        request.states = states
        return request

    def in_natural_units(self, route: Callable[[Request], Outcome]) -> Outcome:
        """Put this request to a route in natural units, and convert its outcome back."""
        g = self.field.dynamics
        units = natural_units(g, self.states, self.end)
        if units.g is g:
            return route(self)
        natural = route(self.moved(units.g, units.from_user(self.states)))

        with np.errstate(over="ignore", invalid="ignore"):
            half = natural.half
            if half is not None:
                is_velocity = g.layout.is_velocity
                half = half * np.where(is_velocity, units.scales[g.layout.variable_of], 1)[:, None]
            outcome = Outcome(units.to_user(natural.x), half, natural.rounding)
            # The rounding keeps its share of the result, by which it is judged.
            growth = np.nan_to_num(outcome.size() / natural.size(), nan=1)
            return outcome._replace(rounding=natural.rounding * growth)

    def answer(self, x: Array, half: Array | None = None) -> Solution:
        """The parts of an :class:`Outcome` in the user's shapes. ``half`` defaults to exp(ix)."""
        d = self.field.dimension
        layout = self.field.dynamics.layout
        x[..., self.times == 0] = self.states[..., None]  # exactly, and not to rounding
        if half is None:
            with np.errstate(invalid="ignore"):
                half = cis(layout.extend(x.swapaxes(1, 2)).swapaxes(1, 2))
            half[:, layout.velocities] = x[:, layout.velocities]
        if layout.forcing_rates:  # the time and its clocks are no part of the answer
            x = x[:, :d]
            half = half[:, ~layout.is_clock]

        shape = self.x0.shape + self.t.shape
        return Solution(
            t=self.t.copy()[()],  # [()] turns an array without axes into a number
            x=x.reshape(shape)[()],
            z=half[:, :d].reshape(shape)[()],
            _half=half.reshape((*self.batch_shape, half.shape[1], *self.t.shape)),
        )
