"""Many equal steps in a row, with the error carried along."""

from typing import NamedTuple

import numpy as np

from ..bounds.accumulated import Accumulation
from ..fields.dynamics import Dynamics
from ..numerics.batches import SECOND_CACHE, blocks
from ..numerics.checks import Array
from .steps import Step


class Schedule(NamedTuple):
    """Where the times that are asked for fall among the steps.

    Attributes:
        offsets: for each time, how far it is into its step.
        due: for each step, the numbers of the times that fall in it.
    """

    offsets: Array
    due: list[Array]


def schedule_of(times: Array, steps: int, h: float) -> Schedule:
    """Sort the times into that many steps of length h. The end of a step still belongs to it."""
    step_of = np.clip(np.ceil(times / (h or 1)).astype(int) - 1, 0, steps - 1)
    by_step = np.argsort(step_of, kind="stable")
    boundaries = np.searchsorted(step_of[by_step], np.arange(1, steps))
    return Schedule(np.clip(times - step_of * h, 0, h), np.split(by_step, boundaries))


def march(
    g: Dynamics,
    step: Step,
    accumulation: Accumulation,
    local_error: float,
    states: Array,
    schedule: Schedule,
) -> tuple[Array, Array]:
    """Take all the steps from a batch of states, for a field in its natural units.

    Each step errs by at most ``local_error``, and the allowance that it reports.

    Returns:
        The states, (batch, state_size, times), and their error but for the last truncation.
    """
    x = np.empty((*states.shape, len(schedule.offsets)))
    carried = np.empty(len(schedule.offsets))
    parts = len(step.samples)
    h = step.samples[-1]
    free_rotation = step.samples[:, None, None] * g.constant[:, None]

    now = states.T
    accumulation.start(states)
    # The errors are followed for a stretch of steps at a time, which is far cheaper for few states.
    values_per_step = parts * len(states) * (g.mode_count + g.state_size)
    for stretch in blocks(len(schedule.due), values_per_step, SECOND_CACHE):
        due = schedule.due[stretch]
        offsets = [schedule.offsets[times] for times in due]
        trail = np.empty((len(due), parts, *now.shape))
        allowances = np.empty(len(due))
        for i, times in enumerate(due):
            lead = step(now.T, offsets[i])
            allowances[i] = lead.allowance
            without_rotation = now + lead.values
            if len(times):
                x[..., times] = without_rotation[parts:].T + np.outer(g.constant, offsets[i])
            np.add(without_rotation[:parts], free_rotation, out=trail[i])
            now = trail[i, -1]
            if g.layout.forcing_rates:  # set the time afresh, since a sum of many steps drifts
                now[-1] = (stretch.start + i + 1) * h * g.constant[-1]

        errors = accumulation.follow(trail, local_error + allowances, offsets)
        own_allowances = np.repeat(allowances, [len(times) for times in due])
        carried[np.concatenate(due)] = np.concatenate(errors) + own_allowances
    return x, carried
