"""A frame that starts in the box, and turns along with the free rotation of the angles.

The cells store only y = x − offset − g₀t, so an offset or a rotation that the phases share never
meets their small differences in a sum. What the frame adds is found apart, from the user's own
numbers, and cancels exactly. The clocks of a forced field belong wholly to the frame.
"""

import numpy as np

from ...fields.cancellation import phases_of
from ...fields.dynamics import Dynamics
from ...fields.formulas.quantities import Quantities
from ...numerics.checks import EPSILON, Array
from ...numerics.exact import exact_dot
from ..quantities import rounded_apart

ROUNDING = 8 * EPSILON  # the allowance, as a share of the terms of a sum before they cancel
RESOLUTION = 4  # times the frame's allowance: a margin up to this is due to that alone
RATE_ROUNDING = 4  # a rate counts this many times, as exact_dot lets its terms cancel a little
_ALWAYS = 2  # every finite sum is below this share of its terms, so exact_dot rounds it only once


class CellFrame:
    """What the frame adds to the waves and to the quantities f, which are in the user's units.

    Attributes:
        offset: the initial state that is nearest to zero, (d,), but 0 for a velocity.
        phases: the extended state there, without its whole turns.
        rates: gives how fast it turns each lifted state.
    """

    def __init__(self, g: Dynamics, corners: Array, f: Quantities) -> None:
        layout = g.layout
        self.rates = g.moves.turning
        self.offset = np.clip(0, *corners) * ~layout.is_velocity[: layout.dimension]
        self.phases = phases_of(layout.with_time(self.offset[None]), layout)[0]

        constants = f.coefficients[~f.modes.any(axis=1)].real.sum(axis=0)
        linear = np.column_stack([f.slopes.T, constants])
        self._origin = exact_dot(linear, np.append(self.offset, 1), _ALWAYS)
        self._drift = exact_dot(linear[:, layout.angles], g.constant[layout.angles], _ALWAYS)

        # Slopes that were rounded in different ways do not cancel as those of the formula would.
        apart = rounded_apart(f.slopes)
        self._origin_size = abs(self._origin) + abs(self.offset) @ apart
        self._drift_size = abs(self._drift) + abs(g.constant[layout.angles]) @ apart[layout.angles]

    def quantities(self, t: Array) -> Array:
        """What it adds to the quantities, their constants included: (times, quantities)."""
        return self._origin + np.outer(t, self._drift)

    def rounding(self, t: Array) -> Array:
        """The allowance for that."""
        return ROUNDING * (self._origin_size + np.outer(t, self._drift_size))
