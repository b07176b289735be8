"""Functions on [0, 1], stored as their values at Chebyshev nodes along the last axis."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from .checks import Array

_RESOLVED = 1e-12  # the nodes suffice if the coefficients fall by this much from first to last
_SLOWEST_FALL = 1 / 4  # for a wave that turns by one radian for each node


class Nodes:
    """A set of nodes, and the matrices that compute with values on them.

    Attributes:
        points: the nodes, from 0 to 1.
        integral: ``values @ integral`` is the integral from 0 to each node.
        tail: ``tail @ values`` gives two estimates of the first Chebyshev coefficient that is
            lost, from the last two that are stored. One alone could vanish by symmetry.
        doubt: turns such an estimate into a cautious one of the whole error of interpolation.
    """

    def __init__(self, count: int) -> None:
        x = chebyshev.chebpts2(count)
        self.points = (x + 1) / 2
        self._to_coefficients = np.linalg.inv(chebyshev.chebvander(x, count - 1))

        primitive = chebyshev.chebint(self._to_coefficients, lbnd=-1, scl=0.5)
        self.integral = chebyshev.chebval(x, primitive)
        self.integral[:, 0] = 0  # exactly, and not to rounding

        fall = _RESOLVED ** (1 / (count - 1))  # from one coefficient to the next
        self.tail = self._to_coefficients[-2:] * [[fall**2], [fall]]
        # That error is at most twice the sum of all lost coefficients. A small, fast wave falls
        # more slowly than the estimates assume, but on a span that resolves it, by _SLOWEST_FALL.
        self.doubt = 2 * max(1 / fall, _SLOWEST_FALL / fall**2)

    def at(self, s: Array) -> Array:
        """The matrix W for which ``values @ W`` interpolates at the points s."""
        angles = np.arccos(np.clip(2 * s - 1, -1, 1))
        degrees = np.arange(len(self.points))[:, None]
        return self._to_coefficients.T @ np.cos(degrees * angles)


nodes = cache(Nodes)
