"""The solution of v' = Mv as a piecewise Taylor polynomial in time.

Following a phase needs v at times that are not known in advance, which scipy's
``expm_multiply`` cannot give without starting again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from . import checks
from .checks import EPSILON, Array

DEGREE = 24  # a step then spans about two radians of the fastest rotation that matters
POWERS = np.arange(DEGREE + 1)

_TOLERANCE = EPSILON / 4  # for the last two terms of a piece, beside the largest entry of v
_FIRST_STEP = 2  # in radians of the matrix's largest entry
_MOST_GROWTH = 4  # from one step to the next
_DENSE_UP_TO = 64  # states; until then a dense product beats the overhead of a sparse one
_SETTLING_STEPS = 60  # after these, the length of a step predicts how many are still to come
_LEAST_SHARE = 0.7  # a check with shorter steps may pass the limit by the inverse of this
_REMEDY = "Use a shorter t or a lower order; cfl.integrate covers long times"

Observe = Callable[[Array], Array]


@dataclass(frozen=True)
class Path:
    """Between knots j and j + 1, the value is Σ_k pieces[j][k]·s^k with s from 0 to 1."""

    knots: Array
    pieces: list[Array]

    def __call__(self, times: Array) -> Array:
        """The values at the times, which run along the first axis."""
        shape = self.pieces[0].shape[1:]
        values = np.empty((len(times), *shape), self.pieces[0].dtype)
        piece_of = self.knots[1:-1].searchsorted(times)
        by_piece = piece_of.argsort(kind="stable")
        counts = np.bincount(piece_of)
        ends = counts.cumsum()
        for j in counts.nonzero()[0].tolist():
            group = by_piece[ends[j] - counts[j] : ends[j]]
            length = self.knots[j + 1] - self.knots[j]
            s = (times[group] - self.knots[j]) / (length or 1)
            flat = s[:, None] ** POWERS @ self.pieces[j].reshape(DEGREE + 1, -1)
            values[group] = flat.reshape(len(group), *shape)
        return values


class TaylorSpan(NamedTuple):
    """Between ``start`` and ``end``, v = Σ_k terms[k]·scales[k]·s^k with s from 0 to 1."""

    start: float
    end: float
    terms: Array
    scales: Array
    final: Array  # v at the end
    next_length: float  # the likely length of the next piece


def pieces(
    matrix: sparse.sparray, initial: Array, end: float, step_factor: float = 1
) -> Iterator[TaylorSpan]:
    """v on [0, end], to rounding, for v(0) of shape (size, columns). Use each before the next.

    The terms of a piece are computed for a trial step, and then scaled to the step that they
    allow, so no work is ever rejected. A ``step_factor`` below 1 shortens all the steps. If v
    overflows, the last piece is NaN.
    """
    needed = (DEGREE + 1) * initial.size
    checks.within_limit("Solving this lift", needed, "values", 2 * checks.MAX_VALUES, _REMEDY)
    operator = matrix.toarray() if len(initial) <= _DENSE_UP_TO else matrix
    terms = np.empty((DEGREE + 1, *initial.shape), np.result_type(matrix.dtype, initial))
    terms[0] = initial

    largest_entry = abs(matrix.data).max(initial=0)
    trial = step_factor * (min(end, _FIRST_STEP / largest_entry) if largest_entry else end)
    now = 0.0
    while True:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            for k in range(1, DEGREE + 1):
                np.multiply(operator @ terms[k - 1], trial / k, out=terms[k])
            stretch = min(step_factor * _allowed_stretch(terms), _MOST_GROWTH)
            if stretch > 0:
                later = min(end, now + stretch * trial)
                scales = ((later - now) / (trial or 1)) ** POWERS
            else:  # v has overflowed
                later = end
                scales = np.full(DEGREE + 1, np.nan)
            final = (scales @ terms.reshape(DEGREE + 1, -1)).reshape(initial.shape)
        trial *= stretch
        yield TaylorSpan(now, later, terms, scales, final, trial)
        if later == end:
            return
        now = later
        terms[0] = final


def _allowed_stretch(terms: Array) -> float:
    """The factor on the trial step at which the last two terms just meet the tolerance."""
    last_two = abs(terms[-2:]).max(axis=(1, 2), initial=0) / abs(terms[0]).max(initial=1)
    return ((_TOLERANCE / last_two) ** (1 / POWERS[-2:])).min()


def propagate(
    matrix: sparse.sparray, initial: Array, end: float, observe: Observe, step_factor: float = 1
) -> Path:
    """The path of ``observe(v)``, where ``observe`` is linear and acts on a stack of states."""
    knots = [0.0]
    observed: list[Array] = []
    with np.errstate(over="ignore", invalid="ignore"):
        for piece in pieces(matrix, initial, end, step_factor):
            knots.append(piece.end)
            observed.append(observe(piece.terms) * piece.scales[:, None, None])
            if not piece.next_length > 0:
                break

            steps: float = len(observed)
            if steps > _SETTLING_STEPS:
                steps += (end - piece.end) / piece.next_length
            storable = max(1, checks.MAX_VALUES // max(observed[0].size, 1))
            limit = min(checks.MAX_STEPS, storable)
            checks.within_steps(end, steps * max(step_factor, _LEAST_SHARE), _REMEDY, limit)
    return Path(np.array(knots), observed)
