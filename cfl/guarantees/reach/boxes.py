"""A box that encloses every solution from a box of initial states."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...fields.dynamics import Dynamics
from ...fields.field import Field
from ...fields.formulas.quantities import Quantities, read_quantities
from ...fields.units import natural_units
from ...lifts.limits import checked_dynamics
from ...numerics import checks
from ...numerics.checks import Array
from ..arguments import LooseBoundWarning, checked_times
from ..quantities import the_variables, varying_in_units
from .budget import Budget
from .cloud import Question
from .frame import RESOLUTION, CellFrame
from .planning import Planner
from .refinement import Refined, refine

MAX_TIMES = 10_000
MAX_DIMENSION = 8
MAX_QUANTITIES = 100
MAX_RADIANS = 1e15  # beyond this, neighbouring floats are a good part of a radian apart

# The user is warned of an end that may be further out: as a share of the width, or of a radian.
_LOOSE = 0.05
_NOTICEABLE = 1e-6
_MANY_TIMES = 1_000  # more than these take a good part of the work


@dataclass(frozen=True, eq=False)
class Box:
    """What :func:`reach` returns.

    Each array has the shape (d,) + shape(t), or shape(t) for a scalar field. With ``of``, the
    first axis is that of the list of formulas, and there is none for a single formula.

    Attributes:
        t: the times, as given.
        lower: no solution is below this. An angle is continuous, also when it winds.
        upper: no solution is above this.
        margin: how far an end can lie outside that of the least such box.
    """

    t: Array
    lower: Array
    upper: Array
    margin: Array


def reach(
    field: Field,
    lower: ArrayLike,
    upper: ArrayLike,
    t: ArrayLike,
    *,
    of: str | Sequence[str] | None = None,
    throughout: bool = False,
    effort: float = 1,
    order: int | None = None,
) -> Box:
    """Enclose every solution that starts in a box.

    The box is split into cells, which one short Taylor step carries along together. The
    cells are refined until each end is within 0.2% of the true width, or until a limit on work is
    reached. A terminal shows the progress of a long call. An uncertain constant is a further
    variable whose formula is ``0``.

    Args:
        field: the right side g. It may have forcing and velocities.
        lower: the least initial state: one number for all the variables, or one for each.
        upper: the greatest initial state, likewise.
        t: a time, or an array of up to 10,000 times.
        of: what to enclose in place of the variables: a formula in them, such as ``"x1 - x2"`` or
            ``"v*cos(theta)"``, or a list of formulas.
        throughout: whether each box is to hold over the whole interval since the next earlier time
            in ``t``, or since 0, and not only at its own time. A question of safety needs this.
        effort: multiplies the limit on work, which is about ten seconds at 1. The memory stays
            bounded.
        order: has no effect, since the step chooses its own. Programs for release 0.2 pass it.

    Returns:
        A :class:`Box`. It is proved, with an allowance for rounding.

    Raises:
        ValueError: if ``of`` cannot be read, or the field or the steps pass the limits.

    Warns:
        LooseBoundWarning: if an end may be out by more than 5% of the width, as when the work has
            run out. It gives the worst end and the cause. The box is still true.

    Example:
        >>> import cfl
        >>> pendulum = cfl.Field.from_expression("v, -sin(x)", variables="x, v")
        >>> box = cfl.reach(pendulum, [0.9, -0.1], [1.1, 0.1], t=10, of="x", throughout=True)
        >>> print(box.lower.round(1), box.upper.round(1))
        -1.1 1.1
    """
    g = checked_dynamics(field)
    d = field.dimension
    checks.within_limit("field", d, "variables", MAX_DIMENSION, "Use cfl.integrate on samples")
    corners = _checked_corners(lower, upper, d)
    times = checked_times(t, MAX_TIMES)
    effort = checks.between("effort", effort, 0)
    if order is not None:
        checks.whole("order", order)
    if not isinstance(throughout, bool | np.bool_):
        raise TypeError(f"throughout must be True or False, not {throughout!r:.40}")
    asked = the_variables(g) if of is None else read_quantities(of, g)
    count = asked.slopes.shape[1]
    checks.within_limit("of", count, "formulas", MAX_QUANTITIES, "Split it into parts")

    if len(times.ascending):
        ends = _enclose(g, asked, corners, times.ascending, bool(throughout), effort)
    else:
        ends = Refined(np.empty((0, 2, count)), np.empty((0, 2, count)), np.inf, False)

    def shaped(values: Array) -> Array:
        by_quantity = values.T[:, times.place]
        return by_quantity if asked.is_list else by_quantity[0][()]

    return Box(
        t=times.given,
        lower=shaped(-ends.outer[:, 1]),
        upper=shaped(ends.outer[:, 0]),
        margin=shaped(_margins(ends)),
    )


def _checked_corners(lower: ArrayLike, upper: ArrayLike, d: int) -> Array:
    """The lower corner and the upper one, (2, d)."""
    least = checks.per_variable("lower", lower, d)
    greatest = checks.per_variable("upper", upper, d)
    if (least > greatest).any():
        index = (least > greatest).argmax()
        raise ValueError(f"lower must not be above upper, as it is at index {index}")
    return np.array([least, greatest])


def _enclose(
    g: Dynamics, asked: Quantities, corners: Array, times: Array, throughout: bool, effort: float
) -> Refined:
    """The ends of what was ``asked``. The work is in natural units, and in the turning frame."""
    layout = g.layout
    units = natural_units(g, layout.with_time(corners), times[-1])
    if abs(units.from_user(layout.with_time(corners))).max() > MAX_RADIANS:
        raise ValueError("lower and upper must be within ±1e15 radians, or rounding hides a phase")
    frame = CellFrame(g, corners, asked)
    lower, upper = units.from_user(layout.with_time(corners - frame.offset))[:, : layout.dimension]
    earliest = np.append(0, times[:-1]) if throughout else times
    question = Question(units.g, frame, varying_in_units(asked, units), times, earliest)

    planner = Planner(units.g, frame, question.quantities, times[-1])
    budget = Budget(effort, planner.checked_step_count(np.inf if throughout else len(times)))
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        ends = refine(question, planner, lower, upper, budget)
    budget.show("")
    is_x = np.array_equal(asked.slopes, np.eye(layout.dimension)) and not len(asked.modes)
    if is_x and times[0] == 0:
        ends.outer[0] = ends.inner[0] = corners[::-1] * [[1], [-1]]  # exactly, without rounding

    saves_work = {
        "a shorter t": True,
        "a smaller box": (lower < upper).any(),
        "fewer times": len(times) > _MANY_TIMES,
        "fewer formulas or lower harmonics in of": planner.alone.step.h > 2 * planner.step.h,
    }
    _warn_if_loose(ends, question, budget, ", or ".join(filter(saves_work.get, saves_work)))
    return ends


def _warn_if_loose(ends: Refined, question: Question, budget: Budget, less: str) -> None:
    """Report the worst end, how long the box is tight, and what kept it from being tighter.

    ``less`` names the changes to the question that would save work.
    """
    times = question.times
    margins = _margins(ends)
    allowed = _LOOSE * ends.inner.sum(axis=1).clip(min=0) + _NOTICEABLE * question.sizes
    loose = ~(margins <= allowed) & (question.sizes > 0)
    if not loose.any():
        return

    i, quantity = np.unravel_index(np.where(loose, margins, 0).argmax(), loose.shape)
    message = (
        f"at t = {times[i]:g} the box is true, but an end may be too far out by "
        f"{margins[i, quantity]:.3g}, which is the worst. "
    )
    first_loose = np.argwhere(loose)[0, 0]
    if first_loose:
        message += f"The box is tight up to t = {times[first_loose - 1]:g}. "
    if 0 < ends.followed_until <= times[i]:
        message += f"Every initial state was followed up to t = {ends.followed_until:.3g}. "

    if margins[i, quantity] <= RESOLUTION * question.frame.rounding(times)[i, quantity]:
        message += "Values this large are rounded by that much. Put a difference like x-y in of"
    elif ends.is_crowded:
        message += f"The limit on the number of cells was reached, whatever the effort. Use {less}"
    elif budget.used >= 1:
        message += f"The limit on work was reached. Raise effort, or use {less}"
    else:
        message += "Tiny errors have grown, as in chaos or near an unstable state. Use a shorter t"
    warnings.warn(message, LooseBoundWarning, stacklevel=4)


def _margins(ends: Refined) -> Array:
    """For each time and quantity, the larger distance between an outer and its inner end."""
    return np.minimum((ends.outer - ends.inner).max(axis=1), ends.outer.sum(axis=1))
