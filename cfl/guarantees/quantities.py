"""Working with the quantities that a guarantee is asked about."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ..fields.dynamics import Dynamics
from ..fields.formulas.quantities import Quantities
from ..fields.units import Units
from ..fields.waves import WaveTable
from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.exact import exact_product


def the_variables(g: Dynamics) -> Quantities:
    """x itself, which is a list unless the field is scalar."""
    d = g.layout.dimension
    no_modes = np.zeros((0, g.extended_size), np.int64)
    return Quantities(np.eye(d), no_modes, np.zeros((0, d), complex), is_list=d > 1)


def both(first: Quantities, second: Quantities) -> Quantities:
    """Two lists of quantities as one. A mode may then be listed twice."""
    return Quantities(
        slopes=np.hstack([first.slopes, second.slopes]),
        modes=np.vstack([first.modes, second.modes]),
        coefficients=block_diag(first.coefficients, second.coefficients),
        is_list=True,
    )


def varying_in_units(f: Quantities, units: Units) -> Quantities:
    """The same quantities less their constants, as functions of the rescaled variables."""
    table = units.table_from_user(WaveTable(f.modes, f.coefficients).varying())
    slopes = f.slopes * units.scales[: len(f.slopes), None]
    return replace(f, slopes=slopes, modes=table.modes, coefficients=table.coefficients)


def the_waves(g: Dynamics) -> Quantities:
    """exp(iτ₁x) for each variable. Unlike a user's quantities, these are complex."""
    d = g.layout.dimension
    modes = np.eye(d, g.extended_size, dtype=np.int64)
    return Quantities(np.zeros((d, d)), modes, np.eye(d, dtype=complex), is_list=d > 1)


def checked_order(name: str, modes: Array, g: Dynamics, limit: int) -> int:
    """The least order that keeps an argument's waves. The limit counts in the field's strides."""
    order = int(abs(modes).sum(axis=1).max(initial=1))
    remedy = "Use waves of a lower order"
    checks.within_limit(name, order, "orders of the lift", limit * g.stride, remedy)
    return order


def slope_of(f: Quantities, g: Dynamics) -> WaveTable:
    """The time derivative a·g of the linear part a·x of each quantity, constant term first."""
    if not f.slopes.any():
        return WaveTable(f.modes[:0], f.coefficients[:0])
    modes = np.vstack([np.zeros((1, g.extended_size), np.int64), g.table.modes])
    terms = np.vstack([g.constant, g.table.coefficients])[:, : len(f.slopes)]
    coefficients = exact_product(terms.real, f.slopes) + 1j * exact_product(terms.imag, f.slopes)
    occurs = coefficients.any(axis=1) | ~modes.any(axis=1)  # so that the table is never empty
    return WaveTable(modes[occurs], coefficients[occurs])


def rounded_apart(slopes: Array) -> Array:
    """The moduli of the slopes, for each quantity whose slopes were rounded in different ways.

    Those of x1 − (x1 + x2 + x3)/3 no longer sum to zero, so a common rotation leaves a trace.
    Slopes with short mantissas are exact, and those with one mantissa were rounded alike.
    """
    mantissas = np.frexp(abs(slopes))[0]
    are_exact = (mantissas == mantissas.astype(np.float32)).all(axis=0)
    are_alike = (mantissas == mantissas.max(axis=0)).all(axis=0, where=slopes != 0)
    return abs(slopes) * ~(are_exact | are_alike)
