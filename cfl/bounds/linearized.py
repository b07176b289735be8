"""How the errors of many steps add up when there are velocities: along the linearized flow.

An oscillator passes an error back and forth between its angle and its velocity. A norm counts both
transfers as growth, so here the error keeps its direction: it lies in a set, and each step maps
that by the product of exp(As) over the step's parts, where A is the mean of the Jacobians at the
two ends of a part. Proposition 11B bounds what that product leaves out.

There are two such sets, and the narrower one counts. A :class:`TurnedBoxes` is better where the
flow shears. But it must be wrapped at every step, and with several oscillators it then swells
faster than friction shrinks it. An ellipsoid needs no wrapping.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..fields.dynamics import Dynamics
from ..numerics.checks import EPSILON, Array
from .accumulated import LARGEST_EXPONENT
from .lohner import TurnedBoxes

_LARGEST_ERROR = 1.0  # in natural units. The constants hold within it, and past it all is lost.
_EXTRA_GROWTH = 0.1  # the exponent that the margins may add to the growth over a whole run
_MOST_PARTS = 256
_ENTRIES_PER_STEP = 2**10  # of the Jacobians of a batch: more would cost as much as the step
_FEWEST_PARTS = 4

# For the matrix exponential: this degree is exact to rounding, up to this norm.
_TAYLOR_DEGREE = 10
_SMALL_NORM = 1 / 8


class _Constants(NamedTuple):
    """Bounds on the Jacobian J in the maximum norm, at all states up to some speed."""

    norm: float
    log_norm: float
    slope: float  # a Lipschitz constant of J
    change: float  # of dJ/dt along a solution
    bending: float  # of d²J/dt²


def _constants(g: Dynamics, speed: float) -> _Constants:
    """Differentiate each term c·exp(iθ)·F of the field, where F is 1 or a velocity."""
    terms = g.velocity_terms
    d = g.layout.dimension
    c = abs(terms.amplitudes[:, :d])
    k = abs(g.waves.vectors[:, :d])
    wavenumber = k.sum(axis=1)
    has_velocity = g.waves.factors > 0
    F = np.where(has_velocity, speed, 1)

    def of_factor(bounds: Array) -> Array:
        """For each wave, the bound that belongs to its velocity, or 0 if it has none."""
        return np.append(0, bounds[g.layout.velocities])[g.waves.factors]

    # Bounds on the time derivatives of the variables, of each θ and of each F.
    x1 = (terms.sizes.at(speed) + abs(terms.damping) * speed)[:d]  # without free rotation
    theta1 = abs(g.waves.vectors @ g.constant) + k @ x1
    F1 = of_factor(x1)
    x2 = (theta1 * F + F1) @ c + abs(terms.damping[:d]) * x1
    wave2 = theta1**2 + k @ x2  # the second derivative of exp(iθ)
    F2 = of_factor(x2)

    # A term adds c·ik·exp(iθ)·F to the columns of the angles, and c·exp(iθ) to its velocity's.
    rows = (wavenumber * F + has_velocity) @ c
    slopes = (wavenumber**2 * F + 2 * wavenumber * has_velocity) @ c
    changes = (wavenumber * (theta1 * F + F1) + has_velocity * theta1) @ c
    bendings = (wavenumber * (wave2 * F + 2 * theta1 * F1 + F2) + has_velocity * wave2) @ c
    return _Constants(
        norm=(rows + abs(terms.damping[:d])).max(),
        log_norm=max((rows + terms.damping[:d]).max(), 0),
        slope=slopes.max(),
        change=changes.max(),
        bending=bendings.max(),
    )


class LinearizedAccumulation:
    """As :class:`LogNormAccumulation`, for steps on which no velocity passes ``speed``."""

    def __init__(self, g: Dynamics, h: float, steps: int, batch: int, speed: float) -> None:
        self._g = g
        self._h = h
        self._bounds = bounds = _constants(g, speed + _LARGEST_ERROR)
        self._widening = math.exp(min(bounds.log_norm * h, LARGEST_EXPONENT))

        # Parts of length s add about this times s² to the rate of growth.
        margin = bounds.bending / 12 + bounds.norm * bounds.change / 6
        wanted = h * math.sqrt(margin * h * steps / _EXTRA_GROWTH)
        affordable = _ENTRIES_PER_STEP // max(batch * g.layout.dimension**2, 1)
        self.parts = max(1, math.ceil(min(_MOST_PARTS, max(affordable, _FEWEST_PARTS), wanted)))

    def start(self, states: Array) -> None:
        self._boxes = TurnedBoxes.upright(np.zeros((len(states), self._g.layout.dimension)))
        self._latest_jacobians = self._g.jacobian(states)
        self._ellipsoids = np.zeros_like(self._latest_jacobians)
        self._is_lost = False

    def follow(self, trail: Array, local_errors: Array, offsets: list[Array]) -> list[Array]:
        if self._is_lost:
            return [np.full(len(times), np.inf) for times in offsets]
        maps, unevenness = self._linearized_steps(trail)
        bounds = self._bounds
        trapezoid_rate = bounds.bending * (self._h / self.parts) ** 2 / 12

        carried = []
        for step, (local, times) in enumerate(zip(local_errors, offsets, strict=True)):
            of_ellipsoids = np.sqrt(self._ellipsoids.diagonal(axis1=1, axis2=2))
            errors = np.minimum(self._boxes.half_widths, of_ellipsoids).max(axis=1)
            tube = self._widening * errors + local  # contains the true solution and the samples
            self._is_lost |= not (tube <= _LARGEST_ERROR).all()
            if self._is_lost:
                carried.append(np.full(len(times), np.inf))
                continue
            growth = np.exp(np.minimum(bounds.log_norm * times, LARGEST_EXPONENT))
            carried.append(errors.max(initial=0) * growth)

            left_out = unevenness[step] + self._h * (trapezoid_rate + bounds.slope * tube)
            added = local + self._widening * left_out * errors
            in_each_variable = np.broadcast_to(added[:, None], self._boxes.radii.shape)
            self._boxes = self._boxes.mapped(maps[step], in_each_variable)
            self._ellipsoids = _mapped(self._ellipsoids, maps[step], added)
        return carried

    def _linearized_steps(self, trail: Array) -> tuple[Array, Array]:
        """Each step's product of exponentials, and a bound for the change of J within its parts."""
        steps, parts, state_size, batch = trail.shape
        d = self._g.layout.dimension
        s = self._h / parts
        at_ends = self._g.jacobian(trail.swapaxes(2, 3).reshape(-1, state_size))
        at_ends = at_ends.reshape(steps * parts, batch, d, d)
        at_starts = np.concatenate([self._latest_jacobians[None], at_ends[:-1]])
        self._latest_jacobians = at_ends[-1]

        exponentials = _expm(0.5 * s * (at_starts + at_ends), s * self._bounds.norm)
        exponentials = exponentials.reshape(steps, parts, batch, d, d)
        maps = reduce(lambda earlier, later: later @ earlier, exponentials.swapaxes(0, 1))

        # A steady change of J cancels over a part, up to a term of the next degree in s.
        changes = abs(at_ends - at_starts).sum(axis=-1).max(axis=-1).reshape(steps, parts, batch)
        weight = s * min(1 / 4, self._bounds.norm * s / 6)
        return maps, weight * changes.sum(axis=1)


