"""How exactly the numbers of a figure are written: about as exactly as its axes can be read.

The digits must be the same under any BLAS, so none may come from rounding error. They must also
be the same under any matplotlib, so limits count only if the figure's code has set them.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cfl.numerics.checks import Array

from ..text import DIVERGED, NOISE

GAP = "gap"  # stands for NaN, which matplotlib does not draw

_FINEST_STEP = 100 * NOISE  # of a linear scale. On a logarithmic one, less than this gets one digit


class Scale(Protocol):
    """The way to write the values along one axis, or along a colour bar."""

    def rounded(self, values: Array) -> Array:
        """Return the values as they are written. Those off the scale become infinite."""

    def write(self, value: float) -> str:
        """Write one value."""

    def mean(self, values: Array) -> float:
        """Return where the middle of the values lies on the scale. Those off it count as ends."""


def _round_to(values: Array, step: Array | float) -> Array:
    """Round to multiples of a step. A first rounding makes a tie always fall one way."""
    return np.round(np.round(values / step, 4)) * step + 0.0  # adding 0 turns −0 into 0


def _leading_power(values: Array | float) -> Array:
    """Return the power of ten at or below each value, even if rounding took it just under one."""
    return 10 ** np.floor(np.log10(values) + 1e-4)


@dataclass(frozen=True)
class Linear:
    """A linear scale from ``low`` to ``high``, whose values are multiples of ``step``."""

    step: float
    low: float = -DIVERGED
    high: float = DIVERGED

    @staticmethod
    def step_for(low: float, high: float, digits: int = 3) -> float:
        """Return the step that gives the distance between two values so many digits."""
        span = np.clip(high - low, NOISE, DIVERGED) if high >= low else 1.0
        return max(float(_leading_power(span)) / 10 ** (digits - 1), _FINEST_STEP)

    def rounded(self, values: Array) -> Array:
        rounded = _round_to(self._near(values), self.step)
        rounded = np.where(values < self.low - self.step / 2, -np.inf, rounded)
        return np.where(values > self.high + self.step / 2, np.inf, rounded)

    def write(self, value: float) -> str:
        rounded = float(self.rounded(np.array(value)))
        if np.isinf(rounded):
            return "above" if rounded > 0 else "below"
        return GAP if np.isnan(rounded) else f"{rounded:.10g}"

    def mean(self, values: Array) -> float:
        return float(self._near(values).mean())

    def _near(self, values: Array) -> Array:
        return values.clip(self.low - self.step, self.high + self.step)


@dataclass(frozen=True)
class Logarithmic:
    """A logarithmic scale from ``low`` to ``high``, whose values have two digits."""

    low: float = NOISE
    high: float = DIVERGED

    def rounded(self, values: Array) -> Array:
        near = self._near(values)
        power = _leading_power(near)
        rounded = _round_to(near, np.where(power < _FINEST_STEP / 2, power, power / 10))
        rounded = np.where(values < 0.99 * self.low, -np.inf, rounded)  # a value at an end is on it
        return np.where(values > 1.01 * self.high, np.inf, rounded)

    def write(self, value: float) -> str:
        rounded = float(self.rounded(np.array(value)))
        if rounded == -np.inf:
            return f"<{NOISE:g}" if self.low == NOISE else "below"
        if rounded == np.inf:
            return f">{DIVERGED:g}" if self.high == DIVERGED else "above"
        return GAP if np.isnan(rounded) else f"{rounded:g}"

    def mean(self, values: Array) -> float:
        return float(10 ** np.log10(self._near(values)).mean())

    def _near(self, values: Array) -> Array:
        return values.clip(self.low / 2, 2 * self.high)


def between(low: float, high: float, is_log: bool, digits: int = 3) -> Scale:
    """Return the scale for an axis or a colour bar whose limits were set."""
    if is_log:
        return Logarithmic(max(low, NOISE), max(high, NOISE))
    return Linear(Linear.step_for(low, high, digits), low, high)


def automatic(low: float, high: float, is_log: bool) -> Scale:
    """Return the scale for an axis that finds its own limits, given the range of its data."""
    return Logarithmic() if is_log else Linear(Linear.step_for(low, high))
