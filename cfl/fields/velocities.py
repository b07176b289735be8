"""The sizes of the terms of a field with velocities, from which all its bounds are made."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from ..numerics.checks import Array
from .layout import Layout
from .waves import Waves


class AffineBound(NamedTuple):
    """For each variable, a bound of the form ``fixed + per_speed·V``, valid while all |v| ≤ V."""

    fixed: Array
    per_speed: Array

    def at(self, speed: float) -> Array:
        return self.fixed + self.per_speed * speed


class VelocityTerms:
    """A field split into its diagonal, which a lift treats exactly, and the rest.

    The diagonal contains the free rotation of the angles and the damping of the velocities.

    Attributes:
        damping: the constant coefficient of each velocity in its own equation; 0 for the angles.
        amplitudes: those of the field's waves, with the damping taken out.
        sizes: bounds the terms off the diagonal in each equation.
        coupling: the part of ``sizes.per_speed`` that each velocity brings, in a column each.
        slopes: bounds the sum of their derivatives with respect to the angles.
    """

    def __init__(self, constant: Array, waves: Waves, layout: Layout) -> None:
        self._velocities = layout.velocities
        self._stands_alone = waves.factors == 0

        is_velocity = layout.is_velocity[: layout.state_size]
        is_single = abs(waves.modes).sum(axis=1, keepdims=True) == 1
        is_damping = is_single * waves.modes[:, : layout.state_size] * is_velocity
        self.damping = (is_damping * waves.amplitudes.real).sum(axis=0)
        self.amplitudes = waves.amplitudes - is_damping * self.damping

        moduli = abs(self.amplitudes)
        of_waves = self._summed(moduli)
        steady_push = abs(constant) * is_velocity
        self.sizes = AffineBound(of_waves.fixed + steady_push, of_waves.per_speed)
        self.coupling = moduli.T @ waves.modes[:, layout.velocities]

        wavenumbers = abs(waves.vectors[:, : layout.dimension]).sum(axis=1)
        self.slopes = self._summed(wavenumbers[:, None] * moduli)

    def _summed(self, moduli: Array) -> AffineBound:
        """Add up the waves that stand alone, and those that multiply a velocity."""
        return AffineBound(
            fixed=moduli[self._stands_alone].sum(axis=0),
            per_speed=moduli[~self._stands_alone].sum(axis=0),
        )

    def speed_limit(self, speed: float, t: Array | float) -> Array:
        """A bound on every |v| up to the time t, if none is above ``speed`` initially.

        The largest |v| grows at a rate of at most push + growth·|v|, so Grönwall's inequality
        applies. The bound may be infinite.
        """
        push = self.sizes.fixed[self._velocities].max()
        growth = (self.damping + self.sizes.per_speed)[self._velocities].max()
        first_rate = max(push + growth * speed, 0)
        if not first_rate:
            return np.full(np.shape(t), speed)
        with np.errstate(over="ignore"):
            return speed + first_rate * t * exprel(growth * t)

    def speed_limits(self, speeds: Array, t: float) -> Array:
        """The same with a bound for each velocity, which is better for one that changes slowly."""
        common = self.speed_limit(speeds.max(), t)
        rates = self.sizes.at(float(common)) + self.damping.clip(min=0) * common
        return np.fmin(speeds + t * rates[self._velocities], common)
