"""The finite section by whichever accurate route is cheapest."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..fields.field import Field
from ..lifts.solution import Outcome, Request, Solution, warn_of_rounding
from ..numerics import checks
from ..numerics.batches import SECOND_CACHE, blocks
from ..numerics.checks import Array
from ..numerics.rounding import NEGLIGIBLE
from . import series
from .costs import linear_route
from .direct import radians_of, require_affordable
from .frame import REMEDY, Frame

_OFF_CIRCLE = 0.05  # |z| this far from 1 proves an error at least as large
_ROUNDING_MARGIN = 10  # times the estimate: so much of that distance may be rounding instead


class DivergenceWarning(RuntimeWarning):
    """A finite section has left the unit circle, where the exact solution stays."""


def solve(field: Field, x0: ArrayLike, t: ArrayLike, *, order: int) -> Solution:
    """Solve the section ``carleman_fourier(field, order)``, by the fastest accurate route.

    The routes are the reduced model; its trigonometric polynomial, for many initial states; and
    the power series, for few states, for large d, and wherever rounding would spoil the others.

    Args:
        field: the field to lift.
        x0: a state or a batch at t = 0: shape (...) for a scalar field, and (..., d) otherwise.
        t: a time, or an array of times, which need not be sorted. None may be negative.
        order: the order N of the section.

    Returns:
        A :class:`Solution`.

    Raises:
        ValueError: if the result or the number of steps passes the limits.

    Warns:
        DivergenceWarning: if the modulus of ``z`` is more than 0.05 from 1. Its absence proves
            nothing: :func:`error_bound` does.
        RoundingWarning: if rounding spoils the series too, or if angles above 10⁶ radians or so
            cannot be taken out exactly.

    Example:
        >>> import cfl
        >>> field = cfl.Field.from_expression("sin(2*x)")
        >>> print(cfl.solve(field, x0=[0.25, 1], t=0.25, order=20).x.round(4))
        [0.3985 1.1994]
    """
    frame = Frame(Request(field, x0, t))
    order = checks.whole("order", order)
    outcome = accurate(frame.request, order)
    assert outcome.half is not None

    spoilt = outcome.spoilt()
    warn_of_rounding(spoilt, "Use a lower order, or cfl.integrate")
    warn_of_rounding(frame.spoilt(), REMEDY)

    layout = field.dynamics.layout
    waves = outcome.half[:, ~layout.is_velocity] if layout.velocities else outcome.half
    distance = _distance_from_circle(waves)
    if not distance <= _OFF_CIRCLE + _ROUNDING_MARGIN * spoilt.max():
        warnings.warn(
            f"at order {order}, z is off the unit circle by {distance:.2g}, so its error is at "
            "least that. A higher order helps only before the horizon; else use cfl.integrate",
            DivergenceWarning,
            stacklevel=2,
        )
    return frame.answer(outcome.x, outcome.half)


def accurate(request: Request, order: int) -> Outcome:
    """The section by the cheaper route, and by the series where the matrix loses digits."""
    model = linear_route(request.field, order, len(request.states), request.times)
    if model is None:
        return _by_series(request, order)
    return mended(model.evolve(request), request, order)


def mended(outcome: Outcome, request: Request, order: int) -> Outcome:
    """A matrix's result, with the series in its place for the states that rounding has touched."""
    touched = (outcome.spoilt(NEGLIGIBLE) > 0) | ~np.isfinite(outcome.rounding)
    if outcome.half is None or not touched.any() or radians_of(request) > checks.MAX_STEPS:
        return outcome

    shape = (len(request.states), len(request.times))
    rows = np.flatnonzero(np.broadcast_to(touched, shape).any(axis=1))
    by_series = _by_series(request.moved(request.field.dynamics, request.states[rows]), order)
    rounding = np.broadcast_to(outcome.rounding, shape).copy()
    outcome.x[rows] = by_series.x
    outcome.half[rows] = by_series.half
    rounding[rows] = by_series.rounding
    return Outcome(outcome.x, outcome.half, rounding)


def _by_series(request: Request, order: int) -> Outcome:
    def route(asked: Request) -> Outcome:
        return series.solve(asked.field.dynamics, order, asked.states, asked.times)

    require_affordable(request)
    if request.field.dynamics.layout.velocities:  # the tails of all outputs are compared
        return request.in_natural_units(route)
    return route(request)


def _distance_from_circle(z: Array) -> float:
    """The largest distance of any entry from the unit circle, or NaN."""
    extremes = [1.0]
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in blocks(len(z), z[:1].size, SECOND_CACHE):
            moduli = abs(z[rows])
            extremes += [float(moduli.min(initial=1)), float(moduli.max(initial=1))]
    return float(abs(np.subtract(extremes, 1)).max())
