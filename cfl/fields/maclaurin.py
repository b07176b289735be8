"""The Maclaurin coefficients (1.4) of a field, from its modes or from its formula.

Summing over the modes is quick, but its terms can cancel, and a sampled field has lost the small
modes that decide its high coefficients. A formula, where there is one, has neither fault.
"""

import warnings
from typing import NamedTuple

import numpy as np

from ..numerics.checks import EPSILON, Array
from ..numerics.rounding import RoundingWarning
from .dynamics import Dynamics

# Relative errors: past the first we turn to the formula, and past the second we warn.
_PREFER_FORMULA = 1e-11
_SIX_DIGITS = 1e-6
_NEGLIGIBLE = 1e-3  # of the usual size at its degree: a smaller coefficient may be a true zero
_TYPICAL_NOISE = 1 / 4  # of the level below which sampled coefficients were dropped
_POWERS_OF_I = np.array([1, 1j, -1, -1j])


class _Estimate(NamedTuple):
    """Coefficients, with a row for each power and a column for each variable, and their errors."""

    values: Array
    errors: Array


def taylor(g: Dynamics, powers: Array) -> Array:
    """The coefficients of x^μ in g, for the ``powers`` μ of all degrees up to some, ascending."""
    degrees = powers.sum(axis=1)
    highest = int(degrees[-1])
    estimate = _from_modes(g, powers)

    is_doubtful = g.origin.least_rate or _first_lost(g, degrees, estimate, _PREFER_FORMULA)
    exact = None
    if g.origin.formula is not None and highest and is_doubtful:
        from .formulas import taylor_arithmetic  # `import cfl` does not load mpmath

        exact = taylor_arithmetic.coefficients(g.origin.formula, highest, g.origin.scale)

    if exact is not None:
        estimate.values[1:, 0] = exact[1:]  # the field's constant may have been shifted since
    elif lost := _first_lost(g, degrees, estimate, _SIX_DIGITS):
        _warn(
            f"are lost in rounding from degree {lost} on. Use a lower order, or give a scalar "
            "field as a formula that is regular at 0"
        )
    if outside := _first_beyond_floats(g, degrees, estimate.values):
        _warn(
            f"leave the limits of floats from degree {outside} on. Use a lower order, or a unit "
            "of x in which the wavenumbers are nearer to 1"
        )
    return estimate.values


def _warn(what: str) -> None:
    warnings.warn(f"the Maclaurin coefficients {what}", RoundingWarning, stacklevel=4)


def _first_beyond_floats(g: Dynamics, degrees: Array, values: Array) -> int:
    """The least degree at which the coefficients overflow, or vanish because of the unit, or 0."""
    amplitude = sum(g.mode_sums.values())
    with np.errstate(divide="ignore"):
        log_usual_sizes = np.log(amplitude) + degrees * np.log(_largest_frequency(g))
    underflows = (log_usual_sizes < np.log(np.finfo(float).tiny)) & (amplitude > 0)
    overflows = ~np.isfinite(values).all(axis=1)
    outside = degrees[(underflows | overflows) & (degrees > 0)]
    return int(outside[0]) if outside.size else 0


def _from_modes(g: Dynamics, powers: Array) -> _Estimate:
    """Sum c_μ = Σ g_k (ik)^μ / μ! over the field's waves."""
    values = np.zeros((len(powers), g.state_size))
    errors = np.zeros(len(powers))
    powers_of_i = _POWERS_OF_I[powers.sum(axis=1) % 4]
    waves = g.waves

    with np.errstate(over="ignore", invalid="ignore"):
        for k, c, mode in zip(waves.vectors, waves.amplitudes, waves.modes, strict=True):
            # A velocity that multiplies the wave supplies one of the powers, which brings no i.
            velocity = (mode * g.layout.is_velocity)[: g.state_size]
            terms = _exponential_terms(k, powers - velocity)
            values += np.outer(terms * powers_of_i, c * -1j if velocity.any() else c).real
            errors += abs(terms) * (EPSILON * abs(c).max() + _TYPICAL_NOISE * g.origin.noise)

        if g.origin.least_rate:
            first_dropped = waves.vectors.max(axis=0) + g.frequencies
            dropped_sum = g.origin.noise / (1 - g.origin.least_rate)
            errors += _exponential_terms(first_dropped, powers) * dropped_sum

    values[0] += g.constant
    return _Estimate(values, errors)


def _exponential_terms(k: Array, powers: Array) -> Array:
    """k^μ / μ! for each row μ of the powers, and 0 for a row with a negative entry."""
    steps = np.arange(1, powers.max() + 1)[:, None]
    by_variable = np.cumprod(np.vstack([np.ones_like(k), k / steps]), axis=0)
    terms = by_variable[powers, np.arange(len(k))].prod(axis=1)
    return np.where((powers >= 0).all(axis=1), terms, 0)


def _first_lost(g: Dynamics, degrees: Array, estimate: _Estimate, tolerance: float) -> int:
    """The least degree whose errors pass ``tolerance`` times the coefficients around it, or 0."""
    first_of_degree = np.flatnonzero(np.diff(degrees, prepend=-1))
    sizes = np.maximum.reduceat(abs(estimate.values).max(axis=1), first_of_degree)
    errors = np.maximum.reduceat(estimate.errors, first_of_degree)
    # Each degree brings one more factor of a frequency, which sets the unit of x.
    frequency = _largest_frequency(g)

    # Beside a coefficient that is truly zero, only the size that is usual there can be a guide.
    # It grows by the inverse of the distance to the nearest singularity.
    rate = g.origin.least_rate
    growth = frequency / -np.log(rate) if rate else frequency
    with np.errstate(over="ignore", invalid="ignore"):
        # An even or odd field lacks every other degree.
        previous_sizes = frequency * np.append(0, sizes[:-1])
        usual_sizes = sum(g.mode_sums.values()) * growth ** np.arange(len(errors))
        scales = np.max([previous_sizes, sizes, _NEGLIGIBLE * usual_sizes], axis=0)
        lost = np.flatnonzero(errors[1:] > tolerance * scales[1:]) + 1
    return int(lost[0]) if lost.size else 0


def _largest_frequency(g: Dynamics) -> float:
    """The largest frequency or rate of forcing that the field uses, or 1 if it uses none."""
    used = g.waves.modes.any(axis=0) & ~g.layout.is_velocity
    return float(g.layout.multiples[used].max()) if used.any() else 1.0
