"""One clock for all the harmonics of a periodic forcing.

A field gives each rate of its forcing a clock, so cos t + cos 2t has two. A lift then stores
exp(2it) in many ways, and grows as if there were one more angle. With the single clock t, the
field and its averages are the same, and each wave is stored once.
"""

import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..fields.cancellation import NOTICEABLE
from ..fields.field import Field
from ..fields.formulas.quantities import Quantities
from ..fields.layout import Layout
from ..fields.mode_table import ModeTable
from ..fields.waves import WaveTable
from ..numerics.checks import EPSILON, Array
from ..numerics.rounding import RoundingWarning

_HIGHEST_HARMONIC = 20  # from about here, a clock of its own gives the tighter bound
_SAME_RATE = 4 * EPSILON  # as between 3·0.1 and 0.3


def on_common_clocks(field: Field, quantities: Quantities) -> tuple[Field, Quantities]:
    """The same field and quantities, with one clock for each family of harmonics."""
    g = field.dynamics
    old = g.layout
    fundamentals, harmonics = _families(old.forcing_rates)
    if len(fundamentals) == len(old.forcing_rates):
        return field, quantities

    # This matrix takes a mode of the old layout, as a row, to the same mode of the new one.
    new = Layout(old.dimension, old.frequencies, old.velocities, fundamentals, old.names)
    conversion = np.zeros((old.extended_size, new.extended_size), np.int64)
    conversion[~old.is_clock, ~new.is_clock] = 1
    conversion[np.ix_(old.is_clock, new.is_clock)] = harmonics

    table = WaveTable(g.table.modes @ conversion, g.table.coefficients).merged()
    constant = g.constant + table.coefficients[~table.modes.any(axis=1)].real.sum(axis=0)
    merged = ModeTable(constant, *table.varying(), new)

    stored = g.moves.turning(g.table.modes)
    shifts = abs(merged.moves.turning(g.table.modes @ conversion) - stored)
    if (shifts > NOTICEABLE * (abs(stored) + g.lipschitz)).any():
        warnings.warn(
            f"the rates of the forcing are taken to be exact multiples of {fundamentals}, which "
            f"moves one by {shifts.max():.0e}. The bound is for those multiples",
            RoundingWarning,
            stacklevel=3,
        )
    return Field(merged), replace(quantities, modes=quantities.modes @ conversion)


def _families(rates: list[float]) -> tuple[list[float], Array]:
    """Let each of the ascending rates join the first family that it fits, or else found one.

    Returns:
        The fundamental rate of each family, and each rate's multiples of those, (rates, families).
    """
    fundamentals: list[float] = []
    harmonics = np.zeros((len(rates), len(rates)), np.int64)
    for number, rate in enumerate(rates):
        for family, fundamental in enumerate(fundamentals):
            if ratio := _low_ratio(rate / fundamental):
                fundamentals[family] /= ratio.denominator
                harmonics[:, family] *= ratio.denominator
                harmonics[number, family] = ratio.numerator
                break
        else:
            harmonics[number, len(fundamentals)] = 1
            fundamentals.append(rate)
    return fundamentals, harmonics[:, : len(fundamentals)]


def _low_ratio(ratio: float) -> Fraction | None:
    """A rate over a fundamental as a fraction, if it has a low numerator.

    The numerator is the rate's harmonic. As the rates ascend, no other in the family is higher.
    """
    fraction = Fraction(min(ratio, _HIGHEST_HARMONIC + 1)).limit_denominator(_HIGHEST_HARMONIC)
    is_exact = abs(fraction - ratio) <= _SAME_RATE * ratio
    return fraction if is_exact and fraction.numerator <= _HIGHEST_HARMONIC else None
