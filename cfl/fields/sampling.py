"""Fourier coefficients of a scalar 2π-periodic function, by FFT."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.checks import EPSILON, Array
from .dynamics import Origin

Function = Callable[..., ArrayLike]  # of an array of points, or of one number

_SAMPLE_COUNTS = (64, 128, 256, 512, 1_024, 2_048, 4_096, 8_192)
CHECK_SAMPLES = 65_536

# Multiples of the golden ratio spread evenly over the circle, and lie on no grid of the FFT.
_PROBES = 2 * np.pi * (np.arange(1, 17) * (5**0.5 - 1) / 2 % 1)
_CHECK_SHIFT = _PROBES[0] / CHECK_SAMPLES  # so that no wave has the same alias on both grids
_CHECK_POINTS = _CHECK_SHIFT + np.arange(CHECK_SAMPLES) * (2 * np.pi / CHECK_SAMPLES)

_SAMPLE_ROUNDING = 4 * EPSILON  # of a function that takes a few operations
# One period on, the function may differ by this part of its peak-to-peak size, as rounding x − 2π
# shifts a steep one, and by the rounding of this many operations.
_PERIODIC_WITHIN = 1e-9
_NOISY_OPERATIONS = 100
_REAL_WITHIN = 1e-13  # a real function that is written with exp(ix) keeps some imaginary rounding
# The fit may miss the function by this part of that size, and by the noise of this many modes.
_FIT_WITHIN = 1e-11
_NOISY_MODES = 200

# In units of the noise: a series that ends above the first has been seen whole, and a coefficient
# above the second has the four good digits that a fit of the decay needs.
_ABRUPT_END = 1e3
_ACCURATE = 1e4
_SMOOTH_TREND = 1e-3  # the largest residual, in logarithms, of a decay that does not oscillate
_SLOWEST_DECAY = -1e-3  # keeps the rate below 1

_SCALAR_ONLY = "for several variables or for forcing, use Field.from_expression"


class NotPeriodic(ValueError):
    """The function has other values after 2π."""


class Fit(NamedTuple):
    """The coefficients above rounding level, by mode, and what is known of those below it."""

    coefficients: dict[int, complex]
    origin: Origin


class _Spectrum(NamedTuple):
    """The coefficients of the modes 0, 1, 2, …, with zero for those below the noise."""

    coefficients: Array
    noise: float


def fit(g: Function, name: str) -> Fit:
    """Find the Fourier series of g, which messages call by ``name``.

    The grid doubles until the series has died out, and agrees with g on a far finer grid.
    """
    check_values = _sample(g, _CHECK_POINTS, name)
    _require_periodic(g, check_values, name)

    for size in _SAMPLE_COUNTS:
        spectrum = _spectrum(_sample(g, np.arange(size) * (2 * np.pi / size), name))
        has_died_out = not spectrum.coefficients[size // 4 + 1 :].any()
        if has_died_out and _agrees(spectrum, check_values):
            origin = Origin(noise=spectrum.noise, least_rate=_least_rate(spectrum))
            return Fit(_with_both_signs(spectrum.coefficients), origin)
    raise ValueError(
        f"{name} has a Fourier series that does not decay to rounding level within "
        f"{size // 4:,} modes; use an analytic function, with no pole, kink, jump or spike"
    )


def _require_periodic(g: Function, check_values: Array, name: str) -> None:
    gap = abs(_sample(g, _PROBES - 2 * np.pi, name) - _sample(g, _PROBES, name)).max()
    rounding = _NOISY_OPERATIONS * EPSILON * abs(check_values).max()
    if gap > _PERIODIC_WITHIN * np.ptp(check_values) + rounding:
        raise NotPeriodic(f"{name} is not periodic with period 2π; rescale x so that it is")


def _sample(g: Function, x: Array, name: str) -> Array:
    """The values of g at the points x, checked to be real and finite."""
    with np.errstate(all="ignore"):
        values = _call(g, x, name)
    if values.shape != x.shape or values.dtype.kind not in "iufc":
        raise ValueError(f"{name} must return one number for each x; {_SCALAR_ONLY}")
    if values.dtype.kind in "fc" and np.finfo(values.dtype).eps > EPSILON:
        raise ValueError(f"{name} returns {values.dtype}, which has too few digits; use float64")
    if not np.isfinite(values).all():
        where = x[~np.isfinite(values)][0]
        raise ValueError(f"{name} is not finite at the angle {where:.4g}; use an analytic function")
    if abs(values.imag).max() > _REAL_WITHIN * abs(values).max():
        raise ValueError(f"{name} takes complex values; use a real function")
    return values.real.astype(float)


def _call(g: Function, x: Array, name: str) -> Array:
    """Call g with all the points at once if it allows that, and otherwise with one at a time."""
    with suppress(TypeError, ValueError, IndexError):  # math.sin, for one, refuses an array
        values = np.asarray(g(x.copy()))
        if values.shape == x.shape:
            return values
    try:
        return np.array([g(point) for point in x.tolist()])
    except (TypeError, IndexError) as error:
        raise TypeError(
            f"{name} must take one number x, not (t, x) or a vector, but says: {error}; "
            f"{_SCALAR_ONLY}"
        ) from None


def _spectrum(values: Array) -> _Spectrum:
    """Transform evenly spaced samples, and drop what their rounding could explain."""
    coefficients = np.fft.rfft(values) / len(values)
    # Rounding x perturbs a sample in proportion to the slope there.
    # Unlike a sum of squares, hypot does not overflow.
    typical_slope = np.hypot.reduce(np.arange(len(coefficients)) * abs(coefficients))
    noise = _SAMPLE_ROUNDING * float(max(abs(values).max(), typical_slope))
    coefficients.real[abs(coefficients.real) <= noise] = 0
    coefficients.imag[abs(coefficients.imag) <= noise] = 0
    return _Spectrum(coefficients, noise)


def _agrees(spectrum: _Spectrum, check_values: Array) -> bool:
    """Whether the series gives the function's values at the check points."""
    modes = np.arange(len(spectrum.coefficients))
    shifted = spectrum.coefficients * np.exp(1j * modes * _CHECK_SHIFT)
    fitted = np.fft.irfft(shifted, CHECK_SAMPLES, norm="forward")
    tolerance = _FIT_WITHIN * np.ptp(check_values) + _NOISY_MODES * spectrum.noise
    return abs(fitted - check_values).max() <= tolerance


