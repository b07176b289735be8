"""Averages over an infinitely long time, by one linear solve.

For any trigonometric polynomial χ, the time average of Lχ along a solution tends to 0, because χ
is bounded. If f + Lχ = c + ρ with a constant c, the average of f is therefore within Σ|ρ_n| of c,
from every initial state. That is Proposition 14A. We choose χ by solving the kept rows of this
equation, which is Poisson's. The bound is computed afterwards, and holds for any χ.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from ..fields.field import Field
from ..fields.formulas.quantities import read_quantities
from ..fields.waves import WaveTable
from ..lifts.entries import Entries
from ..numerics import checks
from ..numerics.batches import MEMORY, blocks
from ..numerics.checks import EPSILON, Array
from .arguments import (
    SPARE_ACCURACY,
    LooseBoundWarning,
    checked_deviations,
    require_only_angles,
)
from .averages import Mean
from .certificate import ROUNDING, Averages, Error
from .clocks import on_common_clocks
from .generator import Generator
from .quantities import checked_order, slope_of, the_variables

_FIRST_WAVES = 100  # a smaller solve would be no faster
_HIGHEST_ORDER = 20_000
_LONG_LIST = 100  # formulas; a shorter one keeps what cancels between the waves of each
_MAX_SOLVE = 2e10  # waves × (waves/order)², since that is about the width of the matrix's band


def long_run(
    field: Field,
    *,
    of: str | Sequence[str] | None = None,
    noise: ArrayLike = 0.0,
    tol: float = 1e-8,
) -> Mean:
    """Find an average over an infinitely long time, for dx = g dt + σ dW and every x₀.

    With noise it is also the mean under the stationary density, averaged over any forcing. Without
    noise it suits solutions that keep rotating.

    Args:
        field: a field of angles, with or without forcing.
        of: what to average: a formula in the field's variables, such as ``"cos(x1 - x2)"``, or a
            list of them. The default is the field itself, whose average is the mean frequency of
            each angle.
        noise: σ: one number, or one for each variable. The variables are driven independently.
        tol: the error that is allowed, as a share of the total amplitude of the quantity's sines
            and cosines. The order of the lift is chosen to meet a tenth of it.

    Returns:
        A :class:`Mean`. Its ``value`` and its proved ``bound`` are numbers for one quantity, and
        arrays for a list or for the frequencies of several angles.

    Raises:
        ValueError: if the field has velocities, or ``of`` cannot be read, has a plain angle or
            has a wave above the highest order.

    Warns:
        LooseBoundWarning: if ``tol`` cannot be met. That is always so if the average depends on
            the initial state. The bound is still true: at worst it spans all of the quantity's
            values.

    Example:
        >>> import cfl
        >>> junction = cfl.Field.from_expression("0.5 - sin(x)")
        >>> voltage = cfl.long_run(junction, noise=0.8)
        >>> print(voltage.value.round(8), voltage.bound < 1e-8)
        0.08432599 True
    """
    require_only_angles(field, "long_run")
    noise = checked_deviations("noise", noise, field.dimension)
    tol = checks.between("tol", tol, 0, 1)
    asked = the_variables(field.dynamics) if of is None else read_quantities(of, field.dynamics)
    if of is not None and asked.slopes.any():
        raise ValueError(
            "of contains a plain angle, which has no long-run average since it may grow for "
            "ever; put it inside sin or cos, or leave of out to get the mean frequencies"
        )
    merged, quantities = on_common_clocks(field, asked)
    if of is None:
        f = slope_of(quantities, merged.dynamics)
    else:
        f = WaveTable(quantities.modes, quantities.coefficients)
        checked_order("of", f.modes, field.dynamics, _HIGHEST_ORDER)

    crude = _without_solving(f)
    amplitudes = crude.error.truncation
    tries = [crude, *_tries(merged, f, noise, SPARE_ACCURACY * tol * amplitudes)]
    best = reduce(Averages.improved_by, tries)

    bounds = best.error.total
    loose = bounds > np.maximum(tol * amplitudes, 2 * crude.error.rounding)
    if loose.any():
        message = _complaint(best, tries[-1].error, int((loose * bounds).argmax()), noise)
        warnings.warn(message, LooseBoundWarning, stacklevel=2)
    shown = slice(None) if asked.is_list else 0
    return Mean(t=np.array(np.inf)[()], z=None, bound=bounds[shown], value=best.values[shown])


def _without_solving(f: WaveTable) -> Averages:
    """χ = 0: the average lies between the extremes of f."""
    is_constant = ~f.modes.any(axis=1)
    moduli = abs(f.coefficients)
    error = Error(
        truncation=moduli[~is_constant].sum(axis=0),
        rounding=ROUNDING * moduli.sum(axis=0),
    )
    return Averages(f.coefficients[is_constant].real.sum(axis=0), error)


def _tries(field: Field, f: WaveTable, noise: Array, aims: Array) -> Iterator[Averages]:
    """Raise the order until every aim is met, or is hidden by rounding, or a limit is reached."""
    g = field.dynamics
    angles = 1  # how many independent ones the waves spread over
    if g.extended_size > 1 and g.mode_count:
        angles = int(np.linalg.matrix_rank(g.table.modes))
    order = g.stride * int(_FIRST_WAVES ** (1 / angles) / 2 + 1)
    is_open = aims > 0  # the others are constant
    while is_open.any() and order <= _HIGHEST_ORDER:
        try:
            generator = Generator(field, order, f.modes, noise)
        except ValueError:  # it passes the limits
            break
        order = generator.order
        waves = len(generator.indices)
        if waves * (waves * g.stride / order) ** 2 > _MAX_SOLVE:
            break
        with np.errstate(over="ignore", invalid="ignore"):
            found = _by_poisson(field, generator, f)
        yield Averages(found.values.real, found.error)
        is_open &= ~(found.error.truncation <= aims)
        if noise.all():  # without noise, a huge χ at one order says nothing about the next
            is_open &= ~(found.error.truncation <= found.error.rounding)
        order += max(g.stride, round(order * (2 ** (1 / angles) - 1)))  # about twice the waves


def _by_poisson(field: Field, generator: Generator, f: WaveTable) -> Averages:
    """Solve for χ on these waves, and measure what it leaves of f."""
    modes, count = f.coefficients.shape
    if count > max(modes, _LONG_LIST):  # it is cheaper to average each wave, and then to add up
        of_waves = _by_poisson(field, generator, WaveTable(f.modes, np.eye(modes)))
        moduli = abs(f.coefficients)
        error = Error(of_waves.error.truncation @ moduli, of_waves.error.rounding @ moduli)
        return Averages(of_waves.values @ f.coefficients, error)

    # A wave is the constant 1 if its wavenumbers, or the rates of its clocks, cancel each other.
    uncancelled = abs(field.dynamics.layout.wave_vectors(abs(generator.indices)))
    is_constant = (abs(generator.vectors) <= 4 * EPSILON * uncancelled).all(axis=1)
    inside = generator.inside
    is_unknown = ~is_constant & (np.bincount(inside.rows, abs(inside.values)) > 0)
    solve = _solver(inside, is_unknown)

    values = np.empty(count, complex)
    error = Error(np.empty(count), np.empty(count))
    for part in blocks(count, len(inside.values) + len(generator.dropped.values), MEMORY):
        coefficients = generator.coefficients_of(WaveTable(f.modes, f.coefficients[:, part]))
        chi = np.zeros_like(coefficients)
        chi[is_unknown] = solve(-coefficients[is_unknown])
        residual = coefficients + inside.sent(chi, len(chi))
        lost = generator.dropped.sent(chi, generator.lost_count)
        values[part] = residual[is_constant].sum(axis=0)
        error.truncation[part] = abs(residual[~is_constant]).sum(axis=0) + abs(lost).sum(axis=0)
        terms = abs(coefficients).sum(axis=0) + generator.row_sums @ abs(chi)
        error.rounding[part] = ROUNDING * terms
    return Averages(values, error)


def _solver(links: Entries, is_unknown: Array) -> Callable[[Array], Array]:
    """What solves the transposed links between the unknowns, or gives zero if that is singular."""
    count = is_unknown.sum()
    number = np.cumsum(is_unknown) - 1
    kept = is_unknown[links.rows] & is_unknown[links.columns]
    rows = number[links.rows[kept]]
    columns = number[links.columns[kept]]
    # Compress the rows, which are the transpose's columns. SciPy would take as long as to solve.
    by_row = np.argsort(rows, kind="stable")
    first_of_row = np.searchsorted(rows[by_row], np.arange(count + 1))
    compressed = (links.values[kept][by_row], columns[by_row], first_of_row)
    try:
        return splu(sparse.csc_array(compressed, (count, count))).solve
    except (RuntimeError, ValueError):  # singular, as it can be without noise, or empty
        return np.zeros_like


def _complaint(best: Averages, last: Error, quantity: int, noise: Array) -> str:
    value = best.values[quantity]
    bound = best.error.total[quantity]
    known = f"the long-run average is only known to be {value:.6g} ± {bound:.2g}. "
    is_tight = best.error.truncation[quantity] <= best.error.rounding[quantity]
    if is_tight or (noise.all() and last.truncation[quantity] <= last.rounding[quantity]):
        return known + (
            "Rounding hides the rest, as it does when the noise is too weak to carry a solution "
            "from one stable state to another; use more noise or a larger tol"
        )
    if noise.all():
        return known + "A higher order would pass the limits; use more noise or a larger tol"
    return known + (
        "Without noise it may depend on the initial state, as it does when a phase locks. "
        "Add some noise, or use cfl.integrate from the initial state that matters"
    )