def _mapped(ellipsoids: Array, maps: Array, added: Array) -> Array:
    """Ellipsoids that contain Φe + w, for each e in these and each w with entries up to ``added``.

    The matrix P stands for the points e with (u·e)² ≤ uᵀPu for all u. By Cauchy's inequality, the
    sum of two such sets lies in (p + q)(P/p + Q/q), for any positive weights p and q. Here Q is the
    ball through the corners of the cube of the w, which is d·added² times the identity.
    """
    d = maps.shape[-1]
    images = maps @ ellipsoids @ maps.swapaxes(1, 2)
    # The weights that give the least trace. A set of only zero may have any.
    q = d * added[:, None, None]
    p = np.sqrt(images.trace(axis1=1, axis2=2))[:, None, None].clip(min=EPSILON * q)
    return (p + q) * (images / p + added[:, None, None] * np.eye(d))


def _expm(matrices: Array, norm: float) -> Array:
    """The exponentials of many small matrices of at most that norm, by scaling and squaring.

    SciPy's ``expm`` takes them one by one, which is 4 to 12 times slower for 2 to 6 variables.
    """
    squarings = math.ceil(math.log2(max(norm / _SMALL_NORM, 1)))
    small = matrices / 2**squarings
    identity = np.eye(matrices.shape[-1])
    result = identity + small / _TAYLOR_DEGREE
    for k in range(_TAYLOR_DEGREE - 1, 0, -1):
        result = identity + small @ result / k
    return np.linalg.matrix_power(result, 2**squarings)
