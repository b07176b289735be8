"""Comparisons of the lifts with the nonlinear system that several chapters make."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import cfl
from cfl.fields.mode_table import ModeTable
from cfl.lifts.solution import Request, warn_of_rounding
from cfl.numerics.checks import Array
from cfl.solvers.error_measures import distance  # saved notebooks call it as compare.distance
from cfl.solvers.one_section import accurate

from . import CARLEMAN_FOURIER, CLASSICAL, CONVENTIONAL, text

ROUNDING = 1e-10  # what a check allows for rounding in a section and in the reference

_VISIBLE_SHARE = 0.01  # errors are printed with two digits, so rounding below this share is unseen

Lift = Callable[[cfl.Field, int], cfl.Model]

# In the order of Figure 1's rows.
LIFTS: dict[str, Lift] = {
    CLASSICAL: cfl.carleman,
    CARLEMAN_FOURIER: cfl.carleman_fourier,
    CONVENTIONAL: cfl.fourier,
}


class Measurement(NamedTuple):
    """A lift's solution, and its error as the paper measures it."""

    solution: cfl.Solution
    error: Array


def pair(omega: float, gain: float = 1.0) -> cfl.Field:
    """Return the field (5.3) of two oscillators, ω + K̃ sin 2θ."""
    return cfl.Field.from_coefficients({0: omega, 2: -0.5j * gain, -2: 0.5j * gain})


def trio() -> cfl.Field:
    """Return the field of the three oscillators on which the claims are tested."""
    return cfl.kuramoto([0.7, -0.2, -0.5], 3)


def shifted(field: cfl.Field, constant: float) -> cfl.Field:
    """Return a scalar field plus a constant."""
    g = field.dynamics
    return cfl.Field(ModeTable(g.constant + constant, *g.table, g.layout, g.origin))


def least_rate(field: cfl.Field) -> float:
    """Return the r below which (1.3) holds for no D. It is 0 for a trigonometric polynomial."""
    return field.dynamics.origin.least_rate


def section(field: cfl.Field, x0: ArrayLike, t: ArrayLike, order: int) -> cfl.Solution:
    """Call ``cfl.solve`` without its warning, for a chapter that shows any divergence itself."""
    with warnings.catch_warnings(action="ignore", category=cfl.DivergenceWarning):
        return cfl.solve(field, x0, t, order=order)


def measured(
    lift: str, field: cfl.Field, order: int, x0: ArrayLike, t: ArrayLike, exact: cfl.Solution
) -> Measurement:
    """Solve a lift, and measure its error. Warn of rounding only if it would show in the error."""
    request = Request(field, x0, t)
    if lift == CARLEMAN_FOURIER:
        outcome = accurate(request, order)
    else:
        outcome = LIFTS[lift](field, order).evolve(request)
    solution = request.answer(outcome.x, outcome.half)
    error = distance(solution, exact, lift == CLASSICAL)

    by_variable = np.reshape(error, (len(request.states), field.dimension, -1))
    largest = by_variable.max(axis=1)
    rounding = outcome.spoilt()
    is_printed = largest - rounding < text.DIVERGED
    shows = is_printed & (rounding > _VISIBLE_SHARE * largest)
    warn_of_rounding(np.where(shows, rounding, 0), "Use a lower order or a shorter t")
    return Measurement(solution, error)


def errors(
    lift: str, field: cfl.Field, orders: Iterable[int], x0: ArrayLike, t: ArrayLike
) -> Array:
    """Return a lift's error as the paper measures it, of shape (orders,) + shape(x0) + shape(t)."""
    exact = cfl.reference(field, x0, t)
    return np.array([measured(lift, field, order, x0, t, exact).error for order in orders])


def rate(orders: ArrayLike, sizes: ArrayLike, floor: ArrayLike = ROUNDING) -> Array:
    """Fit the factor by which one more order multiplies an error.

    This is a least-squares line through log(size) against the order, along the first axis of
    ``sizes``. Only sizes above the floor count. Where fewer than two are, the factor is 0.
    """
    orders = np.asarray(orders)
    sizes = np.asarray(sizes)
    usable = np.moveaxis(sizes > floor, 0, -1)
    logs = np.moveaxis(np.log(sizes.clip(1e-300, 1e300)), 0, -1)  # finite, even for 0 or overflow
    points = usable.sum(axis=-1)
    has_line = points > 1

    mean_order = (usable * orders).sum(axis=-1) / np.where(has_line, points, 1)
    centred = usable * (orders - mean_order[..., None])
    spread = (centred**2).sum(axis=-1)
    slope = (centred * logs).sum(axis=-1) / np.where(spread > 0, spread, np.inf)
    return np.where(has_line, np.exp(slope), 0.0)[()]


def share(left: ArrayLike, right: ArrayLike, slack: ArrayLike = ROUNDING) -> float:
    """Return how much of an inequality left ≤ right is used up, beyond a slack for rounding.

    The inequality holds everywhere if the result is at most 1. A NaN on the left gives NaN.
    """
    excess, right = np.broadcast_arrays(np.subtract(left, slack), right)
    within_slack = excess <= 0
    with np.errstate(divide="ignore"):
        ratios = excess[~within_slack] / right[~within_slack]
    return float(ratios.max(initial=0))


def figure_one(
    order: int, omegas: Sequence[float], phases: Array, t: Array, gain: float = 1.0
) -> dict[str, Array]:
    """Return the maps E_C, E_CF and E of Figure 1, each of shape (omegas, phases, times)."""
    maps = {}
    for name, lift in LIFTS.items():
        models = [lift(pair(omega, gain), order) for omega in omegas]
        maps[name] = np.array([cfl.log_error(model, phases, t) for model in models])
    return maps
