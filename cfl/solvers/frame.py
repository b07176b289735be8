"""A request in a frame that turns with its solutions, so that no solver meets a huge angle.

Oscillators at gigahertz may differ by a few hertz. Their field depends only on those differences,
which angles of 10⁹ radians would blur. So the common rotation and the whole turns of the start are
taken out exactly, and put back into the result. Every Fourier section commutes with both changes.
"""

import copy

import numpy as np

from ..fields.cancellation import residue_of
from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..fields.layout import Layout
from ..fields.mode_table import ModeTable
from ..fields.networks.network import Network
from ..fields.units import angle_rounding
from ..lifts.solution import Request, Solution
from ..numerics.checks import EPSILON, Array
from ..numerics.exact import exact_dot, lost_in_product
from ..numerics.rounding import SPOILT
from ..numerics.trigonometric import cis

REMEDY = "Its angles are too large for floats, and do not cancel. Use a smaller x0 or a shorter t"

_FAR = 100  # radians: a smaller angle is stored to 1e-14, and is left alone
_DEPENDENT = 1e-10  # waves that are this near to linear dependence are taken to be dependent


class Frame:
    """The frame for one request.

    Attributes:
        request: the same request in this frame.
    """

    def __init__(self, asked: Request) -> None:
        self._asked = asked
        g = asked.field.dynamics
        self.request = copy.copy(asked)
        self.request.field = Field(_slowed(g, asked.end))
        self.request.states = _without_turns(g.layout, asked.states)
        self._drift = g.constant - self.request.field.dynamics.constant

    def spoilt(self) -> Array:
        """The rounding of the largest angle that is left, if a user should hear of it; else 0."""
        g = self.request.field.dynamics
        rounding = angle_rounding(g, abs(self.request.states) + abs(g.constant) * self.request.end)
        return np.where(rounding > SPOILT, rounding, 0)

    def rounding_on_return(self) -> Array:
        """For each time, a bound on the rounding of ``x`` in :meth:`answer`."""
        turns = _largest(self._asked.states - self.request.states).max()
        times = self.request.times
        return 2 * EPSILON * (turns * (times > 0) + abs(self._drift).max() * times)

    def answer(self, x: Array, half: Array | None = None) -> Solution:
        """As :meth:`Request.answer`, from results in this frame."""
        asked = self._asked
        g = asked.field.dynamics
        slow = self.request.field.dynamics
        if slow is g and self.request.states is asked.states:
            return asked.answer(x, half)

        if half is None:  # now, while the angles still have all their digits
            half = cis(slow.extend(x.swapaxes(1, 2)).swapaxes(1, 2))
            half[:, g.layout.velocities] = x[:, g.layout.velocities]
        rates = g.layout.angles_of(g.constant)[:, None]
        slow_rates = slow.layout.angles_of(slow.constant)
        angles = rates * asked.times
        rest = lost_in_product(rates, asked.times)
        rest += np.outer(residue_of(g.constant, g.layout) - slow_rates, asked.times)
        shifts = (asked.states - self.request.states)[..., None] + np.outer(
            self._drift, asked.times
        )
        with np.errstate(invalid="ignore"):  # a section may have overflowed
            return asked.answer(x + shifts, half * (cis(angles) * cis(rest)))


def _without_turns(layout: Layout, states: Array) -> Array:
    """The same phases, nearer to zero. With several frequencies there are no whole turns."""
    tau = layout.frequencies[0]
    if len(layout.frequencies) > 1 or tau * _largest(states).max() < _FAR:
        return states
    angles = tau * states
    is_far = (abs(angles) >= _FAR) & ~layout.is_velocity[: layout.state_size]
    waves = cis(angles) * cis(lost_in_product(states, np.array(tau)))  # faster than phases_of
    return np.where(is_far, np.angle(waves) / tau, states)


def _slowed(g: Dynamics, end: float) -> Dynamics:
    """The field with the slowest free rotation and clocks that turn each wave as before."""
    layout = g.layout
    if (abs(layout.angles_of(g.constant)).max() - 2 * g.rotation_rate) * end < _FAR:
        return g
    if isinstance(g, Network):
        return Network(g.constant - g.constant[0], g.gain, g.adjacency, g.lag, g.wiring)

    # The unknowns are the speed of each variable, and then the rate of each clock.
    d = layout.dimension
    modes = g.waves.modes * ~layout.is_velocity
    effects = np.hstack([g.waves.vectors[:, :d], modes[:, layout.is_clock]])
    scales = np.where(effects.any(axis=0), _largest(effects), 1)
    inverse = np.linalg.pinv(effects / scales, _DEPENDENT) / scales[:, None]

    rates = layout.angles_of(g.constant)
    residues = modes @ residue_of(g.constant, layout)
    missing = exact_dot(modes, rates) + residues
    unknowns = np.zeros(len(scales))
    for _ in range(2):  # the second round mends the rounding of the first
        unknowns += inverse @ missing
        constant = g.constant.copy()
        constant[layout.angles] = unknowns[layout.angles]
        # A clock is the unit of time in natural units, so it must not stand quite still.
        slow_layout = layout.with_clocks(np.where(unknowns[d:], unknowns[d:], EPSILON**2 / end))
        slow_rates = slow_layout.angles_of(constant)
        missing = exact_dot(np.hstack([modes, -modes]), np.append(rates, slow_rates)) + residues

    fastest = abs(slow_rates).max(initial=1 / end, where=modes.any(axis=0))
    allowed = 2 * EPSILON * abs(modes).sum(axis=1) * fastest
    if (abs(missing) > allowed).any():  # the waves were only nearly dependent
        return g
    return ModeTable(constant, *g.table, slow_layout)


def _largest(rows: Array) -> Array:
    """The largest modulus in each column."""
    return abs(rows).max(axis=0, initial=0)
