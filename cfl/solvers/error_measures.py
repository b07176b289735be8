"""The error measures of Figure 1."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..lifts.carleman_fourier import CarlemanFourierModel, carleman_fourier
from ..lifts.classical import ClassicalModel
from ..lifts.conventional import ConventionalModel, fourier
from ..lifts.model import Model
from ..lifts.reduced import ReducedModel
from ..lifts.solution import Request, Solution, warn_of_rounding
from ..numerics.batches import MEMORY, blocks
from ..numerics.checks import Array
from .direct import radians_of, reference, require_affordable
from .frame import Frame
from .one_section import mended

# The paper clips its errors to this interval.
FLOOR = 1e-5
CEILING = 10.0

# The samples over which the supremum is taken.
_SAMPLES_PER_RADIAN = 8
_FEWEST_SAMPLES = 100
_MOST_SAMPLES = 1_000_000

_VISIBLE_SHARE = 0.01  # of an error: less rounding than this does not show in a figure


def distance(estimate: Solution, exact: Solution, in_state: bool) -> Array:
    """The error as the paper measures it: in x for the classical lift, in z for the others."""
    with np.errstate(invalid="ignore", over="ignore"):
        gap = estimate.x - exact.x if in_state else estimate.z - exact.z
        return np.where(np.isfinite(gap), abs(gap), np.inf)


def log_error(model: Model, x0: ArrayLike, t: ArrayLike) -> Array:
    """Measure a model's error as Figure 1 does: E_C (5.5), E_CF (5.6) or E (5.8).

    The supremum over [0, t] is taken at the given times and at least 100 more, which resolve the
    section's fastest rotation.

    Args:
        model: from :func:`carleman`, :func:`carleman_fourier` or :func:`fourier`.
        x0: a state or a batch at t = 0: shape (...) for a scalar field, and (..., d) otherwise.
        t: a time, or an array of times.

    Returns:
        log₁₀ of the largest error on [0, t], after clipping that to [1e-5, 10]. Its shape is
        shape(x0) + shape(t).

    Raises:
        ValueError: if the result or the number of steps passes the limits.

    Warns:
        RoundingWarning: if rounding could show in the result.

    Example:
        >>> import cfl
        >>> model = cfl.carleman_fourier(cfl.Field.from_expression("sin(2*x)"), order=10)
        >>> print(cfl.log_error(model, x0=1.0, t=[0.05, 0.5]).round(2))
        [-5.   -1.78]
    """
    if not isinstance(model, Model):
        raise TypeError("model must come from cfl.carleman, cfl.fourier or cfl.carleman_fourier")
    request = Request(model.field, x0, t)
    if not isinstance(model, ClassicalModel):  # an error in z is the same in every frame
        request = Frame(request).request
    field = request.field
    if field.dynamics is not model.field.dynamics:
        if isinstance(model, ConventionalModel):
            model = fourier(field, model.order)
        else:
            model = carleman_fourier(field, model.order).reduced()
    require_affordable(request)
    grid = np.union1d(_samples(model, request), request.times)
    wanted = np.searchsorted(grid, request.times)

    suprema = np.empty((len(request.states), field.dimension, len(wanted)))
    for rows in blocks(len(suprema), field.dynamics.extended_size * len(grid), 2 * MEMORY):
        part = Request(field, request.states[rows, : field.dimension], grid)
        outcome = model.evolve(part)
        if isinstance(model, CarlemanFourierModel | ReducedModel):
            outcome = mended(outcome, part, model.order)
        estimate = part.answer(outcome.x, outcome.half)
        exact = reference(field, part.x0, grid)
        errors = distance(estimate, exact, in_state=isinstance(model, ClassicalModel))
        warn_of_rounding(_visible(outcome.rounding, errors.max(axis=1)), model.remedy)
        suprema[rows] = np.maximum.accumulate(errors, axis=-1)[..., wanted]
    return np.log10(suprema.clip(FLOOR, CEILING)).reshape(request.x0.shape + request.t.shape)[()]


def _samples(model: Model, request: Request) -> Array:
    """Times that resolve the free rotation of the highest state, and the field's own changes."""
    g = model.field.dynamics
    rotation = model.order * abs(g.layout.angles_of(g.constant)).max() * request.end
    stretching = radians_of(request) - g.rotation_rate * request.end
    wanted = _SAMPLES_PER_RADIAN * (rotation + stretching)
    return np.linspace(0, request.end, int(np.clip(wanted, _FEWEST_SAMPLES, _MOST_SAMPLES)) + 1)


def _visible(rounding: Array, errors: Array) -> Array:
    """The rounding estimates that could change a clipped running supremum; elsewhere 0."""
    with np.errstate(invalid="ignore"):
        supremum = np.fmax.accumulate(errors - rounding, axis=-1)
        shows = (supremum < CEILING) & (rounding > _VISIBLE_SHARE * supremum.clip(min=FLOOR))
        return np.where(shows, rounding, 0)
