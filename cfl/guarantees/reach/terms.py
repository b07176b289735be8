"""One short step of the Carleman-Fourier lift, as a polynomial in time with a proved error.

Write L for the chain rule, which takes a sum of lifted states to its time derivative. For a
quantity f, the terms

    Ψ₀ = f,      Ψ_j = (h/j)·L Ψ_{j−1}

give f a time sh into the step as Σ s^j Ψ_j. This is the Taylor polynomial in time of every section
whose order is high enough to keep these terms. Whatever is dropped from Ψ_j is a residual, so by
the certificate (8e) it adds at most s^j times its size to the error, for every state at once, as
does whatever rounding changes in Ψ_j. The linear part of f is taken in the turning frame.
"""

from typing import NamedTuple

import numpy as np

from ...fields.dynamics import Dynamics
from ...fields.formulas.quantities import Quantities
from ...fields.waves import WaveTable
from ...lifts.limits import MAX_WORK
from ...lifts.search import Arrows
from ...numerics import multi_index
from ...numerics.batches import concatenated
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

        self._initial = WaveTable(outputs.modes, outputs.coefficients)
        of_slopes = slope_of(outputs, g)
        push = (g.constant * g.layout.is_velocity[: g.state_size])[: g.layout.dimension]
        of_slopes.coefficients[0] = push @ self._slopes  # of the constant, without the rotation
        of_waves = self._derivative(self._initial, self._turning(self._initial.modes))
        self._slope = concatenated([of_slopes, of_waves]).merged()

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
        scales = self._sizes(concatenated([self._initial, term]).varying(), speeds).sum(axis=0)
        terms = [self._initial]
        errors = [np.zeros_like(scales)]
        seen = set(multi_index.keys(self._initial.modes).tolist())

        # Rounding acts on the products in each derivative before they cancel.
        gains = (speeds ** self._shifts[:, self._g.layout.velocities]).prod(axis=1)
        unit_rates = abs(self._rates) @ gains

        def row_sums(f: WaveTable, turning: Array) -> Array:
            return abs(f.modes) @ unit_rates + RATE_ROUNDING * abs(turning)

        of_field = self._sizes(self._slope, speeds).sum(axis=0)[: len(self._slopes)]
        first_rates = row_sums(self._initial, self._turning(self._initial.modes))
        of_waves = first_rates @ self._sizes(self._initial, speeds)
        uncancelled = of_field @ abs(self._slopes) + of_waves
        for degree in range(1, _MAX_DEGREE + 1):
            sizes = self._sizes(term, speeds)
            if not np.isfinite(sizes).all():
                break
            kept = self._largest(sizes, scales, _DROPPED_SHARE * accuracy)
            errors.append(sizes[~kept].sum(axis=0) + ROUNDING * uncancelled * h / degree)
            if not kept.any():
                return StepSeries(h, speeds, self._slopes, terms, np.array(errors), scales)
            terms.append(term.selected(kept))
            seen.update(multi_index.keys(terms[-1].modes).tolist())
            if len(seen) > room:
                raise TooLarge
            turning = self._turning(terms[-1].modes)
            uncancelled = row_sums(terms[-1], turning) @ sizes[kept]
            derivative = self._derivative(terms[-1], turning)
            term = WaveTable(derivative.modes, derivative.coefficients * (h / (degree + 1)))
        raise TooLong

    def _derivative(self, f: WaveTable, turning: Array) -> WaveTable:
        """L f: each state turns at its given rate, and sends its coefficient along its moves."""
        values = f.modes @ self._rates
        values[:, 0] += 1j * turning
        arrows = Arrows.of(values, f.modes, self._shifts)
        entries, way_in = arrows.numbered()
        indices = f.modes[arrows.rows[way_in]] + self._shifts[arrows.moves[way_in]]
        return WaveTable(indices, entries.sent(f.coefficients, len(indices)))

    def _sizes(self, f: WaveTable, speeds: Array) -> Array:
        """The largest modulus of each term of each output."""
        powers = f.modes[:, self._g.layout.velocities]
        return abs(f.coefficients) * (speeds**powers).prod(axis=1)[:, None]

    def _largest(self, sizes: Array, scales: Array, negligible: float) -> Array:
        """Mark the terms to keep: all but the smallest, whose shares of the scales are negligible.

        No more are kept than can be differentiated within the limit on work.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            by_output = np.divide(sizes.T, scales[:, None], order="C")  # long rows are faster
        shares = np.fmax.reduce(by_output, initial=0)  # which passes over 0/0
        ascending = np.argsort(shares)
        dropped = np.searchsorted(np.cumsum(shares[ascending]), negligible, side="right")
        too_many = len(shares) - MAX_WORK // len(self._shifts)
        kept = np.ones(len(shares), bool)
        kept[ascending[: max(int(dropped), too_many)]] = False
        return kept
