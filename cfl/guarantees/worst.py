"""The largest error of a Fourier lift over all initial states, enclosed from both sides.

A far better trigonometric polynomial stands in for the truth, within its certificate. The model's
distance from it is a polynomial too, whose largest modulus an FFT finds.
"""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..bounds.entrywise import bound_of
from ..fields.cancellation import reduced_angles
from ..fields.field import Field
from ..lifts.carleman_fourier import CarlemanFourierModel
from ..lifts.conventional import ConventionalModel
from ..lifts.limits import MAX_WORK
from ..lifts.model import Model
from ..lifts.primary_block import OutputRows
from ..lifts.reduced import ReducedModel
from ..numerics import checks
from ..numerics.checks import EPSILON, Array
from ..numerics.trigonometric import cis
from ..solvers.stepping import integrate
from .arguments import LooseBoundWarning, checked_times
from .stand_in import gaps_of

MAX_TIMES = 1_000
MAX_ANGLES = 6

_TIGHT = 1.05  # the upper end over the lower one, above which the user is warned
_ROUNDING_LEVEL = 1e-11  # a smaller error cannot be enclosed tightly
_OVERFLOWED = 1e200
_GRID_CELLS = 2**24
_ALL_CELLS = 2**29  # of all the grids in one call
_TURNS_TRIED = 2_000  # each way, in the search for a state with several given angles
_SAMPLED_STATES = 256


@dataclass(frozen=True, eq=False)
class Enclosure:
    """What :func:`worst_error` returns.

    Attributes:
        t: the times, as given.
        lower: the largest error is at least this, of shape shape(t).
        upper: and at most this.
        x0: for each time, an initial state whose error is at least ``lower``. Its shape is
            shape(t), and then (d,) unless the field is scalar.
    """

    t: Array
    lower: Array
    upper: Array
    x0: Array


def worst_error(model: Model, t: ArrayLike) -> Enclosure:
    """Enclose the largest error of a model's ``z``, over all initial states and variables.

    Both ends are proved, before or past the horizon. Up to three angles are practical, or four
    oscillators. :func:`error_bound` is the cheap upper end.

    Args:
        model: from :func:`fourier` or :func:`carleman_fourier`, for a field without velocities.
        t: a time, or an array of up to 1,000 times.

    Returns:
        An :class:`Enclosure`. Its ``upper`` is within 5% of ``lower``, or else below 1e-11, where
        rounding hides the error.

    Raises:
        TypeError: if the model is the classical lift.
        ValueError: if the field has velocities, or more than 6 angles must be searched.

    Warns:
        LooseBoundWarning: if the ends are further apart than that. They are still true.

    Example:
        >>> import cfl
        >>> model = cfl.carleman_fourier(cfl.Field.from_expression("sin(2*x)"), order=10)
        >>> worst = cfl.worst_error(model, t=0.5)
        >>> print(worst.lower.round(3), worst.upper.round(3))
        0.028 0.028
    """
    if not isinstance(model, CarlemanFourierModel | ReducedModel | ConventionalModel):
        raise TypeError(
            "model must come from cfl.fourier or cfl.carleman_fourier; the error of "
            "cfl.carleman grows without limit with the initial state"
        )
    times = checked_times(t, MAX_TIMES)
    search = _Search(model, times.ascending)
    search.against_stand_in()
    with suppress(ValueError):  # too many steps
        search.against_trajectories()

    if search.is_wide().any():
        warnings.warn(search.complaint(), LooseBoundWarning, stacklevel=2)
    x0 = search.x0[:, 0] if model.field.dimension == 1 else search.x0
    return Enclosure(
        t=times.given,
        lower=search.lower[times.place][()],
        upper=search.upper[times.place][()],
        x0=x0[times.place][()],
    )


