"""Long times: read the phase off, lift again, and repeat. This module plans the steps.

All of it works in the field's natural units, where an angle is in radians. The order and the route
come from ``costs``, and the bound holds whichever they are.
"""

from __future__ import annotations

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..bounds.accumulated import LogNormAccumulation
from ..bounds.entrywise import bound_of
from ..bounds.linearized import LinearizedAccumulation
from ..bounds.loose import LooseBoundWarning
from ..bounds.velocities import StepBound
from ..fields.field import Field
from ..fields.units import natural_units, without_idle_frequencies
from ..lifts.solution import Request, SteppedSolution
from ..numerics import checks
from ..numerics.checks import EPSILON, Array
from . import costs, series
from .costs import linear_route
from .frame import Frame
from .marching import Plan, Run, march
from .steps import MatrixStep, SeriesStep, TooFast

_LARGEST_LEAD = 2  # radians in a step: less than half a turn, so that no turns need counting
_FIRST_GUESS = 1.5  # of the greatest speed, as a multiple of the typical one
_TAIL_SHARE = 1e-3  # of the tolerance, for a series' tail, whose allowance is many times larger
_LEAST_TAIL = 1e-15  # a smaller one would be hidden by rounding
_USELESS = 0.1  # a bound above this, in natural units, does not settle even one decimal


def integrate(
    field: Field, x0: ArrayLike, t: ArrayLike, *, tol: float = 1e-8, order: int | None = None
) -> SteppedSolution:
    """Follow x' = g(x) for any length of time, in equal steps of the Carleman-Fourier section.

    The steps are as long as the section's error bound allows. With velocities they allow for the
    greatest speed on the way.

    Args:
        field: the right side g.
        x0: a state or a batch at t = 0: shape (...) for a scalar field, and (..., d) otherwise.
        t: a time, or an array of times, which need not be sorted. None may be negative.
        tol: the largest truncation error of one step. For an angle it is in radians of its
            fastest fundamental frequency, and for a velocity it is relative to its typical speed.
        order: the order of the section. By default it is chosen from ``tol``.

    Returns:
        A :class:`SteppedSolution`. Its ``bound`` adds the steps' errors up along the computed
        trajectories, and covers the worst of them. It stays small where they attract their
        neighbours, and grows where they do not. With velocities it is infinite once an error
        could have reached a radian.

    Raises:
        ValueError: if the result or the number of steps passes the limits.

    Warns:
        LooseBoundWarning: if the bound passes a tenth of a radian, or of a typical speed.

    Example:
        >>> import cfl
        >>> run = cfl.integrate(cfl.Field.from_expression("0.5 - sin(x)"), x0=1, t=200)
        >>> print(run.x.round(6), run.bound < 1e-7)  # locked at π/6
        0.523599 True
    """
    frame = Frame(Request(field, x0, t))
    request = frame.request
    tol = checks.between("tol", tol, 1e-16, 1)
    if order is not None:
        order = checks.whole("order", order)
    g = without_idle_frequencies(request.field.dynamics)
    units = natural_units(g, request.states, request.end)
    natural = request.moved(units.g, units.from_user(request.states))

    if g.layout.velocities:
        run = _run_with_velocities(natural, tol, order)
    else:
        run = march(natural, _plan_for_angles(natural, tol, order))
    unit = units.scales[: field.dimension].max()
    bound = run.bound * unit + frame.rounding_on_return()
    is_useless = ~(bound <= _USELESS * unit)
    if is_useless.any():
        message = _complaint(run, request.times, bound, is_useless)
        warnings.warn(message, LooseBoundWarning, stacklevel=2)
    return SteppedSolution(
        **vars(frame.answer(units.to_user(run.x))),
        steps=run.plan.steps,
        step_size=request.end / run.plan.steps,
        order=run.plan.order,
        bound=bound.reshape(request.t.shape)[()],
    )


def _complaint(run: Run, times: Array, bound: Array, is_useless: Array) -> str:
    """How wide the bound is and since when, why, and what would help."""
    size = f"the bound is useless at t = {times[is_useless].min():g}, and reaches {bound.max():.2g}"
    rounding, in_all = run.plan.local_error(np.array([0, run.plan.step.samples[-1]]))
    if run.bound.max() <= _USELESS or rounding > in_all / 2:
        cause = (
            "It comes from rounding, which later steps may amplify and no tol reduces. Use a "
            "shorter t, or a smaller x0 if that is huge"
        )
    else:
        cause = (
            f"It adds up the errors of {run.plan.steps:,} steps, and lets each grow as fast as "
            "neighbouring solutions could part. Use a shorter t, or a smaller tol at the default "
            "order"
        )
    return f"{size}; x may be better than that. {cause}"


