"""The finite section as a truncated power series, with no matrix.

Damp each mode g_α by ε^|α|. The primary block of order N is the Taylor polynomial of
exp(iτx_ε) in ε, of degree N − 1, at ε = 1. The field's kernel finds the Taylor terms from their
values at the Chebyshev nodes of a span of time: see ``fields/taylor_terms.py``. This module adds
the terms up, and accepts a span only if it is accurate. ``pacing`` proposes spans and nodes.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..fields.dynamics import Dynamics
from ..fields.units import angle_rounding
from ..lifts.phase import follow
from ..lifts.solution import Outcome
from ..numerics import chebyshev, checks
from ..numerics.batches import SECOND_CACHE, blocks
from ..numerics.checks import EPSILON, Array
from ..numerics.trigonometric import cis
from .pacing import Pacing

TERMS_IN_BATCH = 2**12  # of all the waves of all the states that are expanded together
_MAX_TERMS = 5 * checks.MAX_STATES  # of all the waves of one state

TAIL = 2e-13  # allowed in the first Chebyshev coefficient that is lost
_GROWTH_IN_SPAN = 3  # terms that grow by more than this do not excuse a larger tail
_ROUNDING = 64 * EPSILON  # of the sum of the terms' moduli; measured against mpmath
_CLEAR_OF_ZERO = 0.1  # of that sum: a real part above this cannot turn negative between nodes


def term_count(g: Dynamics, order: int) -> int:
    """The number of Taylor terms in a section. Only the powers of ε^stride occur."""
    return (order - 1) // g.stride + 1


class Span(NamedTuple):
    """The section on one span of time.

    Attributes:
        relative: the outputs divided by their free rotation, (extended_size, batch, nodes).
        sizes: the sum of the terms' moduli at the end, for each state of the batch.
        tail: the largest estimate of the first Chebyshev coefficient that is lost, as a share of
            the sizes of the terms.
        last_terms: X₁, X₂, … at the end, from which the next span starts.
    """

    start: float
    end: float
    nodes: chebyshev.Nodes
    relative: Array
    sizes: Array
    tail: float
    last_terms: Array

    def at(self, times: Array, rows: Array | slice = slice(None)) -> Array:
        """``relative`` at any times in the span, for these rows of the batch."""
        weights = self.nodes.at((times - self.start) / (self.end - self.start or 1))
        values = self.relative[:, rows]
        return values.reshape(-1, len(weights)).dot(weights).reshape(*values.shape[:2], len(times))


class Series:
    """The section of one order on [0, end].

    A span is accepted if the estimate of its first lost Chebyshev coefficient is at most ``tail``.

    Attributes:
        size: the number of terms, of all the waves of one state.
    """

    def __init__(
        self, g: Dynamics, order: int, states: Array, end: float, tail: float = TAIL
    ) -> None:
        self._tail = max(tail, angle_rounding(g, states))  # no span can resolve that noise
        self.g = g
        self._end = end
        self._term_count = term_count(g, order)
        self.size = self._term_count * g.wave_count
        what = f"The series of order {order}"
        checks.within_limit(what, self.size, "values", _MAX_TERMS, "Use a lower order")

        self._pacing = Pacing(self.size, g.turning_rate(states), end, self._tail)
        self._kernel_for = lru_cache(maxsize=1)(g.expansion)  # its arrays serve many spans

    def spans(self, states: Array) -> Iterator[Span]:
        """The section from states of shape (batch, d). Use each span before asking for the next."""
        now = 0.0
        first_terms = None
        velocities = self.g.layout.velocities
        sizes_before = abs(states[:, velocities]).max(axis=1, initial=1) if velocities else 1
        for _ in range(checks.MAX_STEPS):
            span = self._expanded(states, first_terms, sizes_before, now)
            self._pacing.adapt(span.tail, span.end - span.start)
            if span.tail <= self._tail:
                yield span
                if span.end == self._end:
                    return
                now = span.end
                first_terms = span.last_terms.copy()
                sizes_before = span.sizes
        raise ValueError(
            f"t = {self._end:g} is too far for one series, which passes the limit of "
            f"{checks.MAX_STEPS:,} steps at t = {now:.3g}; use cfl.integrate"
        )

    def _expanded(
        self, states: Array, first_terms: Array | None, sizes_before: Array | int, start: float
    ) -> Span:
        """Compute the terms on the span that begins at ``start``, and add them up."""
        g = self.g
        end = self._pacing.next_end(start)
        batch = len(states)
        nodes = chebyshev.nodes(self._pacing.node_count)
        kernel = self._kernel_for(self._term_count, batch, self._pacing.node_count)

        times = start + (end - start) * nodes.points
        sizes = np.ones(batch)
        tails = np.zeros(batch)
        with np.errstate(over="ignore", invalid="ignore"):
            terms = kernel(states, times, first_terms, (end - start) * nodes.integral)
            for rows in blocks(g.extended_size, terms.U[:, 0].size, SECOND_CACHE):
                U = terms.U[:, rows]
                np.maximum(sizes, abs(U[..., -1]).sum(axis=0).max(axis=0), out=sizes)
                turn_back = U[0].conj()  # U₀ is free rotation
                if g.layout.velocities:
                    turn_back[g.layout.is_velocity[rows]] = 1
                np.multiply(U.sum(axis=0), turn_back, out=U[0])  # the sum takes U₀'s memory

                np.maximum(tails, _tails(nodes, U[0]), out=tails)
                if end < self._end:  # the terms themselves matter only to a later span
                    np.maximum(tails, _tails(nodes, terms.X[:, rows]), out=tails)
            # The span's first times must be accurate too, however the terms grow after them.
            shares = tails / np.minimum(sizes, _GROWTH_IN_SPAN * sizes_before)
        # A state that has overflowed stays NaN, and delays no other.
        tail = float(shares.max(initial=0, where=np.isfinite(shares)))
        return Span(start, end, nodes, terms.U[0], sizes, tail, terms.X[..., -1])


def _tails(nodes: chebyshev.Nodes, values: Array) -> Array:
    """The largest Chebyshev tail for each state, of values with the shape (..., batch, nodes)."""
    *_, batch, node_count = values.shape
    tails = abs(nodes.tail.dot(values.reshape(-1, node_count).T))
    return tails.reshape(-1, batch).max(axis=0, initial=0)


def solve(g: Dynamics, order: int, states: Array, times: Array) -> Outcome:
    """The section of that order, from each of the states."""
    series = Series(g, order, states, times.max(initial=0))
    x = np.empty((len(states), g.state_size, len(times)))
    half = np.empty((len(states), g.extended_size, len(times)), complex)
    rounding = np.empty((len(states), len(times)))
    for rows in blocks(len(states), series.size, TERMS_IN_BATCH):
        phases_so_far = states[rows]
        largest_size = np.ones(1)
        for span in series.spans(states[rows]):
            due = (times <= span.end) & ((times > span.start) | (span.start == 0))
            # The span's end is needed too, to carry the phase on.
            span_times, place = np.unique(np.append(times[due], span.end), return_inverse=True)
            phases = _phases_in(g, span, states[rows], phases_so_far, span_times)
            assert phases.half is not None
            phases_so_far = phases.x[..., -1]
            largest_size = np.maximum(largest_size, span.sizes)

            x[rows, :, due] = phases.x[..., place[:-1]]
            half[rows, :, due] = phases.half[..., place[:-1]]
            rounding[rows, due] = _ROUNDING * largest_size[:, None]
    return Outcome(x, half, rounding)


def _phases_in(g: Dynamics, span: Span, states: Array, at_start: Array, times: Array) -> Outcome:
    """The phases at times in a span, given those at its start and the ``states`` at t = 0."""
    angles_of = g.layout.angles_of

    def outputs(rows: Array | slice, offsets: Array) -> Array:
        now = span.start + offsets
        free_rotation = angles_of(states[rows])[..., None] + np.outer(angles_of(g.constant), now)
        return span.at(now, rows).swapaxes(0, 1) * cis(free_rotation)

    # While z stays on the side of free rotation, it cannot wind around 0.
    cannot_wind = span.relative.real.min(initial=1) > _CLEAR_OF_ZERO * span.sizes.max(initial=1)
    knots = None if cannot_wind else (span.end - span.start) * span.nodes.points
    return follow(g, outputs, at_start, times - span.start, knots)