class _Search:
    """The two ends and the worst x₀ at each of the ascending times, as they are narrowed."""

    def __init__(
        self, model: CarlemanFourierModel | ReducedModel | ConventionalModel, times: Array
    ) -> None:
        self._field = model.field
        self._times = times
        self._angles = _angles_to_search(model.field)
        self._lift = model.reduced() if isinstance(model, CarlemanFourierModel) else model

        d = model.field.dimension
        outputs = OutputRows(self._lift.section(times.max(initial=0)))
        size = len(times) * d * len(outputs.modes)
        checks.within_limit("t", size, "values", checks.MAX_VALUES // 4, "Split t into parts")
        self._modes = outputs.modes
        self._estimates = outputs.path(times)[:, :d].swapaxes(1, 2)  # (times, modes, d)
        with np.errstate(over="ignore", invalid="ignore"):
            sums = abs(self._estimates).sum(axis=1).max(axis=1)
            in_steps = 8 * EPSILON * len(outputs.path.knots) * sums
            self._rounding = 4 * outputs.rounding(times) + in_steps
        self._usable = np.flatnonzero((times > 0) & (self._rounding < _OVERFLOWED))

        self.lower = np.zeros(len(times))
        self.upper = np.where(times > 0, np.inf, 0)
        self.x0 = np.zeros((len(times), d))

    def against_stand_in(self) -> None:
        """Find both ends from the model's distance to a far better lift."""
        field = self._field
        usable = self._usable
        modes = self._modes[:, self._angles]
        gaps = gaps_of(
            self._lift, self._times[usable], modes, self._estimates[usable], self._angles
        )
        cells = min(_GRID_CELLS, _ALL_CELLS // (field.dimension * len(usable) or 1))
        for i, gap in zip(usable, gaps, strict=True):
            peak = gap.peak(slack=max(gap.rough_peak() / 200, gap.bound / 10), cells=cells)
            self.x0[i] = _state_with(field, self._angles, peak.angles)
            angles = _extended(field, self.x0[i, None])[:, self._angles]
            reached = _least_moduli(angles, gap.modes, gap.coefficients).max()
            doubt = gap.bound + self._rounding[i]
            self.lower[i] = max(reached - doubt, 0)
            self.upper[i] = peak.upper + doubt

        if isinstance(self._lift, ReducedModel):  # at short times the entrywise bound is sharper
            entrywise = bound_of(field, self._lift.order, self._lift)(self._times)
            self.upper = np.minimum(self.upper, entrywise * (1 + 1e-12))

    def against_trajectories(self) -> None:
        """Where no stand-in was good enough, raise the lower end by runs with a proved bound."""
        wide = self._usable[self.is_wide()[self._usable]]
        if not wide.size:
            return
        field = self._field
        tau = field.frequencies
        extent = np.pi / tau.min() * len(tau) ** 3  # several frequencies need many turns
        shape = (_SAMPLED_STATES, field.dimension)
        x0 = np.random.default_rng(0).uniform(-extent, extent, shape)
        with warnings.catch_warnings(action="ignore", category=LooseBoundWarning):
            run = integrate(field, x0, self._times[wide], tol=1e-12)

        true = run.z.reshape(*shape, len(wide)).transpose(2, 0, 1)
        errors = _least_moduli(_extended(field, x0), self._modes, self._estimates[wide], true)
        errors = errors.max(axis=2).T  # (states, times)
        reached = errors.max(axis=0) - tau[0] * run.bound - self._rounding[wide]
        better = reached > self.lower[wide]
        self.lower[wide[better]] = reached[better]
        self.x0[wide[better]] = x0[errors.argmax(axis=0)][better]

    def is_wide(self) -> Array:
        """For each time, whether the ends are further apart than was promised."""
        return (self.upper > _TIGHT * self.lower) & (self.upper > _ROUNDING_LEVEL)

    def complaint(self) -> str:
        """What is known at the time of the widest such gap, and why no more is."""
        i = np.where(self.is_wide(), self.upper - self.lower, 0).argmax()
        if self._rounding[i] > self.upper[i] / 1000:
            reason = "Rounding hides the rest; use a lower order"
        else:
            reason = "Closing the gap would pass the limits; use a shorter t or fewer times"
            if len(self._field.frequencies) > 1:
                reason += ". Frequencies in a rational ratio leave a gap too"
        return (
            f"at t = {self._times[i]:g} the worst error is only known to lie between "
            f"{self.lower[i]:.2g} and {self.upper[i]:.2g}. {reason}"
        )


def _angles_to_search(field: Field) -> Array:
    """The entries of the extended state that take an error's modulus through all its values.

    Clocks start at 0. And oscillators can all be turned together, which spares one angle.
    """
    g = field.dynamics
    if g.layout.velocities:
        raise ValueError(
            "model's field has velocities, which can be of any size, so its error has no "
            "largest value; cfl.integrate bounds it for the states that it is given"
        )
    angles = np.flatnonzero(~g.layout.is_clock)
    modes_fit = g.extended_size * max(g.extended_size, g.mode_count) <= MAX_WORK
    if len(field.frequencies) == 1 and modes_fit:
        # Keep as many angles as the modes have independent combinations of.
        modes = g.table.modes[:, angles].astype(float)
        R, pivots = linalg.qr(modes.T @ modes, mode="r", pivoting=True)
        angles = np.sort(angles[pivots[: max(1, np.linalg.matrix_rank(R))]])
    remedy = "Use cfl.error_bound"
    checks.within_limit(
        "The search for the worst initial state", len(angles), "angles", MAX_ANGLES, remedy
    )
    return angles


def _state_with(field: Field, entries: Array, angles: Array) -> Array:
    """An initial state whose extended state has these angles in these entries, and 0 in the others.

    With one frequency that is angles/τ₁. With several, one variable must meet several angles,
    which it can only come near to. Adding whole periods 2π/τ₁ keeps the first one and moves the
    others, so we try many, and take the best.
    """
    tau = field.frequencies
    wanted = np.zeros(field.dynamics.extended_size)
    wanted[entries] = np.angle(cis(angles))  # between −π and π
    x0 = wanted[: field.dimension] / tau[0]
    if len(tau) == 1:
        return x0

    periods = np.arange(-_TURNS_TRIED, _TURNS_TRIED + 1)
    periods = periods[np.argsort(abs(periods), kind="stable")]  # 0, −1, 1, −2, 2, …
    candidates = x0[:, None] + 2 * np.pi / tau[0] * periods  # (variables, periods)
    wanted_waves = cis(wanted[entries].reshape(len(tau), -1, 1))
    misses = abs(cis(tau[:, None, None] * candidates) - wanted_waves) ** 2
    best = misses.sum(axis=0).round(6).argmin(axis=1)  # rounded, so that the nearest wins a tie
    return candidates[np.arange(len(x0)), best]


def _least_moduli(angles: Array, modes: Array, c: Array, other: Array | float = 0) -> Array:
    """The distance of Σ c exp(i n·angles) from ``other``, less the rounding of that sum's terms."""
    rounding = 8 * EPSILON * (1 + abs(angles) @ abs(modes).T) @ abs(c)
    return abs(cis(angles @ modes.T) @ c - other) - rounding


def _extended(field: Field, x0: Array) -> Array:
    """The extended states at t = 0, for initial states of shape (batch, d)."""
    layout = field.dynamics.layout
    return reduced_angles(layout.with_time(x0), layout)
