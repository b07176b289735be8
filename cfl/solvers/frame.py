"""A request in a frame that turns with its solutions, so that no solver meets a huge angle.

Oscillators at gigahertz may differ by a few hertz. Their field depends only on those differences,
which angles of 10⁹ radians would blur, so the common rotation and the whole turns of x₀ are
taken out exactly, and put back into the result. Every Fourier section commutes with both changes.
"""

import numpy as np

from ..fields.cancellation import phases_of, residue_of
from ..fields.dynamics import Dynamics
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
        self.request = asked.moved(_slowed(g, asked.end), _without_turns(g.layout, asked.states))
        self._drift = g.constant - self.request.field.dynamics.constant

    def spoilt(self) -> Array:
        """The rounding of the largest angle that is left, if a user should hear of it; else 0."""
        g = self.request.field.dynamics
        furthest = _largest(self.request.states) + abs(g.constant) * self.request.end
        rounding = angle_rounding(g, furthest[None])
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

        # Each wave turns by its own angle, which is the float rate·t plus what rounding took from
        # the rate and from that product, less the angle by which it has turned in this frame.
        rates = g.layout.angles_of(g.constant)[:, None]
        other_rates = residue_of(g.constant, g.layout) - slow.layout.angles_of(slow.constant)
        rest = lost_in_product(rates, asked.times) + np.outer(other_rates, asked.times)
        rotation = cis(rates * asked.times) * cis(rest)

        turns = asked.states - self.request.states
        shifts = turns[..., None] + np.outer(self._drift, asked.times)
        with np.errstate(invalid="ignore"):  # a section may have overflowed
            return asked.answer(x + shifts, half * rotation)


def _without_turns(layout: Layout, states: Array) -> Array:
    """The same phases, nearer to zero. With several frequencies there are no whole turns."""
    tau = layout.frequencies[0]
    if len(layout.frequencies) > 1 or tau * _largest(states).max() < _FAR:
        return states
    is_far = (tau * abs(states) >= _FAR) & ~layout.is_velocity[: layout.state_size]
    return np.where(is_far, phases_of(states, layout)[:, : layout.state_size] / tau, states)


def _slowed(g: Dynamics, end: float) -> Dynamics:
    """The field with the slowest free rotation and clocks that turn each wave as before."""
    layout = g.layout
    furthest = abs(layout.angles_of(g.constant)).max() * end
    if furthest < _FAR or furthest - 2 * g.rotation_rate * end < _FAR:  # the first test is cheaper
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
    """The largest modulus in each column, found without a copy of a large batch."""
    return np.maximum(rows.max(axis=0, initial=0), -rows.min(axis=0, initial=0))
