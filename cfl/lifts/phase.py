"""The continuous phase (3.10) of a section's primary block.

A section gives z ≈ exp(iτx), whose angle is known only up to whole turns. The phase starts at τx₀
and never jumps, so we need a guess that is right to within half a turn, and then take the angle
of z that is nearest to it. Free rotation, x₀ + g₀t, is often good enough. Where it may not be, z
is sampled along the way, and its turns are counted.
"""

from collections.abc import Callable

import numpy as np

from ..fields.dynamics import Dynamics
from ..numerics import checks
from ..numerics.batches import MEMORY, SECOND_CACHE, blocks
from ..numerics.checks import Array
from .solution import Outcome

# From rows of the batch and times to the first half of the primary block, (rows, outputs, times).
Evaluate = Callable[[Array | slice, Array], Array]

_TURN = 2 * np.pi
SAMPLES_PER_STEP = 4  # of the linear solver, whose steps span about two radians
_SHARP = np.pi / 2  # a larger change between two samples could hide a turn
_FINER = 8  # so that interval is split into this many
_REFINEMENTS = 4  # and at most this often


def follow(
    g: Dynamics, evaluate: Evaluate, states: Array, times: Array, knots: Array | None
) -> Outcome:
    """Read the state off a section. The estimate of rounding is left to the caller.

    Args:
        g: the field.
        evaluate: gives the section's outputs.
        states: where the phases start.
        times: when they are wanted.
        knots: the steps of the section's solver, between which z is sampled. None says that the
            phase is known to stay within half a turn of free rotation.
    """
    d = g.state_size
    tau = g.layout.multiples[:d, None]
    with np.errstate(over="ignore", invalid="ignore"):
        x = states[..., None] + np.outer(g.constant, times)
        if knots is None:
            half = evaluate(slice(None), times)
        else:
            half = np.empty((len(states), g.extended_size, len(times)), complex)
            grid = np.union1d(subdivide(knots, SAMPLES_PER_STEP), times)
            wanted = np.searchsorted(grid, times)
            batch = np.arange(len(states))
            for rows in blocks(len(states), g.extended_size * len(grid), MEMORY):
                samples = evaluate(batch[rows], grid)
                half[rows] = samples[..., wanted]
                lead = _lead(g, evaluate, batch[rows], grid, samples, _REFINEMENTS)
                x[rows] += lead[..., wanted] / tau

        for rows in blocks(len(states), d * len(times), SECOND_CACHE // 2):
            np.divide(_nearest_angle(half[rows, :d], tau * x[rows]), tau, out=x[rows])
    x[:, g.layout.velocities] = half[:, g.layout.velocities].real  # these are outputs themselves
    return Outcome(x, half)


def _nearest_angle(z: Array, guess: Array) -> Array:
    """The angle of z, with the whole turns that bring it nearest to the guess."""
    angle = np.arctan2(z.imag.copy(), z.real.copy())  # faster on contiguous arrays
    angle += _TURN * np.rint((guess - angle) * (1 / _TURN))
    return angle


def _lead(
    g: Dynamics, evaluate: Evaluate, rows: Array, grid: Array, samples: Array, refinements: int
) -> Array:
    """How far z has turned beyond free rotation, at each time of the grid.

    Where z passes close to 0 it turns sharply, and is sampled again more finely.
    """
    d = g.state_size
    angles = np.angle(samples[:, :d])
    changes = np.diff(angles - np.outer(g.extend(g.constant)[:d], grid))
    changes[:, g.layout.velocities] = 0
    changes -= _TURN * np.rint(changes * (1 / _TURN))
    lead = np.zeros_like(angles)
    np.cumsum(changes, axis=-1, out=lead[..., 1:])

    sharp = abs(changes) > _SHARP
    if refinements and sharp.any():
        doubtful = sharp.any(axis=(1, 2))
        intervals = np.flatnonzero(sharp.any(axis=(0, 1)))
        finer = np.union1d(grid, np.linspace(grid[intervals], grid[intervals + 1], _FINER + 1))
        if doubtful.sum() * g.extended_size * len(finer) <= checks.MAX_VALUES:
            samples = evaluate(rows[doubtful], finer)
            finer_lead = _lead(g, evaluate, rows[doubtful], finer, samples, refinements - 1)
            lead[doubtful] = finer_lead[..., np.searchsorted(finer, grid)]
    return lead


def subdivide(knots: Array, parts: int) -> Array:
    """The knots, with each interval between them split into equal parts."""
    places = np.arange((len(knots) - 1) * parts + 1) / parts
    return np.interp(places, np.arange(len(knots)), knots)
