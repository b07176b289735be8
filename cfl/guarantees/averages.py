"""Means at a given time, over an uncertain initial state and over noise: Proposition 12A."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..fields.cancellation import reduced_angles
from ..fields.field import Field
from ..fields.formulas.quantities import Quantities, read_quantities
from ..fields.waves import WaveTable
from ..lifts.solution import Request
from ..numerics import checks
from ..numerics.batches import MEMORY, blocks
from ..numerics.checks import EPSILON, Array
from ..numerics.exact import exact_product
from ..numerics.trigonometric import cis
from .arguments import (
    SPARE_ACCURACY,
    LooseBoundWarning,
    checked_deviations,
    checked_times,
    require_only_angles,
)
from .certificate import ROUNDING, Averages, Certificate, Error
from .clocks import on_common_clocks
from .quantities import checked_order, rounded_apart, slope_of, the_waves

# Bounds, as shares of a quantity's size.
_LOOSE = 0.05  # at an order that the user chose, a larger one is warned of
_USELESS = 2  # the quantity's mere amplitude says about as much
_BLOWN_UP = 1e6

_HIGHEST_ORDER = 2_000
_ORDER_GROWTH = 1.3  # from one try to the next
_LINEAR_ROUNDING = 32 * EPSILON  # an exact product may still lose four bits
_FAST = 30  # for the order of a quantity, or for its rate beside the field's coupling
_LONG_LIST = 10  # formulas, which then take much of the limit on work


@dataclass(frozen=True, eq=False)
class Mean:
    """What :func:`mean` and :func:`long_run` return.

    Attributes:
        t: the times, as given. For the long run it is infinite.
        z: the mean of exp(iτ₁x), of shape shape(x0) + shape(t). It is None if some other quantity
            was asked for.
        bound: a proved bound on the error of ``value``, for every x₀. Its shape is shape(t),
            after an axis for the formulas if ``of`` is a list.
        value: the mean of what was asked for; without ``of``, :func:`mean` puts ``z`` here too.
            With ``of``, it has the axes of the batch x0, and then those of ``bound``.
    """

    t: Array
    z: Array | None
    bound: Array
    value: Array | None = None


def mean(
    field: Field,
    x0: ArrayLike,
    t: ArrayLike,
    *,
    of: str | Sequence[str] | None = None,
    spread: ArrayLike = 0.0,
    noise: ArrayLike = 0.0,
    tol: float = 1e-8,
    order: int | None = None,
) -> Mean:
    """Find a mean at the time t, for dx = g dt + σ dW, by the conventional lift.

    There is no horizon. With noise, any t costs no more than the time in which x0 is forgotten.

    Args:
        field: a field of angles, with or without forcing.
        x0: the mean initial state, or a batch: shape (...) for a scalar field, else (..., d).
        t: a time, or an array of times.
        of: what to average: a formula in the field's variables, such as ``"cos(x1 - x2)"``, or a
            list of them. A plain angle is the continuous phase. The default is exp(iτ₁x).
        spread: the standard deviation of the initial state, which is normal: one number, or one
            for each variable. The variables are drawn independently.
        noise: σ, likewise.
        tol: the error that is allowed, as a share of the quantity's size: the amplitudes of its
            waves, plus a radian for each plain angle. The order is chosen to meet a tenth of it.
        order: an order to use instead.

    Returns:
        A :class:`Mean`. Once too low an ``order`` has blown up, its bound is infinite.

    Raises:
        ValueError: if the field has velocities, ``of`` cannot be read, or its waves, the lift or
            its steps pass the limits.

    Warns:
        LooseBoundWarning: if ``tol`` cannot be met, or a given ``order`` leaves a bound above 0.05.

    Example:
        >>> import cfl
        >>> loop = cfl.Field.from_expression("0.5 - sin(x)")
        >>> phase = cfl.mean(loop, x0=0, t=10, of="x", noise=0.8)
        >>> print(phase.value.round(4), phase.bound < 1e-8)
        1.1642 True
    """
    require_only_angles(field, "mean")
    request = Request(field, x0, t)
    times = checked_times(t)
    tol = checks.between("tol", tol, 0, 1)
    quantities = the_waves(field.dynamics) if of is None else read_quantities(of, field.dynamics)
    if order is None:  # a user's order counts the waves of the field's own clocks
        field, quantities = on_common_clocks(field, quantities)
    problem = _Problem(
        field,
        request.states,
        quantities,
        times.ascending,
        spread=checked_deviations("spread", spread, field.dimension),
        noise=checked_deviations("noise", noise, field.dimension),
    )
    if order is None:
        found = problem.to_tolerance(SPARE_ACCURACY * tol)
        allowed = tol * (1 + problem.travel)
        advice = "No affordable order does better; use a larger tol, more noise or a shorter t"
        if of is not None and len(problem.sizes) >= _LONG_LIST:
            advice += ", or split of into parts"
    else:
        found = problem.at_order(checks.whole("order", order), _BLOWN_UP, " or a lower order")
        allowed = _LOOSE * (1 + problem.travel)
        advice = "Use a higher order or a shorter t"

    values = found.values * problem.sizes[:, None]
    bounds = found.error.total * problem.sizes[:, None]
    loose = ~(found.error.total <= allowed)
    if loose.any():
        worst = np.where(loose, bounds, 0).argmax()
        if found.error.rounding.flat[worst] > found.error.truncation.flat[worst]:
            advice = "That is rounding, which grows with t and with the terms of the quantity"
        warnings.warn(
            f"order {problem.order} bounds the error of the mean only by {bounds.flat[worst]:.2g}, "
            f"and is first too loose at t = {times.ascending[loose.any(axis=0)][0]:g}. {advice}",
            LooseBoundWarning,
            stacklevel=2,
        )

    values = values[..., times.place]
    if of is None:
        z = values.reshape(request.x0.shape + times.place.shape)[()]
        return Mean(times.given, z, bounds.max(axis=0)[times.place][()], value=z)
    bound = bounds[:, times.place] if quantities.is_list else bounds[0, times.place]
    value = values.real.reshape(request.batch_shape + np.shape(bound))[()]
    return Mean(times.given, None, bound[()], value)


class _Problem:
    """One call of :func:`mean`, with each quantity divided by its size.

    The lift follows only what the waves add. A quantity's constant, and its plain angles under free
    rotation, may be far larger, and are added afterwards.

    Attributes:
        sizes: what each quantity was divided by.
        travel: how far its plain angles can move it by each time, (quantities, times).
        order: that of the latest means.
    """

    def __init__(
        self, field: Field, states: Array, f: Quantities, times: Array, spread: Array, noise: Array
    ) -> None:
        self._field = field
        self._states = states
        self._times = times
        self._spread = spread
        self._noise = noise
        x0 = states[:, : field.dimension]
        results = len(x0) * f.slopes.shape[1] * len(times)
        remedy = "Split x0, of or t into parts"
        checks.within_limit("The result", results, "values", checks.MAX_VALUES, remedy)

        radian = 1 / self._field.frequencies.max()
        is_wave = f.modes.any(axis=1, keepdims=True)
        sizes = radian * abs(f.slopes).sum(axis=0) + abs(f.coefficients * is_wave).sum(axis=0)
        self.sizes = np.where(sizes > 0, sizes, 1)
        self._waves = WaveTable(f.modes, f.coefficients * is_wave / self.sizes)
        modes, drift = slope_of(f, field.dynamics)
        self._drift = WaveTable(modes, drift * modes.any(axis=1, keepdims=True) / self.sizes)
        self._least_order = checked_order("of", f.modes, field.dynamics, _HIGHEST_ORDER)
        checked_order("field", modes, field.dynamics, _HIGHEST_ORDER)

        constants = f.coefficients.real.sum(axis=0, where=~is_wave)
        self._initial = (exact_product(x0, f.slopes) + constants) / self.sizes
        self._steady = drift[:1].real.sum(axis=0) / self.sizes
        self.travel = np.outer(abs(drift).sum(axis=0) / self.sizes, times)
        initial = abs(self._initial).max(axis=0, initial=0) + abs(constants) / self.sizes
        angles = abs(x0).max(axis=0, initial=0)[:, None] + np.outer(abs(field.constant), times)
        uncancelled = (rounded_apart(f.slopes) / self.sizes).T @ angles
        self._linear_rounding = _LINEAR_ROUNDING * (initial[:, None] + self.travel + uncancelled)

    def to_tolerance(self, aim: float) -> Averages:
        """Raise the order until the aim is met. A try ends as soon as it is seen to miss."""
        g = self._field.dynamics
        rate = abs(g.moves.turning(self._waves.modes)).max(initial=0)
        is_fast = self._least_order > _FAST or rate > _FAST * g.lipschitz
        or_else = ", or ask with of for waves that vary more slowly" if is_fast else ""
        order = self._least_order + 2 * g.stride
        found = self.at_order(order, aim, or_else)
        missed = []
        with suppress(ValueError):  # a higher order passes a limit
            while not (found.error.truncation <= np.maximum(aim, found.error.rounding)).all():
                missed.append(order)
                order = round(_ORDER_GROWTH * order) + 2 * g.stride
                if order > _HIGHEST_ORDER:
                    break
                found = self.at_order(order, aim, or_else)
            else:
                return found

        # Settle for the highest order that can be afforded to the end. Only the lowest may refuse.
        for order in reversed(missed[1:]):
            with suppress(ValueError):
                return self._within_extremes(self.at_order(order, _USELESS, or_else))
        return self._within_extremes(self.at_order(missed[0], _USELESS, or_else))

    def at_order(self, order: int, ceiling: float, or_else: str) -> Averages:
        """The means by that order, (batch, quantities, times), with errors that the batch shares.

        From where its bound passes the ceiling, they are 0 ± ∞.
        """
        self.order = order
        lift = Certificate(self._field, order, self._noise, self._waves, self._drift, or_else)
        angles = reduced_angles(self._states, self._field.dynamics.layout)
        shape = (len(self.sizes), len(self._times))
        values = np.zeros((len(angles), *shape), complex)
        truncation = np.full(shape, np.inf)
        rounding = np.zeros(shape)

        # A normal x₀ multiplies each wave by this. Rounding turns a wave a little, and changes
        # the exponent of that factor, for which the square root leaves room.
        averaged = np.exp(-((lift.vectors * self._spread) ** 2).sum(axis=1) / 2)
        furthest = abs(angles).max(axis=0, initial=0)
        wave_rounding = ROUNDING * np.sqrt(averaged) * (1 + abs(lift.indices) @ furthest)

        certified = lift.at(self._times, ceiling)
        for part in blocks(len(self._times), len(lift.vectors) * len(self.sizes), MEMORY):
            found = list(islice(certified, len(self._times[part])))
            if not found:
                break
            reached = slice(part.start, part.start + len(found))
            c = np.stack([psi.values for psi in found], axis=-1)
            truncation[:, reached] = np.transpose([psi.error.truncation for psi in found])
            rounding[:, reached] = np.transpose([psi.error.rounding for psi in found])
            rounding[:, reached] += np.tensordot(wave_rounding, abs(c), 1)
            for rows in blocks(len(angles), len(c), MEMORY // 2):
                waves = averaged * cis(angles[rows] @ lift.indices.T)
                values[rows, :, reached] = np.tensordot(waves, c, 1)

        values += self._initial[..., None] + np.outer(self._steady, self._times)
        return Averages(values, Error(truncation, rounding + self._linear_rounding))

    def _within_extremes(self, found: Averages) -> Averages:
        """Where the lift says less than the extremes of a quantity do, give their interval."""
        centres = self._initial[..., None] + np.outer(self._steady, self._times)
        amplitudes = abs(self._waves.coefficients).sum(axis=0)
        speeds = abs(self._drift.coefficients).sum(axis=0)
        radii = amplitudes[:, None] + np.outer(speeds, self._times)
        of_extremes = Error(radii, self._linear_rounding + ROUNDING * radii)
        return Averages(centres, of_extremes).improved_by(found)
