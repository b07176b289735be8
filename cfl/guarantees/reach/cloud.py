"""Carrying a cloud of cells from t = 0 to the last time, with one step for all of them."""

from typing import NamedTuple

import numpy as np

from ...fields.dynamics import Dynamics
from ...fields.formulas.quantities import Quantities
from ...numerics.batches import MEMORY, blocks
from ...numerics.checks import Array
from .budget import STEP_WORK, Budget
from .cells import MOST_PARTS, Cells, Ends, Quantified
from .frame import ROUNDING, CellFrame
from .planning import Planner
from .step import CellStep

SIGNS = np.array([[1.0], [-1.0]])  # for f and −f, whose upper end is minus the lower one of f
_STEP_SHARE = 0.1  # of the linearization's error: the step itself need be no more accurate
_HUGE = 1e150  # takes the place of an infinite speed, since 0·∞ is no number
_CELL_WORK = 150  # the matrices of one cell, for each of its variables


class Question(NamedTuple):
    """What is asked, in natural units.

    Attributes:
        quantities: without their constants, which the frame adds.
        times: ascending.
        earliest: the first moment that each time stands for. It may be that time itself.
    """

    g: Dynamics
    frame: CellFrame
    quantities: Quantities
    times: Array
    earliest: Array

    @property
    def sizes(self) -> Array:
        """How much each quantity can change when each variable changes by its unit."""
        f = self.quantities
        return abs(f.slopes).sum(axis=0) + abs(f.coefficients).sum(axis=0)


def carry(
    question: Question, planner: Planner, lower: Array, upper: Array, budget: Budget
) -> "Cloud":
    """Follow the boxes with these corners, (cells, d), for as long as the ``budget`` lasts."""
    cloud = Cloud(question, planner, lower, upper, budget)
    now = 0.0
    while len(cloud.alive) and budget.used < 1:
        step = cloud.suitable_step(now)
        cloud.observe(step, now)
        if now + step.h >= question.times[-1]:
            break
        cloud.advance(step, now)
        now += step.h
    else:  # the work or the cells have run out
        cloud.lost_at[cloud.alive] = now

    rough = _rough_ends(question, lower, upper)
    cloud.outer[question.times >= cloud.lost_at[:, None]] = np.inf
    cloud.outer = np.fmin(cloud.outer, rough.outer)
    cloud.inner = np.fmax(cloud.inner, rough.inner.max(axis=0))
    budget.spend(cloud.outer.size)
    return cloud


