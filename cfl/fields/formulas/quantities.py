"""Quantities of a field's state that the user asks about, such as x1 − x2 or cos(x1 − x2).

Each is linear in the plain variables and in the lifted states, so that a lift can follow it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics import checks
from ...numerics.checks import Array
from ..dynamics import Dynamics
from ..layout import Layout
from . import grammar, names
from .algebra import NotCovered, Term, Wave, merged, multiply_out
from .frequencies import MissingWavenumber
from .modes import Modes, limit_table
from .texts import read_formulas

_ALLOWED = (
    "A quantity is a sum of multiples of the variables, and of products and whole powers of sines "
    "and cosines, which one velocity may multiply. Inside those stand only the angles, at whole "
    "combinations of the field's frequencies, and t, at whole combinations of its forcing rates"
)


@dataclass(frozen=True)
class Quantities:
    """Q real quantities, f = x @ slopes + layout.monomials(state, modes) @ coefficients.

    Attributes:
        slopes: the multiple of each plain angle and plain velocity, (dimension, Q).
        modes: the lifted states that occur, (M, extended_size). Both of two conjugate modes are
            listed. The zero mode stands for a constant, and is first if there is one. A 1 in the
            entry of a velocity says that the velocity multiplies the wave.
        coefficients: the complex multiple of each of those states, (M, Q).
        is_list: whether the user gave a list, even of one, and not a single formula.
    """

    slopes: Array
    modes: Array
    coefficients: Array
    is_list: bool


def read_quantities(of: object, g: Dynamics) -> Quantities:
    """Read the argument ``of``: a formula in the variables and constants of a field, or a list."""
    try:
        return _quantities(of, g)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{error}. {_ALLOWED}") from None


def _quantities(of: object, g: Dynamics) -> Quantities:
    texts, is_list = read_formulas(of, "of")
    layout = g.layout
    size = layout.dimension * len(texts)
    checks.within_limit("of", size, "slopes", checks.MAX_ENTRIES, "Ask for fewer quantities")
    variables = layout.names or names.default_variables(layout.dimension)
    vocabulary = names.Vocabulary(variables, g.origin.constants)

    slopes = np.zeros((layout.dimension, len(texts)))
    columns: list[dict[Wave, complex]] = []
    distinct: set[Wave] = set()
    for column, text in enumerate(texts):
        waves = {}
        for wave, amplitude in _checked_term(text, vocabulary, layout).waves.items():
            if wave.factor is not None and not wave.vector:
                slopes[wave.factor, column] = amplitude.real
            else:
                waves[wave] = amplitude
        columns.append(waves)
        distinct.update(waves)
        limit_table("of", len(distinct), width=max(layout.extended_size, len(texts)))

    modes = Modes(layout)
    try:
        table = modes.table(columns)
    except MissingWavenumber as missing:
        raise ValueError(f"of: {_missing_cause(missing, modes, variables)}") from None
    # The row of the constant is always there. It stays if it is not zero, or is all that there is.
    first = 0 if table.coefficients[0].any() or not (len(table.modes) > 1 or slopes.any()) else 1
    return Quantities(slopes, table.modes[first:], table.coefficients[first:], is_list)


def _checked_term(text: str, vocabulary: names.Vocabulary, layout: Layout) -> Term:
    """Multiply one formula out, and refuse any part that is no lifted state."""
    try:
        (term,) = merged([multiply_out(grammar.parse(text, vocabulary), vocabulary.numbers)])
        if term.remainder:
            raise NotCovered(
                "it divides by a wave, has a wave inside a function or a power that is not whole, "
                "or has a variable inside tan"
            )
        for wave in term.waves:
            _require_lifted(wave, vocabulary.variables, layout)
    except ValueError as error:
        raise ValueError(f"of {text[:80]!r}: {error.args[0]}") from None
    return term


def _require_lifted(wave: Wave, variables: Sequence[str], layout: Layout) -> None:
    time = layout.dimension
    if wave.factor == time:
        raise NotCovered("t stands outside sin and cos")
    if wave.factor is not None and wave.vector and not layout.is_velocity[wave.factor]:
        raise NotCovered(f"the angle {variables[wave.factor]} multiplies a wave")
    for variable, _ in wave.vector:
        if variable != time and layout.is_velocity[variable]:
            raise NotCovered(f"the velocity {variables[variable]} stands inside sin or cos")


def _missing_cause(missing: MissingWavenumber, modes: Modes, variables: Sequence[str]) -> str:
    if missing.variable < len(variables):
        return (
            f"the wavenumber {missing.value!r} of {variables[missing.variable]} is no whole "
            f"combination of the field's frequencies {modes.frequencies}"
        )
    if not modes.layout.forcing_rates:
        return f"it has t at the rate {missing.value!r}, but the field is not forced"
    return f"the rate {missing.value!r} is no whole combination of the field's rates {modes.rates}"
