"""Small pieces of the box of initial states, and what one step does to them.

At any time, seen from the turning frame, the solutions from one piece lie in the set

    centre + A ξ + error,      with every |ξ_i| ≤ 1.

A begins as the piece's half-widths, and follows the Jacobian of each step exactly. The error covers
all that this linearization leaves out, and is carried by Lohner's method.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...bounds.lohner import TurnedBoxes
from ...numerics.checks import EPSILON, Array
from .frame import ROUNDING, CellFrame
from .step import CellStep

MOST_PARTS = 32  # of an interval of time, which leave about 1e-3 of a swing between them
_OVERSHOOT = 1e-4  # of the width of all the cells: fewer parts will do if they leave only this
_BY_CELL = (1, 3, 0, 2)  # from (2, cells, quantities, times) to the axes of Ends


@dataclass(frozen=True)
class Cells:
    """A batch of such sets.

    Attributes:
        centres: (cells, d).
        edges: A, (cells, d, d). Its column i is the image of the i-th half-width.
    """

    centres: Array
    edges: Array
    errors: TurnedBoxes

    @staticmethod
    def of_boxes(lower: Array, upper: Array) -> "Cells":
        """The cells at t = 0, from the corners of their boxes, (cells, d)."""
        edges = 0.5 * (upper - lower)[:, None, :] * np.eye(lower.shape[1])
        rounding = 4 * EPSILON * np.maximum(abs(lower), abs(upper))
        return Cells(0.5 * (lower + upper), edges, TurnedBoxes.upright(rounding))

    def selected(self, rows: Array) -> "Cells":
        return Cells(self.centres[rows], self.edges[rows], self.errors.selected(rows))

    @cached_property
    def generators(self) -> Array:
        """G, (cells, d, 2d), such that each cell lies in centre + Gξ. A is its first half."""
        return np.concatenate([self.edges, self.errors.edges], axis=2)

    @cached_property
    def extents(self) -> Array:
        """The largest modulus of each variable in each cell."""
        return abs(self.centres) + abs(self.generators).sum(axis=2)

    def bend(self, curvature: Array) -> "Bend":
        """Bound ½ δᵀSδ on each cell, for each output's curvature S."""
        G = self.generators[:, None]
        products = 0.5 * abs(G.swapaxes(2, 3) @ curvature @ G)
        # Before they cancel, the terms of S_qr are together at most √(S_qq·S_rr).
        uncancelled = (abs(G[:, 0]).sum(axis=2) @ np.sqrt(curvature.diagonal(0, 1, 2)).T) ** 2
        total = products.sum(axis=(2, 3)) + ROUNDING * uncancelled
        return Bend(total, products.diagonal(axis1=2, axis2=3)[..., : self.centres.shape[1]])

    def advanced(self, step: CellStep, now: float, bend: "Bend") -> "Cells":
        """The cells after a step, given their ``bend`` under its ``state_curvature``."""
        after = step.states_after(self.centres, now)
        own_error = step.truncation(np.array(1.0)) + step.rounding(self.extents, now)
        errors = self.errors.mapped(after.gradients, bend.total + own_error[:, step.variables])
        return Cells(after.values, after.gradients @ self.edges, errors)


class Bend(NamedTuple):
    """What a linearization leaves out on each cell.

    Attributes:
        total: a bound for each output, (cells, outputs).
        by_edge: the part of it that each edge causes alone, (cells, outputs, d).
    """

    total: Array
    by_edge: Array


class Ends(NamedTuple):
    """The largest value of f and of −f on each cell, (cells, times, 2, quantities).

    Attributes:
        outer: no solution passes this.
        inner: some solution reaches this.
    """

    outer: Array
    inner: Array


class Quantified:
    """The quantities on a batch of cells, during one step.

    Inside this class the times run along the last axis, where NumPy is fastest.

    Attributes:
        samples: at how many times the quantities have been evaluated so far.
    """

    def __init__(self, cells: Cells, step: CellStep, frame: CellFrame, now: float) -> None:
        self._step = step
        self._frame = frame
        self._now = now
        self._d = cells.centres.shape[1]
        polynomials = step.quantities_during(cells.centres, now)
        along_generators = polynomials.gradients @ cells.generators[:, None]
        terms = np.concatenate([polynomials.values[..., None], along_generators], axis=3)
        # The value at the centre, and then its change along each generator, as polynomials in s:
        # (1 + 2d, cells, quantities, degrees).
        self._terms = np.ascontiguousarray(terms.transpose(3, 0, 2, 1))
        self._degrees = np.arange(self._terms.shape[-1])
        self._rounding = step.rounding(cells.extents, now)[:, step.quantities]
        self._rounding += frame.rounding(np.array([now + step.h]))
        self.samples = 0
        self.first_bend = cells.bend(step.first_curvature)
        self.later_bend = cells.bend(step.later_curvature)

    def between(self, first: Array, last: Array) -> Ends:
        """The ends over whole intervals of s, each split into as many equal parts as they need."""
        # Between two samples, a function leaves its chord by at most gap²/8 times its second
        # derivative. The error terms are convex in s, so they stay below their chords.
        second_derivative = abs(self._terms).sum(axis=0) @ (self._degrees * (self._degrees - 1))
        overshoot = second_derivative[..., None] * (last - first) ** 2 / 8

        ends = self._largest(np.array([first, last] if (first < last).any() else [last]))
        allowed = _OVERSHOOT * ends.outer.max(axis=1).sum(axis=0)
        excess = np.nan_to_num(overshoot.max(axis=0) / allowed).max()
        parts = int(np.ceil(np.sqrt(excess.clip(1, MOST_PARTS**2))))
        if parts > 1:
            ends = self._largest(np.linspace(first, last, parts + 1))
        outer = ends.outer + overshoot / parts**2
        return Ends(outer.transpose(_BY_CELL), ends.inner.transpose(_BY_CELL))

    def _largest(self, samples: Array) -> Ends:
        """The largest ends in each column of ``samples``: (2, cells, quantities, columns)."""
        s = samples.ravel()
        self.samples += len(s)
        flat = self._terms.reshape(-1, len(self._degrees)) @ s ** self._degrees[:, None]
        terms = flat.reshape(*self._terms.shape[:-1], len(s))
        values = terms[0] + self._frame.quantities(self._now + s * self._step.h).T
        centre = np.stack([values, -values])
        spread = abs(terms[1 : 1 + self._d]).sum(axis=0)  # reached at a corner of the cell
        doubt = abs(terms[1 + self._d :]).sum(axis=0) + self._left_out(s)
        ends = (centre + (spread + doubt), centre + (spread - doubt))
        return Ends(*(end.reshape(*end.shape[:-1], *samples.shape).max(axis=-2) for end in ends))

    def _left_out(self, s: Array) -> Array:
        """The error of the linearized step, (cells, quantities, times)."""
        steady = self.first_bend.total + self._rounding
        truncation = self._step.truncation(s)[:, self._step.quantities].T
        return steady[..., None] + self.later_bend.total[..., None] * s + truncation
