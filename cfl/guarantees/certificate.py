"""The conventional lift as a function of x₀, with a bound that it proves for itself.

Each output is ψ(x₀, t) = Σ c_n(t) exp(i n·x₀), where c' = Mᵀc. Whatever c is, the error is at most
the integral (8e) of the residual's coefficients, Σ|ρ_n|. Here c is a piecewise polynomial in t, and
the residual has three parts: the dropped waves, each piece's highest term, and rounding.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import comb

from ..fields.field import Field
from ..fields.waves import WaveTable
from ..lifts.entries import assemble
from ..numerics import checks
from ..numerics.checks import EPSILON, Array
from ..numerics.linear_ode import DEGREE, POWERS, TaylorSpan, pieces
from ..numerics.trigonometric import cis
from .generator import Generator
from .quantities import the_waves

MAX_WORK = 250_000_000  # steps × entries × outputs
ROUNDING = 8 * EPSILON  # of each term of a sum: a coefficient, or its rate of change

_SETTLED = 1e-13  # once the waves in x₀ sum to less, noise has made x₀ irrelevant
_SPEED_WEIGHT = 1e-2  # on that sum for a phase's speed, which rounding blurs more
_SHORT_PIECES = 4  # the first ones, whose length does not yet predict the work
_COPIES = 3  # of the dropped waves, while a step is measured
_SPLIT = "Split of into parts"
_TO_BERNSTEIN = comb(POWERS[:, None], POWERS) / comb(DEGREE, POWERS)  # from the powers of s


@dataclass(frozen=True)
class Error:
    """A bound on the error of each output, by its two sources."""

    truncation: Array
    rounding: Array

    @property
    def total(self) -> Array:
        return self.truncation + self.rounding

    def __add__(self, other: "Error") -> "Error":
        return Error(self.truncation + other.truncation, self.rounding + other.rounding)


class Averages(NamedTuple):
    """A value for each quantity, or its coefficients as a function of x₀, and its error."""

    values: Array
    error: Error

    def improved_by(self, other: "Averages") -> "Averages":
        """These averages, but the other ones wherever their bound is less."""
        is_better = other.error.total < self.error.total
        error = Error(
            np.where(is_better, other.error.truncation, self.error.truncation),
            np.where(is_better, other.error.rounding, self.error.rounding),
        )
        return Averages(np.where(is_better, other.values, self.values), error)


class _Residual(NamedTuple):
    """What the error of a piece is made from. Each part has a row for each power of the time.

    Attributes:
        lost_waves: the coefficients of the dropped waves, (powers, lost waves, outputs).
        moduli: Σ|c_n|, (powers, outputs).
        rates: Σ|c_n| times the sum of the moduli in the row of n, (powers, outputs).
    """

    lost_waves: Array
    moduli: Array
    rates: Array

    def integral(self, h: float, scales: Array) -> Error:
        """The error added in the first time h of the piece, to which ``scales`` fit its terms.

        The integral of |p| over [0, 1] is at most the mean modulus of p's Bernstein coefficients.
        """
        as_reals = self.lost_waves.reshape(DEGREE + 1, -1).view(float)  # a real product is faster
        bernstein = ((_TO_BERNSTEIN * scales) @ as_reals).view(complex)
        lost = abs(bernstein).sum(axis=0).reshape(self.lost_waves.shape[1:]).sum(axis=0)
        highest_term = scales[-1] * self.rates[-1]
        truncation = h * (lost + highest_term) / (DEGREE + 1)
        if h == 0:  # nothing has been computed yet
            return Error(truncation, np.zeros_like(truncation))
        summed = scales @ self.moduli + h * (scales / (POWERS + 1)) @ self.rates
        return Error(truncation, ROUNDING * summed)


class Certificate:
    """The lift of one order, for dx = g dt + σ dW with ``noise`` as the σ of each variable.

    The outputs are the columns of ``waves``, by default exp(iτ₁x), plus the integrals over time of
    those of ``drift``, so c' = Mᵀc + b, where b has the coefficients of the drift. To keep that
    system homogeneous, it has one more state for each output, which is always 1.

    A refusal ends its advice with ``or_else``.

    Attributes:
        indices: the waves n, as multiples of the extended state.
        vectors: the same as wave vectors in x, at t = 0: (waves, d).
    """

    def __init__(
        self,
        field: Field,
        order: int,
        noise: Array | float = 0.0,
        waves: WaveTable | None = None,
        drift: WaveTable | None = None,
        or_else: str = "",
    ) -> None:
        f = waves or the_waves(field.dynamics)
        drift = drift or WaveTable(f.modes[:0], f.coefficients[:0])
        generator = Generator(field, order, np.vstack([f.modes, drift.modes]), noise, or_else)
        self.indices = generator.indices
        self.vectors = generator.vectors[:, : field.dimension]
        self._is_noisy = generator.is_noisy
        self._waves = slice(len(self.indices))

        outputs = f.coefficients.shape[1]
        self._or_else = or_else
        self._is_list = outputs > field.dimension
        rows = len(self.indices) + _COPIES * generator.lost_count + outputs * (len(drift.modes) > 0)
        size = (DEGREE + 1) * rows * outputs
        remedy = _SPLIT if self._is_list else f"Use fewer variables{or_else}"
        checks.within_limit("One step of this lift", size, "values", 2 * checks.MAX_VALUES, remedy)

        self._initial = generator.coefficients_of(WaveTable(f.modes, f.coefficients))
        self._matrix = assemble([generator.inside], len(self.indices)).T.tocsr()
        row_sums = generator.row_sums
        self._speeds = abs(drift.coefficients).sum(axis=0)  # of the linear parts
        if self._speeds.any():
            b = sparse.csr_array(generator.coefficients_of(drift))
            still = sparse.csr_array((outputs, outputs))
            self._matrix = sparse.block_array([[self._matrix, b], [None, still]], format="csr")
            self._initial = np.vstack([self._initial, np.eye(outputs)])
            row_sums = np.append(row_sums, self._speeds)
        self._weights = np.stack([np.ones(len(row_sums)), row_sums])

        dropped = generator.dropped
        self._edge, on_edge = np.unique(dropped.rows, return_inverse=True)  # they lost an entry
        shape = (generator.lost_count, len(self._edge))
        self._dropped = sparse.csr_array((dropped.values, (dropped.columns, on_edge)), shape)
        constant_states = len(row_sums) - len(self.indices)
        self._depends_on_x0 = np.pad(self.vectors.any(axis=1), (0, constant_states))

    def at(self, times: Array, ceiling: float = np.inf) -> Iterator[Averages]:
        """ψ at ascending times: its coefficients, (waves, outputs), and its error for every x₀.

        It ends early if truncation passes the ceiling and the rounding.
        """
        end = times.max(initial=0)
        outputs = self._initial.shape[1]
        error = Error(np.zeros(outputs), np.zeros(outputs))
        scratch = np.empty((DEGREE + 1, *self._initial.shape))
        done = 0
        for count, piece in enumerate(pieces(self._matrix, self._initial, end), start=1):
            length = piece.end - piece.start
            residual = self._residual(piece, scratch)
            while done < len(times) and times[done] <= piece.end:
                share = (times[done] - piece.start) / (length or 1)
                scales = piece.scales * share**POWERS
                added = residual.integral(share * length, scales)
                yield Averages(np.tensordot(scales, piece.terms, 1)[self._waves], error + added)
                done += 1
            error += residual.integral(length, piece.scales)
            is_useful = error.truncation <= np.maximum(ceiling, np.minimum(error.rounding, 1))
            if done == len(times) or not is_useful.all():
                return

            needed_until = end
            if self._is_noisy:
                memory = self._memory(piece.final)
                if memory <= _SETTLED:
                    yield from self._settled(piece.final, error, times[done:] - piece.end)
                    return
                # At its rate so far, the memory of x₀ will have faded by then.
                needed_until = min(end, piece.end * np.log(_SETTLED) / np.log(min(memory, 0.5)))
            if count > _SHORT_PIECES:
                still_to_come = (needed_until - piece.end) / piece.next_length
                self._require_affordable(end, count + still_to_come)

    def _residual(self, piece: TaylorSpan, scratch: Array) -> _Residual:
        outputs = piece.terms.shape[2]
        on_edge = piece.terms.transpose(1, 0, 2)[self._edge].reshape(-1, (DEGREE + 1) * outputs)
        lost_waves = (self._dropped @ on_edge).reshape(-1, DEGREE + 1, outputs).transpose(1, 0, 2)
        sums = self._weights @ np.abs(piece.terms, out=scratch)
        return _Residual(np.ascontiguousarray(lost_waves), moduli=sums[:, 0], rates=sums[:, 1])

    def _memory(self, c: Array) -> float:
        """How much x₀ still matters: to a periodic quantity, or to a phase's speed."""
        memory = self._depends_on_x0 @ abs(c)
        drifts = self._speeds > 0
        if drifts.any():
            changes = self._depends_on_x0 @ abs(self._matrix @ c)
            memory[drifts] = _SPEED_WEIGHT * changes[drifts] / self._speeds[drifts]
        return memory.max()

    def _settled(self, c: Array, error: Error, waits: Array) -> Iterator[Averages]:
        """ψ after further waits, once x₀ no longer matters.

        A periodic quantity drops its waves in x₀, and a phase keeps them as they are. What still
        changes are the constant and the waves of the clocks, and those have a closed form.
        """
        is_dropped = np.outer(self._depends_on_x0, self._speeds == 0)
        error += Error((abs(c) * is_dropped).sum(axis=0), np.zeros(c.shape[1]))
        c = np.where(is_dropped, 0, c)

        rates = self._matrix @ c
        frozen = abs(rates[self._depends_on_x0]).sum(axis=0)  # as good as rounding, by now
        rounding_rate = frozen + ROUNDING * (self._weights[1] @ abs(c))
        truncation_rate = abs(self._dropped @ c[self._edge]).sum(axis=0)

        rates[self._depends_on_x0] = 0
        turning = self._matrix.diagonal().imag[:, None]
        for wait in waits:
            half_angle = 0.5 * turning * wait
            integral = wait * cis(half_angle) * np.sinc(half_angle / np.pi)  # of exp(i·turning·s)
            later = c + rates * integral
            yield Averages(
                later[self._waves], error + Error(wait * truncation_rate, wait * rounding_rate)
            )

    def _require_affordable(self, end: float, steps: float) -> None:
        for_one_output = MAX_WORK // max(self._matrix.nnz + self._dropped.nnz, 1)
        limit = min(checks.MAX_STEPS, for_one_output // self._initial.shape[1])
        is_list_at_fault = self._is_list and steps <= min(checks.MAX_STEPS, for_one_output)
        remedy = _SPLIT if is_list_at_fault else f"Use a shorter t{self._or_else}"
        checks.within_steps(end, steps, remedy, limit)
