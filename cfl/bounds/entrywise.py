"""The entrywise bound (8c) on the truncation error, which is this book's own.

The error e of the kept states obeys e' = B_N e − C_cut y, where C_cut contains the entries that the
truncation drops. Every entry of y has modulus 1, and the diagonal of B_N is imaginary, so
|e| ≤ u, where

    u' = |C| u + |C_cut|·1,      u(0) = 0,

and C is B_N without its diagonal. As C is nilpotent, u is a polynomial in t with nonnegative
coefficients: u(t) = Σ_j t^j/j! · |C|^(j−1) |C_cut|·1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import brentq

from ..fields.field import Field
from ..lifts.limits import checked_dynamics
from ..lifts.reduced import ReducedModel, reduce, reduce_fully
from ..numerics import checks
from ..numerics.batches import MEMORY, blocks
from ..numerics.checks import Array

MAX_SEARCH = 200  # the highest order that order_for tries
_SEARCH_STAGES = (12, 25, 50, 100, MAX_SEARCH)  # so that a low answer needs no large model
_ROOT_ACCURACY = 1e-10


@dataclass(frozen=True)
class Bound:
    """The largest, over the outputs, of Σ_j exp(logs[j])·t^powers[j]. Logarithms cannot underflow.

    Attributes:
        powers: (terms,).
        logs: (terms, outputs).
    """

    powers: Array
    logs: Array

    def __call__(self, t: ArrayLike) -> Array:
        times = np.asarray(t, float).ravel()
        bounds = np.empty(len(times))
        with np.errstate(over="ignore", divide="ignore"):
            for part in blocks(len(times), self.logs.size, MEMORY // 2):
                exponents = np.outer(np.log(times[part]), self.powers)[..., None] + self.logs
                bounds[part] = np.exp(exponents).sum(axis=1).max(axis=1)
        return bounds.reshape(np.shape(t))

    def time_past(self, tol: float) -> float:
        """A time at which the bound has just passed ``tol``, since one term alone is twice that."""
        log_times = (np.log(2 * tol) - self.logs.max(axis=1)) / self.powers
        return float(np.exp(log_times.min(initial=np.inf)))

    def time_within(self, tol: float) -> float:
        """The time up to which the bound is at most ``tol``."""
        too_late = self.time_past(tol)
        if too_late == np.inf:
            return too_late
        root = brentq(lambda t: self(t) - tol, 0, too_late, xtol=1e-300, rtol=_ROOT_ACCURACY)
        return root * (1 - 10 * _ROOT_ACCURACY)  # on the safe side


@dataclass(frozen=True)
class Majorant:
    """The system for u at one order, from which the bound of every lower order follows too.

    Attributes:
        degrees: of each unknown.
        outputs: how many of the first unknowns are outputs.
        links: the transpose of |C|.
        jumps: the distinct amounts by which a move raises the degree, ascending.
        row_sums: for each unknown and each jump, the sum of the moduli of those entries.
    """

    degrees: Array
    outputs: int
    links: sparse.csr_array
    jumps: Array
    row_sums: Array

    @staticmethod
    def of_model(model: ReducedModel) -> Majorant:
        """One unknown for each state of the reduced model."""
        g = model.field.dynamics
        jumps = np.array(sorted(g.mode_sums), int)
        moduli = abs(model.states.indices @ g.moves.rates)
        row_sums = moduli @ (g.moves.jumps[:, None] == jumps).astype(float)
        links = abs(sparse.triu(model.matrix, 1)).T.tocsr()
        return Majorant(model.states.degrees, g.extended_size, links, jumps, row_sums)

    @staticmethod
    def of_degrees(field: Field, order: int) -> Majorant:
        """One unknown for each degree k, whose entries with the jump m sum to at most k·τ·a_m.

        This is looser, but its size does not depend on the number of variables.
        """
        mode_sums = field.dynamics.mode_sums
        jumps = np.array(sorted(mode_sums), int)
        a = field.frequencies.max() * np.array([mode_sums[m] for m in jumps])
        degrees = np.arange(1, order + 1)
        row_sums = np.outer(degrees, a)
        row, jump = np.nonzero(degrees[:, None] + jumps <= order)
        entries = (row_sums[row, jump], (row + jumps[jump], row))
        return Majorant(degrees, 1, sparse.csr_array(entries, (order, order)), jumps, row_sums)

    def bounds(self, orders: Sequence[int] | Array) -> list[Bound]:
        """The polynomial u at the outputs, for each order."""
        dropped = self._dropped(np.asarray(orders))
        # The outputs' rows of |C|^(j−1)/j!, kept at the size 1 with the logarithm of their scale.
        rows = np.eye(len(self.degrees), self.outputs)
        log_scale = 0.0
        log_terms = []
        with np.errstate(divide="ignore"):
            while largest := rows.max():
                rows = rows / largest
                log_scale += np.log(largest)
                log_terms.append(log_scale + np.log(dropped @ rows))
                rows = self.links @ rows / (len(log_terms) + 1)

        bounds = []
        for logs in np.stack(log_terms, axis=1):
            occurs = np.isfinite(logs).any(axis=1)
            bounds.append(Bound(np.flatnonzero(occurs) + 1, logs[occurs]))
        return bounds

    def _dropped(self, orders: Array) -> Array:
        """|C_cut|·1 for each order: the entries of each kept row that jump past that order."""
        from_each_jump_on = np.cumsum(self.row_sums[:, ::-1], axis=1)[:, ::-1]
        from_each_jump_on = np.pad(from_each_jump_on, ((0, 0), (0, 1)))
        headroom = orders[:, None] - self.degrees
        first_dropped = np.searchsorted(self.jumps, headroom, side="right")
        sums = from_each_jump_on[np.arange(len(self.degrees)), first_dropped]
        return np.where(headroom >= 0, sums, 0)


def bound_of(field: Field, order: int, model: ReducedModel | None) -> Bound:
    """The bound on the reduced model of that order, or without one by degrees."""
    majorant = Majorant.of_degrees(field, order) if model is None else Majorant.of_model(model)
    return majorant.bounds([order])[0]


def error_bound(field: Field, order: int, t: ArrayLike) -> Array:
    """Bound the error of the Carleman-Fourier section, for all initial states, by (8c).

    It bounds truncation, not rounding. When the reduced model is too large, row sums take its
    place, which is looser. For a field that was sampled by FFT it concerns the truncated series;
    the dropped tail is estimated, not proved, to be at rounding level.

    Args:
        field: a field of angles, with or without forcing.
        order: the order N of the section.
        t: a time, or an array of times. The bound holds at every one.

    Returns:
        A bound on the error of every entry of the primary block, of the shape of ``t``.

    Raises:
        ValueError: if the field has velocities.

    Example:
        >>> import cfl
        >>> field = cfl.Field.from_expression("sin(2*x)")
        >>> print(cfl.error_bound(field, order=10, t=0.5).round(4))
        0.0324
    """
    _require_angles(field)
    order = checks.whole("order", order)
    times = checks.times(t)
    return bound_of(field, order, reduce_fully(field, order))(times)[()]


def order_for(field: Field, t: ArrayLike, tol: float) -> int:
    """Find the least order at which :func:`error_bound` meets a tolerance.

    Args:
        field: a field of angles, with or without forcing.
        t: the time up to which it must be met. Of an array, the last time counts.
        tol: the largest error that is allowed in the primary block.

    Returns:
        The order, which is at most 200.

    Raises:
        ValueError: if no such order is enough. The message says how far in time the bound does
            reach. Also if the field has velocities.

    Example:
        >>> import cfl
        >>> cfl.order_for(cfl.Field.from_expression("sin(2*x)"), t=0.25, tol=1e-5)
        17
    """
    _require_angles(field)
    end = checks.times(t).max(initial=0)
    tol = checks.between("tol", tol, 0)
    tried = []
    for order, bound in enumerate(_bounds_by_order(field), start=1):
        if bound(end) <= tol:
            return order
        tried.append(bound)
    longest = max(bound.time_within(tol) for bound in tried)
    raise ValueError(
        f"t = {end:g} is past the reach of the bound: with orders up to {MAX_SEARCH} it meets "
        f"tol = {tol:g} only up to t = {checks.rounded_down(longest):.3g}. "
        "Use a shorter t, or cfl.integrate"
    )


def _bounds_by_order(field: Field) -> Iterator[Bound]:
    """The bound of each order from 1 on: by reduced models while they fit, and then by degrees."""
    done = 0
    for stage in _SEARCH_STAGES:
        model = reduce(field, stage)
        if model is not None and model.order > done:
            yield from Majorant.of_model(model).bounds(range(done + 1, model.order + 1))
            done = model.order
        if done < stage:
            remaining = range(done + 1, MAX_SEARCH + 1)
            yield from Majorant.of_degrees(field, MAX_SEARCH).bounds(remaining)
            return


def _require_angles(field: Field) -> None:
    if checked_dynamics(field).layout.velocities:
        raise ValueError(
            "field has velocities, which can be of any size, so no bound covers all initial "
            "states; cfl.integrate gives one for the states that it is given"
        )
