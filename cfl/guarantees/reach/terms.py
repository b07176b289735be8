"""One short step of the Carleman-Fourier lift, as a polynomial in time with a proved error.

Write L for the chain rule, which takes a sum of lifted states to its time derivative. For a
quantity f, the terms

    Ψ₀ = f,      Ψ_j = (h/j)·L Ψ_{j−1}

give f a time sh into the step as Σ s^j Ψ_j. This is the Taylor polynomial in time of every section
whose order is high enough to hold these terms. Whatever is dropped from Ψ_j is a residual, so by
the certificate (8e) it adds at most s^j times its size to the error, for every start at once. So
does whatever rounding changes in Ψ_j. The linear part of f is taken in the turning frame.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...fields.dynamics import Dynamics
from ...fields.formulas.quantities import Quantities
from ...fields.waves import WaveTable, joined
from ...lifts.limits import MAX_WORK
from ...numerics import multi_index
from ...numerics.checks import Array
from ..quantities import slope_of
from .frame import RATE_ROUNDING, ROUNDING, CellFrame

_MAX_DEGREE = 24
_DROPPED_SHARE = 1 / 4  # of the accuracy, for each degree; only the last few use theirs up


class StepSeries(NamedTuple):
    """The outputs, a time sh into a step: slopes·x + Σ_j s^j terms[j], to within Σ_j s^j errors[j].

    Attributes:
        slopes: (d, outputs).
        errors: (degrees + 1, outputs). They hold for as long as each |v| is within its ``speeds``.
        scales: the size of each output's change in a step, by which its accuracy is judged.
    """

    h: float
    speeds: Array
    slopes: Array
    terms: list[WaveTable]
    errors: Array
    scales: Array


class TooLong(Exception):
    """The terms do not die out soon enough, so the step must be shorter."""


class TooLarge(Exception):
    """The terms have more states than there is room for."""


class Expansion:
    """The terms of the ``outputs``, for steps of any length. The variables must come first."""

    def __init__(self, g: Dynamics, outputs: Quantities, frame: CellFrame) -> None:
        self._g = g
        self._turning = frame.rates
        self._slopes = outputs.slopes
        # The diagonal is one more move, which shifts nothing. Its rotation is left to the frame.
        self._rates = np.column_stack([g.moves.diagonal.real + 0j, g.moves.rates])
        self._shifts = np.pad(g.moves.shifts, ((1, 0), (0, 0)))

        self._start = WaveTable(outputs.modes, outputs.coefficients)
        of_slopes = slope_of(outputs, g)
        push = (g.constant * g.layout.is_velocity[: g.state_size])[: g.layout.dimension]
        of_slopes.coefficients[0] = push @ self._slopes  # of the constant, without the rotation
        of_waves = self._derivative(self._start, self._turning(self._start.modes))
        self._slope = joined([of_slopes, of_waves]).merged()

    def rate(self, speeds: Array) -> float:
        """How fast the terms grow: the most by which one more derivative enlarges an output."""
        slope = self._slope.varying()
        sizes = self._sizes(slope, speeds)
        first = sizes.sum(axis=0)
        affordable = slope.selected(self._largest(sizes, first, negligible=0))
        derivative = self._derivative(affordable, self._turning(affordable.modes))
        second = self._sizes(derivative, speeds).sum(axis=0)
        changing = first > 0
        return float((second[changing] / first[changing]).max(initial=0))

    def series(self, h: float, speeds: Array, accuracy: float, room: int) -> StepSeries:
        """The step of length h to that relative accuracy, in at most ``room`` states."""
        term = WaveTable(self._slope.modes, h * self._slope.coefficients)
        scales = self._sizes(joined([self._start, term]).varying(), speeds).sum(axis=0)
        terms = [self._start]
        errors = [np.zeros_like(scales)]
        seen = multi_index.keys(self._start.modes)
        of_field = self._sizes(self._slope, speeds).sum(axis=0)[: len(self._slopes)]
        uncancelled = of_field @ abs(self._slopes) + self._uncancelled(
            self._start, self._turning(self._start.modes), speeds
        )
        for degree in range(1, _MAX_DEGREE + 1):
            sizes = self._sizes(term, speeds)
            if not np.isfinite(sizes).all():
                break
            kept = self._largest(sizes, scales, _DROPPED_SHARE * accuracy)
            errors.append(sizes[~kept].sum(axis=0) + ROUNDING * uncancelled * h / degree)
            if not kept.any():
                return StepSeries(h, speeds, self._slopes, terms, np.array(errors), scales)
            terms.append(term.selected(kept))
            seen = np.union1d(seen, multi_index.keys(terms[-1].modes))
            if len(seen) > room:
                raise TooLarge
            turning = self._turning(terms[-1].modes)
            derivative = self._derivative(terms[-1], turning)
            uncancelled = self._uncancelled(terms[-1], turning, speeds)
            term = WaveTable(derivative.modes, derivative.coefficients * (h / (degree + 1)))
        raise TooLong

    def _derivative(self, f: WaveTable, turning: Array) -> WaveTable:
        """L f: each state turns at its given rate, and sends its coefficient along its moves."""
        entries = f.modes @ self._rates
        entries[:, 0] += 1j * turning
        state, move = np.nonzero(entries)
        target_keys = multi_index.keys(f.modes)[state] + multi_index.keys(self._shifts)[move]
        _, way_in, target = np.unique(target_keys, return_index=True, return_inverse=True)
        shape = (len(way_in), len(f.modes))
        first_arrows = np.searchsorted(state, np.arange(len(f.modes) + 1))  # of each state
        arrows = sparse.csc_array((entries[state, move], target, first_arrows), shape)
        indices = f.modes[state[way_in]] + self._shifts[move[way_in]]
        return WaveTable(indices, arrows @ f.coefficients)

    def _uncancelled(self, f: WaveTable, turning: Array, speeds: Array) -> Array:
        """The size of L f for each output, if none of the products in it were to cancel."""
        gains = (speeds ** self._shifts[:, self._g.layout.velocities]).prod(axis=1)
        rates = abs(f.modes) @ abs(self._rates) @ gains + RATE_ROUNDING * abs(turning)
        return rates @ self._sizes(f, speeds)

    def _sizes(self, f: WaveTable, speeds: Array) -> Array:
        """The largest modulus of each term of each output."""
        powers = f.modes[:, self._g.layout.velocities]
        return abs(f.coefficients) * (speeds**powers).prod(axis=1)[:, None]

    def _largest(self, sizes: Array, scales: Array, negligible: float) -> Array:
        """Mark the terms to keep: all but the smallest, whose shares of the scales are negligible.

        No more are kept than can be differentiated within the limit on work.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(sizes > 0, sizes / scales, 0).max(axis=1, initial=0)
        ascending = np.argsort(shares)
        dropped = np.searchsorted(np.cumsum(shares[ascending]), negligible, side="right")
        too_many = len(shares) - MAX_WORK // len(self._shifts)
        kept = np.ones(len(shares), bool)
        kept[ascending[: max(int(dropped), too_many)]] = False
        return kept
