"""One clock for all the harmonics of a periodic forcing.

A field gives each rate of its forcing a clock, so cos t + cos 2t has two. A lift then stores
exp(2it) in many ways, and grows as if there were one more angle. With the single clock t, the
field and its averages are the same, and each wave is stored once.
"""

import warnings
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..fields.cancellation import NOTICEABLE
from ..fields.field import Field
from ..fields.formulas.quantities import Quantities
from ..fields.layout import Layout
from ..fields.mode_table import ModeTable
from ..numerics import multi_index
from ..numerics.checks import EPSILON, Array
from ..numerics.rounding import RoundingWarning

_HIGHEST_HARMONIC = 20  # from about here, a clock of its own gives the tighter bound
_SAME_RATE = 4 * EPSILON  # as between 3·0.1 and 0.3


class _Family(NamedTuple):
    """Some of the rates, by their numbers, as whole multiples of one fundamental rate."""

    members: list[int]
    harmonics: list[int]
    fundamental: float


def on_common_clocks(field: Field, quantities: Quantities) -> tuple[Field, Quantities]:
    """The same field and quantities, with one clock for each family of harmonics."""
    g = field.dynamics
    old = g.layout
    families = _families(old.forcing_rates)
    if len(families) == len(old.forcing_rates):
        return field, quantities

    fundamentals = [family.fundamental for family in families]
    new = Layout(old.dimension, old.frequencies, old.velocities, fundamentals, old.names)
    conversion = _conversion(old, new, families)

    distinct = multi_index.distinct(g.table.modes @ conversion)
    coefficients = distinct.summed(g.table.coefficients)
    varies = distinct.indices.any(axis=1)
    constant = g.constant + coefficients[~varies].real.sum(axis=0)
    merged = ModeTable(constant, distinct.indices[varies], coefficients[varies], new)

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


def _conversion(old: Layout, new: Layout, families: list[_Family]) -> Array:
    """The matrix that takes a mode of the old layout, as a row, to the same mode of the new one."""
    conversion = np.zeros((old.extended_size, new.extended_size), np.int64)
    conversion[~old.is_clock, ~new.is_clock] = 1
    old_clocks = np.flatnonzero(old.is_clock)
    for clock, family in zip(np.flatnonzero(new.is_clock), families, strict=True):
        conversion[old_clocks[family.members], clock] = family.harmonics
    return conversion


def _families(rates: list[float]) -> list[_Family]:
    """Let each of the ascending rates join the first family that it fits, or else found one."""
    families: list[_Family] = []
    for number, rate in enumerate(rates):
        for place, family in enumerate(families):
            if larger := _joined(family, number, rate):
                families[place] = larger
                break
        else:
            families.append(_Family([number], [1], rate))
    return families


def _joined(family: _Family, number: int, rate: float) -> _Family | None:
    """The family with this rate too, if all can be low harmonics of one fundamental."""
    ratio = rate / family.fundamental
    if ratio > _HIGHEST_HARMONIC + 1:  # far too high; it may even be infinite
        return None
    fraction = Fraction(ratio).limit_denominator(_HIGHEST_HARMONIC)
    harmonics = [fraction.denominator * harmonic for harmonic in family.harmonics]
    harmonics.append(fraction.numerator)
    if abs(fraction - ratio) > _SAME_RATE * ratio or max(harmonics) > _HIGHEST_HARMONIC:
        return None
    fundamental = family.fundamental / fraction.denominator
    return _Family([*family.members, number], harmonics, fundamental)