def _with_both_signs(coefficients: Array) -> dict[int, complex]:
    """The constant term and the modes that are not zero, each with its conjugate."""
    positive = {int(n): complex(coefficients[n]) for n in np.flatnonzero(coefficients) if n}
    negative = {-n: c.conjugate() for n, c in positive.items()}
    return {0: complex(coefficients[0])} | positive | negative


def _least_rate(spectrum: _Spectrum) -> float:
    """The factor per mode by which the coefficients still fall where they fade into the noise.

    It is 0 for a series that ends well above the noise: a trigonometric polynomial.
    """
    sizes = abs(spectrum.coefficients)
    modes = np.flatnonzero(sizes[1:]) + 1
    if len(modes) < 2:
        return 0.0
    before_last, last = sizes[modes[-2:]]
    expected_next = last * min(last / before_last, 1)
    if expected_next > _ABRUPT_END * spectrum.noise:
        return 0.0

    accurate = modes[sizes[modes] > _ACCURATE * spectrum.noise]
    usable = accurate if len(accurate) > 3 else modes
    tail = usable[-max(len(accurate) // 2, 2) :]
    return float(np.exp(min(_decay_slope(tail, np.log(sizes[tail])), _SLOWEST_DECAY)))


def _decay_slope(modes: Array, logs: Array) -> float:
    """The slope that the logarithms of the coefficients tend to, from the last of them."""
    # Several singularities make the sizes oscillate, so take the line from a peak in the first
    # half to a peak in the second.
    middle = len(modes) // 2
    rises = logs[middle:] - logs[:middle, None]
    runs = modes[middle:] - modes[:middle, None]
    slope = (rises / runs).max(axis=1).min()

    # A branch point adds a power of n, which makes the fall look faster than it is. With enough
    # modes to tell, fit log|g_n| = a·n + b·log n + c/n + d, whose slope tends to a.
    basis = np.column_stack([modes, np.log(modes), 1 / modes, np.ones(len(modes))])
    if len(modes) > basis.shape[1] + 1:
        trend, *_ = np.linalg.lstsq(basis, logs)
        if abs(basis @ trend - logs).max() < _SMOOTH_TREND:
            slope = max(slope, trend[0])
    return slope
