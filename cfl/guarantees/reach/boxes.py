"""A box that holds every solution from a box of initial states."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...fields.field import Field, require_field
from ...fields.formulas.quantities import Quantities, read_quantities
from ...fields.units import natural_units
from ...numerics import checks
from ...numerics.checks import Array
from ..arguments import LooseBoundWarning, checked_times
from ..quantities import both, in_units, the_variables
from .cloud import Question
from .frame import Frame
from .planning import Planner
from .refinement import Refined, refine

MAX_TIMES = 10_000
MAX_DIMENSION = 8
MAX_QUANTITIES = 100
MAX_RADIANS = 1e15  # beyond this, neighbouring floats are a good part of a radian apart

# The user is warned of an end that may be further out: as a share of the width, or of a radian.
_LOOSE = 0.05
_NOTICEABLE = 1e-6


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
    order: int | None = None,
) -> Box:
    """Enclose every solution that starts in a box.

    The box is cut into cells, which one short Carleman-Fourier step carries along together. The
    cells are refined until each end is within 0.2% of the true width, or for about ten seconds. An
    uncertain constant is a further variable whose formula is ``0``.

    Args:
        field: the right side g. It may have forcing and velocities.
        lower: the least start: one number for all the variables, or one for each.
        upper: the greatest start, likewise.
        t: a time, or an array of up to 10,000 times.
        of: what to enclose in place of the variables: a formula in them, such as ``"x1 - x2"`` or
            ``"v*cos(theta)"``, or a list of formulas.
        throughout: whether each box is to hold over the whole interval since the next earlier time
            in ``t``, or since 0, and not only at its own time. A question of safety needs this.
        order: has no effect, since the step chooses its own. Programs for release 0.2 pass it.

    Returns:
        A :class:`Box`. It is proved, with an allowance for rounding.

    Raises:
        ValueError: if ``of`` cannot be read, or the field or the steps pass the limits.

    Warns:
        LooseBoundWarning: if an end may be out by more than 5% of the width, as in chaos or across
            a separatrix. The box is still true.

    Example:
        >>> import cfl
        >>> pendulum = cfl.Field.from_expression("v, -sin(x)", variables="x, v")
        >>> box = cfl.reach(pendulum, [0.9, -0.1], [1.1, 0.1], t=10, of="x", throughout=True)
        >>> print(box.lower.round(1), box.upper.round(1))
        -1.1 1.1
    """
    require_field(field)
    d = field.dimension
    checks.within_limit("field", d, "variables", MAX_DIMENSION, "Use cfl.integrate on samples")
    corners = _checked_corners(lower, upper, d)
    times = checked_times(t, MAX_TIMES)
    if order is not None:
        checks.whole("order", order)
    if not isinstance(throughout, bool | np.bool_):
        raise TypeError(f"throughout must be True or False, not {throughout!r:.40}")
    asked = None if of is None else read_quantities(of, field.dynamics)
    count = d if asked is None else asked.slopes.shape[1]
    is_list = d > 1 if asked is None else asked.is_list
    checks.within_limit("of", count, "formulas", MAX_QUANTITIES, "Split it into parts")

    if len(times.ascending):
        ends = _enclose(field, asked, corners, times.ascending, bool(throughout))
    else:
        ends = Refined(np.empty((0, 2, count)), np.empty((0, 2, count)), np.inf)
    if of is None and len(times.ascending) and times.ascending[0] == 0:
        ends.outer[0] = ends.inner[0] = corners[::-1] * [[1], [-1]]  # exactly, without rounding

    def shaped(values: Array) -> Array:
        by_quantity = values.T[:, times.place]
        return by_quantity if is_list else by_quantity[0][()]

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
    field: Field, asked: Quantities | None, corners: Array, times: Array, throughout: bool
) -> Refined:
    """The ends of what was ``asked``, or else of the variables. The work is in natural units."""
    layout = field.dynamics.layout
    units = natural_units(field.dynamics, layout.with_time(corners), times[-1])
    if abs(units.from_user(layout.with_time(corners))).max() > MAX_RADIANS:
        raise ValueError("lower and upper must be within ±1e15 radians, or rounding hides a phase")
    d = field.dimension
    offset = np.clip(0, *corners) * ~layout.is_velocity[:d]  # the start that is nearest to zero
    lower, upper = units.from_user(layout.with_time(corners - offset))[:, :d]

    variables = the_variables(units.g)
    if asked is None:  # the step has the variables anyway, and only their units differ
        quantities = variables
        outputs = variables
        scales = units.scales[:d]
        linear = units.from_user(layout.with_time(np.eye(d + 1, d)))[:, :d]
    else:
        varies = asked.modes.any(axis=1)
        linear = np.vstack([asked.slopes, asked.coefficients[~varies].real.sum(axis=0)])
        varying = replace(asked, modes=asked.modes[varies], coefficients=asked.coefficients[varies])
        quantities = in_units(varying, units)
        outputs = both(variables, quantities)
        scales = np.ones(asked.slopes.shape[1])

    frame = Frame(field.dynamics, offset, linear)
    question = Question(units.g, frame, quantities, times, throughout)
    planner = Planner(units.g, frame, outputs, len(scales), times[-1])
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        ends = _scaled(refine(question, planner, lower, upper), scales)
    _warn_if_loose(ends, times, scales * question.sizes)
    return ends


def _scaled(ends: Refined, scales: Array) -> Refined:
    """Multiply each quantity by its scale. A scale of 0 belongs to a velocity that stays 0."""
    return ends._replace(
        outer=np.where(scales > 0, ends.outer * scales, 0),
        inner=np.where(scales > 0, ends.inner * scales, 0),
    )


def _warn_if_loose(ends: Refined, times: Array, sizes: Array) -> None:
    margins = _margins(ends)
    widths = ends.inner.sum(axis=1).clip(min=0)
    loose = ~(margins <= _LOOSE * widths + _NOTICEABLE * sizes) & (sizes > 0)
    if loose.any():
        i, quantity = np.argwhere(loose)[0]
        message = (
            f"at t = {times[i]:g} the box is true, but an end may be too far out by "
            f"{margins[i, quantity]:.2g}. No affordable cells do better, as happens in chaos, "
            "across a separatrix, and with many variables."
        )
        if 0 < ends.followed_until <= times[i]:
            until = ends.followed_until
            message += f" Within the limit on work, all were followed up to t = {until:.3g}."
        advice = " Use a shorter t or a smaller box"
        warnings.warn(message + advice, LooseBoundWarning, stacklevel=4)


def _margins(ends: Refined) -> Array:
    """For each time and quantity, the larger distance between an outer and its inner end."""
    return np.minimum((ends.outer - ends.inner).max(axis=1), ends.outer.sum(axis=1))