def _plan_for_angles(request: Request, tol: float, order: int | None) -> Plan:
    field = request.field
    g = field.dynamics
    batch = len(request.states)
    order = order or costs.cheapest_order(field, tol)
    model = linear_route(field, order, batch, request.times, stepped=True)
    bound = bound_of(field, order, model)

    departure_speed = sum(g.mode_sums.values())
    steps = _step_count(request, bound.time_within(math.sin(tol)), departure_speed)
    h = request.end / steps
    rounding = _rounding(request, h, departure_speed, max(g.mode_sums, default=0))

    def local_error(s: Array) -> Array:
        return np.arcsin(bound(s)) + rounding  # an error b in z turns it by up to arcsin b

    accumulation = LogNormAccumulation(g, h, steps, batch)
    samples = np.linspace(0, h, accumulation.parts + 1)[1:]
    if model is not None:
        return Plan(order, steps, MatrixStep(model, samples), accumulation, local_error)
    section = _series(request, tol, order, h)
    return Plan(order, steps, SeriesStep(section, samples), accumulation, local_error)


def _run_with_velocities(request: Request, tol: float, order: int | None) -> Run:
    """The steps depend on the greatest speed, which is only known afterwards. Guess, and repeat."""
    g = request.field.dynamics
    costs.refuse_stiff(g, request.end)
    order = order or costs.order_with_velocities(tol)
    first_speed = float(abs(request.states[:, g.layout.velocities]).max(initial=0))
    most_speed = float(g.velocity_terms.speed_limit(first_speed, request.end))
    speed = min(_FIRST_GUESS * max(first_speed, 1), 1.01 * most_speed)  # 1% for the error
    while True:
        try:
            return march(request, _plan_for_speed(request, tol, order, speed))
        except TooFast:
            speed = 2 * max(speed, tol)


def _plan_for_speed(request: Request, tol: float, order: int, speed: float) -> Plan:
    """For steps that start at up to ``speed``."""
    g = request.field.dynamics

    def longest_step(bound: StepBound) -> float:
        return bound.time_within(math.sin(tol) / bound.unit)

    # The speed can rise during a step, which in turn shortens it.
    first_try = min(longest_step(StepBound(g, order, speed)), request.end)
    speed_within = float(g.velocity_terms.speed_limit(speed, first_try))
    bound = StepBound(g, order, speed_within)
    steps = _step_count(request, min(longest_step(bound), first_try or 1), bound.departure_speed)
    h = request.end / steps
    amplitude = g.velocity_terms.sizes.at(bound.unit).max()
    norm = abs(g.waves.modes).sum(axis=1).max(initial=0)
    rounding = _rounding(request, h, amplitude, norm) + 4 * EPSILON * bound.unit

    def local_error(s: Array) -> Array:
        return np.maximum(np.arcsin(bound(s)), bound.unit * bound(s)) + rounding

    section = _series(request, tol, order, h)
    batch = min(len(request.states), series.TERMS_IN_BATCH // section.size + 1)
    accumulation = LinearizedAccumulation(g, h, steps, batch, speed_within)
    samples = np.linspace(0, h, accumulation.parts + 1)[1:]
    return Plan(order, steps, SeriesStep(section, samples, speed), accumulation, local_error)


def _step_count(request: Request, longest_step: float, departure_speed: float) -> int:
    """Enough steps for the error bound, and for angles that leave free rotation at that speed."""
    for_turns = request.end * departure_speed / _LARGEST_LEAD
    checks.within_steps(request.end, for_turns, "Use a shorter t")
    steps = max(request.end / longest_step, for_turns)
    checks.within_steps(request.end, steps, "Use a shorter t, a larger tol or a higher order")
    return max(1, math.ceil(steps))


def _series(request: Request, tol: float, order: int, h: float) -> series.Series:
    """The series for one step, unless the spans of all the steps would pass the limit."""
    g = request.field.dynamics
    costs.refuse_many_spans(g, request.states, request.end)
    tail = float(np.clip(_TAIL_SHARE * tol, _LEAST_TAIL, series.TAIL))
    return series.Series(g, order, request.states, h, tail)


def _rounding(request: Request, h: float, amplitude: float, norm: int) -> float:
    """What is allowed for rounding the state in each step, and for its effect on the waves.

    ``amplitude`` bounds the terms of the field that its waves multiply. A wave's angle adds up as
    many as ``norm`` angles, and each is rounded before they cancel.
    """
    g = request.field.dynamics
    initial = abs(request.states).max(axis=0, initial=0)
    furthest = initial + request.end * (abs(g.constant) + amplitude)  # the time is among these
    in_state = furthest[: g.layout.dimension].max()
    in_waves = norm * furthest.max() * amplitude * h
    return 4 * EPSILON * (4 + in_state + in_waves)