class Cloud:
    """The cells that are still followed, and what has been found so far.

    Attributes:
        outer: as in :class:`Ends`, for each cell.
        inner: the same for the cloud as a whole, (times, 2, quantities).
        lost_at: when each cell grew too large to be followed; infinite if it never did.
        blame: how much of the linearization's error each edge of each cell has caused.
    """

    def __init__(
        self, question: Question, planner: Planner, lower: Array, upper: Array, budget: Budget
    ) -> None:
        self._budget = budget
        self._question = question
        self._planner = planner
        self._cells = Cells.of_boxes(lower, upper)
        self.alive = np.arange(len(lower))

        shape = (len(question.times), 2, question.quantities.slopes.shape[1])
        self.outer = np.full((len(lower), *shape), -np.inf)
        self.inner = np.full(shape, -np.inf)
        self.lost_at = np.full(len(lower), np.inf)
        self.blame = np.zeros(lower.shape)

    def suitable_step(self, now: float) -> CellStep:
        """A step that holds at the cells' speeds, and whose own error does not matter."""
        due = self._question.earliest[np.searchsorted(self._question.times, now)]
        is_between = now + self._planner.alone.longest < due  # no quantity is needed in this step
        planner = self._planner.alone if is_between else self._planner
        layout = self._question.g.layout
        planner.allow_speeds(self._cells.extents[:, layout.velocities].max(axis=0))
        step = planner.step
        self._bend = self._cells.bend(step.state_curvature)
        shares = _shares(self._bend.total, step.scales[step.variables])
        planner.ask_for(_STEP_SHARE * shares.max(axis=1).min())
        if planner.step is not step:
            step = planner.step
            self._bend = self._cells.bend(step.state_curvature)

        for_each_cell = (step.size + _CELL_WORK) * layout.dimension
        self._budget.spend(STEP_WORK + len(self.alive) * for_each_cell)
        by_edge = self._bend.by_edge.swapaxes(1, 2)
        self.blame[self.alive] += _shares(by_edge, step.scales[step.variables]).sum(axis=2)
        return step

    def observe(self, step: CellStep, now: float) -> None:
        """Record the quantities at the times that fall in this step."""
        question = self._question
        first = np.searchsorted(question.times, now)
        due = np.arange(first, np.searchsorted(question.earliest, now + step.h, side="right"))
        if not len(due):
            return
        quantified = Quantified(self._cells, step, question.frame, now)
        by_edge = (quantified.first_bend.by_edge + quantified.later_bend.by_edge).swapaxes(1, 2)
        self.blame[self.alive] += _shares(by_edge, step.scales[step.quantities]).sum(axis=2)

        most_samples = MOST_PARTS + 1 if question.earliest[-1] < question.times[-1] else 1
        values_each = 3 * by_edge.size
        for part in blocks(len(due), most_samples * values_each, MEMORY):
            times = due[part]
            last = ((question.times[times] - now) / step.h).clip(max=1)
            earliest = ((question.earliest[times] - now) / step.h).clip(0, 1)
            ends = quantified.between(earliest, last)
            place = np.ix_(self.alive, times)
            self.outer[place] = np.maximum(self.outer[place], ends.outer)
            self.inner[times] = np.fmax(self.inner[times], ends.inner.max(axis=0))
        self._budget.spend(
            STEP_WORK + 2 * quantified.samples * values_each + step.size * by_edge.size
        )

    def advance(self, step: CellStep, now: float) -> None:
        """Take the step. A cell is lost once its bend is as large as the step's whole effect."""
        followed = (self._bend.total <= step.scales[step.variables]).all(axis=1)
        self._cells = self._cells.advanced(step, now, self._bend)
        followed &= np.isfinite(self._cells.extents).all(axis=1)
        if not followed.all():
            self.lost_at[self.alive[~followed]] = now + step.h
            self.alive = self.alive[followed]
            self._cells = self._cells.selected(np.flatnonzero(followed))


def _shares(errors: Array, scales: Array) -> Array:
    """Errors as shares of their outputs' scales. An output without a scale has no error."""
    return errors / np.where(scales > 0, scales, 1)


def _rough_ends(question: Question, lower: Array, upper: Array) -> Ends:
    """Ends that need no step: free rotation, give or take the most that the other terms can do.

    They hold at any time, and are all that is known of a cell that is lost.
    """
    layout = question.g.layout
    f = question.quantities
    t = question.times[:, None]
    terms = question.g.velocity_terms

    speeds = np.ones((len(t), 1))
    if layout.velocities:
        initial = np.maximum(abs(lower), abs(upper))[:, layout.velocities].max()
        speeds = terms.speed_limit(initial, t).clip(max=_HUGE)
    per_speed = terms.sizes.per_speed + abs(terms.damping)
    departures = t * (terms.sizes.fixed + speeds * per_speed)[:, : layout.dimension]

    powers = f.modes[:, layout.velocities].sum(axis=1)
    doubt = departures @ abs(f.slopes) + speeds**powers @ abs(f.coefficients)
    doubt[speeds[:, 0] == _HUGE] = np.inf

    first = question.frame.quantities(question.earliest)
    last = question.frame.quantities(question.times)
    turned = np.maximum(SIGNS * first[:, None], SIGNS * last[:, None])
    centre = 0.5 * (lower + upper) @ f.slopes
    spread = 0.5 * (upper - lower) @ abs(f.slopes)
    free = (SIGNS * centre[:, None] + spread[:, None])[:, None] + turned

    extent = np.maximum(abs(lower), abs(upper)) @ abs(f.slopes)
    rounding = ROUNDING * (extent[:, None] + doubt) + question.frame.rounding(question.times)
    doubt = (doubt + rounding)[:, :, None]
    return Ends(free + doubt, free - doubt)
