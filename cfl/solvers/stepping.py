"""Long times: read the phase off, lift again, and repeat. This module plans the steps.

All of it works in the field's natural units, where an angle is in radians. The order and the route
come from ``costs``, and the bound holds whichever they are.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..bounds.accumulated import Accumulation, LogNormAccumulation
from ..bounds.entrywise import bound_of
from ..bounds.linearized import LinearizedAccumulation
from ..bounds.loose import LooseBoundWarning
from ..bounds.velocities import StepBound
from ..fields.dynamics import Dynamics
from ..fields.field import Field
from ..fields.units import natural_units, without_idle_frequencies
from ..lifts.solution import Request, SteppedSolution
from ..numerics import checks
from ..numerics.checks import EPSILON, Array
from . import costs, series
from .costs import linear_route
from .frame import Frame
from .marching import march, schedule_of
from .steps import MatrixStep, SeriesStep, Step, TooFast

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
        t: a time, or an array of times in any order, none negative.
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
    task = _Task(units.g, units.from_user(request.states), request.times, request.end, tol)

    if g.layout.velocities:
        run = _run_with_velocities(task, order)
    else:
        run = _run(task, _plan_for_angles(task, order))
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


class _Task(NamedTuple):
    """What was asked for, in natural units."""

    g: Dynamics
    states: Array
    times: Array
    end: float
    tol: float


class _Plan(NamedTuple):
    """How it is done. ``local_error`` bounds the error of one step, at any time into it."""

    order: int
    steps: int
    step: Step
    accumulation: Accumulation
    local_error: Callable[[Array], Array]


class _Run(NamedTuple):
    """The states, (batch, state_size, times), and a bound for each time."""

    x: Array
    bound: Array
    plan: _Plan


def _complaint(run: _Run, times: Array, bound: Array, is_useless: Array) -> str:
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


def _run(task: _Task, plan: _Plan) -> _Run:
    h = task.end / plan.steps
    schedule = schedule_of(task.times, plan.steps, h)
    of_whole_step = float(plan.local_error(np.array(h)))

    x = np.empty((*task.states.shape, len(task.times)))
    carried = np.zeros(len(task.times))
    for rows in plan.step.batches(len(x)):
        states = task.states[rows]
        x[rows], of_batch = march(
            task.g, plan.step, plan.accumulation, of_whole_step, states, schedule
        )
        carried = np.maximum(carried, of_batch)
    bound = np.where(task.times > 0, carried + plan.local_error(schedule.offsets), 0)
    return _Run(x, bound, plan)


def _plan_for_angles(task: _Task, order: int | None) -> _Plan:
    g = task.g
    field = Field(g)
    batch = len(task.states)
    order = order or costs.cheapest_order(field, task.tol)
    model = linear_route(field, order, batch, task.times, stepped=True)
    bound = bound_of(field, order, model)

    departure_speed = sum(g.mode_sums.values())
    steps = _step_count(task, bound.time_within(math.sin(task.tol)), departure_speed)
    h = task.end / steps
    rounding = _rounding(task, h, departure_speed, max(g.mode_sums, default=0))

    def local_error(s: Array) -> Array:
        return np.arcsin(bound(s)) + rounding  # an error b in z turns it by up to arcsin b

    accumulation = LogNormAccumulation(g, h, steps, batch)
    samples = np.linspace(0, h, accumulation.parts + 1)[1:]
    step: Step
    if model is None:
        step = SeriesStep(g, _series(task, order, h), samples)
    else:
        step = MatrixStep(model, samples)
    return _Plan(order, steps, step, accumulation, local_error)


def _run_with_velocities(task: _Task, order: int | None) -> _Run:
    """The steps depend on the greatest speed, which is only known afterwards. Guess, and repeat."""
    costs.refuse_stiff(task.g, task.end)
    order = order or costs.order_with_velocities(task.tol)
    first_speed = float(abs(task.states[:, task.g.layout.velocities]).max(initial=0))
    most_speed = float(task.g.velocity_terms.speed_limit(first_speed, task.end))
    speed = min(_FIRST_GUESS * max(first_speed, 1), 1.01 * most_speed)  # 1% for the error
    while True:
        try:
            return _run(task, _plan_for_speed(task, order, speed))
        except TooFast:
            speed = 2 * max(speed, task.tol)


def _plan_for_speed(task: _Task, order: int, speed: float) -> _Plan:
    """For steps that start at up to ``speed``."""
    g = task.g

    def longest_step(bound: StepBound) -> float:
        return bound.time_within(math.sin(task.tol) / bound.unit)

    # The speed can rise during a step, which in turn shortens it.
    first_try = min(longest_step(StepBound(g, order, speed)), task.end)
    speed_within = float(g.velocity_terms.speed_limit(speed, first_try))
    bound = StepBound(g, order, speed_within)
    steps = _step_count(task, min(longest_step(bound), first_try or 1), bound.departure_speed)
    h = task.end / steps
    amplitude = g.velocity_terms.sizes.at(bound.unit).max()
    norm = abs(g.waves.modes).sum(axis=1).max(initial=0)
    rounding = _rounding(task, h, amplitude, norm) + 4 * EPSILON * bound.unit

    def local_error(s: Array) -> Array:
        return np.maximum(np.arcsin(bound(s)), bound.unit * bound(s)) + rounding

    section = _series(task, order, h)
    batch = min(len(task.states), series.TERMS_IN_BATCH // section.size + 1)
    accumulation = LinearizedAccumulation(g, h, steps, batch, speed_within)
    samples = np.linspace(0, h, accumulation.parts + 1)[1:]
    return _Plan(order, steps, SeriesStep(g, section, samples, speed), accumulation, local_error)


def _step_count(task: _Task, longest_step: float, departure_speed: float) -> int:
    """Enough steps for the error bound, and for angles that leave free rotation at that speed."""
    for_turns = task.end * departure_speed / _LARGEST_LEAD
    checks.within_steps(task.end, for_turns, "Use a shorter t")
    steps = max(task.end / longest_step, for_turns)
    checks.within_steps(task.end, steps, "Use a shorter t, a larger tol or a higher order")
    return max(1, math.ceil(steps))


def _series(task: _Task, order: int, h: float) -> series.Series:
    """The series for one step, unless the spans of all the steps would pass the limit."""
    costs.refuse_many_spans(task.g, task.states, task.end)
    tail = float(np.clip(_TAIL_SHARE * task.tol, _LEAST_TAIL, series.TAIL))
    return series.Series(task.g, order, task.states, h, tail)


def _rounding(task: _Task, h: float, amplitude: float, norm: int) -> float:
    """What is allowed for rounding the state in each step, and for its effect on the waves.

    ``amplitude`` bounds the terms of the field that its waves multiply. A wave's angle adds up as
    many as ``norm`` angles, and each is rounded before they cancel.
    """
    g = task.g
    at_start = abs(task.states).max(axis=0, initial=0)
    furthest = at_start + task.end * (abs(g.constant) + amplitude)  # the time is among these
    in_state = furthest[: g.layout.dimension].max()
    in_waves = norm * furthest.max() * amplitude * h
    return 4 * EPSILON * (4 + in_state + in_waves)
