"""Evaluating one short step at many states: its values, its gradients, and what they leave out.

Around a centre c, an output Ψ of the step obeys

    |Ψ(c + δ) − Ψ(c) − ∇Ψ(c)·δ| ≤ ½ δᵀSδ.

The *curvature* S is the same at every state. It is the sum of |coefficient|·kkᵀ over the waves
exp(i k·x) of Ψ, with a little more for those that multiply velocities: see Proposition 13B.
"""

from typing import NamedTuple

import numpy as np

from ...fields.layout import Layout
from ...fields.waves import WaveTable
from ...numerics import multi_index
from ...numerics.batches import SECOND_CACHE, blocks, concatenated
from ...numerics.checks import Array
from ...numerics.trigonometric import cos_sin
from .frame import RATE_ROUNDING, ROUNDING, CellFrame
from .terms import StepSeries


class Linearization(NamedTuple):
    """Outputs at the centres of the cells, (cells, ...), and their gradients, (cells, ..., d)."""

    values: Array
    gradients: Array


class CellStep:
    """A series that is ready to be evaluated.

    Its first d outputs are the variables, and the others are the quantities that were asked for.
    All are taken in the turning frame.

    Attributes:
        state_curvature: S for each variable at the end of the step, (d, d, d).
        first_curvature: S for each quantity at the start of the step, (quantities, d, d).
        later_curvature: s times this bounds what a time sh into the step adds to that.
    """

    def __init__(self, series: StepSeries, layout: Layout, frame: CellFrame) -> None:
        self.h = series.h
        self.scales = series.scales
        self.variables = slice(layout.dimension)
        self.quantities = slice(layout.dimension, None)
        self._series = series
        self._layout = layout

        indices, coefficients = _by_state(series.terms, layout)
        self._vectors = layout.wave_vectors(indices)[:, self.variables]
        self._phases = indices @ frame.phases
        self._rates = frame.rates(indices)
        self._powers = indices[:, layout.velocities]
        self.size = len(indices)

        at_end = coefficients.sum(axis=1)[:, self.variables]
        self._state_weights = self._weights(indices, at_end)
        self._quantity_weights = self._weights(indices, coefficients[..., self.quantities])

        moduli = (series.speeds**self._powers).prod(axis=1)  # the largest of each lifted state
        sizes = abs(coefficients) * moduli[:, None, None]
        self.state_curvature = self._curvature(abs(at_end) * moduli[:, None])
        self.first_curvature = self._curvature(sizes[:, 0, self.quantities])
        self.later_curvature = self._curvature(sizes[:, 1:, self.quantities].sum(axis=1))

        # What rounding acts on: the terms, with up to half a turn or a power for each unit of their
        # index; the variables; and the time, which turns the waves and changes the outputs.
        by_state = sizes.sum(axis=1)
        wavenumbers = layout.wave_vectors(abs(indices))[:, self.variables]
        rates_of_change = np.arange(sizes.shape[1]) @ sizes.sum(axis=0) / series.h
        self._rounded_terms = (1 + np.pi * abs(indices).sum(axis=1)) @ by_state
        self._rounded_state = wavenumbers.T @ by_state + abs(series.slopes)
        self._rounded_time = RATE_ROUNDING * abs(self._rates) @ by_state + rates_of_change

    def states_after(self, centres: Array, now: float) -> Linearization:
        """The variables at the end of the step: (cells, d), and the Jacobians."""
        found = self._evaluated(centres, now, self._state_weights)
        return Linearization(found.values + centres, found.gradients + np.eye(centres.shape[1]))

    def quantities_during(self, centres: Array, now: float) -> Linearization:
        """The quantities as polynomials in s: (cells, degrees, quantities), and their gradients."""
        found = self._evaluated(centres, now, self._quantity_weights)
        slopes = self._series.slopes[:, self.quantities]
        found.values[:, 0] += centres @ slopes
        found.gradients[:, 0] += slopes.T
        return found

    def truncation(self, s: Array) -> Array:
        """The proved error of every output at the times sh, with the outputs along a last axis."""
        errors = self._series.errors
        return s[..., None] ** np.arange(len(errors)) @ errors

    def rounding(self, extents: Array, now: float) -> Array:
        """An allowance, (cells, outputs), for cells on which |y| is within ``extents``."""
        of_time = (now + self.h) * self._rounded_time
        return ROUNDING * (self._rounded_terms + extents @ self._rounded_state + of_time)

    def _weights(self, indices: Array, coefficients: Array) -> Array:
        """The real matrix from the lifted states to the outputs and their gradients.

        Its shape is (2, states, ..., 1 + d), for the real and then the imaginary parts.
        """
        flat = coefficients.reshape(len(indices), -1)
        factors = np.column_stack([np.ones(len(indices)), 1j * self._vectors])  # 0 for a velocity
        weights = flat[..., None] * factors[:, None]

        keys = multi_index.keys(indices)  # they ascend, since the indices were merged
        occurs = flat.any(axis=1)  # not merely listed for this
        for q in self._layout.velocities:  # the derivative of v^a is a·v^(a−1)
            rows = np.flatnonzero((indices[:, q] > 0) & occurs)
            one_less = indices[rows] - (np.arange(indices.shape[1]) == q)
            targets = np.searchsorted(keys, multi_index.keys(one_less))
            weights[targets, :, 1 + q] = indices[rows, q, None] * flat[rows]
        return np.stack([weights.real, -weights.imag]).reshape(2, *coefficients.shape, -1)

    def _evaluated(self, states: Array, now: float, weights: Array) -> Linearization:
        phases = self._phases + now * self._rates
        flat_weights = weights.reshape(2, self.size, -1)
        results = np.empty((len(states), flat_weights.shape[2]))
        for rows in blocks(len(states), self.size, SECOND_CACHE):
            real, imaginary = cos_sin(states[rows] @ self._vectors.T + phases)
            for q, powers in zip(self._layout.velocities, self._powers.T, strict=True):
                table = states[rows, q, None] ** np.arange(powers.max(initial=0) + 1)
                factors = table[:, powers]
                real *= factors
                imaginary *= factors
            results[rows] = real @ flat_weights[0] + imaginary @ flat_weights[1]
        results = results.reshape(len(states), *weights.shape[2:])
        return Linearization(results[..., 0], results[..., 1:])

    def _curvature(self, sizes: Array) -> Array:
        """S for each output, from the sizes of its terms, (states, outputs).

        Along δ, the second derivative of exp(i k·x)·v^a is at most its largest modulus times

            (k·δ)² + 2 |k·δ| W + (|a| − 1) Σ_q a_q (δ_q/V_q)²,     W = Σ_q a_q |δ_q|/V_q.

        The middle term is at most (k·δ)² + Σ_q |a| a_q (δ_q/V_q)².
        """
        layout = self._layout
        k = self._vectors
        total_power = self._powers.sum(axis=1)
        is_mixed = (total_power > 0) & k.any(axis=1)

        curvature = (sizes.T * (1 + is_mixed))[:, None] * k.T @ k
        count = (total_power - 1 + total_power * is_mixed)[:, None] * self._powers
        in_velocities = sizes.T @ count / self._series.speeds**2
        curvature[:, layout.velocities, layout.velocities] += in_velocities
        return curvature


def _by_state(terms: list[WaveTable], layout: Layout) -> WaveTable:
    """One row for each lifted state, with the coefficients (states, degrees, outputs).

    Only real parts are needed, so each wave joins its conjugate. The constant is always listed, and
    so is each state with one power of a velocity less, which the gradients need.
    """
    all_terms = concatenated(terms)
    degrees = np.repeat(np.arange(len(terms)), [len(term.modes) for term in terms])

    is_mirrored = layout.leading_signs(all_terms.modes)[:, None] < 0
    indices = np.where(is_mirrored & ~layout.is_velocity, -all_terms.modes, all_terms.modes)
    values = np.where(is_mirrored, all_terms.coefficients.conj(), all_terms.coefficients)

    listed = [indices, np.zeros((1, layout.extended_size), indices.dtype)]
    for q in layout.velocities:
        listed.append(indices[indices[:, q] > 0] - (np.arange(layout.extended_size) == q))
    distinct = multi_index.distinct(np.concatenate(listed))
    coefficients = np.zeros((len(distinct.indices), len(terms), values.shape[1]), complex)
    np.add.at(coefficients, (distinct.place[: len(indices)], degrees), values)
    return WaveTable(distinct.indices, coefficients)
