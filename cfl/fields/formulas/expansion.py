"""From typed formulas to a table of modes.

Trigonometric polynomials are multiplied out exactly, wave by wave. That also shows which variables
are angles, and which are velocities. Other scalar formulas are sampled.
"""

from collections.abc import Sequence

from ...numerics.checks import Array
from ..cancellation import NOTICEABLE
from ..dynamics import Origin
from ..layout import Layout
from ..mode_table import ModeTable
from . import grammar, names
from .algebra import ONE, NotCovered, Term, Wave, merged, multiply_out
from .frequencies import MissingWavenumber
from .modes import Modes, limit_table
from .sampled import sampled_field
from .texts import read_formulas
from .wavenumbers import ZERO, Wavenumber


def expand(
    expression: object, frequencies: Array, variables: object = None, constants: object = None
) -> ModeTable:
    """Make the field of a formula, or of one formula for each variable."""
    texts = read_formulas(expression, "expression").texts
    vocabulary = names.declared(variables, constants, len(texts))

    terms = []
    waves: set[Wave] = set()
    for text in texts:
        try:
            tree = grammar.parse(text, vocabulary)
            term = multiply_out(tree, vocabulary.numbers)
            if term.remainder:
                return sampled_field(tree, term, term.remainder, vocabulary, frequencies)
        except ValueError as error:
            raise ValueError(f"expression {text[:80]!r}: {error}") from None
        terms.append(term)
        waves.update(term.waves)
        limit_table("expression", len(waves), width=len(texts))  # without reading the rest

    terms = merged(terms)
    layout = _layout(terms, vocabulary.variables, frequencies)
    origin = Origin(
        formula=tree if layout.state_size == 1 else None, constants=vocabulary.constants
    )
    return _field(terms, layout, origin)


def _layout(terms: list[Term], variables: Sequence[str], frequencies: Array) -> Layout:
    """Sort the variables into angles and velocities, and give each rate of forcing a clock."""
    waves = {wave for term in terms for wave in term.waves}
    velocities = _velocities(waves, variables)
    rates = _forcing_rates(terms, waves)
    angle_count = len(variables) - len(velocities)
    extended_size = angle_count * len(frequencies) + len(velocities) + len(rates)
    limit_table("expression", len(waves | {ONE}), extended_size)
    return Layout(len(variables), frequencies, velocities, rates, variables)


def _velocities(waves: set[Wave], variables: Sequence[str]) -> list[int]:
    """The numbers of the variables that stand outside the sines. None may stand inside too."""
    inside = {variable for wave in waves for variable, _ in wave.vector}
    outside = {wave.factor for wave in waves if wave.factor is not None}
    if len(variables) in outside:
        raise ValueError(f"expression, in t: {NotCovered('t stands outside sin and cos')}")
    if misplaced := outside & inside if inside else outside:
        name = variables[min(misplaced)]
        cause = f"{name} stands both inside and outside" if inside else "it has no sine or cosine"
        raise ValueError(f"expression, in {name}: {NotCovered(cause)}")
    return sorted(outside)


def _forcing_rates(terms: list[Term], waves: set[Wave]) -> list[float]:
    """The distinct wavenumbers of the time, in ascending order.

    A sum, such as a carrier's rate plus that of its modulation, is rounded to a float. If a wave
    turns so slowly that this would show, each term of the sum is a rate instead.
    """
    speeds = [*(term.waves.get(ONE, 0j).real for term in terms), 1]
    pulls = [sum(abs(c) for wave, c in term.waves.items() if wave != ONE) for term in terms] + [0]
    parts: set[Wavenumber] = set()
    split: set[Wavenumber] = set()
    for wave in (wave for wave in waves if len(terms) in dict(wave.vector)):
        turning = abs(sum(k.value * speeds[p] for p, k in wave.vector))
        turning += sum(abs(k.value) * pulls[p] for p, k in wave.vector)
        of_time = dict(wave.vector).get(len(terms), ZERO).parts()
        parts.update(of_time)
        split.update(part for part in of_time if part.residue > NOTICEABLE * turning)
    rates = {abs(part.value) for part in parts - split}
    return sorted(rates | {term.value for part in split for term in part.terms})


def _field(terms: list[Term], layout: Layout, origin: Origin) -> ModeTable:
    columns = [term.waves for term in terms]
    if layout.forcing_rates:
        columns.append({ONE: 1 + 0j})  # the speed of t
    modes = Modes(layout)
    try:
        table = modes.table(columns)
    except MissingWavenumber as missing:
        raise ValueError(
            f"expression: the wavenumber {missing.value!r} of {layout.names[missing.variable]} is "
            f"no whole combination of the frequencies {modes.frequencies}, or needs too large a "
            f"multiple of one; list it, to full precision, in frequencies"
        ) from None
    constant = table.coefficients[0].real.copy()
    return ModeTable(constant, table.modes[1:], table.coefficients[1:], layout, origin)
