"""Choosing the step: as long as its formula stays small, and as accurate as the cells need."""

import math

import numpy as np

from ...fields.dynamics import Dynamics
from ...fields.formulas.quantities import Quantities
from ...numerics import checks
from ..quantities import both, the_variables
from .frame import CellFrame
from .step import CellStep
from .terms import Expansion, TooLarge, TooLong

_RADIANS = 1.5  # in a step: a longer one has so many more terms that it gains nothing
_MOST_STATES = 6_000  # in its formula
_MOST_WEIGHTS = 400_000  # states × outputs × (1 + d), for each degree
_SPEED_MARGIN = 1.3  # over the present speeds, so that one step serves for a while

# A step's error, as a share of the change of an output in that step.
_COARSEST = 1e-4
_FINEST = 1e-15
_SPARE_ACCURACY = 1e-2  # asked for beyond the need, so that one step serves for a while
_CONCESSION = 30  # given up each time that a formula is too large, as its step is halved


class Planner:
    """Keeps the present step, and replaces it when the cells need more.

    Args:
        g: the field, in natural units.
        frame: in which the cells are stored.
        asked: the quantities, which the step gives after the variables.
        end: the last time.

    Attributes:
        longest: no step is longer than this.
        alone: plans for the variables alone, whose steps may be far longer.
    """

    def __init__(self, g: Dynamics, frame: CellFrame, asked: Quantities, end: float) -> None:
        self._g = g
        self._frame = frame
        self._expansion = Expansion(g, both(the_variables(g), asked), frame)
        d = g.layout.dimension
        weights_each = max(d, asked.slopes.shape[1]) * (1 + d)
        first_degrees = 2 * (g.mode_count + len(asked.modes) + 1)
        self._room = max(min(_MOST_STATES, _MOST_WEIGHTS // weights_each), first_degrees)

        self._end = end
        self._accuracy = _COARSEST
        self._speeds = np.ones(len(g.layout.velocities))
        self.longest = end or 1.0
        self.step = self._planned()

        asks_more = asked.modes.any() or asked.slopes.shape[1] > d
        self.alone: Planner = Planner(g, frame, the_variables(g), end) if asks_more else self

    def checked_step_count(self, observed: float) -> float:
        """About how many steps lead to the end, if that many moments are ``observed``."""
        long_steps = self._end / self.alone.step.h
        checks.within_steps(self._end, long_steps, "Use a shorter t")
        factor = self.alone.step.h / self.step.h
        steps = long_steps + min(long_steps, observed) * (factor - 1)
        remedy = (
            f"The formulas in of shorten the step by a factor of {factor:.3g}, at the times that "
            "are asked for. Use fewer formulas, or lower harmonics"
        )
        checks.within_steps(self._end, steps, remedy)
        return steps

    def allow_speeds(self, speeds: checks.Array) -> None:
        """Make the step hold for all the states with each |v| up to these."""
        if (speeds > self._speeds).any():
            self._speeds = np.maximum(self._speeds, _SPEED_MARGIN * speeds)
            self.step = self._planned()

    def ask_for(self, accuracy: float) -> None:
        """Make the step at least this accurate, as far as its size allows."""
        if max(accuracy, _FINEST) < self._accuracy:
            self._accuracy = max(_SPARE_ACCURACY * accuracy, _FINEST)
            self.step = self._planned()

    def _planned(self) -> CellStep:
        rate = self._expansion.rate(self._speeds)
        h = self.longest = min(self.longest, _RADIANS / rate if rate else math.inf)
        accuracy = self._accuracy
        while True:
            speeds = self._speeds
            if len(speeds):
                speeds = self._g.velocity_terms.speed_limits(speeds, h)
            try:
                with np.errstate(over="ignore", invalid="ignore"):
                    series = self._expansion.series(h, speeds, accuracy, self._room)
                return CellStep(series, self._g.layout, self._frame)
            except TooLarge:
                accuracy = min(_CONCESSION * accuracy, _COARSEST)
                h /= 2
            except TooLong:
                h /= 2
