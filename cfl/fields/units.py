"""A field in its natural units, so that no result depends on the units that it was typed in.

Tolerances, and the comparison of one variable's error with another's, need a unit for each
variable. An angle is measured in radians of its fastest fundamental frequency, and the time of a
forced field in radians of its fastest clock. A velocity is measured by a speed that is typical of
it. All of these change along with the user's units, so the rescaled field does not.

The independent variable keeps its unit, since no solver compares a time with a fixed number.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..numerics.checks import EPSILON, Array
from .dynamics import Dynamics
from .mode_table import ModeTable
from .waves import WaveTable

_EXTRA_ROUNDS = 8  # of passing a gain in speed on; each at least halves what is still missing
_RATE_ACCURACY = 1e-9


class Units(NamedTuple):
    """A field in new units.

    Attributes:
        g: the field.
        scales: a variable in the user's units is its scale times its value here. The scale is 0
            for a velocity that is initially 0 and that nothing ever moves.
    """

    g: Dynamics
    scales: Array

    def from_user(self, values: Array) -> Array:
        """States or slopes in the new units, with the variables along the last axis."""
        return values * _inverse(self.scales)

    def to_user(self, x: Array) -> Array:
        """Results of the shape (batch, state_size, times), back in the user's units."""
        if (self.scales == 1).all():
            return x
        return x * self.scales[:, None]

    def table_from_user(self, table: WaveTable) -> WaveTable:
        """Modes with any coefficients, rewritten for the velocities in their new units."""
        velocities = self.g.layout.velocities
        factors = (self.scales[velocities] ** table.modes[:, velocities]).prod(axis=1)
        return WaveTable(table.modes, table.coefficients * factors[:, None])


def natural_units(g: Dynamics, states: Array, end: float) -> Units:
    """The units for solutions from these states, (batch, state_size), up to the time ``end``."""
    scales = 1 / abs(g.layout.multiples[_fastest_entries(g)])
    if g.layout.velocities and end > 0:
        scales[g.layout.velocities] = _typical_speeds(g, scales, states, end)
    if (scales == 1).all():
        return Units(g, scales)

    conversion = Units(g, scales)
    table = conversion.table_from_user(g.table)
    coefficients = conversion.from_user(table.coefficients)
    kept = coefficients.any(axis=1)
    rescaled = ModeTable(
        conversion.from_user(g.constant),
        table.modes[kept],
        coefficients[kept],
        g.layout.rescaled(scales),
        g.origin._replace(
            noise=g.origin.noise * _inverse(scales)[0], scale=g.origin.scale * scales[0]
        ),
    )
    return Units(rescaled, scales)


def without_idle_frequencies(g: Dynamics) -> Dynamics:
    """The same field, whose lift follows each angle only at the frequencies that occur with it.

    The paper's extended state has every angle at every frequency. If two angles have very
    different periods, one of those products turns far faster than anything in the field.
    """
    if len(g.frequencies) == 1:
        return g
    first = _fastest_entries(g)
    occurring = np.flatnonzero(g.table.modes.any(axis=0))
    entries = np.concatenate([first, np.setdiff1d(occurring, first)])
    modes = g.table.modes[:, entries]
    return ModeTable(g.constant, modes, g.table.coefficients, g.layout.selected(entries))


def angle_rounding(g: Dynamics, states: Array) -> float:
    """About the rounding error of the largest angle that the field uses, at any of these states."""
    largest = abs(states).max(axis=0, initial=0)
    return EPSILON / 2 * float(abs(without_idle_frequencies(g).layout.angles_of(largest)).max())


def _fastest_entries(g: Dynamics) -> Array:
    """For each variable, its largest multiple in the extended state that occurs in a mode."""
    layout = g.layout
    fastest = np.arange(g.state_size)
    if g.extended_size > g.state_size:
        occurring = np.flatnonzero(g.table.modes.any(axis=0))
        for entry in occurring[np.argsort(abs(layout.multiples[occurring]))]:
            fastest[layout.variable_of[entry]] = entry
    return fastest


def _typical_speeds(g: Dynamics, scales: Array, states: Array, end: float) -> Array:
    """For each velocity, the larger of its initial size and of what it can gain in the time 1/r.

    Here r is the rate, in radians, at which the angles turn at those same speeds. For a pendulum
    this gives the speed at the bottom of a wide swing, up to a small factor.
    """
    velocities = g.layout.velocities
    angles = g.layout.angles
    fixed = g.velocity_terms.sizes.fixed
    coupling = g.velocity_terms.coupling
    among_velocities = coupling[velocities]
    initial = abs(states[:, velocities]).max(axis=0, initial=0)

    def speeds(rate: float) -> Array:
        result = initial
        for _ in range(len(velocities) + _EXTRA_ROUNDS):  # one velocity may drive another
            result = np.maximum(initial, (fixed[velocities] + among_velocities @ result) / rate)
        return result

    def turning_rate(rate: float) -> float:
        return ((fixed + coupling @ speeds(rate))[angles] / scales[angles]).max(initial=0)

    # No time is longer than the run, or than the one in which the velocities double each other.
    slowest = max(1 / end, 2 * abs(np.linalg.eigvals(among_velocities)).max())
    fastest = turning_rate(slowest)
    if fastest <= slowest:
        return speeds(slowest)
    # A higher rate leaves less time to gain speed, so there is one rate that reproduces itself.
    log_rate = brentq(
        lambda log_r: turning_rate(math.exp(log_r)) / math.exp(log_r) - 1,
        math.log(slowest / 2),
        math.log(fastest * 2),
        xtol=_RATE_ACCURACY,
    )
    return speeds(math.exp(log_rate))


def _inverse(scales: Array) -> Array:
    return np.divide(1, scales, out=np.zeros_like(scales), where=scales > 0)
