"""The nonlinear system integrated directly: what every lift is compared with."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..fields.units import angle_rounding, natural_units
from ..lifts.solution import Outcome, Request, Solution, warn_of_rounding
from ..numerics import checks
from ..numerics.batches import SECOND_CACHE, blocks
from ..numerics.checks import Array
from .frame import REMEDY, Frame

TOLERANCES = {"rtol": 2.5e-14, "atol": 1e-14}  # the tightest that scipy accepts


def radians_of(request: Request) -> float:
    """About how far the field's fastest wave turns, which is the number of steps to follow it."""
    g = request.field.dynamics
    if not g.layout.velocities:
        return request.end * g.turning_rate(request.states)
    units = natural_units(g, request.states, request.end)
    return request.end * units.g.turning_rate(units.from_user(request.states))


def require_affordable(request: Request) -> None:
    """Refuse a time for which those steps would pass the limit."""
    checks.within_steps(request.end, radians_of(request), "Use a shorter t")


def reference(field: Field, x0: ArrayLike, t: ArrayLike) -> Solution:
    """Solve x' = g(x) directly, by SciPy's Runge-Kutta method DOP853 at its tightest tolerance.

    Args:
        field: the right side g.
        x0: a state or a batch at t = 0: shape (...) for a scalar field, and (..., d) otherwise.
        t: a time, or an array of times, which need not be sorted. None may be negative.

    Returns:
        A :class:`Solution`, good to about 1e-12 where the flow does not amplify errors.

    Raises:
        ValueError: if the result or the number of steps passes the limits.

    Warns:
        RoundingWarning: if angles above 10⁶ radians or so cannot be taken out exactly.

    Example:
        >>> import cfl
        >>> print(cfl.reference(cfl.Field.from_expression("sin(2*x)"), 0.25, t=0.25).x.round(10))
        0.3984672541
    """
    frame = Frame(Request(field, x0, t))
    x = frame.request.in_natural_units(_integrated).x
    warn_of_rounding(frame.spoilt(), REMEDY)
    return frame.answer(x)


def _integrated(request: Request) -> Outcome:
    """Free rotation, plus the departure from it. The tolerances suit natural units."""
    require_affordable(request)
    g = request.field.dynamics
    times, place = np.unique(request.times, return_inverse=True)
    x = request.states[..., None] + np.outer(g.constant, times)
    if request.end > 0:
        d = request.field.dimension
        for rows in blocks(len(x), d + g.mode_count // d, SECOND_CACHE):
            x[rows] += _departure(g, request.states[rows], times)
    return Outcome(x[..., place])


def _departure(g: Dynamics, states: Array, times: Array) -> Array:
    """x − x₀ − g₀t, which stays small enough for a relative tolerance to mean something."""
    # SciPy's first step depends on the unit of time. A power of two changes that unit exactly.
    end = times[-1]
    unit = 2.0 ** round(math.log2(end / max(end * g.turning_rate(states), 1)))

    def slope(time: float, departure: Array) -> Array:
        state = states + (time * unit) * g.constant + departure.reshape(states.shape)
        return unit * g.varying(state).ravel()

    zeros = np.zeros(states.size)
    # Steps that tried to resolve the rounding of a huge angle would never arrive.
    tolerances = TOLERANCES | {"atol": max(TOLERANCES["atol"], angle_rounding(g, states))}
    run = solve_ivp(slope, (0, end / unit), zeros, "DOP853", t_eval=times / unit, **tolerances)
    if not run.success:
        raise ValueError(f"field cannot be integrated to t = {end:g}: {run.message}")
    return run.y.reshape(*states.shape, -1)
