"""Many equal steps in a row, with the error carried along."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..bounds.accumulated import LogNormAccumulation
from ..bounds.linearized import LinearizedAccumulation
from ..fields.dynamics import Dynamics
from ..lifts.solution import Request
from ..numerics.batches import SECOND_CACHE, blocks
from ..numerics.checks import Array
from .steps import Step


class Plan(NamedTuple):
    """How a run is done. ``local_error`` bounds the error of one step, at any time into it."""

    order: int
    steps: int
    step: Step
    accumulation: LogNormAccumulation | LinearizedAccumulation
    local_error: Callable[[Array], Array]


class Run(NamedTuple):
    """The states, (batch, state_size, times), and a bound for each time."""

    x: Array
    bound: Array
    plan: Plan


def march(request: Request, plan: Plan) -> Run:
    """Take all the steps from all the initial states, for a request in its natural units."""
    g = request.field.dynamics
    times = request.times
    h = request.end / plan.steps
    # Sort the times into the steps. The end of a step still belongs to it.
    step_of = np.clip(np.ceil(times / (h or 1)).astype(int) - 1, 0, plan.steps - 1)
    offsets = np.clip(times - step_of * h, 0, h)
    by_step = np.argsort(step_of, kind="stable")
    due = np.split(by_step, np.searchsorted(step_of[by_step], np.arange(1, plan.steps)))

    x = np.empty((*request.states.shape, len(times)))
    carried = np.zeros(len(times))
    for rows in plan.step.batches(len(x)):
        of_batch = _march_batch(g, plan, request.states[rows], offsets, due, x[rows])
        carried = np.maximum(carried, of_batch)
    bound = np.where(times > 0, carried + plan.local_error(offsets), 0)
    return Run(x, bound, plan)


def _march_batch(
    g: Dynamics, plan: Plan, states: Array, offsets: Array, due: list[Array], out: Array
) -> Array:
    """Take all the steps from one batch of states.

    Args:
        offsets: for each time, how far it is into its step.
        due: for each step, the numbers of the times that fall in it.
        out: receives the states, (batch, state_size, times).

    Returns:
        Their error at each time, but for the last truncation.
    """
    carried = np.empty(len(offsets))
    parts = len(plan.step.samples)
    h = plan.step.samples[-1]
    local_error = plan.local_error(np.array(h))
    free_rotation = plan.step.samples[:, None, None] * g.constant[:, None]

    now = states.T
    plan.accumulation.start(states)
    # The errors are followed for a stretch of steps at a time, which is far cheaper for few states.
    values_per_step = parts * len(states) * (g.mode_count + g.state_size)
    for stretch in blocks(plan.steps, values_per_step, SECOND_CACHE):
        wanted = [offsets[times] for times in due[stretch]]
        trail = np.empty((len(wanted), parts, *now.shape))
        allowances = np.empty(len(wanted))
        for i, times in enumerate(due[stretch]):
            lead = plan.step(now.T, wanted[i])
            allowances[i] = lead.allowance
            without_rotation = now + lead.values
            if len(times):
                out[..., times] = without_rotation[parts:].T + np.outer(g.constant, wanted[i])
            np.add(without_rotation[:parts], free_rotation, out=trail[i])
            now = trail[i, -1]
            if g.layout.forcing_rates:  # set the time afresh, since a sum of many steps drifts
                now[-1] = (stretch.start + i + 1) * h * g.constant[-1]

        errors = plan.accumulation.follow(trail, local_error + allowances, wanted)
        own_allowances = np.repeat(allowances, [len(times) for times in wanted])
        carried[np.concatenate(due[stretch])] = np.concatenate(errors) + own_allowances
    return carried
