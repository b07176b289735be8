"""One short step of a finite section, by its matrix or by its series.

A step returns the *lead*: how far each variable gets ahead of free rotation, x + g₀s, at times s
into the step. The steps are so short that an angle's lead is below half a turn, and so is simply
the angle of z over its free rotation. The field is in its natural units.

All the steps of a run have one length. Their ``samples`` are the times into a step at which each is
evaluated, and the last is that length. Called with states and with further ``offsets``, a step
gives the lead at the samples and then at the offsets. Its ``batches`` say how to split a number of
states, so that each batch is marched fastest.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..lifts.primary_block import OutputRows
from ..lifts.reduced import ReducedModel
from ..numerics.batches import MEMORY, blocks
from ..numerics.checks import EPSILON, Array
from .series import TERMS_IN_BATCH, Series, term_count

_MATRIX_BUDGET = 2**19  # values in the arrays of one batch
_ARRAYS_PER_SAMPLE = 8  # that marching keeps for each state
_ROUNDING_PER_PIECE = 8 * EPSILON  # of a path, or per span of a series; tested against mpmath


class TooFast(Exception):
    """A step would start at a greater speed than its error bound allows."""


class Lead(NamedTuple):
    """What a step finds.

    Attributes:
        values: the lead, of shape (times, state_size, batch).
        allowance: for the error with which the route has evaluated the section.
    """

    values: Array
    allowance: float


class MatrixStep:
    """The step as a trigonometric polynomial, whose coefficients all the steps share."""

    def __init__(self, model: ReducedModel, samples: Array) -> None:
        self.samples = samples
        self._g = g = model.field.dynamics
        self._outputs = OutputRows(model.section(samples[-1]))
        self._at_samples = self._outputs.relative(samples)
        waves = model.size if g.extended_size > 1 else 2 * term_count(g, model.order)
        self._values_each = waves + _ARRAYS_PER_SAMPLE * len(samples)
        pieces = len(self._outputs.path.pieces)
        self._rounding = self._outputs.rounding(samples).max() + _ROUNDING_PER_PIECE * pieces

    def batches(self, count: int) -> list[slice]:
        return list(blocks(count, self._values_each, _MATRIX_BUDGET))

    def __call__(self, states: Array, offsets: Array) -> Lead:
        angles = self._g.extend(states)
        lead = self._at_samples.lead(angles)
        if len(offsets):
            parts = blocks(len(offsets), self._outputs.modes.size, MEMORY)
            more = [self._outputs.relative(offsets[part]).lead(angles) for part in parts]
            lead = np.concatenate([lead, *more])
        return Lead(lead[:, : self._g.state_size], self._rounding)


@dataclass
class SeriesStep:
    """The step by the series route, for states whose velocities are at most ``speed``."""

    series: Series
    samples: Array
    speed: float = math.inf

    def batches(self, count: int) -> list[slice]:
        return list(blocks(count, self.series.size, TERMS_IN_BATCH))

    def __call__(self, states: Array, offsets: Array) -> Lead:
        g = self.series.g
        velocities = g.layout.velocities
        if velocities and abs(states[:, velocities]).max() > self.speed:
            raise TooFast

        times = np.concatenate([self.samples, offsets]) if len(offsets) else self.samples
        relative = np.empty((g.extended_size, len(states), len(times)), complex)
        allowance = 0.0
        for span in self.series.spans(states):
            share = span.nodes.doubt * span.tail + _ROUNDING_PER_PIECE
            allowance += share * span.sizes.max()
            if len(times) == 1:  # only the step's end, which is a node
                relative[..., 0] = span.relative[..., -1]
            else:
                reached = times >= span.start  # a later span overwrites the times that are its own
                relative[..., reached] = span.at(times[reached])

        lead = np.angle(relative[: g.state_size])
        if velocities:  # their outputs are their values
            gained = relative[velocities].real - states.T[velocities, :, None]
            lead[velocities] = gained - np.outer(g.constant[velocities], times)[:, None]
        return Lead(lead.transpose(2, 0, 1), allowance)


Step = MatrixStep | SeriesStep
