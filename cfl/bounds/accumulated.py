"""How the errors of many short steps add up, along the trajectory that was computed.

Two solutions drift apart no faster than the logarithmic norm μ of the Jacobian between them. It is
known at a few points of each step. Between those, and across the tube around the true solution,
it is bounded by the field's higher derivatives. This is Proposition 9A, and its notation.
"""

import math

import numpy as np

from ..fields.dynamics import Dynamics
from ..numerics.checks import Array

_MOST_PARTS = 256
_SAMPLES_PER_STEP = 2**15  # of single waves: more would cost as much as the step itself
LARGEST_EXPONENT = 100


class LogNormAccumulation:
    """Carries the error of a batch of trajectories of angles through ``steps`` steps of length h.

    Attributes:
        parts: the trajectories must be sampled at the ends of this many equal parts of each step.
    """

    def __init__(self, g: Dynamics, h: float, steps: int, batch: int) -> None:
        self._g = g
        self._h = h
        self._L1 = g.lipschitz

        norms = np.array(list(g.mode_sums), float)
        a = np.array(list(g.mode_sums.values()), float)
        k = g.frequencies.max() * norms  # at least |wave vector|₁, without t
        free_speeds = np.minimum(g.rotation_rate, norms * abs(g.extend(g.constant)).max())
        speeds = free_speeds + k * a.sum()  # at which the waves of each norm can turn
        M = float((a * k) @ (speeds**2 + k * (a @ speeds)))  # at least |d²J/dt²|
        self._L2 = float(a @ k**2)  # a Lipschitz constant of J

        # Enough parts that the margin M·s²/12 costs a factor of about e² over the whole run, if
        # that many are cheap.
        wanted = h * math.sqrt(M * h * steps / 24)
        affordable = min(_SAMPLES_PER_STEP // max(batch * g.wave_count, 1), _MOST_PARTS)
        self.parts = max(1, math.ceil(min(affordable, wanted)))
        self._bending = M * (h / self.parts) ** 2

        self._widening = math.exp(min(self._L1 * h, LARGEST_EXPONENT))  # of the tube in a step
        self._most_per_step = 2 * a.sum() * h  # both solutions stay near free rotation

    def start(self, states: Array) -> None:
        """Begin with a new batch, of shape (batch, state_size), which has no error yet."""
        self._errors = np.zeros(len(states))
        self._ceiling = 0.0
        self._latest_mu = self._g.log_norm(states)

    def follow(self, trail: Array, local_errors: Array, offsets: list[Array]) -> list[Array]:
        """Go through some more steps.

        Args:
            trail: the samples, of shape (steps, parts, state_size, batch).
            local_errors: what each step may add to the error.
            offsets: for each step, the times into it at which a result is wanted.

        Returns:
            For each step, what the errors of all the earlier ones have become at those times, for
            the worst trajectory.
        """
        points = trail.swapaxes(2, 3).reshape(-1, self._g.state_size)
        found = self._g.log_norm(points).reshape(-1, len(self._errors))
        all_mu = np.concatenate([self._latest_mu[None], found])
        self._latest_mu = all_mu[-1]

        mean_mu = 0.5 * (all_mu[:-1] + all_mu[1:])  # the trapezoid rule, on each part
        if self.parts > 1:
            mean_mu = mean_mu.reshape(len(trail), self.parts, -1).mean(axis=1)

        carried = []
        for step, (local, times) in enumerate(zip(local_errors.tolist(), offsets, strict=True)):
            if len(times):
                mu = all_mu[step * self.parts : (step + 1) * self.parts + 1]
                within = self._grown(mu.max(axis=0), self._bending / 8, local, times[:, None])
                carried.append(within.max(axis=1, initial=0))
            else:
                carried.append(times)
            self._ceiling += self._most_per_step + local
            grown = self._grown(mean_mu[step], self._bending / 12, local, self._h)
            self._errors = np.minimum(grown + local, self._ceiling)
        return carried

    def _grown(self, mu: Array, margin: float, local: float, time: Array | float) -> Array:
        """E·exp(λt), with the rate λ of Proposition 9A."""
        across_tube = (self._L2 * self._widening) * self._errors
        rate = np.minimum(mu + (margin + self._L2 * local) + across_tube, self._L1)
        return self._errors * np.exp(rate * time)
